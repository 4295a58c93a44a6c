//! The slanted camera, and the cells into which it cuts the ground.
//!
//! Lengths are in heights of the flat frame: `u` runs to the right of its centre, `v` away, and `z` up from the
//! top of the set. With `depth = 1 + v·sin(tilt) / EYE`, a point shows at
//! `(u, v·cos(tilt) + z·sin(tilt)) / depth`. That is a perspective in which uprights stay upright, so each column
//! of the screen sees one line on the ground. With no tilt it is the flat frame.

use model::{Landscape, Size};

/// The camera's distance from the frame's centre.
const EYE: f64 = 1.5;
/// The ground ends at this depth, where haze has swallowed it.
pub const FARTHEST: f64 = 7.0;
/// Ground this far beyond the screen's edges is kept, for the shadows that it casts.
const MARGIN: f64 = 0.08;

/// A column of cells is a column of pixels, and a cell has the same shape on the ground in every row.
#[derive(Debug, Clone, Copy)]
pub struct Slant {
    pub size: Size,
    pub columns: usize,
    /// From near to far.
    pub rows: usize,
    /// The columns to the left of the screen.
    pub margin: usize,
    /// A cell's length over its width.
    pub pitch: f64,
    /// The row at `v = 0`.
    middle: f64,
    /// What `depth` gains with `v`.
    recession: f64,
    sin: f64,
    cos: f64,
}

/// Where a row of cells lies.
#[derive(Debug, Clone, Copy)]
pub struct GroundRow {
    pub v: f64,
    pub depth: f64,
}

impl Slant {
    /// The first row's number is a multiple of `stride` from the middle one, so that every `stride`-th row stays
    /// in its place while rows come and go at the ends.
    pub fn new(landscape: &Landscape, size: Size, stride: usize) -> Self {
        let (sin, cos) = landscape.tilt.to_radians().sin_cos();
        let recession = (sin / EYE).max(1e-9);
        let pitch = cos.powf(-0.4);
        let margin = (MARGIN * size.height as f64) as usize + 2;
        let columns = size.width + 2 * margin;
        let endless = Self { size, columns, rows: 0, margin, pitch, middle: 0.0, recession, sin, cos };
        // The highest ground that shows at the bottom, and the lowest that shows at the top.
        let nearest = -0.5 / (cos + 0.5 * recession);
        let farthest = (0.5 + landscape.height * sin) / (cos - 0.5 * recession).max(0.0);
        let farthest = farthest.min((FARTHEST - 1.0) / recession);
        let [before, after] = [nearest, farthest].map(|v| endless.row_at(v).abs() as usize + margin);
        let middle = before.next_multiple_of(stride);
        Self { rows: middle + after, middle: middle as f64, ..endless }
    }

    pub fn row(&self, index: f64) -> GroundRow {
        let gain = (self.recession * self.pitch * (index - self.middle) / self.size.height as f64).exp_m1();
        GroundRow { v: gain / self.recession, depth: 1.0 + gain }
    }

    /// The inverse of [`Slant::row`]. Behind the camera it is far before the first row.
    pub fn row_at(&self, v: f64) -> f64 {
        let per_row = self.recession * self.pitch / self.size.height as f64;
        self.middle + (self.recession * v).max(-0.999).ln_1p() / per_row
    }

    /// A column's distance from the middle of the screen; times a row's depth, it is `u`.
    pub fn across(&self, column: f64) -> f64 {
        (column - (self.columns - 1) as f64 / 2.0) / self.size.height as f64
    }

    /// How far a step to the next row leads to the right, over how far it leads away.
    pub fn lean(&self, column: f64) -> f64 {
        self.across(column) * self.recession
    }

    /// A point of this row is `at + z·per_z` pixels above the screen's bottom edge; these are `(at, per_z)`.
    pub fn projection(&self, row: GroundRow) -> (f32, f32) {
        let pixels = self.size.height as f64;
        ((pixels * (0.5 + row.v * self.cos / row.depth)) as f32, (pixels * self.sin / row.depth) as f32)
    }

    /// In heights of the frame above its bottom edge.
    pub fn horizon(&self) -> f64 {
        0.5 + self.cos / self.recession
    }

    /// From the frame's centre towards the camera, as `[u, v, z]`.
    pub fn towards_eye(&self) -> [f64; 3] {
        [0.0, -self.sin, self.cos]
    }
}
