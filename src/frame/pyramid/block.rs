//! Filters one level's patch into a block of pixels, at any angle and for any range of light.

use fearless_simd::{f32x4, f32x16, i32x16, prelude::*};
use num_complex::c64;

use super::{
    filter::{Filter, PHASES},
    layout::{BLOCK, LevelLayout},
    patch::{Patch, Span},
};
use crate::{
    picture::{Rgb, srgb::RUN},
    timeline::Framing,
};

pub const MOST_MOMENTS: usize = 24;
/// The upright filter holds a column in a `u8`. A block is narrower.
const WIDEST_UPRIGHT: usize = 1 << u8::BITS;

#[derive(Clone, Default)]
#[repr(align(64))]
pub struct Sums(pub [[Rgb; BLOCK]; BLOCK]);

#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub x: usize,
    pub y: usize,
    pub layout: &'a LevelLayout,
    pub framing: &'a Framing,
    pub filter: &'a Filter,
    /// Of each moment of the blur.
    pub share: f32,
}

/// Where the first taps of the block's pixels are, as column and row of the patch in phases.
struct Taps {
    start: [f32; 2],
    right: [f32; 2],
    down: [f32; 2],
}

impl Block<'_> {
    #[inline(always)]
    pub fn add_to<S: Simd>(&self, simd: S, patch: &mut Patch, moment: f64, sums: &mut Sums) {
        let locate = |x, y| self.layout.locate(self.framing, self.x as f64 + x, self.y as f64 + y, moment);
        let (first, corner) = (locate(0.5, 0.5), c64(patch.extent.columns.start, patch.extent.rows.start));
        let [start, right, down] =
            [first - corner - c64(1.5, 1.5), locate(1.5, 0.5) - first, locate(0.5, 1.5) - first]
                .map(|texels| [texels.re, texels.im].map(|part| (part * PHASES as f64) as f32));
        if right[1].abs().max(down[0].abs()) < 1e-4 {
            self.add_upright(simd, patch, Taps { start, right, down }, sums);
        } else {
            self.add_turned(simd, patch, Taps { start, right, down }, sums);
        }
    }

    #[inline(always)]
    fn add_turned<S: Simd>(
        &self,
        simd: S,
        patch: &mut Patch,
        Taps { start, right, down }: Taps,
        sums: &mut Sums,
    ) {
        let stride = patch.extent.columns.len() as i32;
        let (rows, _) = patch.spans();
        for (row, sums) in sums.0[..self.height()].iter_mut().enumerate() {
            for (run, sums) in sums.as_chunks_mut().0.iter_mut().enumerate() {
                let Some(weights) = self.weights(simd, run, row) else { continue };
                let columns = self.columns(simd, run);
                let across: i32x16<S> = columns.mul_add(right[0], start[0] + row as f32 * down[0]).to_int();
                let along: i32x16<S> = columns.mul_add(right[1], start[1] + row as f32 * down[1]).to_int();
                let firsts = (along >> PHASES.ilog2()) * stride + (across >> PHASES.ilog2());
                // Through memory: taking the lanes out of the registers one by one measured slower.
                let (firsts, across, along) = &std::hint::black_box((
                    firsts.to_array().map(|first| first as u16),
                    across.to_array().map(|phase| phase as u8),
                    along.to_array().map(|phase| phase as u8),
                ));
                accumulate(
                    simd,
                    sums,
                    weights,
                    #[inline(always)]
                    |lane| {
                        let line = filter_down(simd, &rows, firsts[lane], self.filter.down(along[lane]));
                        line * self.filter.across(simd, across[lane])
                    },
                );
            }
        }
    }

    /// The same where rows of pixels run along rows of texels, and so can share the filtering downward.
    #[inline(always)]
    fn add_upright<S: Simd>(
        &self,
        simd: S,
        patch: &mut Patch,
        Taps { start, right, down }: Taps,
        sums: &mut Sums,
    ) {
        // The patch may serve other blocks too.
        let last = start[0] + right[0] * (BLOCK - 1).min(self.framing.size.width - 1 - self.x) as f32;
        let [left, end] = [start[0].min(last) - 1.0, start[0].max(last) + 1.0].map(|at| at as usize / PHASES);
        let (stride, left) = (patch.extent.columns.len(), left & !3);
        let (len, start) =
            ((end + 4 - left).next_multiple_of(4), [start[0] - (left * PHASES) as f32, start[1]]);
        let (rows, lines) = patch.spans();
        for (row, line) in lines.chunks_exact_mut(len).take(self.height()).enumerate() {
            let along = (start[1] + row as f32 * down[1]) as usize;
            let (first, weights) = (along / PHASES * stride + left, *self.filter.down(along as u8));
            for (four, at) in line.as_flattened_mut().as_chunks_mut().0.iter_mut().zip((first..).step_by(4)) {
                *four = filter_down(simd, &rows, at as u16, &weights).to_array();
            }
        }
        for run in 0..BLOCK / RUN {
            let across: i32x16<S> = self.columns(simd, run).mul_add(right[0], start[0]).to_int();
            let mut taps = [f32x16::splat(simd, 0.0); RUN];
            for (taps, phase) in taps.iter_mut().zip(across.to_array()) {
                *taps = self.filter.across(simd, phase as u8);
            }
            let firsts =
                &std::hint::black_box((across >> PHASES.ilog2()).to_array().map(|first| first as u8));
            for (row, sums) in sums.0[..self.height()].iter_mut().enumerate() {
                let Some(weights) = self.weights(simd, run, row) else { continue };
                let line = &lines[row * len..][..WIDEST_UPRIGHT + 4];
                accumulate(
                    simd,
                    &mut sums.as_chunks_mut().0[run],
                    weights,
                    #[inline(always)]
                    |lane| {
                        f32x16::from_slice(simd, line[usize::from(firsts[lane])..][..4].as_flattened())
                            * taps[lane]
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn height(&self) -> usize {
        BLOCK.min(self.framing.size.height - self.y)
    }

    /// The columns of a run of pixels in the block. Those past the frame's edge repeat its last.
    #[inline(always)]
    fn columns<S: Simd>(&self, simd: S, run: usize) -> f32x16<S> {
        let last = self.framing.size.width - 1 - self.x;
        (f32x16::from_fn(simd, |lane| lane as f32) + (run * RUN) as f32).min(last as f32)
    }

    /// The level's share in a run of pixels, unless it has none.
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, run: usize, row: usize) -> Option<f32x16<S>> {
        let [[own_columns, own_rows], [next_columns, next_rows]] = &self.layout.rise;
        let (x, y) = (self.x + run * RUN, self.y + row);
        let own = f32x16::from_slice(simd, &own_columns[x..x + RUN]).min(own_rows[y]);
        let next = f32x16::from_slice(simd, &next_columns[x..x + RUN]).min(next_rows[y]);
        if own.simd_gt(next).any_true() { Some((own - next) * self.share) } else { None }
    }
}

/// Four texels side by side, each the weighted sum of its column.
#[inline(always)]
pub fn filter_down<S: Simd>(simd: S, rows: &[&Span; 4], first: u16, weights: &[f32; 4]) -> f32x16<S> {
    let row = |row: usize| rows[row][usize::from(first)..][..4].as_flattened();
    let mut sum = f32x16::from_slice(simd, row(0)) * weights[0];
    for (index, &weight) in weights.iter().enumerate().skip(1) {
        sum = f32x16::from_slice(simd, row(index)).mul_add(weight, sum);
    }
    sum
}

/// Adds to each pixel of a run the four texels that `taps` gives for it, times the pixel's weight.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    sums: &mut [Rgb; RUN],
    weights: f32x16<S>,
    taps: impl Fn(usize) -> f32x16<S>,
) {
    for (group, sums) in sums.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        let first = 4 * group;
        let (a, b) = (fold(taps(first), taps(first + 1)), fold(taps(first + 2), taps(first + 3)));
        let ([a0, a1, a2, a3], [b0, b1, b2, b3]) = (quarters(a), quarters(b));
        let colours = a0.combine(a2).combine(b0.combine(b2)) + a1.combine(a3).combine(b1.combine(b3));
        let weights = f32x16::from_fn(simd, |lane| weights[first + lane / 4]);
        *sums = colours.mul_add(weights, f32x16::load_array_ref(simd, sums)).to_array();
    }
}

/// The sum of the halves of `a`, then that of `b`.
#[inline(always)]
fn fold<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    a_low.combine(b_low) + a_high.combine(b_high)
}

#[inline(always)]
pub fn quarters<S: Simd>(values: f32x16<S>) -> [f32x4<S>; 4] {
    let (low, high) = values.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a, b, c, d]
}
