//! One step of each formula, on vectors of complex numbers. No operation is fused, so every processor gives the
//! same bits.

use std::f64::consts::{FRAC_1_PI, LN_2, LOG2_E, PI};

use fearless_simd::prelude::*;
use model::Formula;

/// Added to a small whole number, this leaves it in the low bits of the sum.
pub const TO_LOW_BITS: f64 = (1u64 << 52) as f64;

#[inline(always)]
pub fn step<S: Simd>(formula: Formula, [re, im]: [S::f64s; 2], c: [S::f64s; 2]) -> [S::f64s; 2] {
    let image = match formula {
        Formula::Square => [re * re - im * im, (re + re) * im],
        Formula::Cube => [re * (re * re - im * im * 3.0), im * (re * re * 3.0 - im * im)],
        Formula::Exp => {
            let size = exp::<S>(re);
            let [sin, cos] = sin_cos::<S>(im);
            [size * cos, size * sin]
        }
        Formula::Cos => complex_cos::<S>(re, im),
        Formula::CosOfSum => return complex_cos::<S>(re + c[0], im + c[1]),
    };
    [image[0] + c[0], image[1] + c[1]]
}

#[inline(always)]
fn complex_cos<S: Simd>(re: S::f64s, im: S::f64s) -> [S::f64s; 2] {
    let grown = exp::<S>(im);
    let [sin, cos] = sin_cos::<S>(re);
    let shrunk = S::f64s::splat(re.token(), 1.0) / grown;
    [cos * (shrunk + grown) * 0.5, sin * (shrunk - grown) * 0.5]
}

/// Stops growing at e⁷⁰⁰, which is past every magnitude limit.
#[inline(always)]
fn exp<S: Simd>(x: S::f64s) -> S::f64s {
    let x = x.max(-700.0).min(700.0);
    let doublings = (x * LOG2_E).round_ties_even();
    let rest = reduce::<S>(x, doublings, LN_2, 2.319_046_813_846_299_6e-17);
    let power = S::f64s::from_bits((doublings + (TO_LOW_BITS + 1023.0)).to_bits() << 52);
    series::<S, 14>(rest, const { taylor(0, 1, 1.0) }) * power
}

#[inline(always)]
fn sin_cos<S: Simd>(x: S::f64s) -> [S::f64s; 2] {
    let half_turns = (x * FRAC_1_PI).round_ties_even();
    // The clamp acts only where `x` is so large that its rounding error is a good part of a turn.
    let rest = reduce::<S>(x, half_turns, PI, 1.224_646_799_147_353_2e-16).max(-1.6).min(1.6);
    let sign = (half_turns - (half_turns * 0.5).floor() * 2.0) * -2.0 + 1.0;
    let sin = series::<S, 11>(rest * rest, const { taylor(1, 2, -1.0) }) * rest;
    [sin * sign, series::<S, 11>(rest * rest, const { taylor(0, 2, -1.0) }) * sign]
}

/// `x − times·(period + missing)`, after Cody and Waite: the period's leading bits multiply exactly.
#[inline(always)]
fn reduce<S: Simd>(x: S::f64s, times: S::f64s, period: f64, missing: f64) -> S::f64s {
    let leading = f64::from_bits(period.to_bits() >> 26 << 26);
    x - times * leading - times * (period - leading + missing)
}

#[inline(always)]
fn series<S: Simd, const TERMS: usize>(x: S::f64s, coefficients: [f64; TERMS]) -> S::f64s {
    let mut sum = S::f64s::splat(x.token(), coefficients[TERMS - 1]);
    for term in (0..TERMS - 1).rev() {
        sum = sum * x + coefficients[term];
    }
    sum
}

/// `signⁿ / (first + n·stride)!`
const fn taylor<const TERMS: usize>(first: usize, stride: usize, sign: f64) -> [f64; TERMS] {
    let mut coefficients = [0.0; TERMS];
    let mut term = 0;
    let mut order = 0;
    let mut factorial = 1.0;
    while term < TERMS {
        while order < first + term * stride {
            order += 1;
            factorial *= order as f64;
        }
        coefficients[term] = 1.0 / factorial;
        factorial *= sign;
        term += 1;
    }
    coefficients
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use num_complex::Complex64;

    use super::*;

    #[inline(always)]
    fn one_step<S: Simd>(simd: S, formula: Formula, z: Complex64, c: Complex64) -> Complex64 {
        let lanes = |number: Complex64| [number.re, number.im].map(|part| S::f64s::splat(simd, part));
        let [re, im] = step::<S>(formula, lanes(z), lanes(c));
        Complex64::new(re[0], im[0])
    }

    #[test]
    fn the_series_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let [z, c] =
                [200.0, 4.0].map(|span| Complex64::new(random.f64() - 0.5, random.f64() - 0.5) * span);
            for (formula, truth) in
                [(Formula::Exp, z.exp() + c), (Formula::Cos, z.cos() + c), (Formula::CosOfSum, (z + c).cos())]
            {
                let found = dispatch!(Level::new(), simd => one_step(simd, formula, z, c));
                assert!((found - truth).norm() < 1e-14 * truth.norm().max(1.0), "{formula:?} at {z}");
            }
        }
    }
}
