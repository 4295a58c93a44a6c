//! The colours of tiles in one [pose](Pose), which the frames around that blend.

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use engine::TILE;
use fearless_simd::{Level, dispatch, prelude::*};
use motion::Pose;
use paint::{Brush, Colours, Lens, Paint, Shades};
use picture::{
    Rgb,
    srgb::{self, Encoding},
};

use super::tile::Part;
use crate::{frame::resources::Resources, tiles::TileId};

/// A coat is painted in squares of so many texels a side, each when a frame first reads it.
pub const CELL: usize = 64;
const CELLS: usize = TILE / CELL;

/// The four values of each texel, in the [wide](Encoding::Wide) encoding.
pub type CoatRow = [u16; 4 * CELL];

/// Those of one tile.
pub struct Coat {
    paint: Arc<Paint>,
    lens: Lens,
    halvings: u32,
    cells: [OnceLock<Vec<CoatRow>>; CELLS * CELLS],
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
            || Arc::new(Coat { paint: self.paint.clone(), lens, halvings, cells: Default::default() });
        self.coats.entry((id, halvings)).or_insert_with(blank).clone()
    }

    /// Drops the coats that no frame holds, and tells whether any is left.
    pub fn prune(&mut self) -> bool {
        self.coats.retain(|_, coat| Arc::strong_count(coat) > 1);
        !self.coats.is_empty()
    }
}

impl Coat {
    pub const MOST_BYTES: usize = TILE * CELLS * size_of::<CoatRow>();

    /// The rows of the cell at this column and row of cells in its tile, which has these `shades`.
    #[inline]
    pub fn cell(&self, shades: &Shades, [column, row]: [usize; 2]) -> &[CoatRow] {
        self.cells[row * CELLS + column].get_or_init(|| self.paint_cell(shades, [column * CELL, row * CELL]))
    }

    fn paint_cell(&self, shades: &Shades, [left, top]: [usize; 2]) -> Vec<CoatRow> {
        let mut brush = Brush::new(&self.paint, shades, self.lens);
        let mut colours = Colours::BLACK;
        let mut texels = [[0.0; 4]; CELL];
        let mut rows = Vec::with_capacity(CELL);
        let level = Level::new();
        for row in top..top + CELL {
            Part { columns: left..left + CELL, rows: row..row + 1, halvings: self.halvings }
                .paint(&mut brush, &mut colours);
            let mut encoded = [0; 4 * CELL];
            dispatch!(level, simd => {
                colours.interleave(simd, &mut texels);
                Encoding::Wide.store(simd, texels.as_flattened(), &mut encoded);
            });
            rows.push(encoded);
        }
        rows
    }
}

/// From the texel `first` of two rows on, which have these `shares`. `out` has whole fours.
#[inline(always)]
pub fn blend<S: Simd>(simd: S, rows: [&CoatRow; 2], shares: [f32; 2], first: usize, out: &mut [Rgb]) {
    let [one, other] = rows.map(|row| row[4 * first..].as_chunks::<16>().0);
    let [own_weight, other_weight] = shares.map(|share| share * srgb::widened(1.0));
    for ((out, one), other) in out.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(one).zip(other) {
        let (one, other) = (srgb::load_run(simd, one), srgb::load_run(simd, other));
        *out = (one * own_weight).mul_add(one, other * other_weight * other).to_array();
    }
}
