//! The curvature average.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, PI};

use fearless_simd::{f32x16, prelude::*};

use super::history::{History, TINY, Term};

/// Where a move is shorter, `f32` cannot tell its direction to a thousandth, and the term fades to 0.
const SHORTEST_MOVE: f32 = 1e-4;

/// `|arg((zₙ − zₙ₋₁) / (zₙ₋₁ − zₙ₋₂))| / π`.
#[derive(Clone, Copy)]
pub struct Curvature;

impl Curvature {
    /// How many points before `zₙ` a term needs.
    pub const EARLIER: usize = 2;
}

impl Term for Curvature {
    const FIRST: f32 = 2.0;

    #[inline(always)]
    fn at<S: Simd>(self, simd: S, history: &History, row: usize) -> [f32x16<S>; 2] {
        let middle = history.z(simd, row + 1);
        let (to, from) = (history.z(simd, row).sub(middle), middle.sub(history.z(simd, row + 2)));
        let (x, y) = (to.re.mul_add(from.re, to.im * from.im), to.im.mul_sub(from.re, to.re * from.im).abs());
        let ratio = x.abs().min(y) / (x.abs().max(y) + TINY);
        // The arctangent to 1e-5, as an odd polynomial.
        let mut series = f32x16::splat(simd, 0.020_835_1);
        for coefficient in [-0.085_133, 0.180_141, -0.330_299_5, 0.999_866] {
            series = series.mul_add(ratio * ratio, coefficient);
        }
        let angle = series * ratio;
        let angle = y.simd_gt(x.abs()).select(-angle + FRAC_PI_2, angle);
        let shorter = (to.re.abs() + to.im.abs()).min(from.re.abs() + from.im.abs());
        [x.simd_lt(0.0).select(-angle + PI, angle) * FRAC_1_PI * (shorter * (1.0 / SHORTEST_MOVE)).min(1.0);
            2]
    }
}
