//! Frames from samples that are fixed in the plane, so that each is computed once for all that show it.

mod block;
mod chart;
mod coat;
mod filter;
mod layout;
mod level;
mod outline;
mod patch;
mod placement;
mod resample;
mod ring;
mod separable;
mod texels;
mod tile;

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use base::{
    error::{Error, Result},
    key::KeyHasher,
};
use engine::{Sampling, TILE};
use model::{Look, Projection, Size, Zoom};
use motion::{Flat, Framing, Pose};
use num_complex::Complex64;
use paint::{Effects, Lens, Shades, shades_key};
use picture::{Picture, Recycler};

use self::{
    chart::{Chart, ChartShape},
    coat::{Coat, Sitting},
    layout::LevelLayout,
    level::{HeldTile, LevelColouring, LevelTiles},
    placement::Placement,
    resample::{Frame, Levels},
    ring::Ring,
    tile::{Painted, Tile},
};
use super::{resources::Resources, sample::Sample, window::Window};
use crate::tiles::{Stage, Store, TileId, TileKey};

pub use self::layout::Density;

/// Frames are drawn together, up to this many, and up to this many pixels in all.
const BATCH: (usize, usize) = (8, 17_000_000);
/// A batch may need this many times the tiles of its first frame.
const BATCH_TILES: f64 = 1.15;

/// A frame that is announced and not drawn yet.
struct Announced {
    number: u64,
    framing: Framing,
    flat: Flat,
    window: Window,
    /// For a curved frame.
    chart: Option<Arc<Chart>>,
    /// Of its looks. A tile is kept as their shades.
    shades_key: blake3::Hash,
    /// For each level, the column and row of its tiles.
    tiles: Vec<Vec<(i32, i32)>>,
}

impl Announced {
    fn poses(&self) -> impl Iterator<Item = &Pose> {
        self.flat.tween.iter().flatten().map(|(pose, _)| pose)
    }
}

pub struct Pyramid<'a> {
    resources: &'a Resources,
    has_one_look: bool,
    announced: VecDeque<Announced>,
    count: u64,
    /// That of the last frame.
    chart: Option<Arc<Chart>>,
    store: Store<(TileId, blake3::Hash), Tile>,
    /// Of the poses that the last frames have blended.
    sittings: Vec<Sitting>,
    recycler: Recycler,
}

impl<'a> Pyramid<'a> {
    pub fn new(resources: &'a Resources, has_one_look: bool) -> Self {
        Self {
            resources,
            has_one_look,
            announced: VecDeque::new(),
            count: 0,
            chart: None,
            store: Store::default(),
            sittings: Vec::new(),
            recycler: Recycler::default(),
        }
    }

    /// Tells of a frame that will be drawn after all those announced before. `window` starts on a whole block.
    pub fn announce(&mut self, framing: &Framing, flat: &Flat, window: Window) {
        let mut tiles = Vec::new();
        let shades_key = shades_key(&flat.styling.looks);
        self.chart = chart_of(framing, window, self.chart.take());
        for (own, placement) in tiles_of(framing, flat, window, self.chart.as_deref()) {
            let sampling = sampling(self.resources, framing.size, flat, placement.lattice.level);
            placement
                .lattice
                .ids(sampling, &own)
                .for_each(|id| self.store.announce((id, shades_key), self.count));
            tiles.push(own);
        }
        self.announced.push_back(Announced {
            number: self.count,
            framing: framing.clone(),
            flat: flat.clone(),
            window,
            chart: self.chart.clone(),
            shades_key,
            tiles,
        });
        self.count += 1;
    }

    /// Draws the next few of the announced frames.
    pub fn draw(&mut self) -> Result<Vec<Picture>> {
        let batch: Vec<Announced> = self.announced.drain(..self.batch_len()).collect();
        let Some(last) = batch.last() else { return Ok(Vec::new()) };
        let Announced { number, window, .. } = *last;
        let lacking = self.store.lacking_until(number);
        for (id, tile) in self.compute(lacking.into_iter().map(|(id, _)| id).collect(), last)? {
            self.store.insert(&(id, last.shades_key), Arc::new(tile));
        }
        let has_blends = batch.iter().any(|frame| frame.flat.tween.is_some());
        let frames: Vec<Frame> =
            batch.into_iter().map(|frame| self.with_tiles(frame)).collect::<Result<_>>()?;
        self.store.pass(number);
        self.prune(has_blends);
        resample::pictures(&frames, window, &self.recycler, self.resources.has_alpha, &self.resources.source)
    }

    /// Its index among the sittings.
    fn sitting(&mut self, pose: &Pose) -> usize {
        self.sittings.iter().position(|it| it.pose == *pose).unwrap_or_else(|| {
            self.sittings.push(Sitting::new(pose, self.resources));
            self.sittings.len() - 1
        })
    }

    fn with_tiles(&mut self, frame: Announced) -> Result<Frame> {
        let Announced { framing, flat, window, chart, shades_key, tiles, .. } = frame;
        let encoding = Effects::encoding(&flat.styling.looks);
        let is_packed = keeps_colours(&flat, true, self.resources.has_alpha);
        let sittings = Vec::from_iter(flat.tween.iter().flatten().map(|(pose, _)| self.sitting(pose)));
        let level = |((placement, lens), places): ((&Placement, Lens), &Vec<(i32, i32)>)| {
            let sampling = sampling(self.resources, framing.size, &flat, placement.lattice.level);
            let lenses = Vec::from_iter(
                sittings.iter().map(|&it| placement.lens_in(&framing, &self.sittings[it].pose)),
            );
            let hold = |(&place, id): (&(i32, i32), TileId)| {
                let coat = |(&sitting, &lens): (&usize, &Lens)| {
                    self.sittings[sitting].coat(id.clone(), placement.halvings, lens)
                };
                let coats = sittings.iter().zip(&lenses).map(coat).collect();
                Ok((place, HeldTile { tile: self.store.require(&(id, shades_key))?, coats }))
            };
            let tiles = places
                .iter()
                .zip(placement.lattice.ids(sampling, places))
                .map(hold)
                .collect::<Result<_>>()?;
            let colouring = match flat.tween.iter().flatten().last() {
                Some(&(_, share)) => LevelColouring::Blended(share as f32),
                None => LevelColouring::Own { paint: self.resources.paint(&flat.styling), lens, is_packed },
            };
            Ok(LevelTiles::new(tiles, placement.halvings, colouring))
        };
        let (tiles, levels): (Result<_>, _) = if let Some(chart) = chart {
            let rings = Ring::all(&framing, Density::of(&flat));
            let seen = rings.iter().map(|ring| (&ring.placement, ring.lens(&framing)));
            (seen.zip(&tiles).map(level).collect(), Levels::Curved(rings, chart))
        } else {
            let layouts = LevelLayout::all(&framing, Density::of(&flat));
            let seen =
                layouts.iter().map(|it| (&it.placement, it.placement.lens(&framing, it.placement.density())));
            (seen.zip(&tiles).map(level).collect(), Levels::flat(layouts, &framing, window, is_packed))
        };
        Ok(Frame { framing, encoding, has_heights: flat.has_heights(), levels, tiles: tiles? })
    }

    fn batch_len(&self) -> usize {
        let Some(first) = self.announced.front() else { return 0 };
        let room = (self.store.in_use_until(first.number) as f64 * BATCH_TILES) as usize;
        // So that a tile has at most two coats.
        let mut poses = Vec::new();
        let frames = self.announced.iter().take(batch_len(first.window));
        frames
            .take_while(|frame| {
                poses.extend(Vec::from_iter(frame.poses().filter(|pose| !poses.contains(pose))));
                (frame.shades_key, frame.window) == (first.shades_key, first.window)
                    && poses.len() <= 2
                    && self.store.in_use_until(frame.number) <= room
            })
            .count()
    }

    /// Drops the coats that the frames in hand do not hold. If those are painted for themselves, the coats that the next
    /// blend needs stay.
    fn prune(&mut self, has_blends: bool) {
        let next = self.announced.iter().find(|frame| frame.flat.tween.is_some()).filter(|_| !has_blends);
        let is_awaited = |pose: &Pose| next.is_some_and(|frame| frame.poses().any(|it| it == pose));
        self.sittings.retain_mut(|sitting| is_awaited(&sitting.pose) || sitting.prune());
    }

    fn compute(
        &self,
        ids: Vec<TileId>,
        Announced { framing, flat, .. }: &Announced,
    ) -> Result<Vec<(TileId, Tile)>> {
        let resources = self.resources;
        let source = &self.resources.source;
        let is_painted = keeps_colours(flat, self.has_one_look, resources.has_alpha);
        let paint = is_painted.then(|| resources.paint(&flat.styling));
        let mut by_original: HashMap<TileId, Vec<TileId>> = HashMap::new();
        for id in ids {
            let original = TileId { key: source.original(&id.key, &id.sampling), ..id.clone() };
            by_original.entry(original).or_default().push(id);
        }
        let work = |(original, mut ids): (TileId, Vec<TileId>)| {
            let mut planes = source.planes(&original.sampling, &original.key.grid())?;
            ids.sort_by_key(|id| id.key != original.key);
            let tile = |id: TileId| {
                if id.key != original.key {
                    planes.mirror();
                }
                let shades = resources.shades(&planes, flat, &flat.styling, &Density::octaves(flat.quality));
                match &paint {
                    Some(paint) => {
                        (id, Tile::Painted(Painted::new(&shades, paint, Lens::new(framing, 1.0, 0.0))))
                    }
                    None => (id, Tile::Shaded(shades)),
                }
            };
            Ok(source.timed(Stage::Colour, || ids.into_iter().map(tile).collect::<Vec<_>>()))
        };
        Ok(source.for_each(Vec::from_iter(by_original), work)?.into_iter().flatten().collect())
    }
}

/// The most frames that are drawn together.
pub fn batch_len(window: Window) -> usize {
    (BATCH.1 / (window.width * window.height)).clamp(1, BATCH.0)
}

/// Whether a frame's tiles are [painted](Tile::Painted).
fn keeps_colours(flat: &Flat, has_one_look: bool, has_alpha: bool) -> bool {
    has_one_look && !has_alpha && !flat.has_heights() && flat.styling.all(Look::is_steady)
}

/// `None` for a flat frame.
fn chart_of(framing: &Framing, window: Window, known: Option<Arc<Chart>>) -> Option<Arc<Chart>> {
    let shape = ChartShape::of(framing, window);
    let new = || (framing.projection != Projection::Flat).then(|| Arc::new(Chart::new(shape)));
    known.filter(|chart| chart.shape == shape).or_else(new)
}

/// For each level, the column and row of the tiles that a window reads.
fn tiles_of(
    framing: &Framing,
    flat: &Flat,
    window: Window,
    chart: Option<&Chart>,
) -> Vec<(Vec<(i32, i32)>, Placement)> {
    let density = Density::of(flat);
    match chart {
        Some(chart) => {
            let rings = Ring::all(framing, density).into_iter();
            rings.map(|it| (it.tiles(framing, window, chart), it.placement)).collect()
        }
        None => {
            let layouts = LevelLayout::all(framing, density).into_iter();
            layouts.map(|it| (it.tiles(framing, window), it.placement)).collect()
        }
    }
}

/// About the most bytes that the tiles of a window take, in a zoom through frames like this one.
pub fn tile_bytes(
    framing: &Framing,
    flat: &Flat,
    window: Window,
    has_one_look: bool,
    has_alpha: bool,
) -> u64 {
    /// For a batch's further tiles, those that wait, and the gaps that the allocator leaves. Measured.
    const MARGIN: f64 = 1.6;
    let chart = chart_of(framing, window, None);
    let mut framing = framing.clone();
    let mut tiles_deeper = |_| {
        framing.view.zoom = Zoom::from_log2(framing.depth() + 0.25);
        tiles_of(&framing, flat, window, chart.as_deref()).iter().map(|(tiles, _)| tiles.len()).sum::<usize>()
    };
    let each = match keeps_colours(flat, has_one_look, has_alpha) {
        true => Painted::MOST_BYTES,
        false => Shades::bytes(&flat.styling.looks, &flat.channels, &Density::octaves(flat.quality)),
    };
    let each = each + if flat.tween.is_some() { Coat::MOST_BYTES * 3 / 2 } else { 0 };
    (((0..4).map(&mut tiles_deeper).max().unwrap_or(0) * each) as f64 * MARGIN) as u64
}

/// A level's limit is that of the frames whose pixels are two of its samples wide.
fn sampling(resources: &Resources, size: Size, flat: &Flat, level: i32) -> Sampling {
    resources.sampling(flat, f64::from(level) + 1.0 - (size.height as f64).log2())
}

/// Adds what decides a frame's samples besides its description.
pub fn add_samples(resources: &Resources, framing: &Framing, flat: &Flat, key: &mut KeyHasher) {
    let levels = if framing.projection == Projection::Flat { LevelLayout::levels } else { Ring::levels };
    for level in levels(framing, Density::of(flat)) {
        let sampling = sampling(resources, framing.size, flat, level);
        for stretch in framing.lattices.stretches() {
            resources.source.add_samples(&sampling, &framing.view, -level, stretch, key);
        }
    }
}

/// One of the samples that a frame reads for a pixel, which is given before any flip.
pub fn sample(
    resources: &Resources,
    framing: &Framing,
    flat: &Flat,
    (x, y): (usize, usize),
    random: &mut fastrand::Rng,
) -> Result<Sample> {
    let y = if framing.flip { framing.size.height - 1 - y } else { y };
    let mut layouts = LevelLayout::all(framing, Density::of(flat));
    layouts.retain(|layout| layout.shows_at(x, y));
    let layout =
        random.choice(layouts).ok_or_else(|| Error::failed(format!("no level shows pixel ({x}, {y})")))?;
    let texel = layout.locate(framing, x as f64 + random.f64(), y as f64 + random.f64(), 0.0);
    let per_texel = f64::from(1 << layout.placement.halvings);
    let [column, row] = [texel.re, texel.im].map(|part| (part * per_texel).floor() as i32);
    let key: TileKey = layout.placement.lattice.key((column >> TILE.ilog2(), row >> TILE.ilog2()));
    let sampling = sampling(resources, framing.size, flat, key.level);
    let original = resources.source.original(&key, &sampling);
    let mut planes = resources.source.planes(&sampling, &original.grid())?;
    if key != original {
        planes.mirror();
    }
    let within = |at: i32| at.rem_euclid(TILE as i32) as usize;
    let centre = Complex64::new(f64::from(column) + 0.5, f64::from(row) + 0.5) / per_texel;
    Ok(Sample {
        planes,
        index: within(row) * TILE + within(column),
        sampling,
        position: layout.placement.position(framing, centre),
    })
}
