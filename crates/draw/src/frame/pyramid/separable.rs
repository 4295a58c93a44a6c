//! The filter for packed colours in a frame that is neither turned nor blurred, as in a straight zoom: one pass across
//! and one down, in whole numbers, straight from the tiles. With the engine's tail, it is the hottest loop of a render.

use base::error::Result;
use fearless_simd::{Level, dispatch, f32x16, i32x8, prelude::*};
use motion::Framing;
use paint::Colours;
use picture::{
    Band,
    srgb::{Encoding, RUN},
    transpose,
};

use super::{
    filter::Axis,
    layout::{BLOCK, BlockSpan, LevelLayout, SPAN},
    level::{LevelTiles, Packer},
    placement::DENSEST,
    texels::{ColumnPair, MIDDLE, ROWS, TO_LIGHT, WEIGHT_BITS, weigh},
};
use crate::{frame::window::Window, tiles::Extent};

const LANES: usize = 8;
/// The pairs of rows under a block.
const MOST_ROW_PAIRS: usize = (BLOCK * DENSEST as usize + 4 * ROWS) / 2;

/// The first pair of texels that counts, and the [weights](super::filter::Side::pairs) from there on.
type PairTaps = (i32, [i32; 3]);

pub struct Separable {
    columns: Axis<PairTaps>,
    rows: Axis<PairTaps>,
}

/// Two rows of texels after the pass across: for each few pixels, their red, green and blue.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct RowPair([[[i32; LANES]; 3]; SPAN / LANES]);

/// What the pass across has made of one level.
#[repr(C, align(64))]
pub struct Filtered {
    /// The [rise](LevelLayout::rise) of the span's columns, times [`TO_LIGHT`].
    rise: [[f32; SPAN]; 2],
    rows: Vec<RowPair>,
    first_pair: i32,
    /// For each block of the span, whether the level shows in it.
    shows: [bool; SPAN / BLOCK],
}

impl Default for Filtered {
    fn default() -> Self {
        let blank = RowPair([[[0; LANES]; 3]; SPAN / LANES]);
        Self { rise: [[0.0; SPAN]; 2], rows: vec![blank; MOST_ROW_PAIRS], first_pair: 0, shows: [false; _] }
    }
}

impl Separable {
    pub fn new(layout: &LevelLayout, framing: &Framing, window: Window) -> Self {
        let [columns, rows] = Axis::both(layout, framing, window, |side, phase| match side.pairs(phase) {
            (first, [0, second, third]) => (first + 1, [second, third, 0]),
            taps => taps,
        });
        Self { columns, rows }
    }

    /// For the pixels of a span.
    pub fn across(
        &self,
        layout: &LevelLayout,
        tiles: &LevelTiles,
        framing: &Framing,
        span: &BlockSpan,
        packer: &mut Packer,
        out: &mut Filtered,
    ) -> Result<()> {
        let level = Level::new();
        let y = span.y;
        let ends = [y, y + BLOCK - 1].map(|y| self.rows.of(y..y + 1)[0].0 * 2);
        let read = ends[0].min(ends[1])..ends[0].max(ends[1]) + if self.rows.is_wide { 6 } else { 4 };
        (out.first_pair, out.shows) = ((read.start & -(ROWS as i32)) / 2, [false; _]);
        for run in layout.runs(span.columns.clone(), y) {
            let within = run.start - span.columns.start..run.end - span.columns.start;
            out.shows[within.start / BLOCK..within.end / BLOCK].fill(true);
            for (scaled, [rise, _]) in out.rise.iter_mut().zip(&layout.rise) {
                scaled[within.clone()]
                    .iter_mut()
                    .zip(&rise[run.clone()])
                    .for_each(|(to, from)| *to = from * TO_LIGHT);
            }
            let Extent { columns, rows } = layout.under(framing, run.clone(), y, &[0.0]);
            let rows = rows.start.max(read.start)..rows.end.min(read.end);
            for (top, filtered) in
                (2 * out.first_pair..rows.end).step_by(ROWS).zip(out.rows.as_chunks_mut().0)
            {
                let group = Extent {
                    columns: columns.clone(),
                    rows: top.max(rows.start)..rows.end.min(top + ROWS as i32),
                };
                let mut pairs = Vec::with_capacity(columns.len() / 2 + 2);
                tiles.pairs(&group, packer, |found| pairs.extend(found))?;
                // For weights of zero.
                pairs.extend([&ColumnPair::BLANK; 2]);
                let taps = self.columns.of(run.clone());
                let leftmost = columns.start / 2;
                let ahead = tiles.next_group(&group.rows, rows.end);
                let first = within.start / LANES;
                if self.columns.is_wide {
                    dispatch!(level, simd => filter_across::<_, 3>(simd, taps, &pairs, leftmost, ahead, filtered, first));
                } else {
                    dispatch!(level, simd => filter_across::<_, 2>(simd, taps, &pairs, leftmost, ahead, filtered, first));
                }
            }
        }
        Ok(())
    }

    /// Adds the level's share of the pixels of row `y` in the span.
    #[inline(always)]
    fn down<S: Simd, const PAIRS: usize>(
        &self,
        simd: S,
        layout: &LevelLayout,
        y: usize,
        filtered: &Filtered,
        Colours(sums): &mut Colours,
    ) {
        let (first_pair, weights) = self.rows.of(y..y + 1)[0];
        let rows = &filtered.rows[(first_pair - filtered.first_pair) as usize..][..PAIRS];
        let (own_row, next_row) = (layout.rise[0][1][y] * TO_LIGHT, layout.rise[1][1][y] * TO_LIGHT);
        for run in (0..SPAN / RUN).filter(|run| filtered.shows[run * RUN / BLOCK]) {
            let [own, next] = filtered.rise.each_ref().map(|rise| &rise.as_chunks().0[run]);
            let shares = f32x16::load_array_ref(simd, own).min(own_row)
                - f32x16::load_array_ref(simd, next).min(next_row);
            for (plane, sums) in sums[..3].iter_mut().enumerate() {
                let sums = &mut sums.as_chunks_mut().0[run];
                let mut light = [i32x8::splat(simd, MIDDLE << WEIGHT_BITS); 2];
                for (half, light) in light.iter_mut().enumerate() {
                    for pair in 0..PAIRS {
                        *light += weigh(simd, &rows[pair].0[2 * run + half][plane], weights[pair]);
                    }
                }
                let light: f32x16<S> = light[0].combine(light[1]).to_float();
                *sums = light.mul_add(shares, f32x16::load_array_ref(simd, sums)).to_array();
            }
        }
    }
}

/// The pass down for all levels, into the span's band.
#[inline(always)]
pub fn finish<S: Simd>(
    simd: S,
    layouts: &[LevelLayout],
    filters: &[Separable],
    filtered: &[Filtered],
    &BlockSpan { y, left, .. }: &BlockSpan,
    band: &mut Band,
    encoding: Encoding,
) {
    let mut sums = Colours::BLACK;
    let len = SPAN.min(band.width - left);
    for row in 0..band.height() {
        for ((layout, filter), filtered) in layouts.iter().zip(filters).zip(filtered) {
            let has_third_pair = filter.rows.of(y + row..y + row + 1)[0].1[2] != 0;
            match (filtered.shows != [false; _], has_third_pair) {
                (true, true) => filter.down::<_, 3>(simd, layout, y + row, filtered, &mut sums),
                (true, false) => filter.down::<_, 2>(simd, layout, y + row, filtered, &mut sums),
                (false, _) => {}
            }
        }
        band.take(simd, (left, row), &mut sums.0, len, encoding);
    }
}

/// A vector of texels runs down a column, and one of the result along a row. The pairs `ahead` are read next.
#[inline(always)]
fn filter_across<S: Simd, const PAIRS: usize>(
    simd: S,
    taps: &[PairTaps],
    pairs: &[&ColumnPair],
    leftmost: i32,
    ahead: usize,
    rows: &mut [RowPair; ROWS / 2],
    first_group: usize,
) {
    let zero = i32x8::splat(simd, 0);
    let mut planes = [[zero; LANES]; 3];
    for (group, taps) in (first_group..SPAN / LANES).zip(taps.as_chunks::<LANES>().0) {
        for (pixel, (first_pair, weights)) in taps.iter().enumerate() {
            let first = first_pair.wrapping_sub(leftmost) as u32 as usize;
            let pairs = &pairs[first..first + PAIRS];
            pairs[1].prefetch(ahead);
            for (plane, columns) in planes.iter_mut().enumerate() {
                let mut even = zero;
                let mut odd = zero;
                for (pair, &weights) in weights[..PAIRS].iter().enumerate() {
                    let texels = &pairs[pair].0[plane];
                    even += weigh(simd, &texels[0], weights);
                    odd += weigh(simd, &texels[1], weights);
                }
                columns[pixel] = ((even >> WEIGHT_BITS) & 0xffff) | ((odd << (16 - WEIGHT_BITS)) & !0xffff);
            }
        }
        for (plane, &[a, b, c, d, e, f, g, h]) in planes.iter().enumerate() {
            let (left, right) = (transpose::halves([a, b, c, d]), transpose::halves([e, f, g, h]));
            for row in 0..4 {
                let (left, right) = (left[row].split(), right[row].split());
                rows[row].0[group][plane] = left.0.combine(right.0).to_array();
                rows[row + 4].0[group][plane] = left.1.combine(right.1).to_array();
            }
        }
    }
}
