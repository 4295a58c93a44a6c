//! Fills a grid in the complex plane with counts, at any depth.

mod bulbs;
pub mod exact;
mod field;
mod grid;
mod kernel;
mod method;
mod orbit;
mod sampler;
#[cfg(test)]
mod tests;
mod wide;

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;

pub use bulbs::THIRD_BULB;
pub use field::{Detail, Field, whole_count};
pub use grid::{Grid, TILE};
use method::{Cell, interleave, soi};
pub use orbit::{Orbit, Reference};
use sampler::{Kernels, Sampler};
pub use wide::Wide;

use crate::error::{Error, Result};

/// A drawing method.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Method {
    /// SOI, and interleave where it meets the interior
    #[default]
    Auto,
    /// Neighbouring samples share their iterations
    Soi,
    /// Smooth and interior gaps are filled without iterating
    Interleave,
    /// Every sample is computed, and none is guessed
    Scan,
    /// Rectangles with a uniform border are filled
    Tesseral,
    /// The outlines of uniform regions are traced and filled
    Boundary,
}

/// How a tile is to be filled.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub method: Method,
    pub limit: u64,
    /// Whether the samples get their [`Detail`].
    pub details: bool,
    /// The instruction set.
    pub level: Level,
    pub cancel: &'a AtomicBool,
}

impl<'a> Job<'a> {
    pub fn new(method: Method, limit: u64, cancel: &'a AtomicBool) -> Self {
        Self { method, limit, details: false, level: Level::new(), cancel }
    }

    /// Computes a grid of at most a tile. One that [needs a reference](Grid::needs_reference) takes an orbit
    /// within about a million steps of it.
    pub fn fill(&self, grid: &Grid, orbit: Option<&Orbit>) -> Result<Field> {
        let field =
            if self.details { self.draw::<true>(grid, orbit) } else { self.draw::<false>(grid, orbit) };
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(field) }
    }

    fn draw<const SLOPE: bool>(&self, grid: &Grid, orbit: Option<&Orbit>) -> Field {
        let mut kernels = Kernels::<SLOPE>::new(self, grid, orbit);
        let tile = Cell { x: 0, y: 0, width: grid.width, height: grid.height };
        let leaves = match self.method {
            Method::Auto | Method::Soi => soi::leaves(&kernels, tile),
            _ => vec![soi::Leaf { cell: tile, seed: Some(kernels.origin()) }],
        };
        let interleaved = match self.method {
            Method::Auto => leaves.iter().any(|leaf| leaf.seed.is_none()),
            method => method == Method::Interleave,
        };
        let seeded = || leaves.iter().filter_map(|leaf| Some((leaf.cell, leaf.seed.as_ref()?)));
        let mut places = Vec::new();
        for (cell, seed) in seeded() {
            places.clear();
            if interleaved {
                interleave::list_lattice(cell, &mut places)
            } else {
                cell.list(&mut places)
            }
            kernels.request_from(seed, &places);
        }
        if interleaved {
            let field = kernels.flush();
            let smooth = self.method == Method::Interleave && !SLOPE;
            let rest: Vec<_> = seeded()
                .map(|(cell, seed)| {
                    let mut places = Vec::new();
                    interleave::fill_or_list(field, cell, smooth, &mut places);
                    (seed, places)
                })
                .collect();
            rest.iter().for_each(|(seed, places)| kernels.request_from(seed, places));
        }
        kernels.flush();
        kernels.into_field()
    }
}
