//! Where the samples lie.

use num_complex::Complex64;
use rug::Float;

use super::{float_exp::ComplexExp, formula::Formula, stretch::Stretch};
use crate::key::keyed;

/// The engine fills at most this many samples a side at once.
pub const TILE: usize = 128;
/// A step smaller than this power of two needs a reference orbit. Plain `f64` still has 15 bits to spare.
const FINEST_PLAIN_STEP: i32 = -36;

/// A sample of a tile: `y · TILE + x`.
pub type Place = u16;

pub fn place(x: usize, y: usize) -> Place {
    (y * TILE + x) as Place
}

/// Sample `(x, y)` is at `re + i·im + stretch(step·(x − i·y))`, so rows run down the screen.
#[derive(Debug, Clone)]
pub struct Grid {
    pub re: Float,
    pub im: Float,
    pub step: ComplexExp,
    pub stretch: Stretch,
    pub width: usize,
    pub height: usize,
}
keyed!(Grid { re, im, step, stretch, width, height });

impl Grid {
    /// The grid whose middle is at `re + i·im`.
    pub fn centred(re: &Float, im: &Float, step: ComplexExp, width: usize, height: usize) -> Self {
        Self::stretched(re, im, step, Stretch::NONE, width, height)
    }

    /// As [`Grid::centred`], with a stretch.
    pub fn stretched(
        re: &Float,
        im: &Float,
        step: ComplexExp,
        stretch: Stretch,
        width: usize,
        height: usize,
    ) -> Self {
        let middle = Self { re: re.clone(), im: im.clone(), step, stretch, width, height };
        let (re, im) = middle.point(0.5 - width as f64 / 2.0, 0.5 - height as f64 / 2.0);
        Self { re, im, ..middle }
    }

    pub fn point(&self, x: f64, y: f64) -> (Float, Float) {
        let shift = self.stretch.apply(self.step.mantissa * Complex64::new(x, -y));
        let precision = (80 - self.finest_step().exponent.min(0)) as u32;
        let moved = |from: &Float, by: f64| {
            Float::with_val(precision, from + &(Float::with_val(53, by) << self.step.exponent))
        };
        (moved(&self.re, shift.re), moved(&self.im, shift.im))
    }

    /// The part that starts at sample `(x, y)` and is at most a tile.
    pub fn tile_at(&self, x: usize, y: usize) -> Self {
        let (re, im) = self.point(x as f64, y as f64);
        Self { re, im, width: TILE.min(self.width - x), height: TILE.min(self.height - y), ..*self }
    }

    /// Its length is the least distance between two samples.
    pub fn finest_step(&self) -> ComplexExp {
        ComplexExp::new(self.step.mantissa / self.stretch.most(), self.step.exponent)
    }

    /// Whether plain `f64` is too coarse. In a Julia set, a close pass of zero raises the step to the degree.
    pub fn needs_reference(&self, formula: &Formula) -> bool {
        let power = if formula.julia().is_some() { formula.highest_degree() as i32 } else { 1 };
        self.finest_step().exponent * power < FINEST_PLAIN_STEP
    }

    /// The first sample's distance from a point.
    pub fn offset_from(&self, re: &Float, im: &Float) -> ComplexExp {
        ComplexExp::between(&self.re, &self.im, re, im)
    }
}
