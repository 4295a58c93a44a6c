//! How exactly the samples of a tile follow the reference, and how far.

use num_complex::Complex64;

use super::layout::Layout;
use crate::{
    float_exp::rough_log2,
    grid::Grid,
    orbit::{Branch, Ending, LARGEST_EPSILON, Orbit},
};

/// Dropping `w²` moves a sample by about `ε` times its distance from the reference. This is `log₂` of the most
/// that it may be, in positions; the errors of a few hundred BLA steps then stay under a hundredth.
pub const BLA_SHIFT: f32 = -14.0;
/// In steps of the grid, the least that this distance is taken to be. It covers the tile's own size.
const LEAST_DISTANCE: f64 = 1024.0;
const _: () = assert!(BLA_SHIFT as f64 - (LEAST_DISTANCE as u32).ilog2() as f64 <= LARGEST_EPSILON);
/// Past `|w| = 2^HANDOVER`, neighbours up to 2¹⁷ steps from the reference are still 2²⁶ roundings of `f64` apart.
const HANDOVER: f64 = -10.0;
/// From a greater `|w|`, lanes would have to rebase at every other step.
pub const LATEST_HANDOVER: f64 = -2.0;
/// A valley draws samples together again by this power of its length.
pub const VALLEY_POWER: f32 = 3.0;
/// Up to this [slowness](crate::orbit::Table::slowness), the margin of [`BLA_SHIFT`] covers a valley.
const HARMLESS_SLOWNESS: f32 = 2.0;
/// And for so many bits past that, the margin of [`HANDOVER`] does.
const HANDOVER_SLACK: f32 = 3.0;

/// All are logarithms to base 2.
#[derive(Clone, Copy)]
pub struct Tolerances {
    /// The relative size below which `w²` is dropped.
    pub epsilon: f32,
    /// By how much that is lowered, since errors add up along a valley.
    pub valley: f32,
    /// The `|w|` at which samples go on in plain `f64`.
    pub handover: f64,
}

/// What the bundles of one tile share.
#[derive(Clone, Copy)]
pub struct Perturbation<'a> {
    pub orbit: &'a Orbit,
    pub layout: Layout,
    /// The position of the tile's first sample, counted from the reference.
    pub offset: Complex64,
    pub tolerances: Tolerances,
    /// No bundle goes past this index. What a longer orbit has there must change nothing, not even the effort.
    pub horizon: usize,
}

impl<'a> Perturbation<'a> {
    pub fn new(grid: &Grid, layout: Layout, orbit: &'a Orbit, limit: u64) -> Self {
        // A sample exactly on the reference would have `w = 0` for good, and no size to scale its derivative by.
        const NUDGE: f64 = 1.0 / (1u64 << 30) as f64;
        let offset = grid.offset_from(&orbit.re, &orbit.im).ratio_to(layout.step) + NUDGE;
        let epsilon = BLA_SHIFT - rough_log2(offset.l1_norm() + LEAST_DISTANCE * layout.spread) as f32;
        let last = orbit.branches[0].points.index_reaching(limit);
        let valley = valley(orbit, last);
        let horizon = last + usize::from(layout.julia.is_some());
        let handover = HANDOVER + f64::from(VALLEY_POWER) * f64::from(valley - HANDOVER_SLACK);
        let tolerances = Tolerances { epsilon, valley, handover: handover.clamp(HANDOVER, LATEST_HANDOVER) };
        Self { orbit, layout, offset, tolerances, horizon }
    }

    /// Hands samples over sooner, since a gate takes them through a valley of `2^passage` iterations. It keeps
    /// neighbours apart once they are so by `2^parted`.
    pub fn allow_for_gate(&mut self, passage: f64, parted: f64) {
        let handover = parted + f64::from(BLA_SHIFT - self.tolerances.epsilon);
        // A valley's slowness counts steps of eight iterations, and so is less than this unless there is another.
        if f64::from(self.tolerances.valley + HARMLESS_SLOWNESS) < passage {
            self.tolerances.handover = handover.clamp(HANDOVER, LATEST_HANDOVER);
        }
    }

    #[inline(always)]
    pub fn branch(&self, branch: usize) -> &'a Branch {
        &self.orbit.branches[branch]
    }

    /// The index at which bundles stop on a branch.
    #[inline(always)]
    pub fn end(&self, branch: usize) -> usize {
        self.branch(branch).points.last_index().min(self.horizon)
    }

    /// What becomes of them there.
    #[inline(always)]
    pub fn ending(&self, branch: usize) -> Ending {
        let points = &self.branch(branch).points;
        if points.last_index() <= self.horizon { points.ending } else { Ending::Cut }
    }

    /// The same up to the index of a period, with no greater an `epsilon`.
    pub fn lap(&self, period: usize, epsilon: f32) -> Self {
        let epsilon = self.tolerances.epsilon.min(epsilon);
        let valley = valley(self.orbit, period);
        Self { horizon: period, tolerances: Tolerances { epsilon, valley, ..self.tolerances }, ..*self }
    }
}

fn valley(orbit: &Orbit, index: usize) -> f32 {
    (orbit.slowness(index) - HARMLESS_SLOWNESS).max(0.0)
}
