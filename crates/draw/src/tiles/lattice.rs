//! Samples that are fixed in the plane, so that each serves all the frames that show it.

use std::{
    hash::{Hash, Hasher},
    ops::Range,
    sync::Arc,
};

use engine::{ComplexExp, Grid, Sampling, Stretch, TILE};
use model::View;
use num_complex::Complex64;
use rug::{Float, Integer};

/// Bits of a stretched lattice's points past its step. The stretch takes up to 34 of them, and a coordinate 10.
const SPARE_BITS: u32 = 128;

/// Level `k` has a sample in the middle of each square of side `2⁻ᵏ`. Rows count downward from the real axis.
/// That whole lattice is then stretched.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct TileKey {
    pub level: i32,
    pub stretch: Stretch,
    pub column: Integer,
    pub row: Integer,
}

impl TileKey {
    pub fn grid(&self) -> Grid {
        let first_sample = |tile: &Integer| {
            let halves = Integer::from(tile * (2 * TILE as u32)) + 1u32;
            Float::with_val(halves.significant_bits().max(53), halves) >> (self.level + 1)
        };
        let first = [first_sample(&self.column), -first_sample(&self.row)];
        let [re, im] = self.stretch.apply_exactly(first, bits_at(self.level));
        Grid {
            re,
            im,
            step: ComplexExp::new(Complex64::ONE, -self.level),
            stretch: self.stretch,
            width: TILE,
            height: TILE,
        }
    }

    /// The tile on the other side of the real axis, if the stretch is symmetric.
    pub fn mirrored(&self) -> Self {
        Self { row: Integer::from(-1 - &self.row), ..self.clone() }
    }
}

/// The precision with which a point is stretched, or its stretch undone, at a level.
pub fn bits_at(level: i32) -> u32 {
    level.max(0) as u32 + SPARE_BITS
}

/// A tile's place, and what is sampled there.
#[derive(Clone, PartialEq, Eq)]
pub struct TileId {
    pub key: TileKey,
    pub sampling: Arc<Sampling>,
}

/// Samplings are slow to hash, and only a moving Julia constant gives one place many at once.
impl Hash for TileId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
        self.sampling.formula.julia().into_iter().flatten().for_each(|part| part.as_ord().hash(state));
    }
}

/// One level around a view. Its tiles and samples are counted right and down from the tile at the view's centre.
pub struct Lattice {
    pub level: i32,
    pub stretch: Stretch,
    origin: [Integer; 2],
    /// The view's centre, in samples right and down from that tile's corner.
    pub centre: Complex64,
}

impl Lattice {
    pub fn around(view: &View, stretch: Stretch, level: i32) -> Self {
        let [re, im] = stretch.undo_exactly([view.re.clone(), view.im.clone()], bits_at(level));
        let [(column, right), (row, down)] = [re, -im].map(|part| {
            let tiles = part << (level - TILE.ilog2() as i32);
            let whole = tiles.clone().floor().to_integer().unwrap_or_default();
            let rest = Float::with_val(53, tiles - &whole).to_f64();
            (whole, rest * TILE as f64)
        });
        Self { level, stretch, origin: [column, row], centre: Complex64::new(right, down) }
    }

    pub fn ids(&self, sampling: Sampling, tiles: &[(i32, i32)]) -> impl Iterator<Item = TileId> {
        let sampling = Arc::new(sampling);
        tiles.iter().map(move |&tile| TileId { key: self.key(tile), sampling: sampling.clone() })
    }

    pub fn key(&self, (column, row): (i32, i32)) -> TileKey {
        let [left, top] = &self.origin;
        TileKey {
            level: self.level,
            stretch: self.stretch,
            column: Integer::from(left + column),
            row: Integer::from(top + row),
        }
    }
}

/// A rectangle of samples; rows count downward.
#[derive(Debug, Clone)]
pub struct Extent {
    pub columns: Range<i32>,
    pub rows: Range<i32>,
}

impl Extent {
    /// The column and row of each tile that it meets, row by row, with its part of that tile. `side` is a power of two.
    #[inline]
    pub fn parts(&self, side: i32) -> impl Iterator<Item = ((i32, i32), Self)> {
        let cuts = move |&Range { start, end }: &Range<i32>| {
            let tiles = start >> side.ilog2()..((end - 1) >> side.ilog2()) + 1;
            tiles.map(move |tile| (tile, start.max(tile * side)..end.min((tile + 1) * side)))
        };
        cuts(&self.rows).flat_map(move |(row, rows)| {
            cuts(&self.columns)
                .map(move |(column, columns)| ((column, row), Self { columns, rows: rows.clone() }))
        })
    }
}
