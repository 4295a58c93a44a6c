//! From tiles to pixels, a few blocks at a time. Several frames take those in turn, while their tiles are in
//! the cache.

use std::{cell::Cell, ops::Range, sync::Arc};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::{
    block::{Block, MOST_MOMENTS, Sums},
    chart::{Chart, Spot},
    filter::Filter,
    layout::{BLOCK, LevelLayout},
    patch::{LevelTiles, Patch},
    ring::Ring,
    separable::{self, Filtered, SPAN, Separable},
};
use crate::{
    error::Result,
    frame::window::Window,
    picture::{Band, Picture, srgb::Encoding},
    tiles::{Stage, TileSource},
    timeline::{Framing, moments},
};

thread_local! {
    static SCRATCH: Cell<Option<Scratch>> = const { Cell::new(None) };
}

/// A frame's levels, each with what its kind of filter needs.
pub enum Levels {
    Separable(Vec<LevelLayout>, Vec<Separable>),
    /// With whether it [is straight](LevelLayout::is_straight).
    Flat(Vec<LevelLayout>, Vec<Filter>, bool),
    Curved(Vec<Ring>, Arc<Chart>),
}

impl Levels {
    /// `fits_texels` says that all colours are opaque and within white.
    pub fn flat(layouts: Vec<LevelLayout>, framing: &Framing, window: Window, fits_texels: bool) -> Self {
        let filters: Vec<_> =
            layouts.iter().map(|layout| Filter::new(layout.placement.footprint())).collect();
        let is_straight = layouts.iter().all(|layout| layout.is_straight(framing));
        if !fits_texels || !is_straight {
            return Self::Flat(layouts, filters, is_straight);
        }
        let separable = |(layout, filter)| Separable::new(layout, framing, window, filter);
        let filters = layouts.iter().zip(&filters).map(separable).collect();
        Self::Separable(layouts, filters)
    }

    /// The pixels of a row that are best drawn together.
    fn span(&self) -> usize {
        if matches!(self, Self::Separable(..) | Self::Flat(.., true)) { SPAN } else { BLOCK }
    }
}

#[derive(Default)]
struct Scratch {
    patch: Patch,
    /// For each level.
    filtered: Vec<Filtered>,
    /// For each block of a span.
    sums: Vec<Sums>,
    /// Those of the block in hand, once a frame has needed them.
    spots: Option<Vec<Option<Spot>>>,
}

pub struct Frame {
    pub framing: Framing,
    pub encoding: Encoding,
    pub levels: Levels,
    /// For each level.
    pub tiles: Vec<LevelTiles>,
}

/// One window of frames that have one size and projection. It starts on a whole block.
pub fn pictures(
    frames: &[Frame],
    window: Window,
    has_alpha: bool,
    source: &TileSource,
) -> Result<Vec<Picture>> {
    let blank = |_| Picture::black(window.width, window.height).with_alpha(has_alpha);
    let mut pictures: Vec<_> = frames.iter().map(blank).collect();
    let mut bands: Vec<Vec<Band>> = window.rows().step_by(BLOCK).map(|_| Vec::new()).collect();
    for picture in &mut pictures {
        bands.iter_mut().zip(picture.bands(BLOCK)).for_each(|(bands, band)| bands.push(band));
    }
    bands.into_par_iter().enumerate().with_max_len(1).try_for_each(|(index, mut bands)| {
        source.timed(Stage::Resample, || {
            let (mut scratch, y) = (SCRATCH.take().unwrap_or_default(), window.y + index * BLOCK);
            let step = frames.iter().map(|frame| frame.levels.span()).max().unwrap_or(BLOCK);
            for x in window.columns().step_by(step) {
                scratch.spots = None;
                for (frame, band) in frames.iter().zip(&mut bands) {
                    scratch.draw(frame, (x..window.columns().end.min(x + step), y), band, x - window.x)?;
                }
            }
            SCRATCH.set(Some(scratch));
            Ok(())
        })
    })?;
    Ok(pictures)
}

impl Scratch {
    /// Draws a span of the row of blocks at `y` into `band`, from its column `left` on.
    fn draw(
        &mut self,
        frame: &Frame,
        (span, y): (Range<usize>, usize),
        band: &mut Band,
        left: usize,
    ) -> Result<()> {
        let (Frame { framing, levels, tiles, encoding }, Self { patch, filtered, sums, spots }) =
            (frame, self);
        let (x, blocks) = (span.start, span.len().div_ceil(BLOCK));
        sums.clear();
        match levels {
            Levels::Separable(layouts, filters) => {
                filtered.resize_with(filtered.len().max(layouts.len()), Filtered::default);
                for ((level, filter), out) in layouts.iter().zip(tiles).zip(filters).zip(&mut *filtered) {
                    filter.across(level, framing, (span.clone(), y), patch, out)?;
                }
                let levels = (&layouts[..], &filters[..], &filtered[..]);
                dispatch!(Level::new(), simd => separable::finish(simd, levels, (x, y), (band, left)));
                return Ok(());
            }
            Levels::Flat(layouts, filters, is_straight) => {
                sums.resize_with(blocks, Sums::default);
                for ((layout, filter), tiles) in layouts.iter().zip(filters).zip(tiles) {
                    for run in layout.runs(span.clone(), y) {
                        // Painting is faster in long rows.
                        if *is_straight {
                            let extent = layout.swept(framing, run.clone(), y);
                            dispatch!(Level::new(), simd => patch.gather(simd, extent, &layout.placement, tiles))?;
                        }
                        for (x, sums) in run.clone().step_by(BLOCK).zip(&mut sums[(run.start - x) / BLOCK..])
                        {
                            let block = Block { x, y, layout, framing, filter, share: 1.0 };
                            add_moments(block, Some(tiles).filter(|_| !is_straight), patch, sums)?;
                        }
                    }
                }
            }
            Levels::Curved(rings, chart) => {
                sums.resize_with(blocks, Sums::default);
                let spots = spots.get_or_insert_with(|| chart.shape.spots((x, y)));
                for (ring, tiles) in rings.iter().zip(tiles) {
                    ring.add_to((framing, tiles), (chart, (x, y), spots), patch, &mut sums[0])?;
                }
            }
        }
        dispatch!(Level::new(), simd => for (x, Sums(rows)) in (left..).step_by(BLOCK).zip(sums) {
            for (row, pixels) in rows[..band.height()].iter_mut().enumerate() {
                band.store(simd, (x, row), pixels, *encoding);
            }
        });
        Ok(())
    }
}

/// Adds a block at each moment of the blur. Without `tiles`, the patch has its texels already.
fn add_moments(block: Block, tiles: Option<&LevelTiles>, patch: &mut Patch, sums: &mut Sums) -> Result<()> {
    let (Block { x, y, layout, framing, .. }, level) = (block, Level::new());
    let middle = framing.point((x + BLOCK / 2) as f64, (y + BLOCK / 2) as f64);
    let moments = moments(framing.blur.at(middle).norm(), MOST_MOMENTS);
    let (block, whole) =
        (Block { share: 1.0 / moments.len() as f32, ..block }, layout.swept(framing, x..x + BLOCK, y));
    let at_once = Patch::holds(&whole);
    for (index, moment) in moments.enumerate() {
        if let Some(tiles) = tiles.filter(|_| index == 0 || !at_once) {
            let extent =
                if at_once { whole.clone() } else { layout.under(framing, x..x + BLOCK, y, &[moment]) };
            dispatch!(level, simd => patch.gather(simd, extent, &layout.placement, tiles))?;
        }
        dispatch!(level, simd => block.add_to(simd, patch, moment, sums));
    }
    Ok(())
}
