//! The height view: counts as a lit landscape, seen at a slant.

mod altitude;
mod develop;
mod ground;
mod heights;
mod light;
mod material;
mod raster;
mod relief;
mod sky;
mod slant;

use std::{collections::HashMap, sync::Arc};

use base::{error::Result, key::KeyHasher};
use engine::{Sampling, TILE};
use model::{Landscape, Quality, Size, Terrain};
use motion::{Flat, Ground};
use paint::{Effects, TileSamples, octaves, shades_key};
use picture::{Picture, Rgb, srgb::Encoding};

use self::{
    altitude::Gauge,
    develop::develop,
    ground::Plan,
    heights::{GroundLevel, HeightTile, HeightTiles},
    light::{Daylight, altitudes},
    material::{Material, unlit},
    raster::Canvas,
    relief::Relief,
    sky::{FAR_BLUR, Sky},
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
        let first = slant(&moments[0], moments);
        let mut canvas = Canvas::black(first.size);
        let (density, lines) = fineness(resources, flat);
        if resources.options().direct.is_some() {
            self.store = Store::default();
        }
        for moment @ Ground { framing, styling, landscape } in moments {
            resources.source.go_on()?;
            let slant = slant(moment, moments);
            let gauge = has_gauge(landscape).then(|| Gauge::new(framing));
            let plan = Plan::new(framing, slant, density, landscape.is_flight());
            let tiles =
                self.tiles(size, flat, moment, plan.extents().chain(gauge.iter().flat_map(Gauge::extents)))?;
            let scale = gauge.map(|gauge| gauge.read(&tiles)).transpose()?;
            let paint =
                resources.paint(&if landscape.is_flight() { unlit(styling) } else { styling.clone() });
            plan.gather(&tiles, framing, &paint, scale, &resources.source, &mut self.cells)?;
            let light = if landscape.is_flight() { light_flight } else { light_plain };
            let sky = light(&slant, moment, &mut self.cells);
            let sky = |column, row: usize| sky(column, row as f32 + 0.5 - slant.lift(column));
            canvas.add(&slant, &self.cells, &sky, lines, 1.0 / moments.len() as f32);
        }
        Ok(develop(&canvas, &first, size, &moments[0].landscape, encoding(flat, moments)))
    }

    /// Computes those of the wanted tiles that the store lacks, and drops all others.
    fn tiles<'b>(
        &mut self,
        size: Size,
        flat: &Flat,
        Ground { styling, landscape, .. }: &Ground,
        wanted: impl Iterator<Item = (&'b GroundLevel, &'b Extent)>,
    ) -> Result<HeightTiles> {
        let resources = self.resources;
        let source = &self.resources.source;
        let mut ids = HashMap::new();
        let pattern = landscape.terrain.as_ref().and_then(Terrain::pattern);
        let shades_key =
            KeyHasher::new("ground", 1).add(&shades_key(&styling.looks)).add(&pattern.cloned()).finish();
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
                    let shades = resources.shades(&planes, flat, styling, &octaves);
                    let samples = TileSamples::new(&planes, &octaves, &flat.formula);
                    HeightTile::new(
                        &planes,
                        pattern.into_iter().fold(shades, |it, own| it.with_ground(own, samples)),
                    )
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

/// The colour behind a column of cells, so many pixels above the screen's bottom edge as it would be without a bank.
type SkyColour<'a> = Box<dyn Fn(usize, f32) -> Rgb + Sync + 'a>;

fn light_plain<'a>(
    slant: &'a Slant,
    Ground { styling, landscape, .. }: &'a Ground,
    cells: &mut [Rgb],
) -> SkyColour<'a> {
    Daylight::new(slant, landscape, styling.light() % 360.0, cells).apply(cells);
    Box::new(|_, height| plain_sky(slant, landscape, height))
}

fn light_flight<'a>(slant: &'a Slant, ground: &'a Ground, cells: &mut [Rgb]) -> SkyColour<'a> {
    let mut heights = altitudes(slant, cells);
    if has_gauge(&ground.landscape) {
        heights.values.iter_mut().for_each(|altitude| *altitude += 1.0);
    }
    let sky = Sky::new(ground);
    let (away, right) = (ground.styling.light() % 360.0).to_radians().sin_cos();
    let relief = Relief::new(slant, &ground.landscape, &heights, (right, away));
    let backdrop = sky.backdrop(slant);
    Material::new(slant, ground, &relief, &sky).apply(&backdrop, cells);
    Box::new(move |column, height| backdrop.at(column, height))
}

/// Whether its altitude is that of the counts.
fn has_gauge(landscape: &Landscape) -> bool {
    matches!(landscape.terrain, None | Some(Terrain::Counts))
}

/// How a frame is stored until its effects are applied. The sun on a flight is brighter than white.
pub fn encoding(flat: &Flat, moments: &[Ground]) -> Encoding {
    if moments[0].landscape.is_flight() { Encoding::Wide } else { Effects::encoding(&flat.styling.looks) }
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

/// For one of a frame's `moments`.
fn slant(Ground { framing, landscape, .. }: &Ground, moments: &[Ground]) -> Slant {
    let [_, bank] = moments[moments.len() / 2].landscape.attitude();
    Slant::new(landscape, bank, framing.size, light::stride(framing.size))
}

/// A level's limit is that of the frames whose pixels are about its spacing.
fn sampling(resources: &Resources, size: Size, flat: &Flat, level: i32) -> Sampling {
    resources.smooth_sampling(flat, f64::from(level) + 2.0 - (size.height as f64).log2())
}

/// Adds what decides a frame's samples besides its description.
pub fn add_samples(resources: &Resources, flat: &Flat, moments: &[Ground], key: &mut KeyHasher) {
    for moment @ Ground { framing, .. } in moments {
        for level in Plan::levels(framing, &slant(moment, moments), fineness(resources, flat).0)
            .chain(Gauge::levels(framing))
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
    moments.iter().map(|moment| slant(moment, moments)).map(cost).sum()
}

/// So many pixels above the screen's bottom edge: the haze up to the horizon, and above it ever deeper.
fn plain_sky(slant: &Slant, landscape: &Landscape, height: f32) -> Rgb {
    let above = (height / slant.size.height as f32 - slant.horizon() as f32 + 0.05).max(0.0);
    let [red, green, blue] = landscape.sky;
    let depth = 10.0 * above * above / (above + 0.1);
    [red / (1.0 + 2.4 * depth), green / (1.0 + 1.3 * depth), blue, FAR_BLUR]
}
