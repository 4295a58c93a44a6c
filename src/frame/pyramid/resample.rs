//! From tiles to pixels, block by block. Several frames take each block in turn, while its tiles are in
//! the cache.

use std::sync::Arc;

use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};
use rayon::prelude::*;

use super::filter::{Filter, PHASES};
use super::layout::{BLOCK, Extent, Layer};
use super::tile::{Part, Tile};
use crate::frame::Picture;
use crate::frame::shot::{Shot, moments};
use crate::frame::source::{Source, Stage};
use crate::frame::srgb::{RUN, encode_row};
use crate::look::{Lens, Rgb, SPARE};

const MOST_MOMENTS: usize = 24;

/// A level, with all the tiles of it that a frame reads.
pub struct Sheet {
    layer: Layer,
    /// Sorted by column and row.
    tiles: Vec<((i32, i32), Arc<Tile>)>,
    filter: Box<Filter>,
    lens: Lens,
}

impl Sheet {
    pub fn new(layer: Layer, tiles: Vec<((i32, i32), Arc<Tile>)>, shot: &Shot) -> Self {
        let width = layer.pixel.norm();
        let lens = shot.framing.lens(width * f64::from(1 << layer.halvings), shot.framing.view.rotation);
        Self { filter: Box::new(Filter::new(width, layer.halvings > 0)), layer, tiles, lens }
    }
}

pub struct Frame {
    pub shot: Shot,
    pub sheets: Vec<Sheet>,
}

type Sums = [[Rgb; BLOCK]; BLOCK];

/// The frames must have one size.
pub fn pictures(frames: &[Frame], source: &Source) -> Vec<Picture> {
    let Some(size) = frames.first().map(|frame| frame.shot.framing.size) else { return Vec::new() };
    let mut pictures: Vec<_> = frames.iter().map(|_| Picture::black(size.width, size.height)).collect();
    let mut bands: Vec<Vec<[&mut [u16]; 3]>> = (0..size.height).step_by(BLOCK).map(|_| Vec::new()).collect();
    for picture in &mut pictures {
        let [red, green, blue] = picture.planes.each_mut().map(|plane| plane.chunks_mut(BLOCK * size.width));
        for (band, ((red, green), blue)) in bands.iter_mut().zip(red.zip(green).zip(blue)) {
            band.push([red, green, blue]);
        }
    }
    bands.into_par_iter().enumerate().with_max_len(1).for_each(|(band, mut planes)| {
        source.timed(Stage::Resample, || {
            let mut patch = Vec::new();
            for x in (0..size.width).step_by(BLOCK) {
                for (frame, planes) in frames.iter().zip(&mut planes) {
                    draw_block(frame, (x, band * BLOCK), &mut patch, planes);
                }
            }
        });
    });
    pictures
}

fn draw_block(frame: &Frame, (x, y): (usize, usize), patch: &mut Vec<Rgb>, planes: &mut [&mut [u16]; 3]) {
    let (framing, level) = (&frame.shot.framing, Level::new());
    let middle = framing.point((x + BLOCK / 2) as f64, (y + BLOCK / 2) as f64);
    let moments = moments(framing.blur.at(middle).norm(), MOST_MOMENTS);
    let mut sums: Sums = [[[0.0; 4]; BLOCK]; BLOCK];
    for sheet in &frame.sheets {
        let Some(extent) = sheet.layer.extent(framing, x, y) else { continue };
        let stride = (extent.columns.len() + SPARE).next_multiple_of(4);
        patch.resize(patch.len().max(stride * extent.rows.len()), [0.0; 4]);
        dispatch!(level, simd => gather(simd, sheet, &frame.shot, &extent, patch, stride));
        let block = Block {
            x,
            y,
            sheet,
            shot: &frame.shot,
            extent,
            patch,
            stride,
            share: 1.0 / moments.len() as f32,
        };
        for moment in moments.clone() {
            dispatch!(level, simd => block.add_to(simd, moment, &mut sums));
        }
    }
    dispatch!(level, simd => store(simd, &sums, x, framing.size.width, planes));
}

/// Copies the texels of `extent` out of their tiles.
#[inline(always)]
fn gather<S: Simd>(simd: S, sheet: &Sheet, shot: &Shot, extent: &Extent, patch: &mut [Rgb], stride: usize) {
    let (side, tiles) = (sheet.layer.tile_side(), sheet.layer.tiles_of(extent));
    let within = |texels: &std::ops::Range<i32>, tile: i32| {
        let part = (texels.start - tile * side).max(0)..(texels.end - tile * side).min(side);
        ((tile * side + part.start - texels.start) as usize, part)
    };
    // From left to right, so that each tile overwrites what the last one overran.
    for column in tiles.columns {
        for row in tiles.rows.clone() {
            let Ok(found) = sheet.tiles.binary_search_by_key(&(column, row), |tile| tile.0) else { continue };
            let ((left, columns), (top, rows)) = (within(&extent.columns, column), within(&extent.rows, row));
            let part = Part { texels: Extent { columns, rows }, halvings: sheet.layer.halvings };
            sheet.tiles[found].1.read(
                simd,
                part,
                (&shot.paint, sheet.lens),
                &mut patch[top * stride + left..],
                stride,
            );
        }
    }
}

/// One level's part in a block.
struct Block<'a> {
    x: usize,
    y: usize,
    sheet: &'a Sheet,
    shot: &'a Shot,
    extent: Extent,
    patch: &'a [Rgb],
    stride: usize,
    /// Of each moment of the blur.
    share: f32,
}

impl Block<'_> {
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, moment: f64, sums: &mut Sums) {
        let (layer, size) = (&self.sheet.layer, self.shot.framing.size);
        let locate =
            |x: f64, y: f64| layer.locate(&self.shot.framing, self.x as f64 + x, self.y as f64 + y, moment);
        // In phases, and from the middle of the patch's first texel to the first of a pixel's four taps.
        let corner =
            num_complex::Complex64::new(self.extent.columns.start.into(), self.extent.rows.start.into());
        let first = locate(0.5, 0.5);
        let [start, right, down] =
            [first - corner - num_complex::c64(1.5, 1.5), locate(1.5, 0.5) - first, locate(0.5, 1.5) - first]
                .map(|texels| [texels.re, texels.im].map(|part| (part * PHASES as f64) as f32));
        let (width, stride) = (BLOCK.min(size.width - self.x), self.stride);
        for left in (0..width).step_by(RUN) {
            let columns = f32x16::from_fn(simd, |lane| (left + lane).min(width - 1) as f32);
            let rise = f32x16::from_slice(simd, &layer.rise[0][0][self.x + left..][..RUN]);
            let next_rise = f32x16::from_slice(simd, &layer.rise[1][0][self.x + left..][..RUN]);
            for (row, sums) in sums.iter_mut().enumerate().take(size.height - self.y) {
                let weights =
                    rise.min(layer.rise[0][1][self.y + row]) - next_rise.min(layer.rise[1][1][self.y + row]);
                if weights.simd_le(0.0).all_true() {
                    continue;
                }
                let across: i32x16<S> = columns.mul_add(right[0], start[0] + row as f32 * down[0]).to_int();
                let along: i32x16<S> = columns.mul_add(right[1], start[1] + row as f32 * down[1]).to_int();
                let firsts =
                    ((along >> PHASES.ilog2()) * stride as i32 + (across >> PHASES.ilog2())).to_array();
                let (across, along, weights) =
                    (across.to_array(), along.to_array(), (weights * self.share).to_array());
                for (lane, sum) in sums[left..left + RUN].iter_mut().enumerate() {
                    let texels = &self.patch[firsts[lane] as u32 as usize..];
                    let colour = self.sheet.filter.apply(
                        simd,
                        texels,
                        stride,
                        [across[lane] as usize, along[lane] as usize],
                    );
                    *sum = colour.mul_add(weights[lane], *sum).to_array();
                }
            }
        }
    }
}

#[inline(always)]
fn store<S: Simd>(simd: S, sums: &Sums, x: usize, width: usize, planes: &mut [&mut [u16]; 3]) {
    let len = BLOCK.min(width - x);
    for (at, row) in (x..planes[0].len()).step_by(width).zip(sums) {
        let [red, green, blue] = planes;
        encode_row(simd, row, [&mut red[at..at + len], &mut green[at..at + len], &mut blue[at..at + len]]);
    }
}
