//! The triangle inequality average.

use fearless_simd::{f32x16, prelude::*};

use super::history::{History, Term, Values};

/// Each bound is moved out by this much. Where they are closer, `f32` cannot place `|z|`, and the term tends to ½.
const MARGIN: f32 = 1.0 / 4096.0;

/// Where `|z|` lies between the difference and the sum of `|z − c|` and `|c|`.
#[derive(Clone, Copy)]
pub struct TriangleInequality;

impl Term for TriangleInequality {
    /// At `z₁ = c` the two bounds are one.
    const FIRST: f32 = 2.0;

    #[inline(always)]
    fn at<S: Simd>(self, simd: S, history: &History, row: usize) -> [f32x16<S>; 2] {
        let z = history.z(simd, row);
        let c = Values::load(simd, &history.c);
        let power = z.sub(c).abs();
        let c = c.abs();
        [(z.abs() - (power - c).abs() + MARGIN) / ((power.min(c) + MARGIN) * 2.0); 2]
    }
}
