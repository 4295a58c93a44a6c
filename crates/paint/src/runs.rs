//! A plane of numbers, as vectors read it.

use std::{
    f32::consts::{FRAC_PI_2, PI, TAU},
    ops::Range,
};

use engine::TILE;
use fearless_simd::{f32x8, f32x16, i32x16, prelude::*};
use picture::{Rgb, srgb::RUN, transpose};
use prefetch_index::prefetch_index;

pub type Row = [f32; TILE];

/// Samples side by side in a row of a tile.
#[derive(Clone, Copy)]
pub struct Segment {
    /// The index of the first in the tile.
    pub from: usize,
    pub len: usize,
}

/// Red, green and blue in linear light, and an opacity.
#[derive(Clone)]
#[repr(align(64))]
pub struct Colours(pub [Row; 4]);

/// Room for what one step of painting hands to the next.
#[repr(align(64))]
pub struct WorkRows {
    pub rows: [Row; 5],
    pub indices: [i32; TILE],
}

impl WorkRows {
    pub const BLANK: Self = Self { rows: [[0.0; TILE]; 5], indices: [0; TILE] };
}

impl Colours {
    pub const BLACK: Self = Self([[0.0; TILE]; 4]);

    /// The first of them, as many as `out` has room for.
    #[inline(always)]
    pub fn interleave<S: Simd>(&self, simd: S, out: &mut [Rgb]) {
        let (eights, rest) = out.as_chunks_mut();
        for (index, out) in (0..TILE / 8).zip(&mut *eights) {
            transpose::interleave(self.eight(simd, index), out);
        }
        for (at, out) in (8 * eights.len()..TILE).zip(rest) {
            *out = [self.0[0][at], self.0[1][at], self.0[2][at], self.0[3][at]];
        }
    }

    #[inline(always)]
    fn eight<S: Simd>(&self, simd: S, index: usize) -> [f32x8<S>; 4] {
        let mut parts = [f32x8::splat(simd, 0.0); 4];
        for (part, row) in parts.iter_mut().zip(&self.0) {
            *part = f32x8::load_array_ref(simd, &row.as_chunks().0[index]);
        }
        parts
    }
}

/// The numbers of the runs of [`RUN`] that hold the first `len` values of a row.
#[inline(always)]
pub fn runs(len: usize) -> Range<usize> {
    0..len.min(TILE).div_ceil(RUN)
}

#[inline(always)]
pub fn get<S: Simd>(simd: S, row: &Row, run: usize) -> f32x16<S> {
    f32x16::load_array_ref(simd, &row.as_chunks().0[run])
}

#[inline(always)]
pub fn set<S: Simd>(row: &mut Row, run: usize, values: f32x16<S>) {
    row.as_chunks_mut().0[run] = values.to_array();
}

/// It also asks for the same run of a tile's next row, which is mostly read next, and seldom in the cache.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    prefetch_index(values, at + TILE + RUN / 2);
    f32x16::from_slice(simd, &values[at..at + RUN])
}

/// From index `at`, the values that lie a share of the way from one row to another.
#[inline(always)]
pub fn between<S: Simd>(simd: S, ([above, below], share): ([&[f32]; 2], f32), at: usize) -> f32x16<S> {
    let above = load(simd, above, at);
    (load(simd, below, at) - above).mul_add(share, above)
}

/// To within 0.001, with a continuous slope: the bits of a float, and a cubic for the mantissa.
#[inline(always)]
pub fn log2<S: Simd>(positive: f32x16<S>) -> f32x16<S> {
    let rough =
        positive.bitcast::<i32x16<S>>().to_float::<f32x16<S>>().mul_add(1.0 / (1 << 23) as f32, -127.0);
    let fraction = rough - rough.floor();
    (fraction * (1.0 - fraction)).mul_add(fraction.mul_add(-0.1564, 0.4229), rough)
}

/// The cosine of an angle in turns, to within 1e-5: Taylor's series on a quarter turn to each side.
#[inline(always)]
pub fn cosine<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let x = (0.25 - (turns - turns.round_ties_even()).abs()) * TAU;
    let square = x * x;
    let tail = square.mul_add(1.0 / 362_880.0, -1.0 / 5040.0).mul_add(square, 1.0 / 120.0);
    tail.mul_add(square, -1.0 / 6.0).mul_add(square, 1.0) * x
}

/// The cosine and the sine.
#[inline(always)]
pub fn direction<S: Simd>(turns: f32x16<S>) -> [f32x16<S>; 2] {
    [cosine(turns), cosine(turns - 0.25)]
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
