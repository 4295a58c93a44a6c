//! A square of one level's samples, kept in the form that frames read fastest.

use std::{ops::Range, sync::OnceLock};

use engine::TILE;
use fearless_simd::{Level, dispatch};
use paint::{Brush, Colours, Lens, Paint, Shades};

use super::texels::{self, ColumnPair, ROWS, Rows};

pub enum Tile {
    /// For a look that never changes.
    Painted(Painted),
    /// To be painted for each frame, or for each of its coats.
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
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    pub halvings: u32,
}

impl Painted {
    /// With the halved copy.
    pub const MOST_BYTES: usize = TILE / 2 * TILE / ROWS * size_of::<ColumnPair>() * 5 / 4;

    pub fn new(shades: &Shades, paint: &Paint, lens: Lens) -> Self {
        let mut brush = Brush::new(paint, shades, lens);
        let mut scratch = Rows::default();
        let mut whole = Vec::with_capacity(TILE / 2 * TILE / ROWS);
        for top in (0..TILE).step_by(ROWS) {
            Part { columns: 0..TILE, rows: top..top + ROWS, halvings: 0 }.pack(
                &mut brush,
                &mut scratch,
                &mut whole,
            );
        }
        Self { whole, halved: OnceLock::new() }
    }

    /// Those that hold a part, whose columns are whole pairs, and whose rows lie in one group.
    #[inline(always)]
    pub fn pairs(&self, Part { columns, rows, halvings }: Part) -> &[ColumnPair] {
        let all = if halvings == 0 { &self.whole } else { self.halved.get_or_init(|| self.halve()) };
        &all[rows.start / ROWS * (TILE >> halvings) / 2..][columns.start / 2..columns.end / 2]
    }

    fn halve(&self) -> Vec<ColumnPair> {
        let mut halved = Vec::with_capacity(self.whole.len() / 4);
        dispatch!(Level::new(), simd => for both in self.whole.chunks(TILE) {
            texels::halve(simd, &both[..TILE / 2], &both[TILE / 2..], &mut halved);
        });
        halved
    }
}

impl Part {
    /// Appends what a painted tile has as its [pairs](Painted::pairs), bit for bit in the part's own rows.
    pub fn pack(self, brush: &mut Brush, scratch: &mut Rows, out: &mut Vec<ColumnPair>) {
        let Self { columns, rows, halvings } = self;
        let level = Level::new();
        if halvings == 0 {
            let mut colours = Colours::BLACK;
            for row in rows {
                brush.paint(row * TILE + columns.start, columns.len(), &mut colours);
                dispatch!(level, simd => scratch.set(simd, row % ROWS, &colours, columns.len()));
            }
            return dispatch!(level, simd => scratch.pack(simd, columns.len(), out));
        }
        let mut both = Vec::with_capacity(2 * columns.len());
        let top = rows.start / ROWS * ROWS * 2;
        for top in [top, top + ROWS] {
            let rows = top.max(2 * rows.start)..(top + ROWS).min(2 * rows.end);
            Self { columns: 2 * columns.start..2 * columns.end, rows, halvings: 0 }
                .pack(brush, scratch, &mut both);
        }
        dispatch!(level, simd => texels::halve(simd, &both[..columns.len()], &both[columns.len()..], out));
    }

    /// Paints its first row.
    #[inline]
    pub fn paint(self, brush: &mut Brush, out: &mut Colours) {
        let from = self.rows.start * TILE + self.columns.start;
        let len = self.columns.len();
        if self.halvings == 0 { brush.paint(from, len, out) } else { paint_halved(brush, 2 * from, len, out) }
    }
}

/// The means of two by two samples, from index `from` on.
fn paint_halved(brush: &mut Brush, from: usize, len: usize, out: &mut Colours) {
    let (mut upper, mut lower) = (Colours::BLACK, Colours::BLACK);
    brush.paint(from, 2 * len, &mut upper);
    brush.paint(from + TILE, 2 * len, &mut lower);
    dispatch!(Level::new(), _ => for ((out, upper), lower) in out.0.iter_mut().zip(&upper.0).zip(&lower.0) {
        for ((out, [a, b]), [c, d]) in out.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0) {
            *out = (a + c + (b + d)) * 0.25;
        }
    });
}
