//! Dives to a chosen depth, and the choice among them.

use std::ops::Range;

use base::error::{Error, Result};
use draw::frame::{self, Renderer};
use find::{Minibrot, OnProgress, Search, WIDE, Way};
use model::{Iterations, Place, Zoom};
use motion::{Camera, Timeline};
use picture::Picture;
use rayon::prelude::*;
use script::{Overrides, Script, dive_keys};

use super::{
    check::modelled_seconds,
    interest::Novelty,
    shrunk,
    storyboard::canvas::{ACCENT, FAINT, INK, SheetCanvas},
};
use crate::READER;

/// Each seed tries this many ways, and takes the most interesting.
const WAYS_A_SEED: u64 = 3;
/// A way with more [`search_work`] than this takes some ten seconds to find, so it is the only one.
const MOST_WORK: f64 = 2e7;
/// The last doublings look alike in all dives, and cost the most to draw.
pub const FINALE: f64 = 5.0;
/// Enough iterations for all but those, in periods of the last minibrot.
const PERIODS_JUDGED: u64 = 8;
const THUMBNAIL_PIXELS: usize = 224 * 126;

pub struct Dive {
    pub seed: u64,
    pub way: Way,
    pub novelty: Novelty,
    /// From the first view straight to the last minibrot, at one doubling a second.
    pub scene: Script,
}

/// What is shown of a dive, to choose it by.
pub struct Outline {
    /// CPU seconds for its video at 1080p and 60 frames a second, by the model that shards are split with.
    pub cost: f64,
    /// Its landmarks, and where they leave room, frames between them.
    pub thumbnails: Vec<(Zoom, Picture)>,
}

/// About how long it takes to find a way that ends on `end`, in no unit.
pub fn search_work(end: &Minibrot) -> f64 {
    end.period as f64 * end.zoom.log2()
}

/// The iterations with which a way to `end` is judged.
pub fn judging_limit(end: &Minibrot) -> u64 {
    PERIODS_JUDGED * end.period + 2000
}

/// Fails only if all have failed, or if one was interrupted.
pub fn successes<T>(outcomes: Vec<Result<T>>) -> Result<Vec<T>> {
    let mut found = Vec::new();
    let mut failure = None;
    for outcome in outcomes {
        match outcome {
            Ok(one) => found.push(one),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(cause) => failure = Some(cause),
        }
    }
    failure.filter(|_| found.is_empty()).map_or(Ok(found), Err)
}

impl Dive {
    /// The way of the search's seed.
    pub fn find(search: &Search, options: &frame::Options, report: OnProgress) -> Result<Self> {
        let attempt = |number: u64| {
            let seed = search.seed.wrapping_mul(WAYS_A_SEED).wrapping_add(number);
            Self::judge(search, Search { seed, ..search.clone() }.way(report)?, options)
        };
        let first = attempt(0);
        let ways = if first.as_ref().is_ok_and(|first| search_work(&first.way.end) > MOST_WORK) {
            1
        } else {
            WAYS_A_SEED
        };
        let mut all: Vec<Result<Self>> = (1..ways).into_par_iter().map(attempt).collect();
        all.push(first);
        // One that overshoots the depth is the last resort.
        let merit = |dive: &Self| {
            let excess = search.depth.map_or(0.0, |depth| dive.way.end.zoom.log2() - depth.log2());
            dive.novelty.interest() - (excess - 8.0).max(0.0)
        };
        Ok(successes(all)?
            .into_iter()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .expect("one way was found"))
    }

    /// Those of `count` seeds from the search's own on, the most interesting first.
    pub fn candidates(
        search: &Search,
        count: u64,
        options: &frame::Options,
        report: OnProgress,
    ) -> Result<Vec<Self>> {
        let of_seed = |number: u64| {
            Self::find(&Search { seed: search.seed.wrapping_add(number), ..search.clone() }, options, report)
        };
        let mut dives = successes((0..count).into_par_iter().map(of_seed).collect())?;
        dives.sort_by(|a, b| b.novelty.interest().total_cmp(&a.novelty.interest()));
        Ok(dives)
    }

    fn judge(search: &Search, way: Way, options: &frame::Options) -> Result<Self> {
        let end = way.end.framed(WIDE, 0.0);
        let keys = dive_keys(&search.formula, true);
        let seconds = way.end.zoom.log2().clamp(1.0, 40_000.0);
        let text = format!(
            "[fractal]\n{keys}[look]\nstyle = \"enamel\"\n[[keyframe]]\n[[keyframe]]\n{}time = {seconds}",
            Place { rotation: 0.0, ..end }
        );
        let scene = READER.read(&text, "the dive", "".as_ref(), &Overrides::default())?;
        let mut limited = scene.clone();
        limited.fractal.iterations = Iterations::Fixed(judging_limit(&way.end));
        let start = if search.has_zoom { search.view.zoom.log2().max(0.0) } else { 0.0 };
        let novelty = Novelty::of(&limited, start..way.end.zoom.log2() - FINALE, options)?;
        Ok(Self { seed: search.seed, way, novelty, scene })
    }

    /// With `count` thumbnails from the zoom `from` on.
    pub fn outline(&self, from: Zoom, count: usize, options: &frame::Options) -> Result<Outline> {
        let landmarks = Vec::from_iter(self.way.landmarks.iter().map(|landmark| landmark.view.zoom.log2()));
        let scene = &self.scene;
        let Range { start, end } = from.log2().max(0.0)..self.way.end.zoom.log2() - FINALE;
        let step = (end - start).max(0.0) / count as f64;
        let depth = |index: usize| {
            let even = start + (index as f64 + 0.5) * step;
            Zoom::from_log2(
                landmarks.iter().copied().rfind(|depth| (depth - even).abs() < step / 2.0).unwrap_or(even),
            )
        };
        let renderer = Renderer::new(scene, options)?;
        let small = Timeline::new(&shrunk(scene, THUMBNAIL_PIXELS));
        let camera = Camera::of(scene);
        let draw = |zoom: Zoom| Ok((zoom, renderer.draw(small.at(camera.time_of(zoom).unwrap_or(0.0)))?));
        let thumbnails = (0..count).into_par_iter().map(depth).map(draw).collect::<Result<_>>()?;
        Ok(Outline { cost: modelled_seconds(&renderer)?, thumbnails })
    }
}

/// A row for each dive, under its label.
pub fn sheet(rows: &[(Outline, String)]) -> Picture {
    const MARGIN: usize = 20;
    const GAP: usize = 6;
    const TITLE: usize = 28;
    const LABEL: usize = 30;
    let first = rows.first().map_or(&[][..], |(outline, _)| &outline.thumbnails);
    let (width, height) = first.first().map_or((0, 0), |(_, it)| (it.width + GAP, TITLE + it.height + LABEL));
    let mut canvas = SheetCanvas::new(2 * MARGIN + first.len() * width, 2 * MARGIN + rows.len() * height);
    for (row, (Outline { thumbnails, .. }, label)) in rows.iter().enumerate() {
        let top = MARGIN + row * height;
        canvas.write(label, 17.0, [MARGIN, top], 0.0, if row == 0 { ACCENT } else { INK });
        for (column, (zoom, picture)) in thumbnails.iter().enumerate() {
            let x = MARGIN + column * width;
            canvas.paste(picture, x, top + TITLE);
            canvas.write(&format!("×{zoom:.2}"), 13.0, [x, top + TITLE + picture.height + 2], 0.0, FAINT);
        }
    }
    canvas.0
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use engine::Formula;

    #[test]
    fn an_interruption_after_the_first_way_is_passed_on() {
        let view = Place::whole_set().view().unwrap();
        let search =
            Search { depth: Some(Zoom::from_log2(10.0)), ..Search::in_view(Formula::default(), view) };
        let reports = AtomicUsize::new(0);
        search.way(&|_| Ok(_ = reports.fetch_add(1, Ordering::Relaxed))).unwrap();
        let outcome = Dive::find(&search, &frame::Options::default(), &|_| {
            let left = reports.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
            left.map(drop).map_err(|_| Error::Interrupted)
        });
        assert!(matches!(outcome, Err(Error::Interrupted)));
    }
}
