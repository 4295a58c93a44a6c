//! The filter for a frame that is neither turned nor blurred, as in a straight zoom: one pass across and one down,
//! in whole numbers, straight from the tiles. With the engine's tail, it is the hottest loop of a render.

use std::{array::from_fn, ops::Range};

use fearless_simd::{Level, dispatch, f32x8, f32x16, i16x16, i32x8, prelude::*};

use super::{
    filter::{Filter, PHASES},
    layout::{BLOCK, LevelLayout},
    patch::{LevelTiles, Patch},
    placement::DENSEST,
    texels::{self, ColumnPair, MIDDLE, ROWS, WHITE, transpose_halves},
    tile::Tile,
};
use crate::{
    error::Result,
    frame::window::Window,
    picture::{Band, srgb},
    tiles::Extent,
    timeline::Framing,
};

/// The pixels of a row that are drawn together.
pub const SPAN: usize = 4 * BLOCK;
const LANES: usize = 8;
/// The weights of one pixel add up to `2^WEIGHT_BITS`.
const WEIGHT_BITS: u32 = 14;
/// The pairs of columns under a span, and of rows under a block.
const MOST_COLUMN_PAIRS: usize = (SPAN * DENSEST as usize / 2).next_power_of_two();
const MOST_ROW_PAIRS: usize = (BLOCK * DENSEST as usize + 4 * ROWS) / 2;

/// The weights of a pixel along one axis, for three pairs of texels. The first of a pair has the low half.
#[derive(Clone, Copy)]
struct Taps {
    first_pair: i32,
    weights: [i32; 3],
}

/// The taps of a window's columns, or of its rows.
struct Axis {
    start: usize,
    taps: Vec<Taps>,
    /// Whether any has a weight in its third pair.
    is_wide: bool,
}

impl Axis {
    /// `texel` says where a pixel's centre lies. The pixels that fill the last block repeat the last one.
    fn new(pixels: Range<usize>, phases: &[[f32; 4]; PHASES], texel: impl Fn(f64) -> f64) -> Self {
        // Rounding the running sum keeps the total, and so a flat colour exactly.
        let whole = phases.map(|weights| {
            let up_to = |tap| (weights[..tap].iter().sum::<f32>() * (1 << WEIGHT_BITS) as f32).round() as i32;
            [0, 1, 2, 3].map(|tap| up_to(tap + 1) - up_to(tap))
        });
        let taps = |pixel: usize| {
            let phase =
                ((texel(pixel.min(pixels.end - 1) as f64 + 0.5) - 1.5) * PHASES as f64).floor() as i32;
            let weights = whole[phase as usize % PHASES];
            let unused = usize::from(weights[0] == 0);
            let (first, mut six) = ((phase >> PHASES.ilog2()) + unused as i32, [0; 6]);
            six[first as usize % 2..][..4 - unused].copy_from_slice(&weights[unused..]);
            Taps { first_pair: first >> 1, weights: from_fn(|pair| six[2 * pair] | six[2 * pair + 1] << 16) }
        };
        let taps: Vec<Taps> = (pixels.start..pixels.end.next_multiple_of(BLOCK)).map(taps).collect();
        Self { start: pixels.start, is_wide: taps.iter().any(|taps| taps.weights[2] != 0), taps }
    }

    fn of(&self, pixels: Range<usize>) -> &[Taps] {
        &self.taps[pixels.start - self.start..pixels.end - self.start]
    }
}

pub struct Separable {
    columns: Axis,
    rows: Axis,
}

/// Two rows of texels after the pass across: for each few pixels, their red, green and blue.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct RowPair([[[i32; LANES]; 3]; SPAN / LANES]);

/// What the pass across has made of one level.
pub struct Filtered {
    rows: Vec<RowPair>,
    first_pair: i32,
    /// The runs of the span's blocks that the level shows in.
    runs: Vec<Range<usize>>,
}

impl Default for Filtered {
    fn default() -> Self {
        let blank = RowPair([[[0; LANES]; 3]; SPAN / LANES]);
        Self { rows: vec![blank; MOST_ROW_PAIRS], first_pair: 0, runs: Vec::new() }
    }
}

/// Red, green and blue of a row of the span.
#[repr(align(64))]
struct Sums([[f32; SPAN]; 3]);

impl Separable {
    pub fn new(layout: &LevelLayout, framing: &Framing, window: Window, filter: &Filter) -> Self {
        let ([across, down], at) = (&filter.phases, |x, y| layout.locate(framing, x, y, 0.0));
        Self {
            columns: Axis::new(window.columns(), across, |x| at(x, 0.0).re),
            rows: Axis::new(window.rows(), down, |y| at(0.0, y).im),
        }
    }

    /// For the pixels of a span in the row of blocks at `y`.
    pub fn across(
        &self,
        (layout, tiles): (&LevelLayout, &LevelTiles),
        framing: &Framing,
        (span, y): (Range<usize>, usize),
        patch: &mut Patch,
        out: &mut Filtered,
    ) -> Result<()> {
        out.runs.clear();
        out.runs.extend(layout.runs(span.clone(), y));
        let (level, mut packed) = (Level::new(), Vec::new());
        for run in &out.runs {
            let extent = layout.under(framing, run.clone(), y, &[0.0]);
            let ends = [y, y + BLOCK - 1].map(|y| self.rows.of(y..y + 1)[0].first_pair * 2);
            let last = ends[0].max(ends[1]) + if self.rows.is_wide { 6 } else { 4 };
            let tops = (ends[0].min(ends[1]) & -(ROWS as i32)..last.min(extent.rows.end)).step_by(ROWS);
            out.first_pair = tops.clone().next().unwrap_or_default() / 2;
            if !tiles.are_painted() {
                dispatch!(level, simd => patch.gather(simd, extent.clone(), &layout.placement, tiles))?;
            }
            for (top, rows) in tops.zip(out.rows.as_chunks_mut().0) {
                let mut pairs = [&ColumnPair::BLANK; MOST_COLUMN_PAIRS];
                if tiles.are_painted() {
                    let row = Extent { columns: extent.columns.clone(), rows: top..top + 1 };
                    find_pairs(layout, tiles, &row, &mut pairs)?;
                } else {
                    packed.clear();
                    let rows = from_fn(|row| patch.row(top + row as i32));
                    dispatch!(level, simd => texels::pack(simd, rows, &mut packed));
                    pairs.iter_mut().zip(&packed).for_each(|(slot, pair)| *slot = pair);
                }
                let (taps, from) = (self.columns.of(run.clone()), (&pairs, extent.columns.start / 2));
                let to = (rows, (run.start - span.start) / LANES);
                if self.columns.is_wide {
                    dispatch!(level, simd => filter_across::<_, 3>(simd, taps, from, to));
                } else {
                    dispatch!(level, simd => filter_across::<_, 2>(simd, taps, from, to));
                }
            }
        }
        Ok(())
    }

    /// Adds the level's share of the pixels of row `y`, in the span from `x`.
    #[inline(always)]
    fn down<S: Simd, const PAIRS: usize>(
        &self,
        simd: S,
        layout: &LevelLayout,
        (x, y): (usize, usize),
        filtered: &Filtered,
        Sums(sums): &mut Sums,
    ) {
        let [[own_columns, own_rows], [next_columns, next_rows]] = &layout.rise;
        for run in &filtered.runs {
            let Taps { first_pair, weights } = self.rows.of(y..y + 1)[0];
            let rows = &filtered.rows[(first_pair - filtered.first_pair) as usize..][..PAIRS];
            let rises =
                own_columns[run.clone()].as_chunks().0.iter().zip(next_columns[run.clone()].as_chunks().0);
            let (own_row, next_row) = (own_rows[y], next_rows[y]);
            for (group, (own, next)) in ((run.start - x) / LANES..SPAN / LANES).zip(rises) {
                let share = f32x8::load_array_ref(simd, own).min(own_row)
                    - f32x8::load_array_ref(simd, next).min(next_row);
                let share = share * (1.0 / (WHITE * (1 << WEIGHT_BITS) as f32));
                for (plane, sums) in sums.iter_mut().enumerate() {
                    let mut light = i32x8::splat(simd, MIDDLE << WEIGHT_BITS);
                    for pair in 0..PAIRS {
                        light += weigh(simd, &rows[pair].0[group][plane], weights[pair]);
                    }
                    let sums = &mut sums.as_chunks_mut().0[group];
                    *sums = light.to_float::<f32x8<S>>().mul_add(share, *sums).to_array();
                }
            }
        }
    }
}

/// The pass down for all levels, into the band at `y`. The span starts at `x` in the frame, and at `left` in the band.
#[inline(always)]
pub fn finish<S: Simd>(
    simd: S,
    (layouts, filters, filtered): (&[LevelLayout], &[Separable], &[Filtered]),
    (x, y): (usize, usize),
    (band, left): (&mut Band, usize),
) {
    let (mut sums, len) = (Sums([[0.0; SPAN]; 3]), SPAN.min(band.width - left));
    for row in 0..band.height() {
        for ((layout, filter), filtered) in layouts.iter().zip(filters).zip(filtered) {
            if filter.rows.is_wide {
                filter.down::<_, 3>(simd, layout, (x, y + row), filtered, &mut sums);
            } else {
                filter.down::<_, 2>(simd, layout, (x, y + row), filtered, &mut sums);
            }
        }
        for (sums, plane) in sums.0.iter_mut().zip(&mut band.planes) {
            let levels = &mut plane[row * band.width + left..][..len];
            for (sums, levels) in sums.as_chunks_mut().0.iter_mut().zip(levels.chunks_mut(srgb::RUN)) {
                srgb::store_run(srgb::encode(f32x16::load_array_ref(simd, sums)), levels);
                *sums = [0.0; srgb::RUN];
            }
        }
    }
}

/// The pairs of columns that hold one row of texels.
fn find_pairs<'a>(
    layout: &LevelLayout,
    tiles: &'a LevelTiles,
    row: &Extent,
    pairs: &mut [&'a ColumnPair],
) -> Result<()> {
    let (side, mut slots) = (layout.placement.tile_side(), pairs.iter_mut());
    for (place, Extent { columns, rows }) in row.parts(side) {
        if let Tile::Painted(tile) = tiles.at(place)? {
            let (left, row) =
                ((columns.start - place.0 * side) as usize, (rows.start - place.1 * side) as usize);
            let own = tile.pairs(layout.placement.halvings, row, left..left + columns.len());
            own.iter().zip(&mut slots).for_each(|(pair, slot)| *slot = pair);
        }
    }
    Ok(())
}

/// A vector of texels runs down a column, and one of the result along a row.
#[inline(always)]
fn filter_across<S: Simd, const PAIRS: usize>(
    simd: S,
    taps: &[Taps],
    (pairs, leftmost): (&[&ColumnPair; MOST_COLUMN_PAIRS], i32),
    (rows, first_group): (&mut [RowPair; ROWS / 2], usize),
) {
    let zero = i32x8::splat(simd, 0);
    let mut planes = [[zero; LANES]; 3];
    for (group, taps) in (first_group..SPAN / LANES).zip(taps.as_chunks::<LANES>().0) {
        for (pixel, Taps { first_pair, weights }) in taps.iter().enumerate() {
            let first = first_pair.wrapping_sub(leftmost) as usize % MOST_COLUMN_PAIRS;
            for (plane, columns) in planes.iter_mut().enumerate() {
                let (mut even, mut odd) = (zero, zero);
                for (pair, &weights) in weights[..PAIRS].iter().enumerate() {
                    let texels = &pairs[(first + pair) % MOST_COLUMN_PAIRS].0[plane];
                    even += weigh(simd, &texels[0], weights);
                    odd += weigh(simd, &texels[1], weights);
                }
                columns[pixel] = ((even >> WEIGHT_BITS) & 0xffff) | ((odd << (16 - WEIGHT_BITS)) & !0xffff);
            }
        }
        for (plane, &[a, b, c, d, e, f, g, h]) in planes.iter().enumerate() {
            let (left, right) = (transpose_halves([a, b, c, d]), transpose_halves([e, f, g, h]));
            for row in 0..4 {
                let (left, right) = (left[row].split(), right[row].split());
                rows[row].0[group][plane] = left.0.combine(right.0).to_array();
                rows[row + 4].0[group][plane] = left.1.combine(right.1).to_array();
            }
        }
    }
}

/// For each pair of values, their sum under a pair of weights.
#[inline(always)]
fn weigh<S: Simd>(simd: S, pairs: &[i32; LANES], weights: i32) -> i32x8<S> {
    let weights: i16x16<S> = i32x8::splat(simd, weights).bitcast();
    i32x8::load_array_ref(simd, pairs).bitcast::<i16x16<S>>().pairwise_dot_product(weights)
}
