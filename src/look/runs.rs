//! A plane of numbers, as vectors read it.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use fearless_simd::{f32x16, i32x16, prelude::*};

/// Planes are read this many at a time, so their end may be overrun by less than this.
pub const SPARE: usize = 16;

#[inline(always)]
pub fn padded(values: impl Iterator<Item = f32>) -> Vec<f32> {
    values.chain([0.0; SPARE]).collect()
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[at..at + SPARE])
}

/// To within 0.001, with a continuous slope: the bits of a float, and a cubic for the mantissa.
#[inline(always)]
pub fn log2<S: Simd>(positive: f32x16<S>) -> f32x16<S> {
    let rough =
        positive.bitcast::<i32x16<S>>().to_float::<f32x16<S>>().mul_add(1.0 / (1 << 23) as f32, -127.0);
    let fraction = rough - rough.floor();
    (fraction * (1.0 - fraction)).mul_add(fraction.mul_add(-0.1564, 0.4229), rough)
}

/// The cosine and the sine of an angle in turns, to within 1e-5: Taylor's series on a quarter turn to each side.
#[inline(always)]
pub fn direction<S: Simd>(turns: f32x16<S>) -> [f32x16<S>; 2] {
    let mut parts = [turns, turns - 0.25];
    for part in &mut parts {
        let x = (0.25 - (*part - (*part + 0.5).floor()).abs()) * TAU;
        let square = x * x;
        let tail = square.mul_add(1.0 / 362_880.0, -1.0 / 5040.0).mul_add(square, 1.0 / 120.0);
        *part = tail.mul_add(square, -1.0 / 6.0).mul_add(square, 1.0) * x;
    }
    parts
}

/// The angle of a vector in turns, to within 1e-5. The arctangent is the polynomial of Hastings (1955).
#[inline(always)]
pub fn turns_of<S: Simd>([x, y]: [f32x16<S>; 2]) -> f32x16<S> {
    let is_steep = y.abs().simd_gt(x.abs());
    let slope = is_steep.select(x / y, y / x).abs();
    let square = slope * slope;
    let tail = square.mul_add(0.020_835_1, -0.085_133).mul_add(square, 0.180_141);
    let angle = tail.mul_add(square, -0.330_299_5).mul_add(square, 0.999_866) * slope;
    let angle = is_steep.select(FRAC_PI_2 - angle, angle);
    x.simd_lt(0.0).select(PI - angle, angle).copysign(y) * (1.0 / TAU)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn an_angle_has_its_direction_and_comes_back_from_it() {
        for turns in (-999..1000).map(|step| step as f32 / 2000.0).chain([f32::NAN]) {
            let [x, y, back] = dispatch!(Level::new(), simd => {
                let [x, y] = direction(f32x16::splat(simd, turns + 1.0));
                [x[0], y[0], turns_of([x * 3.0, y * 3.0])[0]]
            });
            for (got, wanted) in [(x, (turns * TAU).cos()), (y, (turns * TAU).sin()), (back, turns)] {
                assert!((got - wanted).abs() < 1e-5 || (got.is_nan() && wanted.is_nan()), "{got} at {turns}");
            }
        }
    }
}
