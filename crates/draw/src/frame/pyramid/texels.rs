//! Colours as 16 bits of linear light, in the order that the [separable filter](super::separable) reads fastest.
//!
//! One instruction multiplies neighbouring pairs of 16 bits by two weights and adds each pair. So the texels of two
//! columns alternate, and a vector of them runs down the rows.

use engine::TILE;
use fearless_simd::{f32x8, f32x16, i16x16, i32x8, i32x16, prelude::*, u32x16};
use paint::Colours;
use picture::{Rgb, transpose};
use prefetch_index::prefetch_index;

/// The rows of a [`ColumnPair`].
pub const ROWS: usize = 16;
const WHITE: f32 = 65535.0;
/// What is taken from each value, since that instruction wants a sign.
pub const MIDDLE: i32 = 1 << 15;
/// The weights of one pixel add up to `2^WEIGHT_BITS`.
pub const WEIGHT_BITS: u32 = 14;
/// From the sum of whole numbers under their weights to light.
pub const TO_LIGHT: f32 = 1.0 / (WHITE * (1 << WEIGHT_BITS) as f32);
const BOTH_MIDDLES: i32 = MIDDLE << 16 | MIDDLE;

/// For red, green and blue: the even rows and the odd ones. The left column is in the low half of each number.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct ColumnPair(pub [[[i32; 8]; 2]; 3]);

/// Rows of a tile's colours on their way to [`ColumnPair`]s. Each number holds two columns.
#[repr(align(64))]
pub struct Rows([[[f32; TILE / 2]; 3]; ROWS]);

impl Default for Rows {
    fn default() -> Self {
        Self([[[0.0; TILE / 2]; 3]; ROWS])
    }
}

impl Rows {
    /// Takes the first `len` of the colours.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, row: usize, colours: &Colours, len: usize) {
        for (pairs, light) in self.0[row].iter_mut().zip(&colours.0) {
            for (pairs, light) in
                pairs.as_chunks_mut().0.iter_mut().zip(light.as_chunks().0).take(len.div_ceil(16))
            {
                let whole: i32x16<S> =
                    f32x16::load_array_ref(simd, light).mul_add(WHITE, 0.5).max(0.0).min(WHITE).to_int();
                let (low, high) = whole.bitcast::<u32x16<S>>().split();
                *pairs = (low.relaxed_narrow(high) ^ MIDDLE as u16).bitcast::<f32x8<S>>().to_array();
            }
        }
    }

    /// Appends the first `len` columns, which are whole pairs.
    #[inline(always)]
    pub fn pack<S: Simd>(&self, simd: S, len: usize, out: &mut Vec<ColumnPair>) {
        for four in 0..len.min(TILE).div_ceil(8) {
            let mut packed = [ColumnPair::BLANK; 4];
            for plane in 0..3 {
                for parity in 0..2 {
                    let columns =
                        transpose::columns(simd, |row| &self.0[2 * row + parity][plane].as_chunks().0[four]);
                    for (packed, column) in packed.iter_mut().zip(columns) {
                        packed.0[plane][parity] = column.bitcast::<i32x8<S>>().to_array();
                    }
                }
            }
            out.extend_from_slice(&packed[..(len / 2 - 4 * four).min(4)]);
        }
    }
}

/// Appends the means of two by two texels, from two groups of rows with an even number of pairs.
#[inline(always)]
pub fn halve<S: Simd>(simd: S, upper: &[ColumnPair], lower: &[ColumnPair], out: &mut Vec<ColumnPair>) {
    const ONES: i32 = 1 << 16 | 1;
    for (upper, lower) in upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0) {
        let mut halved = ColumnPair::BLANK;
        for (plane, halved) in halved.0.iter_mut().enumerate() {
            let mut means = [i32x8::splat(simd, 0); 4];
            for (mean, pair) in means.iter_mut().zip([&upper[0], &upper[1], &lower[0], &lower[1]]) {
                let [even, odd] = &pair.0[plane];
                *mean = (weigh(simd, even, ONES) + weigh(simd, odd, ONES) + 2) >> 2;
            }
            let [a, b, c, d] = means;
            let (even, odd) = ((a & 0xffff) | (b << 16)).deinterleave((c & 0xffff) | (d << 16));
            *halved = [even.to_array(), odd.to_array()];
        }
        out.push(halved);
    }
}

impl ColumnPair {
    pub const BLANK: Self = Self([[[0; 8]; 2]; 3]);

    /// Asks for the pair that lies `ahead` of it in its tile to be brought into the cache.
    #[inline(always)]
    pub fn prefetch(&self, ahead: usize) {
        for plane in 0..3 {
            prefetch_index(self.0.as_slice(), 3 * ahead + plane);
        }
    }

    /// Red, green and blue of rows 0 and 8, then of 1 and 9, and so on.
    #[inline(always)]
    fn rows<S: Simd>(&self, simd: S) -> [i32x8<S>; ROWS / 2] {
        let mut rows = [i32x8::splat(simd, 0); ROWS / 2];
        for parity in 0..2 {
            let mut planes = [i32x8::splat(simd, 0); 4];
            for (values, plane) in planes.iter_mut().zip(&self.0) {
                *values = i32x8::load_array_ref(simd, &plane[parity]);
            }
            for (index, two) in transpose::halves(planes).into_iter().enumerate() {
                rows[2 * index + parity] = two;
            }
        }
        rows
    }

    /// For each row, the bits of its red, green and blue pairs.
    #[inline(always)]
    pub fn interleave<S: Simd>(&self, simd: S, out: &mut [Rgb; ROWS]) {
        for (row, two) in self.rows(simd).into_iter().enumerate() {
            let (upper, lower) = two.bitcast::<f32x8<S>>().split();
            (out[row], out[row + ROWS / 2]) = (upper.to_array(), lower.to_array());
        }
    }

    /// For each row, its two colours.
    #[inline(always)]
    pub fn unpack<S: Simd>(&self, simd: S) -> [[f32; 8]; ROWS] {
        let mut out = [[0.0; 8]; ROWS];
        for (row, two) in self.rows(simd).into_iter().enumerate() {
            let two = two ^ BOTH_MIDDLES;
            let left = ((two & 0xffff).to_float::<f32x8<S>>() * (1.0 / WHITE)).split();
            let right = (((two >> 16) & 0xffff).to_float::<f32x8<S>>() * (1.0 / WHITE)).split();
            out[row] = left.0.combine(right.0).to_array();
            out[row + ROWS / 2] = left.1.combine(right.1).to_array();
        }
        out
    }
}

/// For each pair of values, their sum under a pair of weights.
#[inline(always)]
pub fn weigh<S: Simd>(simd: S, pairs: &[i32; 8], weights: i32) -> i32x8<S> {
    let weights: i16x16<S> = i32x8::splat(simd, weights).bitcast();
    i32x8::load_array_ref(simd, pairs).bitcast::<i16x16<S>>().pairwise_dot_product(weights)
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn packed_colours_come_back_rounded_and_within_white_and_halve_to_their_means() {
        const LEN: usize = 20;
        let mut random = fastrand::Rng::with_seed(5);
        let colours: [Colours; 2 * ROWS] =
            from_fn(|_| Colours(from_fn(|_| from_fn(|_| 1.2 * random.f32() - 0.1))));
        let wanted = |x: usize, y: usize, part: usize| colours[y].0[part][x].clamp(0.0, 1.0);
        for level in [Level::new(), Level::baseline()] {
            let mut rows = Rows::default();
            let mut pairs = Vec::new();
            let mut halved = Vec::new();
            dispatch!(level, simd => for group in colours.chunks(ROWS) {
                group.iter().enumerate().for_each(|(row, colours)| rows.set(simd, row, colours, LEN));
                rows.pack(simd, LEN, &mut pairs);
            });
            dispatch!(level, simd => halve(simd, &pairs[..LEN / 2], &pairs[LEN / 2..], &mut halved));
            let found = |pairs: &[ColumnPair], x: usize, y: usize, part: usize| {
                dispatch!(level, simd => pairs[x / 2].unpack(simd))[y][4 * (x % 2) + part]
            };
            for (x, y, part) in (0..LEN * ROWS * 3).map(|at| (at % LEN, at / LEN % ROWS, at / LEN / ROWS)) {
                assert!((found(&pairs, x, y, part) - wanted(x, y, part)).abs() < 0.51 / WHITE);
                let sum: f32 = (0..4).map(|at| wanted((x & !1) + at % 2, 2 * y + at / 2, part)).sum();
                assert!((found(&halved, x / 2, y, part) - sum / 4.0).abs() < 1.01 / WHITE);
            }
        }
    }
}
