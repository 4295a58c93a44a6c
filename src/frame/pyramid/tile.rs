//! A square of one level's samples, kept in the form that frames read fastest.

use std::{array::from_fn, ops::Range, sync::OnceLock};

use fearless_simd::{Level, dispatch, f32x4, prelude::*};

use super::texels::{self, ColumnPair, ROWS};
use crate::{
    engine::TILE,
    look::{Brush, Lens, Paint, Shades},
    picture::Rgb,
    scene::Look,
    tiles::Extent,
};

pub enum Tile {
    /// For a look that never changes.
    Painted(Painted),
    /// To be painted for each frame.
    Shaded(Shades),
}

/// Colours, [`ROWS`] rows at a time.
pub struct Painted {
    whole: Vec<ColumnPair>,
    /// Most tiles are never seen so small.
    halved: OnceLock<Vec<ColumnPair>>,
}

/// Some texels of a tile, or of its halved copy.
pub struct Part {
    pub texels: Extent,
    pub halvings: u32,
}

impl Painted {
    pub const BYTES: usize = TILE / 2 * TILE / ROWS * size_of::<ColumnPair>();

    pub fn new(shades: &Shades, paint: &Paint, lens: Lens) -> Self {
        let (mut brush, mut colours) = (Brush::new(paint, shades, lens), [[[0.0; 4]; TILE]; ROWS]);
        let mut whole = Vec::with_capacity(TILE / 2 * TILE / ROWS);
        for top in (0..TILE).step_by(ROWS) {
            for (row, colours) in (top..).zip(&mut colours) {
                brush.paint(row * TILE, colours);
            }
            dispatch!(Level::new(), simd => texels::pack(simd, from_fn(|row| &colours[row][..]), &mut whole));
        }
        Self { whole, halved: OnceLock::new() }
    }

    /// Those that hold `row` in some columns, which are whole pairs.
    #[inline(always)]
    pub fn pairs(&self, halvings: u32, row: usize, columns: Range<usize>) -> &[ColumnPair] {
        let all = if halvings == 0 { &self.whole } else { self.halved.get_or_init(|| self.halve()) };
        &all[row / ROWS * (TILE >> halvings) / 2..][columns.start / 2..columns.end / 2]
    }

    fn halve(&self) -> Vec<ColumnPair> {
        let (mut colours, mut halved) = ([[[0.0; 4]; TILE]; ROWS], [[[0.0; 4]; TILE / 2]; ROWS]);
        let mut packed = Vec::with_capacity(self.whole.len() / 4);
        dispatch!(Level::new(), simd => for both in self.whole.chunks(TILE) {
            for (pairs, halved) in both.chunks(TILE / 2).zip(halved.chunks_mut(ROWS / 2)) {
                texels::unpack(simd, pairs, 0..ROWS, colours.as_flattened_mut(), TILE);
                for (two, out) in colours.as_chunks().0.iter().zip(halved) {
                    halve(simd, two, out);
                }
            }
            texels::pack(simd, from_fn(|row| &halved[row][..]), &mut packed);
        });
        packed
    }
}

impl Tile {
    /// Writes the colours of some of its texels to rows of `out` that start `stride` apart. The columns are
    /// whole fours.
    #[inline(always)]
    pub fn read<S: Simd>(
        &self,
        simd: S,
        Part { texels: Extent { columns, rows }, halvings }: Part,
        (paint, lens): (&Paint, Lens),
        out: &mut [Rgb],
        stride: usize,
    ) {
        let [columns, rows] = [columns, rows].map(|range| range.start as usize..range.end as usize);
        let shades = match self {
            Self::Shaded(shades) => shades,
            Self::Painted(painted) => {
                for top in (rows.start / ROWS * ROWS..rows.end).step_by(ROWS) {
                    let (first, pairs) = (top.max(rows.start), painted.pairs(halvings, top, columns.clone()));
                    let out = &mut out[(first - rows.start) * stride..];
                    texels::unpack(simd, pairs, first - top..rows.end - top, out, stride);
                }
                return;
            }
        };
        let (mut brush, mut two) = (Brush::new(paint, shades, lens), None);
        // Such a look gives the same bits whether its tiles hold colours or not.
        let is_steady = paint.styling.all(Look::is_steady);
        for (row, at) in rows.zip((0..).step_by(stride)) {
            let out = &mut out[at..at + columns.len()];
            if halvings == 0 {
                brush.paint(row * TILE + columns.start, out);
            } else {
                let two = two.get_or_insert_with(|| Box::new([[[0.0; 4]; TILE]; 2]));
                for (below, samples) in two.iter_mut().enumerate() {
                    let samples = &mut samples[..2 * columns.len()];
                    brush.paint((2 * row + below) * TILE + 2 * columns.start, samples);
                    if is_steady {
                        texels::round(simd, samples);
                    }
                }
                halve(simd, two, out);
            }
            if is_steady {
                texels::round(simd, out);
            }
        }
    }
}

#[inline(always)]
fn halve<S: Simd>(simd: S, [upper, lower]: &[[Rgb; TILE]; 2], out: &mut [Rgb]) {
    for ((out, [a, b]), [c, d]) in out.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0) {
        *out = ((f32x4::load_array_ref(simd, a)
            + f32x4::load_array_ref(simd, b)
            + (f32x4::load_array_ref(simd, c) + f32x4::load_array_ref(simd, d)))
            * 0.25)
            .to_array();
    }
}
