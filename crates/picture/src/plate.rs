//! A rectangle with round corners, as it lies behind a text or a logo.

use crate::{Colour, Picture};

/// In pixels.
pub struct Plate {
    centre: [f32; 2],
    /// From there to its edges.
    reach: [f32; 2],
    radius: f32,
}

impl Plate {
    /// Around a box with that top left `corner` and that `size`. The box's own corners stay within the rounding.
    pub fn around(corner: [f32; 2], size: [f32; 2], padding: [f32; 2]) -> Self {
        Self {
            centre: [0, 1].map(|axis| corner[axis] + size[axis] / 2.0),
            reach: [0, 1].map(|axis| size[axis] / 2.0 + padding[axis]),
            radius: 2.0 * padding[0].min(padding[1]),
        }
    }

    /// What falls outside the picture is cut off.
    pub fn draw(&self, picture: &mut Picture, colour: Colour, opacity: f32) {
        let Self { centre, reach, radius } = *self;
        let pixels = |axis: usize, side: usize| {
            (centre[axis] - reach[axis]) as usize..((centre[axis] + reach[axis]).ceil() as usize).min(side)
        };
        // How far a pixel's centre lies beyond the rectangle that the rounding goes around.
        let beyond = |axis: usize, at: usize| (at as f32 + 0.5 - centre[axis]).abs() - reach[axis] + radius;
        let colour = colour.0.map(|level| f32::from(level) / 255.0);
        for y in pixels(1, picture.height) {
            for x in pixels(0, picture.width) {
                let distance =
                    (beyond(0, x).max(0.0).powi(2) + beyond(1, y).max(0.0).powi(2)).sqrt() - radius;
                picture.cover(y * picture.width + x, colour, (0.5 - distance).clamp(0.0, 1.0) * opacity);
            }
        }
    }
}
