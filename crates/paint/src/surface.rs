//! The ground's slope, from the distance estimate.

use std::f32::consts::{LN_2, PI};

use engine::{Channel, Planes};
use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::{
    angles::angles,
    lens::Lens,
    neighbourhood::window,
    runs::{load, log2},
};

/// What a sample that escapes adds to the openness at the least. Black specks amid dust are so told from the set's inside.
const LEAST_ESCAPED: f32 = 1e-5;
/// The ground starts to rise this many nominal pixels from the set, and is halfway up so many halvings nearer.
const FOOT: f32 = 4.0;
const HALFWAY: f32 = 10.0;
/// How far a sample is from a joint between tiles on average, as a share of its distance from the set.
const TILE_SHARE: f32 = 0.1;

/// All lengths are in steps of the grid.
pub struct TileSurface {
    /// The two parts of a vector away from the set's edge, as long as the distance to it.
    pub outward: [Vec<f32>; 2],
    /// The mean distance of the samples around. It is tiny only where all is filaments. Negative inside the set.
    pub openness: Vec<f32>,
}

impl TileSurface {
    /// `None` without the channel.
    pub fn new(planes: &Planes) -> Option<Self> {
        const TAPS: usize = 7;
        /// One sample far out in the open must not count for all its neighbours.
        const FARTHEST: f32 = 8.0;
        let (outside, inside) = (planes.of(Channel::Distance), planes.of(Channel::InteriorDistance));
        let part = |part: usize| {
            let mut values = outside.get(part)?.clone();
            values
                .iter_mut()
                .zip(inside.get(part).into_iter().flatten())
                .for_each(|(value, inside)| *value += inside);
            Some(values)
        };
        let outward = [part(0)?, part(1)?];
        let distance = |((x, y), count): ((&f32, &f32), &f64)| {
            (x * x + y * y).sqrt().min(FARTHEST) + if *count < f64::INFINITY { LEAST_ESCAPED } else { 0.0 }
        };
        let distances: Vec<f32> =
            outward[0].iter().zip(&outward[1]).zip(&planes.counts).map(distance).collect();
        let sums = window::<_, TAPS>(&distances, (planes.width, planes.height), 1, |a, b| a + b);
        let signed = |(sum, count): (&f32, &f64)| {
            (sum / (TAPS * TAPS) as f32 + 1e-20) * if count.is_finite() { 1.0 } else { -1.0 }
        };
        Some(Self { outward, openness: sums.iter().zip(&planes.counts).map(signed).collect() })
    }

    /// With the distance to the nearest edge of a band in place of that to the set. The count changes by
    /// `1 / (distance · ln 2)` a step, and a band ends at each whole number.
    pub fn of_bands(&self, counts: &[f64]) -> Self {
        let mut outward = self.outward.clone();
        for part in &mut outward {
            for (value, count) in part.iter_mut().zip(counts).filter(|(_, count)| count.is_finite()) {
                *value = *value * LN_2 * (count - count.round()).abs() as f32;
            }
        }
        Self { outward, openness: self.openness.clone() }
    }

    /// With the distance to the nearest joint between tiles, pointing towards that, so that each tile is a raised plate. A band
    /// is cut where the final `z` is real. Along the outward vector `ln|z|` grows by a factor of e, and across it the angle
    /// changes as fast.
    pub fn of_tiles(&self, planes: &Planes, degree: f32) -> Self {
        let turns = angles(planes, planes.of(Channel::FinalZ), false);
        let [mut right, mut up] = self.outward.clone();
        for (at, count) in planes.counts.iter().enumerate().filter(|(_, count)| count.is_finite()) {
            let log_size = 8.0 * LN_2 * (1.0 + (degree - 1.0) * (count.ceil() - count) as f32);
            let along = (count - count.round()) as f32 * degree.ln();
            let across = ((2.0 * turns[at]).round() - 2.0 * turns[at]) * PI / log_size;
            let way = if along.abs() < across.abs() {
                Complex32::new(along, 0.0)
            } else {
                Complex32::new(0.0, across)
            };
            Complex32 { re: right[at], im: up[at] } = Complex32::new(right[at], up[at]) * way;
        }
        Self { outward: [right, up], openness: self.openness.iter().map(|it| it * TILE_SHARE).collect() }
    }

    /// From index `at`: 0 on open ground, and towards 1 the denser the filaments are. It follows the logarithm of each
    /// sample's own distance, so its mean over a pixel is the same for samples of any spacing. The set's inside is halfway up.
    #[inline(always)]
    pub fn heights<S: Simd>(&self, simd: S, lens: &Lens, at: usize) -> f32x16<S> {
        let (x, y) = (load(simd, &self.outward[0], at), load(simd, &self.outward[1], at));
        let foot = FOOT / lens.spacing;
        let distance = x.mul_add(x, y.mul_add(y, 1e-36)).sqrt();
        let halvings = log2(distance + foot) - log2(distance);
        let openness = load(simd, &self.openness, at);
        let is_inside =
            openness.simd_lt(0.0) & (openness.simd_gt(-0.65 * LEAST_ESCAPED) | openness.simd_lt(-1e-3));
        is_inside.select(f32x16::splat(simd, 0.5), halvings / (halvings + HALFWAY))
    }

    /// The outward vectors from index `at`, as they would be on a grid without the lens's skew.
    #[inline(always)]
    pub fn outward<S: Simd>(&self, simd: S, lens: &Lens, at: usize) -> [f32x16<S>; 2] {
        let (x, y) = (load(simd, &self.outward[0], at), load(simd, &self.outward[1], at));
        let Some([right, up]) = lens.skew else { return [x, y] };
        // It is the count's gradient that the skew maps, and the vector is that divided by its squared length.
        let (u, v) = (x.mul_add(right.re, y * up.re), x.mul_add(right.im, y * up.im));
        let gain = x.mul_add(x, y.mul_add(y, 1e-30)) / u.mul_add(u, v.mul_add(v, 1e-30));
        [u * gain, v * gain]
    }
}

/// From 0, where the mean distance around a sample is far below `size`, to 1, where it reaches that. It is 0
/// inside the set.
#[inline(always)]
pub fn visibility<S: Simd>(openness: f32x16<S>, size: f32) -> f32x16<S> {
    const GONE: f32 = 0.15;
    let share = openness.mul_add(1.0 / ((1.0 - GONE) * size), -GONE / (1.0 - GONE)).max(0.0).min(1.0);
    share * (2.0 - share)
}
