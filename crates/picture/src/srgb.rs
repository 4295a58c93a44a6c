//! From linear light to a picture's values.

use std::ops::Mul;

use fearless_simd::{f32x16, i32x16, prelude::*, u16x16, u32x16};

use crate::{Rgb, transpose};

pub const RUN: usize = 16;

/// The brightest highlight in units of white: 1000 cd/m² over the 203 that BT.2408 gives white.
pub const PEAK: f32 = 1000.0 / 203.0;
/// The most light that a [wide](Encoding::Wide) picture holds, in units of white.
const WIDEST: f32 = 16.0;
/// The highest level.
const MOST: f32 = 65535.0;
/// Added before a level is cut to its whole part. The fitted curve is a little low at white.
const ROUNDING: f32 = 0.9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    Srgb,
    /// The square root of the light, with room above white. It is for a picture that is not finished yet.
    Wide,
}

impl Encoding {
    /// The light that the levels at the start of `plane` stand for.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, plane: &[u16]) -> f32x16<S> {
        match self {
            Self::Srgb => decode(load_run(simd, plane) * (1.0 / MOST)),
            Self::Wide => widened(load_run(simd, plane)),
        }
    }

    /// Encodes as much of `light` as `plane` has room for. It must be filled up to a multiple of [`RUN`].
    #[inline(always)]
    pub fn store<S: Simd>(self, simd: S, light: &[f32], plane: &mut [u16]) {
        match self {
            Self::Srgb => store_all(
                simd,
                light,
                plane,
                #[inline(always)]
                |light| encode_scaled(light.min(1.0), MOST, ROUNDING),
            ),
            Self::Wide => store_all(
                simd,
                light,
                plane,
                #[inline(always)]
                |light| narrowed(light),
            ),
        }
    }
}

/// Stores the whole parts of what `level` makes of the `values`.
#[inline(always)]
fn store_all<S: Simd>(simd: S, values: &[f32], plane: &mut [u16], level: impl Fn(f32x16<S>) -> f32x16<S>) {
    let (runs, rest) = plane.as_chunks_mut();
    let values = values.as_chunks::<RUN>().0;
    for (run, values) in runs.iter_mut().zip(values) {
        *run = whole(level(f32x16::load_array_ref(simd, values)));
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&whole(level(f32x16::load_array_ref(simd, &values[runs.len()])))[..rest.len()]);
    }
}

/// Encodes a row of pixels into the three planes. `pixels` must be filled up to a multiple of [`RUN`].
#[inline(always)]
pub fn encode_row<S: Simd>(simd: S, pixels: &[Rgb], encoding: Encoding, mut planes: [&mut [u16]; 3]) {
    const CHUNK: usize = 8 * RUN;
    let len = planes[0].len();
    let mut light = [[0.0; CHUNK]; 3];
    for (at, chunk) in (0..len).step_by(CHUNK).zip(pixels.chunks(CHUNK)) {
        for (index, eight) in chunk.as_chunks::<8>().0.iter().enumerate() {
            for (light, values) in light.iter_mut().zip(transpose::columns(simd, |at| &eight[at])) {
                light.as_chunks_mut().0[index] = values.to_array();
            }
        }
        for (light, plane) in light.iter().zip(&mut planes) {
            encoding.store(simd, light, &mut plane[at..len.min(at + CHUNK)]);
        }
    }
}

/// Like [`Encoding::store`], for another `curve`. What that gives past 0 and 1 is clipped.
#[inline(always)]
pub fn store_with<S: Simd>(
    simd: S,
    values: &[f32],
    plane: &mut [u16],
    curve: impl Fn(f32x16<S>) -> f32x16<S>,
) {
    store_all(
        simd,
        values,
        plane,
        #[inline(always)]
        |values| curve(values).max(0.0).min(1.0).mul_add(MOST, ROUNDING),
    );
}

#[inline(always)]
fn whole<S: Simd>(levels: f32x16<S>) -> [u16; RUN] {
    let (low, high) = levels.to_int::<i32x16<S>>().bitcast::<u32x16<S>>().split();
    low.relaxed_narrow(high).to_array()
}

/// The levels at the start of `plane`, and zeros past its end.
#[inline(always)]
pub fn load_run<S: Simd>(simd: S, plane: &[u16]) -> f32x16<S> {
    let levels = plane
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|at| plane.get(at).copied().unwrap_or(0)));
    let (low, high) = u16x16::load_array(simd, levels).widen();
    low.combine(high).bitcast::<i32x16<S>>().to_float()
}

/// The level of a wide picture for some light is the whole part of this.
#[inline(always)]
pub fn narrowed<S: Simd>(light: f32x16<S>) -> f32x16<S> {
    light.max(0.0).min(WIDEST).sqrt().mul_add(MOST / WIDEST.sqrt(), ROUNDING)
}

/// The light that a level of a wide picture stands for.
#[inline(always)]
pub fn widened<T: Copy + Mul<Output = T> + Mul<f32, Output = T>>(level: T) -> T {
    level * level * (WIDEST / (MOST * MOST))
}

/// From linear light up to 1, to sRGB.
#[inline(always)]
pub fn encode<S: Simd, F: SimdFloat<S, Element = f32>>(linear: F) -> F {
    encode_scaled(linear, 1.0, 0.0)
}

/// The same times a `factor` and `plus` a constant, which cost nothing here.
#[inline(always)]
fn encode_scaled<S: Simd, F: SimdFloat<S, Element = f32>>(linear: F, factor: f32, plus: f32) -> F {
    // `1.055·x^(1/2.4) − 0.055`, fitted as a polynomial in the fourth root to within 1e-5.
    const CURVE: [f32; 6] =
        [-0.065_382_02, 0.280_976_6, -0.567_395_9, 1.249_785_6, 0.163_493_7, -0.061_483_12];
    let [a, b, c, d, e, f] = CURVE;
    let linear = linear.max(0.0);
    let curve = [a * factor, b * factor, c * factor, d * factor, e * factor, f * factor + plus];
    linear
        .simd_lt(0.003_130_8)
        .select(linear.mul_add(12.92 * factor, plus), polynomial(curve, linear.sqrt().sqrt()))
}

/// The same for light up to [`PEAK`].
#[inline(always)]
pub fn encode_highlights<S: Simd>(linear: f32x16<S>) -> f32x16<S> {
    /// `PEAK^(1/2.4)`.
    const FACTOR: f32 = 1.943_315_5;
    let above = (encode(linear.min(PEAK) * (1.0 / PEAK)) + 0.055).mul_add(FACTOR, -0.055);
    linear.simd_gt(1.0).select(above, encode(linear.min(1.0)))
}

/// The inverse of [`encode`], fitted to within 2e-4.
#[inline(always)]
pub fn decode<S: Simd, F: SimdFloat<S, Element = f32>>(encoded: F) -> F {
    const CURVE: [f32; 6] =
        [0.074_528_79, -0.275_874_93, 0.640_033_8, 0.529_041_05, 0.031_425_43, 0.000_968_53];
    encoded.simd_lt(0.040_45).select(encoded * (1.0 / 12.92), polynomial(CURVE, encoded))
}

/// The highest power comes first.
#[inline(always)]
fn polynomial<S: Simd, F: SimdFloat<S, Element = f32>>([a, b, c, d, e, f]: [f32; 6], x: F) -> F {
    x.mul_add(a, b).mul_add(x, c).mul_add(x, d).mul_add(x, e).mul_add(x, f)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn it_follows_the_standard_curve() {
        let pixels: Vec<Rgb> =
            (0..1008).map(|k| k as f32 / 1000.0).map(|x| [x, x * x * x, -x, 9.0]).collect();
        let mut planes = [0; 3].map(|_| vec![7; 1005]);
        dispatch!(Level::new(), simd => encode_row(simd, &pixels, Encoding::Srgb, planes.each_mut().map(|plane| &mut plane[..])));
        for (channel, plane) in planes.iter().enumerate() {
            for (pixel, &value) in pixels.iter().zip(plane) {
                let x = f64::from(pixel[channel]).clamp(0.0, 1.0);
                let exact = if x < 0.003_130_8 { 12.92 * x } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 };
                assert!((f64::from(value) - 65535.0 * exact).abs() < 1.6, "{x} gives {value}");
            }
        }
        assert_eq!((planes[0][0], planes[0][1000]), (0, 65535));
    }
}
