//! The texels under one block, copied out of their tiles into one rectangle.

use std::array::from_fn;

use base::error::{Error, Result};
use fearless_simd::Simd;
use paint::Colours;
use picture::Rgb;

use super::{
    coat::{self, BAND},
    level::{LevelTiles, Packer},
    outline::PatchOutline,
    texels::ROWS,
};
use crate::tiles::Extent;

/// Any `u16` is an index into a patch, so the filter's reads need no checks of their bounds.
const CAPACITY: usize = 1 << u16::BITS;

/// Texels from which four can be read at any `u16`.
pub type TexelSpan = [Rgb; CAPACITY + 4];

pub struct Patch {
    /// The texels, room for a [`TexelSpan`] from each of their first rows, and a [`TexelSpan`] of scratch.
    values: Vec<f32>,
    pub extent: Extent,
    /// From one row to the next, or from one pair of columns to the next.
    pub stride: usize,
    pub packer: Packer,
}

impl Default for Patch {
    fn default() -> Self {
        let values = vec![0.0; 4 * 3 * CAPACITY + 16];
        let extent = Extent { columns: 0..0, rows: 0..0 };
        Self { values, extent, stride: 0, packer: Packer::default() }
    }
}

/// From the start of a cache line.
#[inline(always)]
fn aligned(values: &mut [f32]) -> &mut [Rgb] {
    let skipped = values.as_ptr().align_offset(64).min(16);
    values[skipped..].as_chunks_mut().0
}

impl Patch {
    /// Two blocks without blur always fit.
    pub fn holds(extent: &Extent) -> bool {
        extent.columns.len() * extent.rows.len().max(3 * ROWS) <= CAPACITY
    }

    fn begin(&mut self, extent: &Extent) -> Result<()> {
        (self.extent, self.stride) = (extent.clone(), extent.columns.len());
        match Self::holds(extent) {
            true => Ok(()),
            false => Err(Error::failed("a block covers too many samples; this is a fault in mandelreel")),
        }
    }

    /// Takes colours, row by row.
    #[inline(always)]
    pub fn gather<S: Simd>(&mut self, simd: S, outline: &PatchOutline, tiles: &LevelTiles) -> Result<()> {
        self.begin(&outline.extent)?;
        let Extent { columns: all, rows } = &outline.extent;
        let stride = self.stride;
        let index =
            |column: i32, row: i32| (row - rows.start) as usize * stride + (column - all.start) as usize;
        let texels = aligned(&mut self.values);
        if tiles.is_packed() {
            for group in outline.groups() {
                let mut column = group.columns.start;
                let skipped = group.rows.start as usize % ROWS;
                tiles.pairs(
                    &group,
                    &mut self.packer,
                    #[inline(always)]
                    |pairs| {
                        for pair in pairs {
                            for (row, two) in group.rows.clone().zip(&pair.unpack(simd)[skipped..]) {
                                texels[index(column, row)..][..2].as_flattened_mut().copy_from_slice(two);
                            }
                            column += 2;
                        }
                    },
                )?;
            }
            return Ok(());
        }
        if let Some(shares) = tiles.shares() {
            const _: () = assert!(BAND == ROWS);
            let side = tiles.side();
            for group in outline.groups() {
                let own: [_; BAND] = from_fn(|down| {
                    let row = group.rows.start + down as i32;
                    let own = outline.columns(row..row + 1);
                    own.start & !3..(own.end + 3) & !3
                });
                for (place, part) in group.parts(side) {
                    let bands = tiles.bands(place, part.rows.start)?;
                    for (row, own) in part.rows.zip(&own) {
                        let columns = own.start.max(place.0 * side)..own.end.min((place.0 + 1) * side);
                        if !columns.is_empty() {
                            let first = (row & (BAND as i32 - 1)) * side + (columns.start & (side - 1));
                            let out = &mut texels[index(columns.start, row)..][..columns.len()];
                            coat::blend(simd, bands, shares, first as usize / 4, out);
                        }
                    }
                }
            }
            return Ok(());
        }
        let mut painter = tiles.painter();
        let mut colours = Colours::BLACK;
        for (_, part) in outline.extent.parts(tiles.side()) {
            for row in part.rows {
                let own = outline.columns(row..row + 1);
                let columns = own.start.max(part.columns.start)..own.end.min(part.columns.end);
                if !columns.is_empty() {
                    painter.paint(columns.clone(), row, &mut colours)?;
                    colours.interleave(simd, &mut texels[index(columns.start, row)..][..columns.len()]);
                }
            }
        }
        Ok(())
    }

    /// Takes the bits of packed colours, one pair of columns after the other.
    #[inline(always)]
    pub fn gather_pairs<S: Simd>(
        &mut self,
        simd: S,
        outline: &PatchOutline,
        tiles: &LevelTiles,
    ) -> Result<()> {
        self.begin(&outline.extent)?;
        self.extent.rows.start &= -(ROWS as i32);
        // The further cache line keeps the columns from competing for the same few places in the cache.
        self.stride = self.extent.rows.len().next_multiple_of(ROWS) + 4;
        let Extent { columns, rows } = &self.extent;
        let stride = self.stride;
        let texels = aligned(&mut self.values);
        for group in outline.groups() {
            let mut at = (group.columns.start - columns.start) as usize / 2 * stride
                + (group.rows.start - rows.start) as usize / ROWS * ROWS;
            let ahead = tiles.next_group(&group.rows, rows.end);
            tiles.pairs(
                &group,
                &mut self.packer,
                #[inline(always)]
                |pairs| {
                    for pair in pairs {
                        pair.prefetch(ahead);
                        pair.interleave(simd, &mut texels[at..][..ROWS].as_chunks_mut().0[0]);
                        at += stride;
                    }
                },
            )?;
        }
        Ok(())
    }

    /// The texels as seen from each of the first four strides, and the scratch.
    #[inline(always)]
    pub fn spans(&mut self) -> ([&TexelSpan; 4], &mut TexelSpan) {
        const LEN: usize = CAPACITY + 4;
        let (texels, scratch) = aligned(&mut self.values).split_at_mut(3 * CAPACITY - LEN);
        let spans = [0, 1, 2, 3].map(|row| &texels[row * self.stride..][..LEN].as_chunks().0[0]);
        (spans, &mut scratch.as_chunks_mut().0[0])
    }
}
