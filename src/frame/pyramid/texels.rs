//! Colours as 16 bits of linear light, in the order that the [separable filter](super::separable) reads fastest.
//!
//! One instruction multiplies neighbouring pairs of 16 bits by two weights and adds each pair. So the texels of two
//! columns alternate, and a vector of them runs down the rows.

use std::ops::Range;

use fearless_simd::{f32x4, f32x8, i32x8, prelude::*};

use crate::picture::Rgb;

/// The rows of a [`ColumnPair`].
pub const ROWS: usize = 16;
pub const WHITE: f32 = 65535.0;
/// What is taken from each value, since that instruction wants a sign.
pub const MIDDLE: i32 = 1 << 15;
const BOTH_MIDDLES: i32 = MIDDLE << 16 | MIDDLE;

/// For red, green and blue: the even rows and the odd ones. The left column is in the low half of each number.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct ColumnPair(pub [[[i32; 8]; 2]; 3]);

impl ColumnPair {
    pub const BLANK: Self = Self([[[0; 8]; 2]; 3]);
}

/// Appends the colours of `rows`, which have one even length.
#[inline(always)]
pub fn pack<S: Simd>(simd: S, rows: [&[Rgb]; ROWS], out: &mut Vec<ColumnPair>) {
    for column in (0..rows[0].len()).step_by(2) {
        let mut packed = ColumnPair::BLANK;
        for parity in 0..2 {
            let mut pairs = [i32x8::splat(simd, 0); 4];
            for (index, pairs) in pairs.iter_mut().enumerate() {
                let (upper, lower) = (rows[2 * index + parity], rows[2 * index + parity + ROWS / 2]);
                let left = to_whole(f32x4::load_array_ref(simd, &upper[column]).combine(lower[column]));
                let right =
                    to_whole(f32x4::load_array_ref(simd, &upper[column + 1]).combine(lower[column + 1]));
                *pairs = (left | (right << 16)) ^ BOTH_MIDDLES;
            }
            for (plane, values) in packed.0.iter_mut().zip(transpose_halves(pairs)) {
                plane[parity] = values.to_array();
            }
        }
        out.push(packed);
    }
}

/// Writes some of the rows of `pairs` to rows of `out` that start `stride` apart.
#[inline(always)]
pub fn unpack<S: Simd>(simd: S, pairs: &[ColumnPair], rows: Range<usize>, out: &mut [Rgb], stride: usize) {
    for (column, ColumnPair(planes)) in (0..).step_by(2).zip(pairs) {
        for parity in 0..2 {
            let mut values = [i32x8::splat(simd, 0); 4];
            for (values, plane) in values.iter_mut().zip(planes) {
                *values = i32x8::load_array_ref(simd, &plane[parity]) ^ BOTH_MIDDLES;
            }
            for (index, pairs) in transpose_halves(values).into_iter().enumerate() {
                let (left, right) =
                    (to_light(pairs & 0xffff).split(), to_light((pairs >> 16) & 0xffff).split());
                let upper = 2 * index + parity;
                for (row, texels) in
                    [(upper, left.0.combine(right.0)), (upper + ROWS / 2, left.1.combine(right.1))]
                {
                    if rows.contains(&row) {
                        texels
                            .store_slice(out[(row - rows.start) * stride + column..][..2].as_flattened_mut());
                    }
                }
            }
        }
    }
}

/// Gives an even number of colours the values that they would have after packing.
#[inline(always)]
pub fn round<S: Simd>(simd: S, colours: &mut [Rgb]) {
    for two in colours.as_flattened_mut().as_chunks_mut().0 {
        *two = to_light(to_whole(f32x8::load_array_ref(simd, two))).to_array();
    }
}

#[inline(always)]
fn to_whole<S: Simd>(light: f32x8<S>) -> i32x8<S> {
    light.mul_add(WHITE, 0.5).max(0.0).min(WHITE).to_int()
}

#[inline(always)]
fn to_light<S: Simd>(whole: i32x8<S>) -> f32x8<S> {
    whole.to_float::<f32x8<S>>() * (1.0 / WHITE)
}

/// Transposes the square of the vectors' low halves, and that of their high halves.
#[inline(always)]
pub fn transpose_halves<S: Simd>([a, b, c, d]: [i32x8<S>; 4]) -> [i32x8<S>; 4] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (zip_halves(a, c), zip_halves(b, d));
    let ((a, b), (c, d)) = (zip_halves(ac_low, bd_low), zip_halves(ac_high, bd_high));
    [a, b, c, d]
}

#[inline(always)]
fn zip_halves<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    let (a, b) = (a.split(), b.split());
    (a.0.zip_low(b.0).combine(a.1.zip_low(b.1)), a.0.zip_high(b.0).combine(a.1.zip_high(b.1)))
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn packed_colours_come_back_rounded_and_within_white() {
        let mut random = fastrand::Rng::with_seed(5);
        let colours: Vec<Rgb> = (0..ROWS * 6).map(|_| [0; 4].map(|_| 1.2 * random.f32() - 0.1)).collect();
        for level in [Level::new(), Level::baseline()] {
            let (mut pairs, mut back) = (Vec::new(), vec![[9.0; 4]; 10 * 6]);
            dispatch!(level, simd => pack(simd, std::array::from_fn(|row| &colours[row * 6..][..6]), &mut pairs));
            dispatch!(level, simd => unpack(simd, &pairs, 3..13, &mut back, 6));
            for (back, colour) in back.iter().zip(&colours[3 * 6..]) {
                assert!((0..3).all(|part| (back[part] - colour[part].clamp(0.0, 1.0)).abs() < 0.51 / WHITE));
            }
        }
    }
}
