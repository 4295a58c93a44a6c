//! How far each pixel is from the frame's middle, as the vignette measures it.

use std::f32::consts::{FRAC_PI_2, PI};

use model::{Projection, Size};
use picture::srgb::RUN;

/// Its distances are squares, from 0 in the middle to 1 in a corner.
pub struct Vignette {
    projection: Projection,
    height: usize,
    columns: Vec<f32>,
}

/// A pixel's distance is its column's part times `weight`, plus `own`.
#[derive(Clone, Copy)]
pub struct VignetteRow<'a> {
    /// In whole runs.
    pub columns: &'a [f32],
    pub weight: f32,
    pub own: f32,
}

impl Vignette {
    pub fn new(size: Size, projection: Projection) -> Self {
        let part = |x: usize| match projection {
            // It is level at the edges, which would otherwise meet in a crease.
            Projection::Equirectangular => (1.0 - libm::cosf(PI * from_middle(x, size.width))) / 4.0,
            _ => from_middle(x, size.width).powi(2) / 2.0,
        };
        let columns = (0..size.width.next_multiple_of(RUN)).map(part).collect();
        Self { projection, height: size.height, columns }
    }

    pub fn row(&self, y: usize) -> VignetteRow<'_> {
        let down = from_middle(y, self.height);
        let flat = VignetteRow { columns: &self.columns, weight: 1.0, own: down.powi(2) / 2.0 };
        match self.projection {
            Projection::Flat | Projection::Dome => flat,
            // All columns meet at the poles.
            Projection::Equirectangular => VignetteRow { weight: libm::cosf(FRAC_PI_2 * down), ..flat },
            // A map has no middle: its sides meet, and its top and bottom meet the maps before and after it.
            Projection::Exponential => VignetteRow { weight: 0.0, own: 0.0, ..flat },
        }
    }
}

/// From −1 at one edge to 1 at the other.
fn from_middle(pixel: usize, side: usize) -> f32 {
    (2 * pixel + 1) as f32 / side as f32 - 1.0
}
