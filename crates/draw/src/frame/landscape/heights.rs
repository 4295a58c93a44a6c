//! The tiles that the ground is made of. They are fixed in the plane, so the ground holds still.

use std::{collections::HashMap, sync::Arc};

use base::error::Result;
use engine::{Planes, TILE};
use motion::Framing;
use num_complex::Complex64;
use paint::Shades;

use crate::tiles::{Extent, Lattice, missing_tile};

pub struct HeightTile {
    pub shades: Shades,
    /// What all counts share: more than `f32` could hold along with the fraction.
    pub base: f64,
    /// Above `base`; infinity in the interior.
    pub counts: Vec<f32>,
}

impl HeightTile {
    pub fn new(planes: &Planes, shades: Shades) -> Self {
        let base = planes.count_range().unwrap_or_default().0;
        Self { shades, base, counts: planes.counts.iter().map(|count| (count - base) as f32).collect() }
    }
}

/// The tiles of one moment, by their level, and their column and row in its lattice.
pub struct HeightTiles(pub HashMap<(i32, (i32, i32)), Arc<HeightTile>>);

impl HeightTiles {
    /// Each tile that `extent` meets, with its part of that tile.
    pub fn under(
        &self,
        level: &GroundLevel,
        extent: &Extent,
    ) -> impl Iterator<Item = Result<(&HeightTile, Extent)>> {
        let found = |tile| self.0.get(&(level.lattice.level, tile)).ok_or_else(missing_tile);
        extent.parts(TILE as i32).map(move |(tile, part)| Ok((&**found(tile)?, part)))
    }
}

/// One level's lattice, as it lies on the ground.
pub struct GroundLevel {
    pub lattice: Lattice,
    /// One height of the frame to the right, in samples.
    pub unit: Complex64,
    flip: bool,
}

impl GroundLevel {
    /// The level, as a fraction, that has this many samples along the frame's height.
    pub fn level_with(framing: &Framing, samples: f64) -> f64 {
        framing.depth() - 2.0 + samples.log2()
    }

    pub fn new(framing: &Framing, level: i32) -> Self {
        let view = &framing.view;
        let samples = (f64::from(level) - Self::level_with(framing, 1.0)).exp2();
        let unit = Complex64::from_polar(samples, (view.rotation % 360.0).to_radians());
        Self { lattice: Lattice::around(view, view.stretch, level), unit, flip: framing.flip }
    }

    /// The column and row of a point of the ground. Whole numbers are samples.
    pub fn locate(&self, u: f64, v: f64) -> Complex64 {
        let centre = self.lattice.centre - Complex64::new(0.5, 0.5);
        centre + (self.unit * Complex64::new(u, if self.flip { -v } else { v })).conj()
    }
}

/// The samples that interpolation reads for any point between these.
pub fn extent_around(points: [Complex64; 4]) -> Extent {
    let span = |parts: [f64; 4]| {
        let (low, high) =
            (parts.into_iter().fold(f64::MAX, f64::min), parts.into_iter().fold(f64::MIN, f64::max));
        (low - 0.01).floor() as i32..(high + 0.01).floor() as i32 + 2
    };
    Extent { columns: span(points.map(|point| point.re)), rows: span(points.map(|point| point.im)) }
}
