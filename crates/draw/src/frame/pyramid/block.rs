//! Filters one level's patch into a block of pixels, at any angle and for any range of light.

use engine::in_memory;
use fearless_simd::{f32x8, f32x16, i32x8, i32x16, prelude::*};
use motion::Framing;
use num_complex::c64;
use picture::{srgb::RUN, transpose};

use super::{
    filter::{Filter, PHASES},
    layout::{BLOCK, LevelLayout, SPAN},
    patch::{Patch, TexelSpan},
    texels::{MIDDLE, TO_LIGHT, WEIGHT_BITS, weigh},
};

pub const MOST_MOMENTS: usize = 24;
/// The upright filter holds a column in a `u8`. A block is narrower.
const WIDEST_UPRIGHT: usize = 1 << u8::BITS;

/// For each row of a span's blocks: red, green, blue and alpha.
#[repr(align(64))]
pub struct Sums(pub [[[f32; SPAN]; 4]; BLOCK]);

impl Default for Sums {
    fn default() -> Self {
        Self([[[0.0; SPAN]; 4]; BLOCK])
    }
}

#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub x: usize,
    pub y: usize,
    /// Its first column in the sums.
    pub left: usize,
    pub layout: &'a LevelLayout,
    pub framing: &'a Framing,
    pub filter: &'a Filter,
    /// Of each moment of the blur.
    pub share: f32,
}

/// Where the first taps of the block's pixels are, as column and row of the patch in phases.
struct TapGrid {
    start: [f32; 2],
    right: [f32; 2],
    down: [f32; 2],
}

impl Block<'_> {
    /// For a patch of colours.
    #[inline(always)]
    pub fn add_to<S: Simd>(&self, simd: S, patch: &mut Patch, moment: f64, sums: &mut Sums) {
        let taps = self.taps(patch, moment);
        if taps.right[1].abs().max(taps.down[0].abs()) < 1e-4 {
            self.add_upright(simd, patch, taps, sums);
        } else {
            self.add_turned(simd, patch, taps, sums);
        }
    }

    /// For a patch of pairs.
    #[inline(always)]
    pub fn add_pairs_to<S: Simd>(&self, simd: S, patch: &mut Patch, moment: f64, sums: &mut Sums) {
        if self.filter.across().is_wide {
            self.add_pairs::<_, 3>(simd, patch, self.taps(patch, moment), sums);
        } else {
            self.add_pairs::<_, 2>(simd, patch, self.taps(patch, moment), sums);
        }
    }

    #[inline(always)]
    fn taps(&self, patch: &Patch, moment: f64) -> TapGrid {
        let locate = |x, y| self.layout.locate(self.framing, self.x as f64 + x, self.y as f64 + y, moment);
        let first = locate(0.5, 0.5);
        let corner = c64(patch.extent.columns.start, patch.extent.rows.start);
        let [start, right, down] =
            [first - corner - c64(1.5, 1.5), locate(1.5, 0.5) - first, locate(0.5, 1.5) - first]
                .map(|texels| [texels.re, texels.im].map(|part| (part * PHASES as f64) as f32));
        TapGrid { start, right, down }
    }

    /// The phases across and down of a run of pixels.
    #[inline(always)]
    fn phases<S: Simd>(
        &self,
        simd: S,
        TapGrid { start, right, down }: &TapGrid,
        run: usize,
        row: usize,
    ) -> [i32x16<S>; 2] {
        let columns = self.columns(simd, run);
        [
            columns.mul_add(right[0], start[0] + row as f32 * down[0]).to_int(),
            columns.mul_add(right[1], start[1] + row as f32 * down[1]).to_int(),
        ]
    }

    #[inline(always)]
    fn add_turned<S: Simd>(&self, simd: S, patch: &mut Patch, taps: TapGrid, sums: &mut Sums) {
        let stride = patch.stride as i32;
        let (rows, _) = patch.spans();
        for (row, sums) in sums.0[..self.height()].iter_mut().enumerate() {
            for run in 0..BLOCK / RUN {
                let Some(weights) = self.weights(simd, run, row) else { continue };
                let [across, along] = self.phases(simd, &taps, run, row);
                let firsts = (along >> PHASES.ilog2()) * stride + (across >> PHASES.ilog2());
                // Through memory: taking the lanes out of the registers one by one measured slower.
                let [firsts, across, along] =
                    &in_memory([firsts.to_array(), across.to_array(), along.to_array()]);
                self.accumulate::<_, 4>(
                    simd,
                    sums,
                    run,
                    weights,
                    #[inline(always)]
                    |lane| {
                        let line = filter_down(
                            simd,
                            &rows,
                            firsts[lane] as u16,
                            self.filter.down(along[lane] as u8),
                        );
                        fold(line * self.filter.spread(simd, 0, across[lane] as u8))
                    },
                );
            }
        }
    }

    /// The same in whole numbers, which take half the memory, and across first.
    #[inline(always)]
    fn add_pairs<S: Simd, const PAIRS: usize>(
        &self,
        simd: S,
        patch: &mut Patch,
        taps: TapGrid,
        sums: &mut Sums,
    ) {
        let stride = patch.stride as i32;
        let lead = self.filter.across().lead();
        let (pairs, _) = patch.spans();
        for (row, sums) in sums.0[..self.height()].iter_mut().enumerate() {
            for run in 0..BLOCK / RUN {
                let Some(weights) = self.weights(simd, run, row) else { continue };
                let [across, along] = self.phases(simd, &taps, run, row);
                let firsts = ((across + lead) >> (2 * PHASES).ilog2()) * stride + (along >> PHASES.ilog2());
                let [firsts, across, along] =
                    &in_memory([firsts.to_array(), (across + lead).to_array(), along.to_array()]);
                let weights = weights * TO_LIGHT;
                self.accumulate::<_, 3>(
                    simd,
                    sums,
                    run,
                    weights,
                    #[inline(always)]
                    |lane| {
                        let mut rows = [i32x8::splat(simd, MIDDLE << WEIGHT_BITS); 2];
                        for (pair, &weights) in
                            pairs.iter().zip(&self.filter.pairs(across[lane] as u8)[..PAIRS])
                        {
                            let texels = pair[usize::from(firsts[lane] as u16)..][..4]
                                .as_flattened()
                                .as_chunks::<8>()
                                .0;
                            for (rows, texels) in rows.iter_mut().zip(texels) {
                                *rows += weigh(simd, &bytemuck::cast(*texels), weights);
                            }
                        }
                        let (upper, lower) = self.filter.spread(simd, 1, along[lane] as u8).split();
                        rows[0].to_float::<f32x8<S>>().mul_add(upper, rows[1].to_float::<f32x8<S>>() * lower)
                    },
                );
            }
        }
    }

    /// For colours where rows of pixels run along rows of texels, and so can share the filtering downward.
    #[inline(always)]
    fn add_upright<S: Simd>(
        &self,
        simd: S,
        patch: &mut Patch,
        TapGrid { start, right, down }: TapGrid,
        sums: &mut Sums,
    ) {
        // The patch may serve other blocks too.
        let last = start[0] + right[0] * (BLOCK - 1).min(self.framing.size.width - 1 - self.x) as f32;
        let [left, end] = [start[0].min(last) - 1.0, start[0].max(last) + 1.0].map(|at| at as usize / PHASES);
        let stride = patch.stride;
        let left = left & !3;
        let len = (end + 4 - left).next_multiple_of(4);
        let start = [start[0] - (left * PHASES) as f32, start[1]];
        let (rows, lines) = patch.spans();
        for (row, line) in lines.chunks_exact_mut(len).take(self.height()).enumerate() {
            let along = (start[1] + row as f32 * down[1]) as usize;
            let first = along / PHASES * stride + left;
            let weights = *self.filter.down(along as u8);
            for (four, at) in line.as_flattened_mut().as_chunks_mut().0.iter_mut().zip((first..).step_by(4)) {
                *four = filter_down(simd, &rows, at as u16, &weights).to_array();
            }
        }
        for run in 0..BLOCK / RUN {
            let across: i32x16<S> = self.columns(simd, run).mul_add(right[0], start[0]).to_int();
            let mut taps = [f32x16::splat(simd, 0.0); RUN];
            for (taps, phase) in taps.iter_mut().zip(across.to_array()) {
                *taps = self.filter.spread(simd, 0, phase as u8);
            }
            let firsts = &in_memory((across >> PHASES.ilog2()).to_array().map(|first| first as u8));
            for (row, sums) in sums.0[..self.height()].iter_mut().enumerate() {
                let Some(weights) = self.weights(simd, run, row) else { continue };
                let line = &lines[row * len..][..WIDEST_UPRIGHT + 4];
                self.accumulate::<_, 4>(
                    simd,
                    sums,
                    run,
                    weights,
                    #[inline(always)]
                    |lane| {
                        fold(
                            f32x16::from_slice(simd, line[usize::from(firsts[lane])..][..4].as_flattened())
                                * taps[lane],
                        )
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
        let shares = self.layout.shares(simd, 0, (self.x + run * RUN, self.y + row));
        if shares.simd_gt(0.0).any_true() { Some(shares * self.share) } else { None }
    }

    /// Adds to each pixel of a run the two colours that `taps` gives for it, times the pixel's weight.
    #[inline(always)]
    fn accumulate<S: Simd, const PLANES: usize>(
        &self,
        simd: S,
        sums: &mut [[f32; SPAN]; 4],
        run: usize,
        weights: f32x16<S>,
        taps: impl Fn(usize) -> f32x8<S>,
    ) {
        for (half, weights) in <[_; 2]>::from(weights.split()).into_iter().enumerate() {
            let mut colours = [weights; 4];
            for (lane, two) in (8 * half..).zip(&mut colours) {
                let (a, b) = (taps(lane).split(), taps(lane + 4).split());
                *two = a.0.combine(b.0) + a.1.combine(b.1);
            }
            for (sums, light) in sums[..PLANES].iter_mut().zip(transpose::float_halves(colours)) {
                let sums = &mut sums.as_chunks_mut().0[(self.left + run * RUN) / 8 + half];
                *sums = light.mul_add(weights, f32x8::load_array_ref(simd, sums)).to_array();
            }
        }
    }
}

/// Four texels side by side, each the weighted sum of its column.
#[inline(always)]
pub fn filter_down<S: Simd>(simd: S, rows: &[&TexelSpan; 4], first: u16, weights: &[f32; 4]) -> f32x16<S> {
    let row = |row: usize| rows[row][usize::from(first)..][..4].as_flattened();
    let mut sum = f32x16::from_slice(simd, row(0)) * weights[0];
    for (index, &weight) in weights.iter().enumerate().skip(1) {
        sum = f32x16::from_slice(simd, row(index)).mul_add(weight, sum);
    }
    sum
}

/// The sum of its halves.
#[inline(always)]
pub fn fold<S: Simd>(values: f32x16<S>) -> f32x8<S> {
    let (low, high) = values.split();
    low + high
}
