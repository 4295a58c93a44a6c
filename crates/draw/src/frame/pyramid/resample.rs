//! From tiles to pixels, a few blocks at a time. Several frames take those in turn, while their tiles are in
//! the cache.

use std::{cell::Cell, sync::Arc};

use base::error::Result;
use fearless_simd::{Level, dispatch};
use motion::{Framing, Motion, moments};
use picture::{Band, Picture, Recycler, srgb::Encoding};
use rayon::prelude::*;

use super::{
    block::{Block, MOST_MOMENTS, Sums},
    chart::{Chart, Spot},
    filter::Filter,
    layout::{BLOCK, BlockSpan, LevelLayout, SPAN},
    level::LevelTiles,
    outline::PatchOutline,
    patch::Patch,
    ring::{CurvedBlock, Ring},
    separable::{self, Filtered, Separable},
};
use crate::{
    frame::window::Window,
    tiles::{Stage, TileSource},
};

thread_local! {
    static BUFFERS: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

/// A frame's levels, each with what its kind of filter needs.
pub enum Levels {
    Separable(Vec<LevelLayout>, Vec<Separable>),
    Flat(Vec<LevelLayout>, Vec<Filter>),
    Curved(Vec<Ring>, Arc<Chart>),
}

impl Levels {
    pub fn flat(layouts: Vec<LevelLayout>, framing: &Framing, window: Window, is_packed: bool) -> Self {
        let each = layouts.iter();
        if is_packed && each.clone().all(|layout| layout.is_straight(framing)) {
            let filters = each.map(|layout| Separable::new(layout, framing, window)).collect();
            Self::Separable(layouts, filters)
        } else {
            let filters = each.map(|layout| Filter::new(layout.placement.footprint())).collect();
            Self::Flat(layouts, filters)
        }
    }

    /// The pixels of a row that are best drawn together.
    fn span(&self) -> usize {
        if matches!(self, Self::Curved(..)) { BLOCK } else { SPAN }
    }
}

#[derive(Default)]
struct Buffers {
    patch: Patch,
    /// For each level.
    filtered: Vec<Filtered>,
    /// Black between two spans. Its fourth values are cleared only for a picture that has any.
    sums: Sums,
    /// Those of the block in hand, once a frame has needed them.
    spots: Option<Vec<Option<Spot>>>,
}

pub struct Frame {
    pub framing: Framing,
    pub encoding: Encoding,
    pub has_heights: bool,
    pub levels: Levels,
    /// For each level.
    pub tiles: Vec<LevelTiles>,
}

/// One window of frames that have one size and projection. It starts on a whole block.
pub fn pictures(
    frames: &[Frame],
    window: Window,
    recycler: &Recycler,
    has_alpha: bool,
    source: &TileSource,
) -> Result<Vec<Picture>> {
    let has_heights = !has_alpha && frames.iter().any(|frame| frame.has_heights);
    let blank =
        |_| recycler.picture(window.width, window.height).with_alpha(has_alpha).with_heights(has_heights);
    let mut pictures: Vec<_> = frames.iter().map(blank).collect();
    let mut bands: Vec<Vec<Band>> = window.rows().step_by(BLOCK).map(|_| Vec::new()).collect();
    for picture in &mut pictures {
        bands.iter_mut().zip(picture.bands(BLOCK)).for_each(|(bands, band)| bands.push(band));
    }
    bands.into_par_iter().enumerate().with_max_len(1).try_for_each(|(index, mut bands)| {
        source.timed(Stage::Resample, || {
            let mut buffers = BUFFERS.take().unwrap_or_default();
            let y = window.y + index * BLOCK;
            buffers.sums.0.iter_mut().filter(|_| has_alpha || has_heights).for_each(|row| row[3].fill(0.0));
            let step = frames.iter().map(|frame| frame.levels.span()).max().unwrap_or(BLOCK);
            for x in window.columns().step_by(step) {
                buffers.spots = None;
                let span =
                    BlockSpan { columns: x..window.columns().end.min(x + step), y, left: x - window.x };
                for (frame, band) in frames.iter().zip(&mut bands) {
                    buffers.draw(frame, &span, band)?;
                }
            }
            BUFFERS.set(Some(buffers));
            Ok(())
        })
    })?;
    Ok(pictures)
}

impl Buffers {
    fn draw(&mut self, frame: &Frame, span: &BlockSpan, band: &mut Band) -> Result<()> {
        let Frame { framing, levels, tiles, encoding, .. } = frame;
        let Self { patch, filtered, sums, spots } = self;
        let &BlockSpan { y, left, .. } = span;
        let x = span.columns.start;
        match levels {
            Levels::Separable(layouts, filters) => {
                filtered.resize_with(filtered.len().max(layouts.len()), Filtered::default);
                for (((layout, tiles), filter), out) in
                    layouts.iter().zip(tiles).zip(filters).zip(&mut *filtered)
                {
                    filter.across(layout, tiles, framing, span, &mut patch.packer, out)?;
                }
                dispatch!(Level::new(), simd => separable::finish(simd, layouts, filters, filtered, span, band, *encoding));
                return Ok(());
            }
            Levels::Flat(layouts, filters) => {
                for ((layout, filter), tiles) in layouts.iter().zip(filters).zip(tiles) {
                    for run in layout.runs(span.columns.clone(), y) {
                        let left = run.start - x;
                        let first = Block { x: run.start, y, left, layout, framing, filter, share: 1.0 };
                        add_run(first, run.len() / BLOCK, tiles, patch, sums)?;
                    }
                }
            }
            Levels::Curved(rings, chart) => {
                let spots = spots.get_or_insert_with(|| chart.shape.spots((x, y)));
                let block = CurvedBlock { framing, chart, corner: (x, y), spots };
                for (ring, tiles) in rings.iter().zip(tiles) {
                    ring.add_to(&block, tiles, patch, sums)?;
                }
            }
        }
        dispatch!(Level::new(), simd => for (row, sums) in sums.0[..band.height()].iter_mut().enumerate() {
            band.take(simd, (left, row), sums, span.columns.len(), *encoding);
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
    let gather = |patch: &mut Patch, outline: PatchOutline| match tiles.is_packed() {
        true => dispatch!(level, simd => patch.gather_pairs(simd, &outline, tiles)),
        false => dispatch!(level, simd => patch.gather(simd, &outline, tiles)),
    };
    let mut add = |patch: &mut Patch, block: Block, moment: f64| match tiles.is_packed() {
        true => dispatch!(level, simd => block.add_pairs_to(simd, patch, moment, sums)),
        false => dispatch!(level, simd => block.add_to(simd, patch, moment, sums)),
    };
    // Painting and blending are faster in long rows, while pairs are read faster if they fit the nearest cache.
    let together = match tiles.is_packed() {
        true => 1,
        false if Patch::holds(&layout.under(framing, first.x..first.x + blocks * BLOCK, y, &[0.0])) => blocks,
        false => 2,
    };
    for index in 0..blocks {
        let block @ Block { x, .. } =
            Block { x: first.x + index * BLOCK, left: first.left + index * BLOCK, ..first };
        if framing.blur == Motion::default() {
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
