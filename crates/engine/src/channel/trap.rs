//! Orbit traps: how near an orbit comes to a shape.

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use super::history::{History, Values, WIDTH};
use crate::key::keyed;

/// The distance of an orbit that has no point in the window.
const FARTHEST: f32 = 256.0;
/// Points fade out over this share of the window.
const FADING: f32 = 0.5;
/// A point at half its weight counts as twice as far off, and this much more; so even a hit fades out.
const FADED_DISTANCE: f32 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Shape {
    Point,
    /// Through the centre, at the trap's angle.
    Line,
    Circle,
    /// That line, and the one at a right angle to it.
    Cross,
}
keyed! { enum Shape { Point = 0, Line = 1, Circle = 2, Cross = 3 } }

/// A shape in the plane of `z`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Trap {
    shape: Shape,
    /// The bits of the centre's two parts, of the radius and of the degrees, so that traps compare exactly.
    bits: [u32; 4],
}
keyed!(Trap { shape, bits });

impl Trap {
    /// Only a circle has a radius, and only a line and a cross have an angle.
    pub fn new(shape: Shape, centre: Complex32, radius: f32, degrees: f32) -> Self {
        let (radius, degrees) = match shape {
            Shape::Point => (0.0, 0.0),
            Shape::Circle => (radius, 0.0),
            Shape::Line => (0.0, degrees.rem_euclid(180.0)),
            Shape::Cross => (0.0, degrees.rem_euclid(90.0)),
        };
        // The sum turns −0 into 0.
        Self { shape, bits: [centre.re, centre.im, radius, degrees].map(|value| (value + 0.0).to_bits()) }
    }

    /// The least distance, and the age of the point that has it.
    #[inline(always)]
    pub(super) fn nearest<S: Simd>(
        self,
        simd: S,
        history: &History,
        rows: usize,
        window: f32,
    ) -> [f32x16<S>; 2] {
        let [re, im, radius, degrees] = self.bits.map(f32::from_bits);
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let centre = Values::load(simd, &[[re; WIDTH], [im; WIDTH]]);
        let turn = Values::load(simd, &[[cosine; WIDTH], [-sine; WIDTH]]);
        let mut least = f32x16::splat(simd, FARTHEST);
        let mut its_age = f32x16::splat(simd, 0.0);
        for row in 0..rows {
            let z = history.z(simd, row).sub(centre).mul(turn);
            let distance = match self.shape {
                Shape::Point | Shape::Circle => (z.abs() - radius).abs(),
                Shape::Line => z.im.abs(),
                Shape::Cross => z.im.abs().min(z.re.abs()),
            };
            let (age, counts) = history.age(simd, row, window, 1.0);
            let weight = age.min(1.0).min((-age + window) * (1.0 / (FADING * window)));
            let faded = (distance + FADED_DISTANCE) / weight - FADED_DISTANCE;
            let nearer = counts & faded.simd_lt(least);
            (least, its_age) = (nearer.select(faded, least), nearer.select(age, its_age));
        }
        [least.max(0.0), its_age]
    }

    pub(super) fn is_symmetric(self) -> bool {
        let [_, im, _, degrees] = self.bits.map(f32::from_bits);
        im == 0.0 && degrees % if self.shape == Shape::Cross { 45.0 } else { 90.0 } == 0.0
    }
}
