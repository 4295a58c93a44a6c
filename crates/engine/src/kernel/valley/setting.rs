//! What a gate is sought in.

use num_complex::Complex64;

use super::root::Root;
use crate::{
    float_exp::ComplexExp,
    kernel::{layout::Disc, perturbation::Perturbation, plain_map::PlainMap, seed::Polynomial},
};

/// The plain iteration, or a return map, for the samples of a tile.
pub struct Setting<'a> {
    /// The coefficients of the powers of `z²`, by the position. They hold on the whole `disc`.
    pub terms: &'a [Polynomial],
    /// It has the tile's centre. The gate is fitted on its circle.
    pub disc: Disc,
    pub tile: Disc,
    /// The iterations that a step stands for, and its effort.
    pub iterations: u64,
    pub effort: u64,
    /// Components of this period or more are left to another map.
    pub shorter_than: u64,
    /// The true `z` over that of the terms.
    pub unit: ComplexExp,
    /// Whether samples may be iterated from their first step. Others have parted by perturbation before.
    pub is_resolved: bool,
    pub perturbation: Option<&'a Perturbation<'a>>,
}

impl Setting<'_> {
    /// A tile's own circle may be too small for `f64` to tell how the gate changes along it. This one is a millionth of
    /// a component in which a position is `step` wide.
    pub fn wide_disc(&self, step: f64) -> Disc {
        /// On a finer grid, even the longest passage is the same for all samples.
        const WIDEST: f64 = 1e30;
        Disc { radius: (1e-6 / step).min(WIDEST).max(self.tile.radius), ..self.tile }
    }

    /// The roots that are near the tile, the smallest component first.
    pub(super) fn roots(&self) -> Vec<Root> {
        Root::all(&self.map(self.tile.centre), self.tile.radius, (self.shorter_than - 1) / self.iterations)
            .collect()
    }

    pub fn map(&self, position: Complex64) -> PlainMap {
        PlainMap::new(self.terms, 2, position)
    }

    /// Where the reference is after some steps, if it gets so far within the limit.
    pub fn reference(&self, steps: u64) -> Option<Complex64> {
        let perturbation = self.perturbation?;
        let points = &perturbation.branch(0).points;
        let index = points.index_of(steps * self.iterations).filter(|&index| index <= perturbation.end(0))?;
        Some(points.at(index).ratio_to(self.unit))
    }
}
