//! For statistics of the orbit: where each sample was, a window or more before it escaped.
//!
//! Nobody knows beforehand when that will be. So every stage keeps a state that trails its own, and either hands
//! that on in its place, or leaves it here for the [replay](super::replay).

use fearless_simd::{mask64x8, prelude::*};
use num_complex::Complex64;

use super::{
    advance::{Bounds, Move},
    bundle::{Bundle, Cursor},
    perturbation::Perturbation,
    queue::{Queue, Samples},
    recurrence::Recurrence,
    tag::{self, Tags},
};
use crate::{
    float_exp::power_of_two,
    lanes::{LANES, each_lane, lanes_of},
    orbit::Ending,
};

/// From a smaller `|w|`, as a power of two, a replay should start as late as it can: each bit that `w` still grows
/// by is one that plain `f64` loses.
const SMALL: f64 = -24.0;

/// In columns, by the sample's place.
pub struct Checkpoints {
    /// How many iterations before the escape the statistics need.
    pub reach: u64,
    /// `w` at a point of the reference, or without one `z` itself.
    pub values: [Vec<f64>; 2],
    pub cursors: Vec<PackedCursor>,
    /// Infinite where there is none.
    pub steps: Vec<f64>,
}

/// A cursor or none, in one word.
#[derive(Clone, Copy, PartialEq)]
pub struct PackedCursor(u64);

impl PackedCursor {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    fn new(Cursor { branch, index }: Cursor) -> Self {
        Self((index as u64) << 8 | (branch as u64 + 1))
    }

    #[inline(always)]
    pub fn get(self) -> Option<Cursor> {
        let branch = (self.0 as usize & 0xff).checked_sub(1)?;
        Some(Cursor { branch, index: (self.0 >> 8) as usize })
    }
}

/// Two earlier states of something that moves on. Once it has moved by `reach`, the older is at least that far back.
#[derive(Clone)]
pub struct Trailing<T> {
    pub older: T,
    newer: T,
    newer_steps: u64,
    reach: u64,
}

impl<T: Clone> Trailing<T> {
    #[inline(always)]
    pub fn new(start: T, steps: u64, reach: u64) -> Self {
        Self { older: start.clone(), newer: start, newer_steps: steps, reach }
    }

    #[inline(always)]
    pub fn is_due(&self, steps: u64) -> bool {
        steps >= self.newer_steps + self.reach
    }

    #[inline(always)]
    pub fn push(&mut self, now: T, steps: u64) {
        (self.older, self.newer_steps) = (std::mem::replace(&mut self.newer, now), steps);
    }
}

/// What a bundle keeps, so that its samples can leave checkpoints.
pub struct BundleTrail<S: Simd, const V: usize> {
    pub states: Trailing<Bundle<S, V, 0>>,
    pub tags: [Tags<S>; V],
    /// Whether it comes from another stage, and so has a window of iterations before it.
    pub is_new: bool,
}

impl Checkpoints {
    #[inline(always)]
    fn set(&mut self, place: usize, value: Complex64, at: PackedCursor, steps: f64) {
        (self.values[0][place], self.values[1][place]) = (value.re, value.im);
        (self.cursors[place], self.steps[place]) = (at, steps);
    }

    /// Notes the `lanes` of a bundle from its earlier state, which it first brings up to about `steps`.
    #[inline(never)]
    pub fn note_bundle<S: Simd, R: Recurrence, const V: usize>(
        &mut self,
        simd: S,
        recurrence: R,
        perturbation: &Perturbation,
        trail: &mut BundleTrail<S, V>,
        steps: u64,
        lanes: u64,
    ) {
        let earlier = &mut trail.states.older;
        simd.vectorize(
            #[inline(always)]
            || {
                // A replay has no BLA and no exponent, so it cannot take on a long skip.
                while earlier.steps + self.reach < steps || (earlier.steps < steps && earlier.size() < SMALL)
                {
                    let points = &perturbation.branch(earlier.at.branch).points;
                    let end =
                        points.index_reaching(points.iteration(earlier.at.index) + steps - earlier.steps);
                    let horizon = perturbation.horizon.min(end);
                    let bounds = Bounds::new(u32::MAX, f64::INFINITY);
                    let shortened = Perturbation { horizon, ..*perturbation };
                    match earlier.advance(simd, recurrence, &shortened, bounds) {
                        Move::Skipped | Move::Iterated(_) => {}
                        Move::Ended(Ending::Cut | Ending::Captured) => break,
                        _ => earlier.rebase(simd, perturbation),
                    }
                }
                let at = PackedCursor::new(earlier.at);
                let unit = power_of_two(earlier.exponent);
                for (v, lane) in each_lane(lanes) {
                    let value = earlier.w[v].z.get(lane) * unit;
                    let tag = trail.tags[v][lane];
                    self.set(tag::place(tag), value, at, (tag::steps_of(tag) + earlier.steps) as i64 as f64);
                }
            },
        );
    }
}

/// What [`Trailing`] is to one bundle, for each sample of the tail. Its queues are in step with the tail's.
pub struct TailTrail<const CAPACITY: usize> {
    pub checkpoints: Checkpoints,
    pub older: Queue<0, CAPACITY>,
    newer: Queue<0, CAPACITY>,
    escaping: Queue<0, CAPACITY>,
}

impl<const CAPACITY: usize> TailTrail<CAPACITY> {
    pub fn new(reach: u64, samples: usize) -> Self {
        let checkpoints = Checkpoints {
            reach,
            values: [vec![0.0; samples], vec![0.0; samples]],
            cursors: vec![PackedCursor::NONE; samples],
            steps: vec![f64::INFINITY; samples],
        };
        Self { checkpoints, older: Queue::new(), newer: Queue::new(), escaping: Queue::new() }
    }

    /// Notes where the vectors from `first` on in the queue are. Their lanes that have `moved` by the reach since
    /// the last note get that for their older one.
    #[inline(always)]
    pub fn note<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        first: usize,
        now: &[Samples<S, D>],
        moved: Option<u64>,
    ) {
        for (v, now) in now.iter().enumerate() {
            let at = first + v * LANES;
            if let Some(moved) = moved {
                let older = self.older.get(simd, at);
                let newer = self.newer.get(simd, at);
                let moved = lanes_of(simd, moved, v);
                let z = newer.z.z.where_else(moved, older.z.z);
                self.older.set(at, z, moved.select(newer.tags, older.tags));
            }
            self.newer.set(at, now.z.z, now.tags);
        }
    }

    /// Sorts a vector as the tail does at the end of a pass.
    #[inline(always)]
    pub fn pack<S: Simd>(&mut self, simd: S, at: usize, running: mask64x8<S>, escaping: mask64x8<S>) {
        let older = self.older.get(simd, at);
        self.older.push(&older, running);
        self.escaping.push(&older, escaping);
    }

    /// Keeps the notes of the samples that just got their counts, unless one is too late and there is an earlier.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S, counts: &[f64]) {
        let end = std::mem::take(&mut self.escaping.len);
        let checkpoints = &mut self.checkpoints;
        // A count is 3 to 4 less than the iteration of its escape.
        let window = checkpoints.reach as f64 - 4.0;
        for at in (0..end).step_by(LANES) {
            let Samples { z, tags, .. } = self.escaping.get(simd, at);
            let places = tags.to_array().map(tag::place);
            let steps = tag::steps(tags).to_array();
            for lane in 0..LANES.min(end - at) {
                let place = places[lane];
                let is_early = counts[place] > steps[lane] + window && counts[place] < f64::INFINITY;
                if is_early || checkpoints.steps[place] == f64::INFINITY {
                    checkpoints.set(place, z.z.get(lane), PackedCursor::NONE, steps[lane]);
                }
            }
        }
    }
}
