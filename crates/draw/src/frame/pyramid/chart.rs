//! What the pixels of a curved frame show: for each, a point of the flat frame with the same view.
//!
//! A sphere gets the plane by the stereographic projection, which keeps shapes. The view's centre lies straight
//! ahead, the flat frame's height spans the front half, and infinity lies behind.

use std::f64::consts::{FRAC_PI_4, LN_2, PI, TAU};

use model::{Projection, Size};
use motion::Framing;
use num_complex::{Complex64, c64};
use rayon::prelude::*;

use super::layout::BLOCK;
use crate::frame::window::Window;

/// The outer radius of an exponential map, in heights of the flat frame: the way to the corners at 16 to 9.
const OUTER_RADIUS: f64 = 1.019_864_4;
/// A block's pixels are grouped by their size, in this many steps an octave.
const STEPS: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Spot {
    /// As from [`Framing::point`].
    pub point: Complex64,
    /// The pixel's side in pixels of the flat frame, and its `log₂`.
    pub side: f64,
    pub octave: f64,
}

/// The rectangle around the points of some pixels of about one size.
struct PixelGroup {
    step: i32,
    corners: [Complex64; 2],
}

/// All that a [`Chart`] is made from.
#[derive(Clone, Copy, PartialEq)]
pub struct ChartShape {
    projection: Projection,
    size: Size,
    flip: bool,
    window: Window,
}

pub struct Chart {
    pub shape: ChartShape,
    /// For each block of the window, in row order.
    groups: Vec<Vec<PixelGroup>>,
}

/// The side of the smallest pixel and of the largest, in pixels of the flat frame.
pub fn sides(projection: Projection, Size { width, height }: Size) -> [f64; 2] {
    let (width, height) = (width as f64, height as f64);
    let (least, ratio) = match projection {
        Projection::Flat => (1.0, 1.0),
        Projection::Equirectangular => {
            ((PI / height).max(TAU / width) * height / 4.0, libm::sin(PI / width / 2.0).powi(-2))
        }
        Projection::Dome => (FRAC_PI_4 * height / width.min(height), 2.0),
        Projection::Exponential => ((LN_2 / height).max(TAU / width) * OUTER_RADIUS * height / 2.0, 2.0),
    };
    [least, least * ratio]
}

impl ChartShape {
    pub fn of(framing: &Framing, window: Window) -> Self {
        Self { projection: framing.projection, size: framing.size, flip: framing.flip, window }
    }

    /// For the block at pixel `(x, y)`, in rows of [`BLOCK`]. There is none outside the frame, or a dome's circle.
    pub fn spots(self, (x, y): (usize, usize)) -> Vec<Option<Spot>> {
        let (width, height) = (self.size.width as f64, self.size.height as f64);
        let least = sides(self.projection, self.size)[0];
        // The angle around and the one upward, or for the exponential map the radius.
        let around: [_; BLOCK] = std::array::from_fn(|column| match self.projection {
            // Kalles Fraktaler, whose maps zoomasm reads, samples the pixel's corner, and goes clockwise.
            Projection::Exponential => Complex64::cis(-TAU * (x + column) as f64 / width),
            _ => Complex64::cis(TAU * (((x + column) as f64 + 0.5) / width - 0.5)),
        });
        let mut spots = vec![None; BLOCK * BLOCK];
        for (y, spots) in (y..self.size.height).zip(spots.chunks_mut(BLOCK)) {
            let up = height / 2.0 - (y as f64 + 0.5);
            let upward = Complex64::cis(PI * up / height);
            let radius = (-(y as f64) / height).exp2();
            for ((x, spot), around) in (x..self.size.width).zip(spots).zip(around) {
                let from_centre = c64(x as f64 + 0.5 - width / 2.0, up);
                let (point, widening) = match self.projection {
                    Projection::Flat => (from_centre, 1.0),
                    Projection::Equirectangular => {
                        let widening = 2.0 / (1.0 + upward.re * around.re);
                        (c64(upward.re * around.im, upward.im) * (widening * height / 4.0), widening)
                    }
                    Projection::Dome => {
                        let distance = from_centre.norm_sqr().sqrt().max(1e-9);
                        if 2.0 * distance > width.min(height) {
                            continue;
                        }
                        let tangent = (PI / 2.0 * distance / width.min(height)).tan();
                        (from_centre * (tangent * height / 2.0 / distance), 1.0 + tangent * tangent)
                    }
                    Projection::Exponential => (around * (radius * OUTER_RADIUS * height), 2.0 * radius),
                };
                let point = if self.flip { point.conj() } else { point };
                let side = least * widening;
                *spot = Some(Spot { point, side, octave: (side as f32).log2().into() });
            }
        }
        spots
    }
}

impl Chart {
    pub fn new(shape: ChartShape) -> Self {
        let groups = |block| {
            let mut groups: Vec<PixelGroup> = Vec::new();
            for Spot { point, octave, .. } in shape.spots(block).into_iter().flatten() {
                let step = (octave * STEPS).floor() as i32;
                match groups.iter_mut().find(|group| group.step == step) {
                    Some(group) => group.corners = joined(group.corners, [point; 2]),
                    None => groups.push(PixelGroup { step, corners: [point; 2] }),
                }
            }
            groups
        };
        Self {
            shape,
            groups: Vec::from_iter(shape.window.squares(BLOCK)).into_par_iter().map(groups).collect(),
        }
    }

    /// A rectangle around the points of those pixels of a block whose `octave` is between the two given.
    pub fn corners(&self, (x, y): (usize, usize), [least, most]: [f64; 2]) -> Option<[Complex64; 2]> {
        let window = self.shape.window;
        let groups =
            &self.groups[(y - window.y) / BLOCK * window.width.div_ceil(BLOCK) + (x - window.x) / BLOCK];
        let steps = (least * STEPS).floor() as i32..=(most * STEPS).floor() as i32;
        groups.iter().filter(|group| steps.contains(&group.step)).map(|group| group.corners).reduce(joined)
    }
}

fn joined([a, b]: [Complex64; 2], [c, d]: [Complex64; 2]) -> [Complex64; 2] {
    [c64(a.re.min(c.re), a.im.min(c.im)), c64(b.re.max(d.re), b.im.max(d.im))]
}
