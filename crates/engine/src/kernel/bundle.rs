//! Perturbation: samples that follow the reference orbit in lock step, as differences `w` from it.
//!
//! The lanes share one exponent, which is chosen afresh at every move. So one kernel serves every
//! depth, and there is no change of number type past `f64`'s range.

use fearless_simd::{f64x8, prelude::*, u64x8};

use super::{dual::Dual, perturbation::Perturbation};
use crate::{
    float_exp::{VANISHED, power_of_two, rough_log2},
    lanes::{LANES, Lanes, in_memory, lanes_of},
};

/// A point of the reference.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cursor {
    pub branch: usize,
    pub index: usize,
}

impl Cursor {
    /// Where samples that were rebased go on with `line`.
    #[inline(always)]
    pub fn start(line: usize) -> Self {
        Self { branch: line, index: 0 }
    }
}

#[derive(Clone, Copy)]
pub struct Bundle<S: Simd, const V: usize, const D: usize> {
    /// In units of `2^exponent`.
    pub w: [Dual<S, D>; V],
    pub exponent: i32,
    /// `δc`, in units of the step's power of two.
    pub delta: [Lanes<S>; V],
    /// `log₂` of the largest `|δc|`.
    pub delta_size: f64,
    pub at: Cursor,
    pub steps: u64,
}

impl<S: Simd, const V: usize, const D: usize> Bundle<S, V, D> {
    /// `positions` are counted from the reference.
    #[inline(always)]
    pub fn new(
        simd: S,
        perturbation: &Perturbation,
        positions: [Lanes<S>; V],
        w: [Dual<S, D>; V],
        exponent: i32,
        at: Cursor,
        steps: u64,
    ) -> Self {
        let mut delta = positions;
        let step = perturbation.layout.c_step();
        for lanes in &mut delta {
            *lanes = lanes.mul(Lanes::splat(simd, step.mantissa));
        }
        let mut extent = delta[0].extent();
        for lanes in &delta[1..] {
            extent = extent.max(lanes.extent());
        }
        let delta_size = match perturbation.layout.julia {
            Some(_) => f64::from(VANISHED),
            None => rough_log2(extent.reduce_max()) + f64::from(step.exponent),
        };
        Self { w, exponent, delta, delta_size, at, steps }
    }

    /// The same without derivatives.
    #[inline(always)]
    pub fn values(&self) -> Bundle<S, V, 0> {
        let Self { exponent, delta, delta_size, at, steps, .. } = *self;
        let mut w = [self.w[0].value(); V];
        for v in 1..V {
            w[v] = self.w[v].value();
        }
        Bundle { w, exponent, delta, delta_size, at, steps }
    }

    /// `log₂` of the largest `|w|`, less by up to 0.6.
    #[inline(always)]
    pub fn size(&self) -> f64 {
        let mut extent = self.w[0].z.extent();
        for w in &self.w[1..] {
            extent = extent.max(w.z.extent());
        }
        rough_log2(extent.reduce_max()) + f64::from(self.exponent)
    }

    #[inline(always)]
    pub fn rescale(&mut self, exponent: i32) {
        let factor = power_of_two(self.exponent - exponent);
        for w in &mut self.w {
            *w = w.scale(factor);
        }
        self.exponent = exponent;
    }

    /// Rebases: `w ← Z + w`, at the start of the orbit. Lanes with `|w| ≪ |Z|` lose their digits.
    #[inline(always)]
    pub fn rebase(&mut self, simd: S, perturbation: &Perturbation) {
        let points = &perturbation.branch(self.at.branch).points;
        let z = points.at(self.at.index);
        self.rescale(z.exponent.max(self.size() as i32));
        let z = Lanes::splat(simd, z.in_units_of(self.exponent));
        for w in &mut self.w {
            w.z = w.z.add(z);
        }
        self.at = Cursor::start(points.line_at(self.at.index));
    }

    /// One bit for each lane whose `|w|` is above about `2^size`.
    #[inline(always)]
    pub fn lanes_above(&self, size: f64) -> u64 {
        let least = power_of_two(size as i32 - 1 - self.exponent);
        let mut bits = 0;
        for v in 0..V {
            bits |= self.w[v].z.extent().simd_gt(least).to_bitmask() << (v * LANES);
        }
        bits
    }

    /// Puts all other lanes on the reference itself, where they stay and weigh on no decision.
    #[inline(always)]
    pub fn keep(&mut self, simd: S, lanes: u64) {
        for v in 0..V {
            let ones = u64x8::splat(simd, u64::MAX);
            // A selection would become a masked store, as a bundle is too large for the registers.
            let bits = in_memory(lanes_of(simd, lanes, v).select(ones, !ones));
            for Lanes { re, im } in [&mut self.w[v].z, &mut self.delta[v]] {
                (*re, *im) = (f64x8::from_bits(re.to_bits() & bits), f64x8::from_bits(im.to_bits() & bits));
            }
        }
    }
}
