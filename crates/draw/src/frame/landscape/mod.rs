//! The height view: counts as a lit landscape, seen at a slant.

mod altitude;
mod ground;
mod heights;
mod light;
mod raster;
mod slant;

use std::{collections::HashMap, sync::Arc};

use base::{error::Result, key::KeyHasher};
use engine::{Sampling, TILE};
use fearless_simd::{Level, dispatch};
use model::{Landscape, Quality, Size};
use motion::{Flat, Ground, Styling};
use paint::{Effects, octaves, shades_key};
use picture::{
    Picture, Rgb,
    srgb::{Encoding, encode_row},
};
use rayon::prelude::*;

use self::{
    altitude::Gauge,
    ground::Plan,
    heights::{GroundLevel, HeightTile, HeightTiles},
    light::Daylight,
    raster::{Canvas, STRIP},
    slant::Slant,
};
use super::resources::Resources;
use crate::tiles::{Extent, Stage, Store, TileId};

/// Estimated CPU seconds to gather, light and draw one cell.
const PER_CELL: f64 = 70e-9;

/// Draws frames in order, each with the tiles that the one before has left.
pub struct Drawer<'a> {
    resources: &'a Resources,
    store: Store<(TileId, blake3::Hash), HeightTile>,
    moments_drawn: u64,
    cells: Vec<Rgb>,
}

impl<'a> Drawer<'a> {
    pub fn new(resources: &'a Resources) -> Self {
        Self { resources, store: Store::default(), moments_drawn: 0, cells: Vec::new() }
    }

    pub fn draw(&mut self, size: Size, flat: &Flat, moments: &[Ground]) -> Result<Picture> {
        let resources = self.resources;
        let mut canvas = Canvas::black(size);
        let (density, lines) = fineness(resources, flat);
        if resources.options().direct.is_some() {
            self.store = Store::default();
        }
        for moment @ Ground { framing, styling, landscape } in moments {
            resources.source.go_on()?;
            let slant = slant(moment);
            let gauge = Gauge::new(framing);
            let plan = Plan::new(framing, slant, density);
            let tiles = self.tiles(size, flat, styling, plan.extents().chain(gauge.extents()))?;
            let paint = resources.paint(styling);
            plan.gather(&tiles, framing, &paint, gauge.read(&tiles)?, &resources.source, &mut self.cells)?;
            Daylight::new(&slant, landscape, styling.light() % 360.0, &self.cells).apply(&mut self.cells);
            canvas.add(&slant, &self.cells, &sky(&slant, landscape), lines, 1.0 / moments.len() as f32);
        }
        Ok(encode(&canvas, size, Effects::encoding(&flat.styling.looks)))
    }

    /// Computes those of the wanted tiles that the store lacks, and drops all others.
    fn tiles<'b>(
        &mut self,
        size: Size,
        flat: &Flat,
        styling: &Styling,
        wanted: impl Iterator<Item = (&'b GroundLevel, &'b Extent)>,
    ) -> Result<HeightTiles> {
        let resources = self.resources;
        let source = &self.resources.source;
        let mut ids = HashMap::new();
        let shades_key = shades_key(&styling.looks);
        let octaves = octaves(1.0, 2.0);
        for (GroundLevel { lattice, .. }, extent) in wanted {
            for (tile, _) in extent.parts(TILE as i32) {
                let sampling = || Arc::new(sampling(resources, size, flat, lattice.level));
                ids.entry((lattice.level, tile))
                    .or_insert_with(|| (TileId { key: lattice.key(tile), sampling: sampling() }, shades_key));
            }
        }
        ids.values().for_each(|id| self.store.announce(id.clone(), self.moments_drawn + 1));
        self.store.pass(self.moments_drawn);
        self.moments_drawn += 1;
        let compute = |id: (TileId, _)| {
            let planes = source.planes(&id.0.sampling, &id.0.key.grid())?;
            Ok((
                id,
                source.timed(Stage::Colour, || {
                    HeightTile::new(&planes, resources.shades(&planes, flat, styling, &octaves))
                }),
            ))
        };
        for (id, tile) in source.for_each(self.store.lacking_until(self.moments_drawn), compute)? {
            self.store.insert(&id, Arc::new(tile));
        }
        ids.into_iter()
            .map(|(place, id)| Ok((place, self.store.require(&id)?)))
            .collect::<Result<_>>()
            .map(HeightTiles)
    }
}

/// The samples along a cell's side, and the lines of sight across a pixel.
fn fineness(resources: &Resources, flat: &Flat) -> (f64, usize) {
    match (resources.options().direct, flat.quality) {
        (Some(samples), _) => (f64::from(samples.isqrt()), samples.isqrt() as usize),
        (None, Quality::Draft) => (0.75, 1),
        (None, Quality::Standard) => (1.3, 2),
        (None, Quality::Best) => (2.0, 4),
    }
}

fn slant(Ground { framing, landscape, .. }: &Ground) -> Slant {
    Slant::new(landscape, framing.size, light::stride(framing.size))
}

/// A level's limit is that of the frames whose pixels are about its spacing.
fn sampling(resources: &Resources, size: Size, flat: &Flat, level: i32) -> Sampling {
    resources.smooth_sampling(flat, f64::from(level) + 2.0 - (size.height as f64).log2())
}

/// Adds what decides a frame's samples besides its description.
pub fn add_samples(resources: &Resources, flat: &Flat, moments: &[Ground], key: &mut KeyHasher) {
    for moment @ Ground { framing, .. } in moments {
        for level in
            Plan::levels(framing, &slant(moment), fineness(resources, flat).0).chain(Gauge::levels(framing))
        {
            let sampling = sampling(resources, framing.size, flat, level);
            let view = &framing.view;
            resources.source.add_samples(&sampling, view, -level, view.stretch, key);
        }
    }
}

/// Estimated CPU seconds for a frame that would take `as_flat` from above.
pub fn cost(resources: &Resources, flat: &Flat, moments: &[Ground], as_flat: f64) -> f64 {
    let cost = |Slant { size, columns, rows, .. }| {
        // The samples are those of a flat frame with as many pixels as there are cells.
        let samples = as_flat / (size.width * size.height * moments.len()) as f64;
        (columns * rows) as f64 * (samples + PER_CELL * fineness(resources, flat).0)
    };
    moments.iter().map(slant).map(cost).sum()
}

/// For each row of pixels from the bottom: the haze up to the horizon, and above it ever deeper.
fn sky(slant: &Slant, landscape: &Landscape) -> Vec<Rgb> {
    let colour = |row: usize| {
        let above = ((row as f64 + 0.5) / slant.size.height as f64 - slant.horizon() + 0.05).max(0.0) as f32;
        let [red, green, blue] = landscape.sky;
        let depth = 10.0 * above * above / (above + 0.1);
        [red / (1.0 + 2.4 * depth), green / (1.0 + 1.3 * depth), blue, 0.0]
    };
    (0..slant.size.height).map(colour).collect()
}

fn encode(canvas: &Canvas, Size { width, height }: Size, encoding: Encoding) -> Picture {
    let mut picture = Picture::black(width, height);
    let [red, green, blue] = picture.planes.each_mut().map(|plane| plane.par_chunks_mut(width));
    (red, green, blue).into_par_iter().enumerate().for_each(|(row, (red, green, blue))| {
        let runs: Vec<[Rgb; STRIP]> = canvas.strips.iter().map(|strip| strip[height - 1 - row]).collect();
        dispatch!(Level::new(), simd => encode_row(simd, runs.as_flattened(), encoding, [red, green, blue]));
    });
    picture
}
