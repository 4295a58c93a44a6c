//! What the kernels ask of a formula.

use fearless_simd::Simd;
use num_complex::Complex64;

use crate::{
    float_exp::Mantissa,
    kernel::{bundle::Bundle, dual::Dual, perturbation::Perturbation},
    lanes::{LANES, Lanes},
    matrix::Matrix,
    orbit::{Branch, Points, Table},
};

/// Every kernel is compiled once for each of these, so there should be few.
pub trait Recurrence: Copy {
    /// What its derivative is.
    type Linear: Coefficient;
    const IS_QUADRATIC: bool;

    fn table(branch: &Branch) -> &Table<Self::Linear>;

    fn lines(self) -> usize;

    fn degree(self, line: usize) -> u32;

    /// An iteration takes about as long as this many of `z² + c`.
    fn effort(self) -> u64;

    /// `log₂` of the most by which a line enlarges a small `w`, from `log₂|2Z|`.
    fn gain(self, line: usize, doubled_size: f64) -> f64;

    /// The handover for samples that were just rebased. Plain `f64` must resolve their next `w` too.
    fn handover_at_zero(self, handover: f64) -> f64;

    /// `z ← f(z) + c`, where `dc` are the derivatives of `c`.
    fn iterate<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        line: usize,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
    );

    /// Iterates from the first line on, in a loop that stays in the registers. False if the formula has none.
    fn iterate_quickly<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
        steps: u64,
    ) -> bool;

    /// `w ← f(Z + w) − f(Z) + δc`, for a bundle of this size: `steps` times while `w` is small beside `Z`, or with
    /// no `steps` once for any `w` and `Z`. It leaves the bundle's cursor alone.
    fn perturb<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        bundle: &mut Bundle<S, V, D>,
        perturbation: &Perturbation,
        steps: u32,
        size: f64,
    );

    /// The same once and with no exponent, for lanes at different indices of the reference, where it is `2Z`.
    fn perturb_apart<S: Simd>(
        self,
        simd: S,
        line: usize,
        at: &[(&Points, usize); LANES],
        doubled: Lanes<S>,
        w: Lanes<S>,
        delta: Lanes<S>,
    ) -> Lanes<S>;

    #[inline(always)]
    fn line_after(self, line: usize) -> usize {
        if line + 1 == self.lines() { 0 } else { line + 1 }
    }
}

/// A coefficient of a BLA step.
pub trait Coefficient: Mantissa {
    fn times<S: Simd>(self, simd: S, w: Lanes<S>) -> Lanes<S>;
    fn times_add<S: Simd>(self, simd: S, w: Lanes<S>, addend: Lanes<S>) -> Lanes<S>;
}

impl Coefficient for Complex64 {
    #[inline(always)]
    fn times<S: Simd>(self, simd: S, w: Lanes<S>) -> Lanes<S> {
        Lanes::splat(simd, self).mul(w)
    }

    #[inline(always)]
    fn times_add<S: Simd>(self, simd: S, w: Lanes<S>, addend: Lanes<S>) -> Lanes<S> {
        Lanes::splat(simd, self).mul_add(w, addend)
    }
}

impl Coefficient for Matrix {
    #[inline(always)]
    fn times<S: Simd>(self, simd: S, w: Lanes<S>) -> Lanes<S> {
        w.transform_add(self, Lanes::zero(simd))
    }

    #[inline(always)]
    fn times_add<S: Simd>(self, _: S, w: Lanes<S>, addend: Lanes<S>) -> Lanes<S> {
        w.transform_add(self, addend)
    }
}
