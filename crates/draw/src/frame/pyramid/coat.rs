//! The colours of tiles in one [pose](Pose), which the frames around that blend.

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use engine::TILE;
use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};
use motion::Pose;
use paint::{Brush, Colours, Lens, Paint, Shades};
use picture::{
    Rgb,
    srgb::{self, RUN},
};
use prefetch_index::prefetch_index;

use super::tile::Part;
use crate::{frame::resources::Resources, tiles::TileId};

/// A coat is painted so many whole rows at a time, when a frame first reads one of them.
pub const BAND: usize = 16;

/// The four values of four texels, in the [wide](srgb::Encoding::Wide) encoding.
pub type Four = [u16; 16];

/// Those of one tile.
pub struct Coat {
    paint: Arc<Paint>,
    lens: Lens,
    halvings: u32,
    bands: [OnceLock<Vec<Four>>; TILE / BAND],
}

/// A pose, and the coats that frames still read.
pub struct Sitting {
    pub pose: Pose,
    paint: Arc<Paint>,
    /// By tile and halvings.
    coats: HashMap<(TileId, u32), Arc<Coat>>,
}

impl Sitting {
    pub fn new(pose: &Pose, resources: &Resources) -> Self {
        Self { pose: pose.clone(), paint: resources.paint(&pose.styling), coats: HashMap::new() }
    }

    /// `lens` must follow from the pose and the tile alone.
    pub fn coat(&mut self, id: TileId, halvings: u32, lens: Lens) -> Arc<Coat> {
        let blank =
            || Arc::new(Coat { paint: self.paint.clone(), lens, halvings, bands: Default::default() });
        self.coats.entry((id, halvings)).or_insert_with(blank).clone()
    }

    /// Drops the coats that no frame holds, and tells whether any is left.
    pub fn prune(&mut self) -> bool {
        self.coats.retain(|_, coat| Arc::strong_count(coat) > 1);
        !self.coats.is_empty()
    }
}

impl Coat {
    pub const MOST_BYTES: usize = TILE * TILE / 4 * size_of::<Four>();

    /// The rows of a band of its tile, which has these `shades`.
    #[inline]
    pub fn band(&self, shades: &Shades, index: usize) -> &[Four] {
        self.bands[index].get_or_init(|| self.paint_band(shades, index * BAND))
    }

    fn paint_band(&self, shades: &Shades, top: usize) -> Vec<Four> {
        let mut brush = Brush::new(&self.paint, shades, self.lens);
        let mut colours = Colours::BLACK;
        let side = TILE >> self.halvings;
        let mut fours = Vec::with_capacity(BAND * side / 4);
        let parts = 3 + usize::from(brush.has_fourth());
        let level = Level::new();
        for row in top..top + BAND {
            Part { columns: 0..side, rows: row..row + 1, halvings: self.halvings }
                .paint(&mut brush, &mut colours);
            dispatch!(level, simd => for run in 0..side / RUN {
                let mut pairs = [i32x16::splat(simd, 0); 2];
                for (part, light) in colours.0.iter().take(parts).enumerate() {
                    let levels = srgb::narrowed(f32x16::load_array_ref(simd, &light.as_chunks().0[run]));
                    pairs[part / 2] |= levels.to_int::<i32x16<_>>() << (16 * (part as u32 % 2));
                }
                let (low, high) = pairs[0].interleave(pairs[1]);
                fours.extend_from_slice(&bytemuck::cast::<_, [Four; 4]>([low.to_array(), high.to_array()]));
            });
        }
        fours
    }
}

/// From index `first` on of two bands, which have these `shares`. `out` has whole fours.
#[inline(always)]
pub fn blend<S: Simd>(simd: S, bands: [&[Four]; 2], shares: [f32; 2], first: usize, out: &mut [Rgb]) {
    let [one, other] = bands.map(|band| &band[first..]);
    let [own_weight, other_weight] = shares.map(|share| share * srgb::widened(1.0));
    for (at, ((out, own), others)) in
        out.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(one).zip(other).enumerate()
    {
        // The processor does not foresee such short rows.
        [one, other].into_iter().for_each(|band| prefetch_index(band, at + TILE / 2));
        let (own, others) = (srgb::load_run(simd, own), srgb::load_run(simd, others));
        *out = (own * own_weight).mul_add(own, others * other_weight * others).to_array();
    }
}
