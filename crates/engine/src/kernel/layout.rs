//! Where a tile's samples lie, as the kernels see them.
//!
//! A sample's *position* is its offset from the first, in units of the grid's finest step. So no two samples are
//! less than 1 apart, and the sample is a holomorphic function of its position, however the grid is stretched.

use fearless_simd::Simd;
use num_complex::Complex64;

use super::tag::{self, Tags};
use crate::{
    cell::Cell,
    complex::{abs, rounded},
    float_exp::ComplexExp,
    formula::Formula,
    grid::{Grid, TILE},
    lanes::Lanes,
    matrix::Matrix,
};

/// A set of positions.
#[derive(Debug, Clone, Copy)]
pub struct Disc {
    pub centre: Complex64,
    pub radius: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub step: ComplexExp,
    /// From `x − i·y` to the position.
    pub shape: Matrix,
    /// The greatest distance between the positions of neighbours.
    pub spread: f64,
    /// The first sample and the step, as far as `f64` can tell them.
    pub origin: Complex64,
    pub plain_step: Complex64,
    pub julia: Option<Complex64>,
}

impl Layout {
    pub fn new(grid: &Grid, formula: &Formula) -> Self {
        let step = grid.finest_step();
        let most = grid.stretch.most();
        let turn = grid.step.mantissa;
        let axis = |unit: Complex64| grid.stretch.apply(turn * unit) / turn * most;
        Self {
            step,
            shape: if most == 1.0 { Matrix::IDENTITY } else { Matrix::of(axis) },
            spread: most * most,
            origin: rounded([&grid.re, &grid.im]),
            plain_step: step.in_units_of(0),
            julia: formula.julia().map(|c| rounded(c.each_ref())),
        }
    }

    /// It reaches the cell's outer edges, so that the disc of a quarter lies within that of the whole.
    pub fn disc(&self, cell: Cell) -> Disc {
        let half = Complex64::new(cell.width as f64, -(cell.height as f64)) / 2.0;
        let centre = Complex64::new(cell.x as f64 - 0.5, 0.5 - cell.y as f64) + half;
        Disc { centre: self.shape * centre, radius: abs(half) * self.spread }
    }

    #[inline]
    pub fn position(&self, at: usize) -> Complex64 {
        self.shape * Complex64::new((at % TILE) as f64, -((at / TILE) as f64))
    }

    /// The positions of samples, plus `offset`.
    #[inline(always)]
    pub fn positions<S: Simd>(&self, simd: S, tags: Tags<S>, offset: Complex64) -> Lanes<S> {
        let on_grid = tag::on_grid(tags);
        let offset = Lanes::splat(simd, offset);
        if self.spread == 1.0 { on_grid.add(offset) } else { on_grid.transform_add(self.shape, offset) }
    }

    #[inline]
    pub fn sample(&self, position: Complex64) -> Complex64 {
        self.origin + self.plain_step * position
    }

    /// `c` for the samples at some positions.
    #[inline(always)]
    pub fn c<S: Simd>(&self, simd: S, positions: Lanes<S>) -> Lanes<S> {
        match self.julia {
            Some(c) => Lanes::splat(simd, c),
            None => positions.mul(Lanes::splat(simd, self.plain_step)).add(Lanes::splat(simd, self.origin)),
        }
    }

    /// The derivative of `c` by the position.
    #[inline]
    pub fn c_step(&self) -> ComplexExp {
        if self.julia.is_some() { ComplexExp { mantissa: Complex64::ZERO, ..self.step } } else { self.step }
    }

    /// Turns a distance among positions into steps of the grid. It changes as the inverse of a gradient does.
    #[inline]
    pub fn distance_on_grid(&self, distance: Complex64) -> Complex64 {
        if self.spread == 1.0 {
            return distance;
        }
        let gradient = self.shape.transposed() * distance;
        gradient * (distance.norm_sqr() / gradient.norm_sqr())
    }
}
