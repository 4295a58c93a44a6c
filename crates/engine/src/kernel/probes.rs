//! Probe points on a circle, and the polynomial through their values.

use std::{f64::consts::TAU, sync::LazyLock};

use fearless_simd::{f64x8, prelude::*};
use num_complex::Complex64;

use super::dual::Dual;
use crate::lanes::{LANES, Lanes, lanes_before};

/// Probe points on a circle, and so terms of a polynomial.
pub const PROBES: usize = 16;
/// The last two terms of a fit only vouch for the others.
pub const MOST_TERMS: usize = PROBES - 2;
pub const V: usize = PROBES / LANES;
/// The error allowed in a fit, as a share of the distance between neighbouring samples.
pub const TOLERANCE: f64 = 1e-3;

pub type Probes<S> = [Lanes<S>; V];

/// Row `j` holds the real, then the imaginary parts of `e^(2πi·jk/PROBES)`.
static ROOTS: LazyLock<[[[f64; PROBES]; 2]; PROBES]> = LazyLock::new(|| {
    // Correctly rounded, so the same on every machine.
    let angle = |turns: usize| rug::Float::with_val(53, TAU * (turns % PROBES) as f64 / PROBES as f64);
    let (cosines, sines): (Vec<_>, Vec<_>) =
        (0..PROBES).map(|k| (angle(k).cos().to_f64(), angle(k).sin().to_f64())).unzip();
    std::array::from_fn(|j| [&cosines, &sines].map(|part| std::array::from_fn(|k| part[j * k % PROBES])))
});

/// The probes on the unit circle.
#[inline(always)]
pub fn roots<S: Simd>(simd: S) -> Probes<S> {
    load(simd, &ROOTS[1])
}

/// From the real, then the imaginary parts.
#[inline(always)]
pub fn load<S: Simd>(simd: S, [re, im]: &[[f64; PROBES]; 2]) -> Probes<S> {
    [Lanes::load(simd, re, im, 0), Lanes::load(simd, re, im, LANES)]
}

#[inline(always)]
pub fn of<S: Simd, const D: usize>(values: &[Dual<S, D>; V]) -> Probes<S> {
    [values[0].z, values[1].z]
}

/// With the derivative 1, if they are to have any.
#[inline(always)]
pub fn to_duals<S: Simd, const D: usize>(simd: S, probes: Probes<S>) -> [Dual<S, D>; V] {
    let one = Lanes::splat(simd, Complex64::ONE);
    [Dual::holomorphic(probes[0], one), Dual::holomorphic(probes[1], one)]
}

#[inline(always)]
pub fn to_array<S: Simd>(probes: &Probes<S>) -> [Complex64; PROBES] {
    std::array::from_fn(|k| probes[k / LANES].get(k % LANES))
}

#[inline(always)]
pub fn from_array<S: Simd>(simd: S, values: &[Complex64; PROBES]) -> Probes<S> {
    [Lanes::gather(simd, |lane| values[lane]), Lanes::gather(simd, |lane| values[LANES + lane])]
}

/// Each probe's successor on the circle.
#[inline(always)]
fn successors<S: Simd>(probes: &Probes<S>) -> Probes<S> {
    let mut next = *probes;
    for v in 0..V {
        let here = probes[v];
        let after = probes[(v + 1) % V];
        next[v] = Lanes { re: here.re.slide::<1>(after.re), im: here.im.slide::<1>(after.im) };
    }
    next
}

/// The shortest side of the probes' polygon, if its sides turn gently and once around. Then the derivative
/// has no zero in the cell (the argument principle), and so is least on the circle.
#[inline(always)]
pub fn least_chord<S: Simd>(probes: &Probes<S>) -> Option<f64> {
    let mut chords = successors(probes);
    for v in 0..V {
        chords[v] = chords[v].sub(probes[v]);
    }
    let next = successors(&chords);
    let mut least = chords[0].norm_sqr();
    let mut gentle = true;
    let mut turns = 0;
    for (chord, next) in chords.into_iter().zip(next) {
        least = least.min(chord.norm_sqr());
        gentle &= chord.mul(next.conj()).re.simd_gt(0.0).all_true();
        let right = chord.re.simd_gt(0.0);
        let below = chord.im.simd_lt(0.0);
        let next_below = next.im.simd_lt(0.0);
        turns += (right & below & !next_below).to_bitmask().count_ones() as i32;
        turns -= (right & !below & next_below).to_bitmask().count_ones() as i32;
    }
    if gentle && turns == 1 { Some(f64x8::reduce_min(least).sqrt()) } else { None }
}

/// The discrete Fourier transform: the coefficients of the polynomial through the probes.
#[inline(always)]
pub fn transform<S: Simd>(simd: S, probes: &Probes<S>) -> Probes<S> {
    // The constant part is taken out first, lest its rounding errors spread over the small terms.
    let first = Lanes::splat(simd, probes[0].get(0));
    let mut shifted = *probes;
    for lanes in &mut shifted {
        *lanes = lanes.sub(first).scale(1.0 / PROBES as f64);
    }
    let mut sums = [[Lanes::zero(simd); V]; V];
    let roots = &*ROOTS;
    for lane in 0..LANES {
        for (half, sums) in sums.iter_mut().enumerate() {
            let probe = Lanes::splat(simd, shifted[half].get(lane));
            let roots = load(simd, &roots[half * LANES + lane]);
            for v in 0..V {
                sums[v] = probe.mul_add(roots[v].conj(), sums[v]);
            }
        }
    }
    let [low, high] = [sums[0][0].add(sums[1][0]), sums[0][1].add(sums[1][1])];
    [low.add(first).where_else(lanes_before(simd, 0, 1), low), high]
}

#[inline(always)]
pub fn are_within<S: Simd>(probes: &Probes<S>, norm_sqr: f64) -> bool {
    let mut within = true;
    for probe in probes {
        within &= probe.norm_sqr().simd_lt(norm_sqr).all_true();
    }
    within
}

#[inline(always)]
pub fn are_alike<S: Simd>(probes: &Probes<S>, others: &Probes<S>, tolerance: f64) -> bool {
    let mut alike = true;
    for v in 0..V {
        alike &= probes[v].sub(others[v]).extent().simd_lt(tolerance).all_true();
    }
    alike
}

#[inline(always)]
pub fn times<S: Simd>(simd: S, [low, high]: Probes<S>, factor: Complex64) -> Probes<S> {
    let factor = Lanes::splat(simd, factor);
    [low.mul(factor), high.mul(factor)]
}
