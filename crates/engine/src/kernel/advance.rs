//! The choice of a bundle's next move along the reference: a BLA step, some true iterations, or a stop.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::{
    bundle::Bundle,
    dual::Dual,
    perturbation::Perturbation,
    recurrence::{Coefficient, Recurrence},
};
use crate::{
    float_exp::{power_of_two, rough_log2},
    lanes::Lanes,
    orbit::{BlaStep, Ending, Leap, Points, TERMS, steps_to_next_start},
};

/// While `|w| < 2^NO_REBASE · |2Z|`, no lane can need a rebase.
const NO_REBASE: f32 = -5.0;
/// Past `|w| = 2^NEAR_ZERO · |Z|`, some lane may.
pub const NEAR_ZERO: f64 = -2.0;
/// In bits: what a bundle's [size](Bundle::size) is mostly too low by. A leap's error grows with a high power of it.
const SIZE_SLACK: f32 = 0.3;
/// Only a cycle through zero of a Julia set takes `w` below this power of two. Exponents would soon overflow.
const COLLAPSED: f64 = -(1 << 24) as f64;

/// What one call of [`Bundle::advance`] did, or why it did nothing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Move {
    /// Took a BLA step.
    Skipped,
    /// Took this many true iterations.
    Iterated(u32),
    /// Some lane is past this size, and so ready for plain `f64`.
    Large(f64),
    /// Some lane may be nearer to zero than to the reference, which has this size.
    NearZero(f64),
    /// It can follow the reference no further.
    Ended(Ending),
}

/// How far a move may go.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub iterations: u32,
    /// `log₂` of the `|w|` at which there is none.
    pub handover: f64,
    /// The same of `|w / Z|`.
    pub near_zero: f64,
}

impl Bounds {
    #[inline(always)]
    pub fn new(iterations: u32, handover: f64) -> Self {
        Self { iterations, handover, near_zero: NEAR_ZERO }
    }
}

impl<S: Simd, const V: usize, const D: usize> Bundle<S, V, D> {
    /// Makes the longest move that is safe.
    #[inline(always)]
    pub fn advance<R: Recurrence>(
        &mut self,
        simd: S,
        recurrence: R,
        perturbation: &Perturbation,
        bounds: Bounds,
    ) -> Move {
        let size = self.size();
        let index = self.at.index;
        let branch = perturbation.branch(self.at.branch);
        let handover =
            if index == 0 { recurrence.handover_at_zero(bounds.handover) } else { bounds.handover };
        if size > handover {
            return Move::Large(handover);
        }
        let end = perturbation.end(self.at.branch);
        if index >= end {
            return Move::Ended(perturbation.ending(self.at.branch));
        }
        if size < COLLAPSED {
            return Move::Ended(Ending::Captured);
        }
        let w = size as f32;
        let c = self.delta_size as f32;
        let epsilon = perturbation.tolerances.epsilon - perturbation.tolerances.valley;
        let table = R::table(branch);
        let mut steps = 0;
        let mut linear = match index {
            1 => table.prefixes.longest(end, w - epsilon, c - epsilon),
            _ => table.repeat_at(&branch.points, index).filter(|_| R::IS_QUADRATIC),
        };
        if R::IS_QUADRATIC && index == 1 {
            let worthwhile = linear.map_or(0, |skip| skip.steps) + TERMS as u32;
            let leap = branch.leaps.longest(end, w + SIZE_SLACK, c, epsilon);
            if let Some(leap) = leap.filter(|leap| leap.linear.steps >= worthwhile) {
                self.bend(simd, leap);
                self.skip(simd, perturbation, &leap.linear, size);
                self.count(leap.linear.steps, leap.linear.iterations);
                return Move::Skipped;
            }
        }
        // A prefix goes as far as several steps of the tree would.
        if index != 1 || linear.is_none() {
            for skip in table.starting_at(index) {
                if index + skip.steps as usize > end {
                    break;
                } else if skip.holds(w - epsilon, c - epsilon) {
                    linear = Some(skip);
                } else if R::IS_QUADRATIC
                    && linear.is_none()
                    && skip.steps <= bounds.iterations
                    && skip.fits_f64()
                    && skip.holds(w - NO_REBASE, c - NO_REBASE)
                {
                    steps = skip.steps;
                } else {
                    break;
                }
            }
        }
        if let Some(skip) = linear {
            self.skip(simd, perturbation, skip, size);
            self.count(skip.steps, skip.iterations);
            return Move::Skipped;
        }
        if steps == 0 {
            steps = self.steps_without_rebase(recurrence, &branch.points, end, size);
        }
        if steps == 0 {
            let reference = branch.points.at(index).size();
            if index > 0 && size > reference + bounds.near_zero {
                return Move::NearZero(reference);
            }
        }
        recurrence.perturb(simd, self, perturbation, steps, size);
        self.count(steps.max(1), steps.max(1).into());
        Move::Iterated(steps.max(1))
    }

    /// How many iterations, up to the start of the next BLA step, an estimate of `|w|` shows to need no rebase.
    #[inline(always)]
    fn steps_without_rebase<R: Recurrence>(
        &self,
        recurrence: R,
        points: &Points,
        end: usize,
        mut size: f64,
    ) -> u32 {
        /// Below this power of two of `|2Z|`, eight steps could take `w` out of the range of one exponent.
        const DEEPEST_DIP: f64 = -36.0;
        /// In bits: what `w²` and the rough logarithm may add in a step.
        const SLACK: f64 = 0.1;
        let index = self.at.index;
        let mut line = if R::IS_QUADRATIC { 0 } else { points.line_at(index) };
        let is_safe = |doubled: &&Complex64| {
            let own = 0.5 * rough_log2(doubled.norm_sqr());
            let is_safe = size < own + f64::from(NO_REBASE) && own > DEEPEST_DIP;
            size = (size + recurrence.gain(line, own)).max(self.delta_size) + SLACK;
            line = recurrence.line_after(line);
            is_safe
        };
        points.doubled[index..end].iter().take(steps_to_next_start(index)).take_while(is_safe).count() as u32
    }

    #[inline(always)]
    fn count(&mut self, steps: u32, iterations: u64) {
        self.at.index += steps as usize;
        self.steps += iterations;
    }

    /// Multiplies `w` by a leap's series, so that its BLA step does the rest.
    #[inline(always)]
    fn bend(&mut self, simd: S, leap: &Leap) {
        let per_unit = power_of_two(self.exponent - leap.unit);
        for w in &mut self.w {
            let x = w.z.scale(per_unit);
            let mut series = Lanes::splat(simd, leap.terms[TERMS - 1]);
            let mut slope = series.scale(TERMS as f64);
            for power in (0..TERMS - 1).rev() {
                series = series.mul_add(x, Lanes::splat(simd, leap.terms[power]));
                slope = slope.mul_add(x, Lanes::splat(simd, leap.terms[power] * (power + 1) as f64));
            }
            w.z = w.z.mul(series);
            for dz in &mut w.dz {
                *dz = dz.mul(slope);
            }
        }
    }

    /// `w ← A·w + B·δc`, for coefficients of any size.
    #[inline(always)]
    fn skip<M: Coefficient>(&mut self, simd: S, perturbation: &Perturbation, skip: &BlaStep<M>, size: f64) {
        let step = perturbation.layout.c_step();
        let exponent = (skip.a.exponent + size as i32).max(skip.b.exponent + self.delta_size as i32);
        let a = skip.a.in_units_of(exponent - self.exponent);
        let b = skip.b.in_units_of(exponent - step.exponent);
        let mut offset = Dual::<S, D>::zero(simd);
        for (dz, unit) in offset.dz.iter_mut().zip([step.mantissa, step.mantissa * Complex64::I]) {
            *dz = Lanes::splat(simd, b * unit);
        }
        for v in 0..V {
            for d in 0..D {
                self.w[v].dz[d] = a.times_add(simd, self.w[v].dz[d], offset.dz[d]);
            }
            self.w[v].z = a.times_add(simd, self.w[v].z, b.times(simd, self.delta[v]));
        }
        self.exponent = exponent;
    }
}
