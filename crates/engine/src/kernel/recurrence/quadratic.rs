//! `z² + c`, with no operation to spare.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::interface::Recurrence;
use crate::{
    float_exp::{ComplexExp, power_of_two},
    kernel::{bundle::Bundle, dual::Dual, perturbation::Perturbation},
    lanes::{LANES, Lanes},
    orbit::{Branch, Points, Table},
};

/// Above this power of two a run needs no scale, and saves a multiplication. The bits are the same.
const SMALLEST_UNSCALED: i32 = -500;

#[derive(Clone, Copy)]
pub struct Quadratic;

impl Recurrence for Quadratic {
    type Linear = Complex64;
    const IS_QUADRATIC: bool = true;

    #[inline(always)]
    fn table(branch: &Branch) -> &Table<Complex64> {
        &branch.complex_table
    }

    #[inline(always)]
    fn lines(self) -> usize {
        1
    }

    #[inline(always)]
    fn degree(self, _: usize) -> u32 {
        2
    }

    #[inline(always)]
    fn effort(self) -> u64 {
        1
    }

    #[inline(always)]
    fn gain(self, _: usize, doubled_size: f64) -> f64 {
        doubled_size
    }

    #[inline(always)]
    fn handover_at_zero(self, handover: f64) -> f64 {
        handover
    }

    #[inline(always)]
    fn iterate<S: Simd, const V: usize, const D: usize>(
        self,
        _: S,
        _: usize,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
    ) {
        for v in 0..V {
            for d in 0..D {
                z[v].dz[d] = z[v].z.add(z[v].z).mul_add(z[v].dz[d], dc[d]);
            }
            z[v].z = z[v].z.square_add(c[v]);
        }
    }

    #[inline(always)]
    fn iterate_quickly<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
        steps: u64,
    ) -> bool {
        // Two at a time, since the parts of `z` swap registers at each. Narrow vectors have none to spare for
        // that beside a derivative.
        let rounds = if const { D > 0 && S::f64s::LEN < LANES } { 0 } else { steps / 2 };
        for _ in 0..rounds {
            self.iterate(simd, 0, z, c, dc);
            self.iterate(simd, 0, z, c, dc);
        }
        for _ in 2 * rounds..steps {
            self.iterate(simd, 0, z, c, dc);
        }
        true
    }

    #[inline(always)]
    fn perturb<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        bundle: &mut Bundle<S, V, D>,
        perturbation: &Perturbation,
        steps: u32,
        size: f64,
    ) {
        let points = &perturbation.branch(bundle.at.branch).points;
        let step = perturbation.layout.c_step();
        if steps == 0 {
            return once(simd, bundle, step, points.at(bundle.at.index).doubled(), size as i32);
        }
        let doubled = &points.doubled[bundle.at.index..][..steps as usize];
        match size.max(bundle.delta_size) as i32 {
            exponent if exponent > SMALLEST_UNSCALED => run::<S, V, D, false>(simd, bundle, step, doubled, 0),
            exponent => run::<S, V, D, true>(simd, bundle, step, doubled, exponent),
        }
    }

    #[inline(always)]
    fn perturb_apart<S: Simd>(
        self,
        _: S,
        _: usize,
        _: &[(&Points, usize); LANES],
        doubled: Lanes<S>,
        w: Lanes<S>,
        delta: Lanes<S>,
    ) -> Lanes<S> {
        square::<S, 0, false>(Dual { z: w, dz: [] }, 1.0, doubled, Dual { z: delta, dz: [] }).z
    }
}

/// `(2Z + unit·w)·w + δc`. Unless it is `SCALED`, the unit is 1.
#[inline(always)]
pub fn square<S: Simd, const D: usize, const SCALED: bool>(
    mut w: Dual<S, D>,
    unit: f64,
    doubled: Lanes<S>,
    delta: Dual<S, D>,
) -> Dual<S, D> {
    let factor = if SCALED { w.z.scale_add(unit, doubled) } else { w.z.add(doubled) };
    for d in 0..D {
        let twice = if SCALED { w.z.scale_add(unit, factor) } else { w.z.add(factor) };
        w.dz[d] = twice.mul_add(w.dz[d], delta.dz[d]);
    }
    Dual { z: factor.mul_add(w.z, delta.z), ..w }
}

/// Along the points `doubled`, with one exponent throughout.
#[inline(always)]
fn run<S: Simd, const V: usize, const D: usize, const SCALED: bool>(
    simd: S,
    bundle: &mut Bundle<S, V, D>,
    step: ComplexExp,
    doubled: &[Complex64],
    exponent: i32,
) {
    bundle.rescale(exponent);
    let unit = power_of_two(exponent);
    let dc = Lanes::splat(simd, step.in_units_of(exponent));
    let mut w = bundle.w;
    let mut delta = bundle.delta;
    for lanes in &mut delta {
        *lanes = lanes.scale(power_of_two(step.exponent - exponent));
    }
    for &z in doubled {
        for v in 0..V {
            w[v] = square::<S, D, SCALED>(w[v], unit, Lanes::splat(simd, z), Dual::holomorphic(delta[v], dc));
        }
    }
    bundle.w = w;
}

/// With a new exponent, for the largest of the three terms.
#[inline(always)]
fn once<S: Simd, const V: usize, const D: usize>(
    simd: S,
    bundle: &mut Bundle<S, V, D>,
    step: ComplexExp,
    doubled: ComplexExp,
    size: i32,
) {
    let exponent = (doubled.exponent + size).max(bundle.delta_size as i32).max(2 * size);
    let doubled = Lanes::splat(simd, doubled.in_units_of(exponent - bundle.exponent));
    let unit = power_of_two(2 * bundle.exponent - exponent);
    let share = power_of_two(step.exponent - exponent);
    let dc = Lanes::splat(simd, step.mantissa * share);
    for v in 0..V {
        let delta = Dual::holomorphic(bundle.delta[v].scale(share), dc);
        bundle.w[v] = square::<S, D, true>(bundle.w[v], unit, doubled, delta);
    }
    bundle.exponent = exponent;
}
