//! The stripe average.

use fearless_simd::{f32x16, prelude::*};

use super::history::{History, TINY, Term};

/// `(z / |z|)ᵏ` for this `k`: the cosine and the sine of `k·arg z`.
#[derive(Clone, Copy)]
pub struct Stripe(pub u8);

impl Term for Stripe {
    const FIRST: f32 = 1.0;

    #[inline(always)]
    fn at<S: Simd>(self, simd: S, history: &History, row: usize) -> [f32x16<S>; 2] {
        let z = history.z(simd, row);
        let per_size = f32x16::splat(simd, 1.0) / z.abs().max(TINY.sqrt());
        let unit = z.scale(per_size);
        let mut power = unit;
        for digit in (0..self.0.max(1).ilog2()).rev() {
            power = power.mul(power);
            if self.0 >> digit & 1 == 1 {
                power = power.mul(unit);
            }
        }
        [power.re, power.im]
    }
}
