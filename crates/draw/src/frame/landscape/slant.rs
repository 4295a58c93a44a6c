//! The slanted camera, and the cells into which it cuts the ground.
//!
//! Lengths are in heights of the flat frame: `u` runs to the right of its centre, `v` away, and `z` up from the
//! top of the set. With `depth = 1 + v·sin(tilt) / eye`, a point shows at
//! `(u, v·cos(tilt) + z·sin(tilt)) / depth`. That is a perspective in which uprights stay upright, so each column
//! of the screen sees one line on the ground. With no tilt it is the flat frame.
//!
//! A bank is two shears: each column is lifted as it is drawn, and each row of the finished canvas is shifted.

use model::{Landscape, Size, smoothstep};

/// How a kind of landscape is seen.
struct Optics {
    /// The camera's distance from the frame's centre. A nearer one sees more of the sky.
    eye: f64,
    /// Far rows crowd on screen. So cells get longer by this power of their depth, and seen from the side, by this factor too.
    lengthening: f64,
    length: f64,
}

/// The formulas for rows divide by the lengthening, so it is not quite 0.
const PLAIN: Optics = Optics { eye: 1.5, lengthening: 1e-9, length: 1.0 };
const FLIGHT: Optics = Optics { eye: 1.0, lengthening: 0.5, length: 1.4 };
/// The ground ends at this depth, where haze has swallowed it.
const FARTHEST: f64 = 7.0;
const HAZE: f64 = 0.08;
/// Ground this far beyond the screen's edges is kept, for the shadows that it casts.
const MARGIN: f64 = 0.08;

/// A column of cells is a column of pixels.
#[derive(Debug, Clone, Copy)]
pub struct Slant {
    /// With a bank, it is wider than the frame.
    pub size: Size,
    pub columns: usize,
    /// From near to far.
    pub rows: usize,
    /// The columns to the left of the screen.
    pub margin: usize,
    /// A cell's length over its width at a depth of 1, and the power of the depth by which that grows.
    pitch: f64,
    lengthening: f64,
    /// What the bank lifts a point on screen, for each step to the right.
    pub shear: f64,
    /// The camera's distance from the frame's centre.
    pub eye: f64,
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
    /// A cell's length over its width.
    pub pitch: f64,
}

impl Slant {
    /// The first row's number is a multiple of `stride` from the middle one, so that every `stride`-th row stays
    /// in its place while rows come and go at the ends.
    ///
    /// All moments of a frame share a canvas, and so a `bank`.
    pub fn new(landscape: &Landscape, bank: f64, size: Size, stride: usize) -> Self {
        let Optics { eye, lengthening, length } = if landscape.is_flight() { FLIGHT } else { PLAIN };
        let ([tilt, _], height) = (landscape.attitude(), landscape.numbers.height);
        let shear = bank.to_radians().sin();
        let spare = if bank == 0.0 { 0 } else { (shear.abs() * size.height as f64 / 2.0) as usize + 3 };
        let size = Size { width: size.width + 2 * spare, ..size };
        let half = 0.5 + shear.abs() * size.width as f64 / size.height as f64 / 2.0;
        let (sin, cos) = tilt.to_radians().sin_cos();
        let recession = (sin / eye).max(1e-9);
        let pitch = cos.powf(-0.4) * (1.0 + (length - 1.0) * sin * sin);
        let margin = (MARGIN * size.height as f64) as usize + 2;
        let columns = size.width + 2 * margin;
        let endless = Self {
            size,
            columns,
            rows: 0,
            margin,
            pitch,
            lengthening,
            shear,
            eye,
            middle: 0.0,
            recession,
            sin,
            cos,
        };
        // The highest ground that shows at the bottom, and the lowest that shows at the top.
        let nearest = -half / (cos + half * recession);
        let farthest = (half + height * sin) / (cos - half * recession).max(0.0);
        let farthest = farthest.min((FARTHEST - 1.0) / recession);
        let [before, after] = [nearest, farthest].map(|v| endless.row_at(v).abs() as usize + margin);
        let middle = before.next_multiple_of(stride);
        Self { rows: middle + after, middle: middle as f64, ..endless }
    }

    pub fn row(&self, index: f64) -> GroundRow {
        let steps = self.recession * self.pitch * (index - self.middle) / self.size.height as f64;
        // Rows past the end of the ground must stay finite.
        let shrink = (-self.lengthening * steps).max(-0.8);
        let gain = (-shrink.ln_1p() / self.lengthening).exp_m1();
        GroundRow { v: gain / self.recession, depth: 1.0 + gain, pitch: self.pitch / (1.0 + shrink) }
    }

    /// The inverse of [`Slant::row`]. Behind the camera it is far before the first row.
    pub fn row_at(&self, v: f64) -> f64 {
        let per_row = self.recession * self.pitch / self.size.height as f64;
        let log_depth = (self.recession * v).max(-0.999).ln_1p();
        self.middle - (-self.lengthening * log_depth).exp_m1() / self.lengthening / per_row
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

    /// The pixels by which the bank lifts a column.
    pub fn lift(&self, column: usize) -> f32 {
        self.shear as f32 * (column as f32 - (self.columns - 1) as f32 / 2.0)
    }

    /// The share of a row's own colour that the haze leaves.
    pub fn clearness(&self, row: GroundRow, haze: f64) -> f32 {
        let behind = (row.depth - 1.0).max(0.0);
        let clear = (-HAZE * haze * behind * behind / (1.0 + 0.25 * behind)).exp();
        (clear * smoothstep(2.0 - 2.0 * row.depth / FARTHEST)) as f32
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
