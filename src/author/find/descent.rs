//! A way down to a chosen depth, from one minibrot to a smaller one.
//!
//! On the way to a minibrot, everything that was passed before comes by again with twofold, then fourfold
//! symmetry. Turning off during the twofold stretch folds the pattern once more, so the picture keeps
//! changing. Turning off early keeps the next period, and so the cost of rendering, low.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;

use super::{Minibrot, Report, big::Big, nucleus::refine, period::Orbit};
use crate::{
    error::{Error, Result},
    scene::Zoom,
};

/// Rich places on the whole set, which every minibrot repeats: in the seahorse, elephant, sceptre and triple
/// spiral valleys, and among the branches of the top bulbs.
const VALLEYS: [(f64, f64); 6] = [
    (-0.7757, 0.1365),
    (0.2925, 0.0149),
    (-1.2610, 0.0465),
    (-0.0865, 0.6550),
    (-0.5622, 0.6428),
    (-0.7990, 0.1660),
];
/// The log₂ of a valley's radius, on the whole set.
const VALLEY: f64 = -8.0;
/// In a minibrot's own valleys all periods and counts are multiplied by its period.
const LONGEST_VALLEY_PERIOD: u64 = 4;
/// The log₂ of a ball that is small beside its ring.
const BALL: f64 = -2.3;
/// Points tried at each turn; the lowest period wins.
const TRIES: usize = 4;
const ATTEMPTS: usize = 24;
/// Doublings by which the last minibrot may be deeper than was asked, if a nearer one can be found.
const SLACK: f64 = 6.0;

/// A minibrot at least as deep as `goal`, which stays in sight of a view of `from` at the zoom `seen`.
pub fn descend(from: Minibrot, seen: Zoom, goal: Zoom, seed: u64, report: Report) -> Result<Minibrot> {
    let mut random = fastrand::Rng::with_seed(seed);
    let goal = goal.log2();
    // The depth of the last turn.
    let (mut current, mut turned) = (from, seen.log2());
    while current.zoom.log2() < goal {
        let depth = current.zoom.log2();
        // The next minibrot is deeper by about twice the way that is followed towards this one.
        let mut onward = ((depth - turned) * (0.15 + 0.3 * random.f64())).min((goal - depth) / 2.0).max(2.0);
        let mut best: Option<(Minibrot, f64)> = None;
        for attempt in 0..ATTEMPTS {
            let is_stuck = attempt >= ATTEMPTS / 2;
            let turn = match depth - turned {
                6.0.. if !is_stuck => Turn::aside(turned + onward),
                _ if is_stuck || current.period <= LONGEST_VALLEY_PERIOD => {
                    Turn::into_valley(&current, &mut random)
                }
                _ => Turn::into_halo(&current),
            };
            let Some(next) = turn.take(&current, &mut random, report)? else { continue };
            let excess = next.zoom.log2() - goal;
            if best.as_ref().is_none_or(|(best, _)| next.zoom < best.zoom) {
                best = Some((next, turn.depth));
            }
            if excess < SLACK || attempt >= 3 {
                break;
            }
            onward = (onward - excess / 2.0).max(1.0);
        }
        (current, turned) = best.ok_or_else(|| {
            Error::failed(format!(
                "found no way down from the minibrot at zoom {:.3}; try another --seed",
                current.zoom
            ))
        })?;
    }
    Ok(current)
}

/// A ring on which to look for the next minibrot.
struct Turn {
    /// Its centre, in the current minibrot's own coordinates.
    centre: Complex64,
    /// Its radius is `2^-depth`.
    depth: f64,
    /// The log₂ of the ball around each point of it, in radii of the ring.
    ball: f64,
    /// Whether the next minibrot may be a copy within the current one.
    is_within: bool,
}

impl Turn {
    fn aside(depth: f64) -> Self {
        Self { centre: Complex64::ZERO, depth, ball: BALL, is_within: false }
    }

    /// Just outside a minibrot that fills the view. The deeper it is, the finer is the pattern there.
    fn into_halo(current: &Minibrot) -> Self {
        let depth = current.zoom.log2();
        let ball = BALL - depth.max(1.0).log2();
        Self { centre: Complex64::new(-0.65, 0.0), depth: depth - 0.7, ball, is_within: false }
    }

    fn into_valley(current: &Minibrot, random: &mut fastrand::Rng) -> Self {
        let (re, im) = VALLEYS[random.usize(..VALLEYS.len())];
        Self {
            centre: Complex64::new(re, if random.bool() { im } else { -im }),
            depth: current.zoom.log2() - VALLEY,
            ball: BALL,
            is_within: true,
        }
    }

    fn take(
        &self,
        current: &Minibrot,
        random: &mut fastrand::Rng,
        report: Report,
    ) -> Result<Option<Minibrot>> {
        let centre = current.point(self.centre).with_bits(Zoom::from_log2(self.depth).bits());
        let longest = current.period.saturating_mul(200).max(2000) as usize;
        let points: Vec<Big> =
            (0..TRIES).map(|_| centre.moved(Complex64::cis(TAU * random.f64()), -self.depth)).collect();
        // The current minibrot and its discs look near from all around.
        let is_new = |period: u64| self.is_within || !period.is_multiple_of(current.period);
        let first_period = |point| {
            let mut hints = Orbit::new(point).take(longest);
            hints
                .find(|hint| hint.distance < self.ball - self.depth && is_new(hint.period))
                .map(|hint| (hint.period, point))
        };
        let mut found: Vec<(u64, &Big)> = points.par_iter().filter_map(first_period).collect();
        found.sort_by_key(|&(period, _)| period);
        for (period, point) in found {
            let next = refine(point, period, -self.depth - 0.5, report)?;
            if let Some(next) =
                next.filter(|next| next.zoom.log2() > current.zoom.log2().max(self.depth) + 1.0)
            {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }
}
