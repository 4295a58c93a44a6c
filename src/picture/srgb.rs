//! From linear light to a picture's values.

use std::ops::Mul;

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::Rgb;

pub const RUN: usize = 16;

/// The brightest highlight in units of white: 1000 cd/m² over the 203 that BT.2408 gives white.
pub const PEAK: f32 = 1000.0 / 203.0;
/// The most light that a [wide](Encoding::Wide) picture holds, in units of white.
const WIDEST: f32 = 16.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    Srgb,
    /// The square root of the light, with room above white. It is for a picture that is not finished yet.
    Wide,
}

/// Encodes a row of pixels into the three planes. `pixels` must be filled up to a multiple of [`RUN`].
#[inline(always)]
pub fn encode_row<S: Simd>(simd: S, pixels: &[Rgb], encoding: Encoding, mut planes: [&mut [u16]; 3]) {
    let len = planes[0].len();
    for (at, run) in (0..len).step_by(RUN).zip(pixels.as_chunks::<RUN>().0) {
        let values = run.as_flattened();
        let quarter = |k: usize| &values[k * RUN..(k + 1) * RUN];
        let first = f32x16::from_slice(simd, quarter(0)).deinterleave(f32x16::from_slice(simd, quarter(1)));
        let second = f32x16::from_slice(simd, quarter(2)).deinterleave(f32x16::from_slice(simd, quarter(3)));
        let ((red, blue), (green, _)) = (first.0.deinterleave(second.0), first.1.deinterleave(second.1));
        for (plane, linear) in planes.iter_mut().zip([red, green, blue]) {
            let encoded = match encoding {
                Encoding::Srgb => encode(linear.min(1.0)),
                Encoding::Wide => (linear.max(0.0) * (1.0 / WIDEST)).sqrt(),
            };
            store_run(encoded, &mut plane[at..]);
        }
    }
}

/// Stores values from 0 to 1 at the start of `plane`, as many as it has room for.
#[inline(always)]
pub fn store_run<S: Simd>(values: f32x16<S>, plane: &mut [u16]) {
    let whole: i32x16<S> = values.mul_add(65535.0, 0.9).max(0.0).min(65535.0).to_int();
    let (low, high) = whole.bitcast::<u32x16<S>>().split();
    let (levels, len) = (low.relaxed_narrow(high).to_array(), plane.len());
    match plane.first_chunk_mut() {
        Some(run) => *run = levels,
        None => plane.copy_from_slice(&levels[..len]),
    }
}

/// The levels at the start of `plane`, and zeros past its end.
#[inline(always)]
pub fn load_run<S: Simd>(simd: S, plane: &[u16]) -> f32x16<S> {
    let levels = plane
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|at| plane.get(at).copied().unwrap_or(0)));
    i32x16::simd_from(simd, levels.map(i32::from)).to_float()
}

/// The light that a level of a wide picture stands for.
#[inline(always)]
pub fn widened<T: Copy + Mul<Output = T> + Mul<f32, Output = T>>(level: T) -> T {
    level * level * (WIDEST / (65535.0 * 65535.0))
}

/// From linear light up to 1, to sRGB.
#[inline(always)]
pub fn encode<S: Simd, F: SimdFloat<S, Element = f32>>(linear: F) -> F {
    // `1.055·x^(1/2.4) − 0.055`, fitted as a polynomial in the fourth root to within 1e-5.
    const CURVE: [f32; 6] =
        [-0.065_382_02, 0.280_976_6, -0.567_395_9, 1.249_785_6, 0.163_493_7, -0.061_483_12];
    let linear = linear.max(0.0);
    linear.simd_lt(0.003_130_8).select(linear * 12.92, polynomial(CURVE, linear.sqrt().sqrt()))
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
fn polynomial<S: Simd, F: SimdFloat<S, Element = f32>>(coefficients: [f32; 6], x: F) -> F {
    let mut sum = x.mul_add(coefficients[0], coefficients[1]);
    for &coefficient in &coefficients[2..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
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
