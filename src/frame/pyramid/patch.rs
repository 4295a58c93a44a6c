//! The texels under one block, copied out of their tiles into one rectangle.

use std::sync::Arc;

use fearless_simd::Simd;

use super::{
    placement::Placement,
    tile::{Part, Tile},
};
use crate::{
    error::{Error, Result},
    look::{Lens, Paint},
    picture::Rgb,
    tiles::{Extent, missing_tile},
};

/// Any `u16` is an index into a patch, so the filter's reads need no checks of their bounds.
const CAPACITY: usize = 1 << u16::BITS;

/// All the tiles of one level that a frame reads, and how it paints them.
pub struct LevelTiles {
    /// Sorted by their column and row.
    pub tiles: Vec<((i32, i32), Arc<Tile>)>,
    pub paint: Arc<Paint>,
    pub lens: Lens,
}

impl LevelTiles {
    pub fn at(&self, place: (i32, i32)) -> Result<&Tile> {
        let found = self.tiles.binary_search_by_key(&place, |placed| placed.0).map_err(|_| missing_tile())?;
        Ok(&self.tiles[found].1)
    }

    /// All are, or none.
    pub fn are_painted(&self) -> bool {
        self.tiles.first().is_some_and(|(_, tile)| matches!(**tile, Tile::Painted(_)))
    }
}

/// Texels from which four can be read at any `u16`.
pub type Span = [Rgb; CAPACITY + 4];

pub struct Patch {
    /// The texels, room for a [`Span`] from each of their first rows, and a [`Span`] of scratch.
    values: Vec<f32>,
    pub extent: Extent,
}

impl Default for Patch {
    fn default() -> Self {
        Self { values: vec![0.0; 4 * 3 * CAPACITY + 16], extent: Extent { columns: 0..0, rows: 0..0 } }
    }
}

/// The values before the start of a cache line.
#[inline(always)]
fn skipped(values: &[f32]) -> usize {
    values.as_ptr().align_offset(64).min(16)
}

#[inline(always)]
fn aligned(values: &mut [f32]) -> &mut [Rgb] {
    let skipped = skipped(values);
    values[skipped..].as_chunks_mut().0
}

impl Patch {
    /// A block without blur always fits.
    pub fn holds(extent: &Extent) -> bool {
        extent.columns.len() * extent.rows.len() <= CAPACITY
    }

    #[inline(always)]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        extent: Extent,
        placement: &Placement,
        tiles: &LevelTiles,
    ) -> Result<()> {
        if !Self::holds(&extent) {
            return Err(Error::failed("a block covers too many samples; this is a fault in mandelreel"));
        }
        let (side, stride, texels) = (placement.tile_side(), extent.columns.len(), aligned(&mut self.values));
        for (tile, Extent { columns, rows }) in extent.parts(side) {
            let at = (rows.start - extent.rows.start) as usize * stride
                + (columns.start - extent.columns.start) as usize;
            let [columns, rows] = [(columns, tile.0), (rows, tile.1)]
                .map(|(it, tile)| it.start - tile * side..it.end - tile * side);
            let part = Part { texels: Extent { columns, rows }, halvings: placement.halvings };
            tiles.at(tile)?.read(simd, part, (&tiles.paint, tiles.lens), &mut texels[at..], stride);
        }
        self.extent = extent;
        Ok(())
    }

    /// A row of the lattice, or else the nearest that it has.
    #[inline(always)]
    pub fn row(&self, row: i32) -> &[Rgb] {
        let Extent { columns, rows } = &self.extent;
        let first = (row.clamp(rows.start, rows.end - 1) - rows.start) as usize * columns.len();
        &self.values[skipped(&self.values)..].as_chunks().0[first..][..columns.len()]
    }

    /// The texels as seen from each of the first four rows, and the scratch.
    #[inline(always)]
    pub fn spans(&mut self) -> ([&Span; 4], &mut Span) {
        const LEN: usize = CAPACITY + 4;
        let (texels, scratch) = aligned(&mut self.values).split_at_mut(3 * CAPACITY - LEN);
        let spans =
            [0, 1, 2, 3].map(|row| &texels[row * self.extent.columns.len()..][..LEN].as_chunks().0[0]);
        (spans, &mut scratch.as_chunks_mut().0[0])
    }
}
