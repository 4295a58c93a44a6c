//! From tiles to pixels, a few blocks at a time. Several frames take those in turn, while their tiles are in
//! the cache.

use std::{cell::Cell, ops::Range, sync::Arc};

use base::error::Result;
use fearless_simd::{Level, dispatch};
use motion::{Framing, Motion, moments};
use picture::{Band, Picture, Recycler, srgb::Encoding};
use rayon::prelude::*;

use super::{
    block::{Block, MOST_MOMENTS, Sums},
    chart::{Chart, Spot},
    filter::Filter,
    layout::{BLOCK, LevelLayout, SPAN},
    level::LevelTiles,
    outline::Outline,
    patch::Patch,
    repainted::{Passes, Repainted},
    ring::Ring,
    separable::{self, Filtered, Separable},
};
use crate::{
    frame::window::Window,
    tiles::{Stage, TileSource},
};

thread_local! {
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// A frame's levels, each with what its kind of filter needs.
pub enum Levels {
    Separable(Vec<LevelLayout>, Vec<Separable>),
    Repainted(Vec<LevelLayout>, Vec<Repainted>),
    Flat(Vec<LevelLayout>, Vec<Filter>),
    Curved(Vec<Ring>, Arc<Chart>),
}

impl Levels {
    pub fn flat(
        layouts: Vec<LevelLayout>,
        framing: &Framing,
        window: Window,
        is_packed: bool,
        has_alpha: bool,
    ) -> Self {
        let each = layouts.iter();
        if has_alpha || !each.clone().all(|layout| layout.is_straight(framing)) {
            let filters = each.map(|layout| Filter::new(layout.placement.footprint())).collect();
            Self::Flat(layouts, filters)
        } else if is_packed {
            let filters = each.map(|layout| Separable::new(layout, framing, window)).collect();
            Self::Separable(layouts, filters)
        } else {
            let filters = each.map(|layout| Repainted::new(layout, framing, window)).collect();
            Self::Repainted(layouts, filters)
        }
    }

    /// The pixels of a row that are best drawn together.
    fn span(&self) -> usize {
        if matches!(self, Self::Curved(..)) { BLOCK } else { SPAN }
    }
}

#[derive(Default)]
struct Scratch {
    patch: Patch,
    /// For each level.
    filtered: Vec<Filtered>,
    passes: Passes,
    /// Black between two spans. Its alpha is cleared only for a picture that has that.
    sums: Sums,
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
    (recycler, has_alpha): (&Recycler, bool),
    source: &TileSource,
) -> Result<Vec<Picture>> {
    let blank = |_| recycler.picture(window.width, window.height).with_alpha(has_alpha);
    let mut pictures: Vec<_> = frames.iter().map(blank).collect();
    let mut bands: Vec<Vec<Band>> = window.rows().step_by(BLOCK).map(|_| Vec::new()).collect();
    for picture in &mut pictures {
        bands.iter_mut().zip(picture.bands(BLOCK)).for_each(|(bands, band)| bands.push(band));
    }
    bands.into_par_iter().enumerate().with_max_len(1).try_for_each(|(index, mut bands)| {
        source.timed(Stage::Resample, || {
            let mut scratch = SCRATCH.take().unwrap_or_default();
            let y = window.y + index * BLOCK;
            scratch.sums.0.iter_mut().filter(|_| has_alpha).for_each(|row| row[3].fill(0.0));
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
        let Frame { framing, levels, tiles, encoding } = frame;
        let Self { patch, filtered, passes, sums, spots } = self;
        let x = span.start;
        match levels {
            Levels::Separable(layouts, filters) => {
                filtered.resize_with(filtered.len().max(layouts.len()), Filtered::default);
                for ((level, filter), out) in layouts.iter().zip(tiles).zip(filters).zip(&mut *filtered) {
                    filter.across(level, framing, (span.clone(), y), &mut patch.packer, out)?;
                }
                let levels = (&layouts[..], &filters[..], &filtered[..]);
                dispatch!(Level::new(), simd => separable::finish(simd, levels, y, (band, left, *encoding)));
                return Ok(());
            }
            Levels::Repainted(layouts, filters) => {
                for (level, filter) in layouts.iter().zip(tiles).zip(filters) {
                    filter.add_to(level, (span.clone(), y), passes)?;
                }
                dispatch!(Level::new(), simd => passes.take(simd, sums));
            }
            Levels::Flat(layouts, filters) => {
                for ((layout, filter), tiles) in layouts.iter().zip(filters).zip(tiles) {
                    for run in layout.runs(span.clone(), y) {
                        let first = Block {
                            x: run.start,
                            y,
                            left: run.start - x,
                            layout,
                            framing,
                            filter,
                            share: 1.0,
                        };
                        add_run(first, run.len() / BLOCK, tiles, patch, sums)?;
                    }
                }
            }
            Levels::Curved(rings, chart) => {
                let spots = spots.get_or_insert_with(|| chart.shape.spots((x, y)));
                for (ring, tiles) in rings.iter().zip(tiles) {
                    ring.add_to((framing, tiles), (chart, (x, y), spots), patch, sums)?;
                }
            }
        }
        dispatch!(Level::new(), simd => for (row, sums) in sums.0[..band.height()].iter_mut().enumerate() {
            band.take(simd, (left, row), sums, span.len(), *encoding);
        });
        sums.0[band.height()..].fill([[0.0; SPAN]; 4]);
        Ok(())
    }
}

/// Adds some blocks from the `first` on, at each moment of the blur.
fn add_run(
    first: Block,
    blocks: usize,
    tiles: &LevelTiles,
    patch: &mut Patch,
    sums: &mut Sums,
) -> Result<()> {
    let Block { y, layout, framing, .. } = first;
    let level = Level::new();
    let gather = |patch: &mut Patch, outline: Outline| match tiles.is_packed() {
        true => dispatch!(level, simd => patch.gather_pairs(simd, &outline, tiles)),
        false => dispatch!(level, simd => patch.gather(simd, &outline, tiles)),
    };
    let mut add = |patch: &mut Patch, block: Block, moment: f64| match tiles.is_packed() {
        true => dispatch!(level, simd => block.add_pairs_to(simd, patch, moment, sums)),
        false => dispatch!(level, simd => block.add_to(simd, patch, moment, sums)),
    };
    for index in 0..blocks {
        let block @ Block { x, .. } =
            Block { x: first.x + index * BLOCK, left: first.left + index * BLOCK, ..first };
        if framing.blur == Motion::default() {
            // Painting is faster in long rows, while pairs are read faster if they fit the nearest cache.
            let together = if tiles.is_packed() { 1 } else { 2 };
            if index % together == 0 {
                gather(patch, layout.outline(framing, x..x + together.min(blocks - index) * BLOCK, y, 0.0))?;
            }
            add(patch, block, 0.0);
            continue;
        }
        let middle = framing.point((x + BLOCK / 2) as f64, (y + BLOCK / 2) as f64);
        let moments = moments(framing.blur.at(middle).norm(), MOST_MOMENTS);
        let block = Block { share: 1.0 / moments.len() as f32, ..block };
        let whole = layout.swept(framing, x..x + BLOCK, y);
        let at_once = Patch::holds(&whole);
        if at_once {
            gather(patch, whole.into())?;
        }
        for moment in moments {
            if !at_once {
                gather(patch, layout.outline(framing, x..x + BLOCK, y, moment))?;
            }
            add(patch, block, moment);
        }
    }
    Ok(())
}
