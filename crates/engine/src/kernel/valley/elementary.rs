//! Complex logarithms, exponentials and roots to full precision, with the same bits on every CPU that has FMA.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

use fearless_simd::{f64x8, prelude::*};
use num_complex::Complex64;

use crate::lanes::{INTEGER_BIAS, Lanes, split_exponent};

/// `tan(π/16)` and `tan(3π/16)`. Every angle up to `π/4` is within `π/16` of one of them.
const TANGENTS: [f64; 2] = [0.198_912_367_379_658, 0.668_178_637_919_298_9];
/// The series of `exp` takes an argument that was halved this often.
const HALVINGS: i32 = 4;

/// `atanh(r)` if `square` is `r²`, and `atan(r)` if it is `−r²`; for `|r| < 0.2`.
#[inline(always)]
fn odd_series<S: Simd>(r: f64x8<S>, square: f64x8<S>) -> f64x8<S> {
    let mut sum = square.mul_add(1.0 / 21.0, 1.0 / 19.0);
    for divisor in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        sum = sum.mul_add(square, 1.0 / divisor);
    }
    sum * r
}

/// The principal logarithm.
#[inline(always)]
pub fn log<S: Simd>(simd: S, z: Lanes<S>) -> Lanes<S> {
    let (mantissa, exponent) = split_exponent(z.norm_sqr());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let (x, y) = (z.re.abs(), z.im.abs());
    let (long, short) = (x.max(y), x.min(y));
    let is_low = short.simd_lt(long * (std::f64::consts::SQRT_2 - 1.0));
    let tangent = is_low.select(f64x8::splat(simd, TANGENTS[0]), f64x8::splat(simd, TANGENTS[1]));
    let rest = (-long).mul_add(tangent, short) / short.mul_add(tangent, long);
    let nearest = is_low.select(f64x8::splat(simd, PI / 16.0), f64x8::splat(simd, 3.0 * PI / 16.0));
    let mut angle = nearest + odd_series(rest, -rest * rest);
    angle = x.simd_lt(y).select(-angle + FRAC_PI_2, angle);
    angle = z.re.simd_lt(0.0).select(-angle + PI, angle);
    Lanes { re: exponent.mul_add(LN_2 / 2.0, odd_series(ratio, ratio * ratio)), im: angle.copysign(z.im) }
}

/// `e^z − 1`, for `|z| < 4`.
#[inline(always)]
pub fn exp_minus_one<S: Simd>(simd: S, z: Lanes<S>) -> Lanes<S> {
    let small = z.scale(1.0 / f64::from(1 << HALVINGS));
    let mut sum = Lanes::zero(simd);
    let mut coefficient = 1.0 / 479_001_600.0;
    for k in [12.0, 11.0, 10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0] {
        sum = Lanes { re: sum.re + coefficient, ..sum }.mul(small);
        coefficient *= k;
    }
    sum = sum.mul_add(small, small);
    for _ in 0..HALVINGS {
        sum = sum.square_add(sum.add(sum));
    }
    sum
}

/// For a real part within ±700.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, z: Lanes<S>) -> Lanes<S> {
    let doublings = (z.re * (1.0 / LN_2)).round_ties_even();
    let turns = (z.im * (1.0 / TAU)).round_ties_even();
    let near = Lanes { re: doublings.mul_add(-LN_2, z.re), im: turns.mul_add(-TAU, z.im) };
    let less_one = exp_minus_one(simd, near);
    let power = f64x8::from_bits((doublings + (INTEGER_BIAS + 1023.0)).to_bits() << 52);
    Lanes { re: less_one.re.mul_add(power, power), im: less_one.im * power }
}

/// One of the two square roots.
#[inline(always)]
pub fn sqrt<S: Simd>(z: Lanes<S>) -> Lanes<S> {
    let long = ((z.abs() + z.re.abs()) * 0.5).sqrt();
    let short = z.im / (long + long);
    let is_left = z.re.simd_lt(0.0);
    Lanes { re: is_left.select(short, long), im: is_left.select(long, short) }
}

pub fn log_of(z: Complex64) -> Complex64 {
    Complex64::new(0.5 * libm::log(z.norm_sqr()), libm::atan2(z.im, z.re))
}

/// `ln(1 + z) / z`, with no loss of digits for a small `z`.
pub fn log_ratio(z: Complex64) -> Complex64 {
    if z.norm_sqr() > 0.01 {
        return log_of(1.0 + z) / z;
    }
    let share = (2.0 + z).inv();
    let square = z * z * share * share;
    (0..7).rfold(Complex64::ZERO, |sum, k| sum * square + 1.0 / f64::from(2 * k + 1)) * share * 2.0
}

/// `count` points around the unit circle.
pub fn circle(count: usize) -> Vec<Complex64> {
    let point = |k: usize| libm::sincos(TAU * k as f64 / count as f64);
    (0..count).map(point).map(|(im, re)| Complex64::new(re, im)).collect()
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn they_agree_with_the_system_s_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let z = Complex64::from_polar((12.0 * random.f64() - 9.0).exp(), TAU * random.f64());
            let [logarithm, power, root] = dispatch!(Level::new(), simd => {
                let z = Lanes::splat(simd, z);
                [log(simd, z).get(0), exp(simd, z).get(0), sqrt(z).get(0)]
            });
            assert!((logarithm - z.ln()).norm() < 1e-15 * z.ln().norm().max(1.0), "{z}");
            assert!((power / z.exp() - 1.0).norm() < 3e-15 * z.norm().max(1.0), "{z}");
            assert!(
                (root * root / z - 1.0).norm() < 1e-15 && (root - crate::complex::sqrt(z)).norm() < 1e-14,
                "{z}"
            );
            assert!((log_ratio(z) * z - (1.0 + z).ln()).norm() < 1e-14, "{z}");
        }
    }
}
