//! From a count to an altitude, at any depth.
//!
//! The counts of a frame may be tens or millions, so altitude is measured against those around the camera. They
//! are read from samples fixed in the plane, with weights that fade in and out with place and level. So the scale
//! is a continuous function of the view: it glides in a dive, and rests when the camera does.

use std::ops::Range;

use base::error::Result;
use engine::TILE;
use motion::Framing;
use num_complex::Complex64;

use super::heights::{GroundLevel, HeightTiles, extent_around};
use crate::tiles::Extent;

/// Samples along the frame's height in the level that weighs most.
const SAMPLES: f64 = 28.0;
/// Levels this far from that one weigh nothing.
const LEVELS: f64 = 2.0;
/// Nor do samples this many heights of the frame from its centre.
const RADIUS: f64 = 1.1;
/// The shares of the counts whose means are the valleys' floor, and halfway up.
const FLOOR: (f64, f64) = (0.0, 0.25);
const HALFWAY: (f64, f64) = (0.55, 0.9);

/// The samples that a frame's scale is read from.
pub struct Gauge {
    levels: Vec<(GroundLevel, Extent, f64)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Scale {
    floor: f64,
    /// From there to halfway up.
    width: f64,
}

impl Gauge {
    pub fn levels(framing: &Framing) -> Range<i32> {
        let middle = GroundLevel::level_with(framing, SAMPLES);
        (middle - LEVELS).ceil() as i32..(middle + LEVELS).ceil() as i32
    }

    pub fn new(framing: &Framing) -> Self {
        let middle = GroundLevel::level_with(framing, SAMPLES);
        let level = |level: i32| {
            let lattice = GroundLevel::new(framing, level);
            let centre = lattice.locate(0.0, 0.0);
            let reach = RADIUS * lattice.unit.norm();
            let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
            let extent = extent_around(corners.map(|(x, y)| centre + Complex64::new(x, y) * reach));
            (lattice, extent, bump(((f64::from(level) - middle) / LEVELS).powi(2)))
        };
        Self { levels: Self::levels(framing).map(level).collect() }
    }

    pub fn extents(&self) -> impl Iterator<Item = (&GroundLevel, &Extent)> {
        self.levels.iter().map(|(lattice, extent, _)| (lattice, extent))
    }

    pub fn read(&self, tiles: &HeightTiles) -> Result<Scale> {
        let mut weighted: Vec<(f64, f64)> = Vec::new();
        for (lattice, extent, strength) in &self.levels {
            let centre = lattice.locate(0.0, 0.0);
            let area = (RADIUS * lattice.unit.norm()).powi(2);
            for part in tiles.under(lattice, extent) {
                let (tile, Extent { columns, rows }) = part?;
                for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
                    let count = tile.counts[y as usize % TILE * TILE + x as usize % TILE];
                    let distance_sqr =
                        (f64::from(x) - centre.re).powi(2) + (f64::from(y) - centre.im).powi(2);
                    if count.is_finite() && distance_sqr < area {
                        weighted.push((
                            tile.base + f64::from(count),
                            strength / area * bump(distance_sqr / area),
                        ));
                    }
                }
            }
        }
        weighted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let [floor, halfway] = [FLOOR, HALFWAY].map(|shares| mean_between(&weighted, shares));
        Ok(Scale { floor, width: (halfway - floor).max(1e-3) })
    }
}

/// From 1 at 0 to nothing at 1, where it arrives level.
fn bump(square: f64) -> f64 {
    (1.0 - square).max(0.0).powi(2)
}

/// The mean of the values that lie between two shares of the total weight. Unlike a single quantile, it does
/// not jump from one value to the next as the weights change.
fn mean_between(ascending: &[(f64, f64)], (from, to): (f64, f64)) -> f64 {
    let total: f64 = ascending.iter().map(|&(_, weight)| weight).sum();
    let mut passed = 0.0;
    let mut sum = 0.0;
    for &(value, weight) in ascending {
        let after = passed + weight / total.max(f64::MIN_POSITIVE);
        sum += value * (after.min(to) - f64::max(passed, from)).max(0.0);
        passed = after;
    }
    sum / (to - from)
}

impl Scale {
    /// For counts above `base`: a rising curve from -1, far below the floor, to 0 in the interior.
    pub fn above(self, base: f64) -> impl Fn(f32) -> f32 + Copy {
        let start = ((base - self.floor) / self.width) as f32;
        let per_count = (1.0 / self.width) as f32;
        move |count| {
            let rise = start + count * per_count;
            // A rounded `max(rise, 0)`: lower counts still slope, ever more gently.
            -1.0 / (1.0 + 0.5 * (rise + (rise * rise + 0.25).sqrt()))
        }
    }
}
