//! Where the camera lingers and where it rushes, without a change to its arrivals.

use std::sync::Arc;

use crate::{Spans, Varying, limits, smoothstep};

/// A factor on the speed that is whole at `centre`, and gone at `reach` from it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PaceChange {
    /// Whether those are in seconds. Otherwise they are in doublings along the route.
    pub is_in_time: bool,
    pub centre: f64,
    pub reach: f64,
    pub factor: f64,
}

/// Those of one kind: in time, or along the route.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PaceChanges {
    all: Vec<PaceChange>,
    spans: Spans,
}

impl PaceChanges {
    fn new(all: Vec<PaceChange>) -> Self {
        /// So that rounding loses none.
        const SLACK: f64 = 1e-3;
        let spans =
            Spans::new(all.iter().map(|it| [it.centre - it.reach - SLACK, it.centre + it.reach + SLACK]));
        Self { all, spans }
    }

    /// Those that bear on the stretch from `start` on.
    pub fn touching(&self, start: f64, length: f64) -> impl Iterator<Item = &PaceChange> {
        let near = self.spans.meeting(start, start + length).into_iter().map(|index| &self.all[index]);
        near.filter(move |it| (it.centre - start - length / 2.0).abs() < it.reach + length / 2.0)
    }

    pub fn factor(&self, at: f64) -> f64 {
        let own = |it: &PaceChange| libm::pow(it.factor, smoothstep(1.0 - (at - it.centre).abs() / it.reach));
        self.touching(at, 0.0).map(own).product::<f64>().clamp(*limits::PACE.start(), *limits::PACE.end())
    }
}

/// From `time` on, a lasting factor on the speed goes to `factor`, which takes `seconds`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cruise {
    pub time: f64,
    pub seconds: f64,
    pub factor: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Pacing {
    /// In order of time. Each is over before the next begins.
    cruises: Vec<Cruise>,
    pub in_time: PaceChanges,
    pub on_route: PaceChanges,
    pub expression: Option<Arc<Varying>>,
    /// The log₂ of a zoom and the factor there, by rising zoom.
    pub by_depth: Vec<(f64, f64)>,
}

impl Pacing {
    pub fn set_cruises(&mut self, mut cruises: Vec<Cruise>) {
        cruises.sort_by(|a, b| a.time.total_cmp(&b.time));
        for index in 1..cruises.len() {
            cruises[index - 1].seconds =
                cruises[index - 1].seconds.min(cruises[index].time - cruises[index - 1].time);
        }
        self.cruises = cruises;
    }

    /// The lasting factor on the speed at a time. None before any is set.
    pub fn cruise(&self, time: f64) -> Option<f64> {
        let begun = &self.cruises[..self.cruises.partition_point(|cruise| cruise.time <= time)];
        let (last, earlier) = begun.split_last()?;
        let from = earlier.last().map_or(1.0, |before| before.factor);
        let done =
            if time < last.time + last.seconds { smoothstep((time - last.time) / last.seconds) } else { 1.0 };
        Some(from + (last.factor - from) * done)
    }

    pub fn set_changes(&mut self, changes: Vec<PaceChange>) {
        let (in_time, on_route) = changes.into_iter().partition(|it| it.is_in_time);
        self.in_time = PaceChanges::new(in_time);
        self.on_route = PaceChanges::new(on_route);
    }
}
