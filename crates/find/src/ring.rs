//! Where a descent looks for its next minibrot.

use std::f64::consts::TAU;

use base::error::Result;
use model::Zoom;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::{
    complex::BigComplex, minibrot::Minibrot, nucleus::refine, period::periods, plane::Plane,
    progress::OnProgress, shape::EdgePoint,
};

/// The log₂ of a ball that is small beside its ring.
const BALL_LOG_RADIUS: f64 = -2.3;
/// Points tried on each ring; the lowest period wins. At a high power Newton's method mostly fails, and more are tried
/// while the period is below the second number.
const POINTS_A_RING: usize = 4;
const CHEAP_TO_TRY: u64 = 300;

/// A nucleus counts only if its orbit has grown to within this many doublings of its host's own size.
const LEAST_RETURN: f64 = 5.0;

/// A minibrot within whose own copy of the set a search stays.
#[derive(Debug, Clone, Copy)]
pub struct Host {
    pub period: u64,
    /// The log₂ of its zoom.
    pub depth: f64,
}

impl Host {
    pub const WHOLE_SET: Self = Self { period: 1, depth: 0.0 };
}

pub struct SearchRing {
    /// Its centre, in the current minibrot's own coordinates.
    centre: Complex64,
    /// Its radius is `2^-depth`.
    pub depth: f64,
    /// The log₂ of the ball around each point of it, in radii of the ring.
    ball_log_radius: f64,
    /// Whether the next minibrot is a part of the current one's own copy of the set.
    is_within: bool,
}

impl SearchRing {
    pub fn around_nucleus(depth: f64) -> Self {
        Self { centre: Complex64::ZERO, depth, ball_log_radius: BALL_LOG_RADIUS, is_within: false }
    }

    /// Just outside a minibrot that fills the view. The deeper it is, the finer is the pattern there.
    pub fn around_outline(current: &Minibrot) -> Self {
        let depth = current.zoom.log2();
        let ball_log_radius = BALL_LOG_RADIUS - depth.max(1.0).log2();
        Self { centre: current.shape.centre(), depth: depth - 0.7, ball_log_radius, is_within: false }
    }

    /// Across the edge of the current minibrot, and at most `room` doublings below it.
    pub fn on_edge(current: &Minibrot, edge: EdgePoint, room: f64) -> Self {
        let depth = current.zoom.log2() + (-edge.log_distance - 1.0).min(room);
        Self { centre: edge.at, depth, ball_log_radius: BALL_LOG_RADIUS, is_within: true }
    }

    /// Among the hairs of the current minibrot, clear of its edge.
    pub fn in_hair(current: &Minibrot, edge: EdgePoint) -> Self {
        let depth = current.zoom.log2() - edge.log_distance + 1.0;
        Self { centre: edge.at, depth, ..Self::around_outline(current) }
    }

    pub fn search(
        &self,
        plane: Plane,
        current: &Minibrot,
        host: Host,
        random: &mut fastrand::Rng,
        report: OnProgress,
    ) -> Result<Option<Minibrot>> {
        let centre = current.point(self.centre).with_bits(Zoom::from_log2(self.depth).bits());
        let longest =
            current.period.saturating_mul(if self.centre == Complex64::ZERO { 20 } else { 200 }).max(2000);
        let effort = if current.period < CHEAP_TO_TRY { plane.degree() as usize - 1 } else { 1 };
        let points: Vec<BigComplex> = (0..effort * POINTS_A_RING)
            .map(|_| centre.moved(plane.stretch.apply(Complex64::cis(TAU * random.f64())), -self.depth))
            .collect();
        // The current minibrot and its discs look near from all around.
        let is_wanted = |period: u64| {
            period > current.period
                && period.is_multiple_of(host.period)
                && period.is_multiple_of(current.period) == self.is_within
        };
        // One that comes back much nearer to zero is a node of a figure, and far less deep than the ring promises.
        let least_magnitude = -host.depth * (plane.depth_ratio() - 1.0) / plane.depth_ratio() - LEAST_RETURN;
        let first_period = |point| {
            periods(plane, point, longest)
                // Beyond this it is escaping, and a high power makes any nucleus look near.
                .take_while(|step| step.log_magnitude < 2.0 / (plane.degree() - 1.0))
                .filter(|step| {
                    is_wanted(step.period) && step.log_distance < self.ball_log_radius - self.depth
                })
                .find(|step| step.log_magnitude - step.log_distance - self.depth > least_magnitude)
                .map(|step| (step.period, point))
        };
        let mut found: Vec<(u64, &BigComplex)> = points.par_iter().filter_map(first_period).collect();
        found.sort_by_key(|&(period, _)| period);
        for (period, point) in found {
            let next = refine(plane, point, period, -self.depth - 0.5, report)?;
            if let Some(next) =
                next.filter(|next| next.zoom.log2() > current.zoom.log2().max(self.depth) + 1.0)
            {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }
}
