//! The ground's slope, from the distance estimate.

use std::f32::consts::LN_2;

use engine::{Channel, Planes};
use fearless_simd::{f32x16, prelude::*};

use crate::{lens::Lens, neighbourhood::window, runs::load};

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
        let distances: Vec<f32> =
            outward[0].iter().zip(&outward[1]).map(|(x, y)| (x * x + y * y).sqrt().min(FARTHEST)).collect();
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
