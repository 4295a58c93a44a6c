//! What the engine finds out about the samples of a tile.

use num_complex::{Complex32, Complex64};

use super::grid::TILE;

/// An orbit has escaped at `|z| = 256`.
pub const ESCAPE_NORM_SQR: f64 = 65536.0;

/// What some colourings need to know of an escaped sample besides its count.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Detail {
    /// `z` at the step of its escape.
    pub end: Complex32,
    /// `z·ln|z| / z′`, in steps of the grid with `y` up: it points away from the set, and its length is the
    /// estimate of the distance.
    pub outward: Complex32,
}

impl Detail {
    /// A derivative that left the range of `f64` stands for a distance of nothing, or of very much.
    #[inline]
    pub fn new(end: Complex32, outward: Complex64, slope: Complex64) -> Self {
        const FAR: f32 = 1e15;
        let outward = if outward.l1_norm() < f64::from(FAR) {
            Complex32::new(outward.re as f32, outward.im as f32)
        } else {
            Complex32::new(if slope.l1_norm() < 1.0 { FAR } else { 0.0 }, 0.0)
        };
        Self { end, outward }
    }
}

/// The samples of one tile, in rows of [`TILE`] whatever its width.
#[derive(Debug, Clone, PartialEq)]
pub struct Field {
    pub width: usize,
    pub height: usize,
    /// `n − log₂ log₂ |zₙ|`; infinity where the orbit does not escape within the limit.
    pub counts: Vec<f64>,
    /// Empty unless they were asked for.
    pub details: Vec<Detail>,
}

impl Field {
    /// A field that is all interior.
    pub fn new(width: usize, height: usize, details: bool) -> Self {
        let len = TILE * height;
        let details = vec![Detail::default(); if details { len } else { 0 }];
        Self { width, height, counts: vec![f64::INFINITY; len], details }
    }

    pub fn count_rows(&self) -> impl Iterator<Item = &[f64]> {
        self.counts.chunks(TILE).map(|row| &row[..self.width])
    }
}

/// The step at which a sample of this count escaped.
#[inline]
pub fn whole_count(count: f64) -> f64 {
    (count + 3.0).ceil()
}
