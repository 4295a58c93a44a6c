//! How a minibrot's surroundings give way to those of the whole set: first at the set's edge, and from there outward along the
//! lines of equal count. So they leave the frame as all else does in a zoom.

use base::error::Result;
use model::{Size, smoothstep};

use super::renderer::Renderer;

/// The front is soft, so a few counts are enough.
const PIXELS: usize = 240 * 135;
/// The width of the front, as a share of the way from the set to the frame's farthest corner.
const SOFTNESS: f64 = 0.9;

pub struct Melt {
    /// For each pixel of a small frame: how much of the whole set's picture shows.
    shares: Vec<f32>,
    small: Size,
    /// From a pixel of the frame to those.
    scale: [f32; 2],
}

impl Melt {
    /// For the frame at a time of the dive that begins. `progress` is from 0 to 1.
    pub fn new(renderer: &Renderer, time: f64, progress: f64) -> Result<Self> {
        let size = renderer.timeline.scene.video.size;
        let small = size.shrunk(PIXELS);
        let counts = renderer.counts_at_size(time, small)?;
        let least = counts.iter().copied().fold(f64::MAX, f64::min).max(1.0);
        let share = |count: f64| {
            smoothstep((progress * (1.0 + SOFTNESS) - least / count.max(least)) / SOFTNESS) as f32
        };
        let scale = [small.width as f32 / size.width as f32, small.height as f32 / size.height as f32];
        Ok(Self { shares: counts.into_iter().map(share).collect(), small, scale })
    }

    /// For a pixel of the frame.
    pub fn share(&self, x: usize, y: usize) -> f32 {
        let Size { width, height } = self.small;
        let around = |at: usize, scale: f32, side: usize| {
            let place = ((at as f32 + 0.5) * scale - 0.5).max(0.0);
            let first = (place as usize).min(side - 2);
            (first, (place - first as f32).min(1.0))
        };
        let (left, across) = around(x, self.scale[0], width);
        let (top, down) = around(y, self.scale[1], height);
        let [upper, lower] = [top, top + 1].map(|row| {
            let pair = &self.shares[row * width + left..][..2];
            pair[0] + (pair[1] - pair[0]) * across
        });
        upper + (lower - upper) * down
    }
}
