//! The weights with which four by four texels make a pixel.

use std::{array::from_fn, ops::Range};

use fearless_simd::{f32x16, prelude::*};
use motion::Framing;

use super::{
    layout::{BLOCK, LevelLayout},
    texels::WEIGHT_BITS,
};
use crate::frame::window::Window;

/// Positions between two texels that have weights of their own.
pub const PHASES: usize = 64;

/// Aligned so that a row of weights is one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct SpreadWeights([f32; 16]);

pub struct Filter {
    /// Across and down.
    sides: [Side; 2],
    /// The same, each repeated for the four values of a texel.
    spread: [[SpreadWeights; PHASES]; 2],
    /// The [pairs](Side::pairs) across, for the phases of two texels.
    pairs: [[i32; 4]; 2 * PHASES],
}

/// The weights along one axis. A *phase* is the place of the first of four taps, in texels times [`PHASES`].
pub struct Side {
    /// They are multiples of `2^-WEIGHT_BITS`, and so add up exactly.
    weights: [[f32; 4]; PHASES],
    /// Whether a pixel can cover four texels, and not just three.
    pub is_wide: bool,
}

/// The taps of a window's columns, or of its rows, in a frame that is not turned.
pub struct Axis<T> {
    start: usize,
    taps: Vec<T>,
    pub is_wide: bool,
}

impl Side {
    /// For a pixel that spans this many texels: each texel weighs by how much of it the pixel covers.
    /// Weights with negative lobes look crisper, but measured 0.5 to 1 dB further from the truth.
    fn new(width: f64) -> Self {
        let width = width.max(1.0);
        let whole = f64::from(1 << WEIGHT_BITS);
        let weights = from_fn(|phase| {
            let start = 1.5 + (phase as f64 + 0.5) / PHASES as f64 - width / 2.0;
            // Rounding the running sum keeps the total, and so a flat colour exactly.
            let up_to = |tap: usize| (((tap as f64 - start) / width).clamp(0.0, 1.0) * whole).round() / whole;
            let ends = [0.0, up_to(1), up_to(2), up_to(3), 1.0];
            from_fn(|tap| (ends[tap + 1] - ends[tap]) as f32)
        });
        Self { weights, is_wide: width > 2.0 }
    }

    /// Added to a phase, this skips the tap that a narrow pixel does not need.
    #[inline(always)]
    pub fn lead(&self) -> i32 {
        if self.is_wide { 0 } else { PHASES as i32 / 2 }
    }

    /// The first texel that counts, and the weights from there on.
    #[inline]
    fn taps(&self, phase: i32) -> (i32, [f32; 4]) {
        let first = (phase + self.lead()) >> PHASES.ilog2();
        let [a, b, c, d] = self.weights[phase as usize % PHASES];
        (first, if first == phase >> PHASES.ilog2() { [a, b, c, d] } else { [b, c, d, 0.0] })
    }

    /// The same for pairs of texels, in whole numbers. The first of a pair has the low half. A narrow pixel needs two.
    #[inline]
    pub fn pairs(&self, phase: i32) -> (i32, [i32; 3]) {
        let (first, weights) = self.taps(phase);
        let [a, b, c, d] = weights.map(|weight| (weight * (1 << WEIGHT_BITS) as f32) as i32);
        (first >> 1, if first % 2 == 0 { [a | b << 16, c | d << 16, 0] } else { [a << 16, b | c << 16, d] })
    }
}

impl Filter {
    /// For a pixel that spans this many texels across and down.
    pub fn new(footprint: [f64; 2]) -> Self {
        let sides = footprint.map(Side::new);
        let spread =
            |side: &Side| side.weights.map(|weights| SpreadWeights(from_fn(|lane| weights[lane / 4])));
        let pairs = from_fn(|led| {
            let (_, [a, b, c]) = sides[0].pairs(led as i32 - sides[0].lead());
            [a, b, c, 0]
        });
        Self { spread: sides.each_ref().map(spread), pairs, sides }
    }

    #[inline(always)]
    pub fn across(&self) -> &Side {
        &self.sides[0]
    }

    #[inline(always)]
    pub fn down(&self, phase: u8) -> &[f32; 4] {
        &self.sides[1].weights[usize::from(phase) % PHASES]
    }

    /// The weights across, for axis 0, or down, each four times.
    #[inline(always)]
    pub fn spread<S: Simd>(&self, simd: S, axis: usize, phase: u8) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.spread[axis][usize::from(phase) % PHASES].0)
    }

    /// For a phase across plus the [lead](Side::lead).
    #[inline(always)]
    pub fn pairs(&self, led: u8) -> &[i32; 4] {
        &self.pairs[usize::from(led) % (2 * PHASES)]
    }
}

impl<T> Axis<T> {
    /// For the columns and for the rows. The pixels that fill the last block repeat the last one.
    pub fn both(
        layout: &LevelLayout,
        framing: &Framing,
        window: Window,
        taps: impl Fn(&Side, i32) -> T,
    ) -> [Self; 2] {
        let [across, down] = layout.placement.footprint().map(Side::new);
        let axis = |pixels: Range<usize>, side: Side, texel: &dyn Fn(f64) -> f64| {
            let phase = |pixel: usize| (texel(pixel.min(pixels.end - 1) as f64 + 0.5) - 1.5) * PHASES as f64;
            let all = pixels.start..pixels.end.next_multiple_of(BLOCK);
            let taps = all.map(|pixel| taps(&side, phase(pixel).floor() as i32)).collect();
            Self { start: pixels.start, taps, is_wide: side.is_wide }
        };
        [
            axis(window.columns(), across, &|x| layout.locate(framing, x, 0.0, 0.0).re),
            axis(window.rows(), down, &|y| layout.locate(framing, 0.0, y, 0.0).im),
        ]
    }

    #[inline(always)]
    pub fn of(&self, pixels: Range<usize>) -> &[T] {
        &self.taps[pixels.start - self.start..pixels.end - self.start]
    }
}
