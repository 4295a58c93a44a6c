//! Blurring some parts of a picture.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use picture::{
    Map, Picture,
    srgb::{self, Encoding, RUN},
};
use rayon::prelude::*;

use crate::runs::between;

/// The heights from which filaments begin to count as dust, and from which they are. At the first they are 2⁻¹³ of a pixel away.
const DUST: [f32; 2] = [0.6, 0.72];
/// No sample stands higher.
const HIGHEST: f32 = 0.87;
/// In pixels, since the noise is that of single pixels.
const DUST_RADIUS: f64 = 8.0;
/// The blur is found on a copy with about so many cells along its radius.
const CELLS: f64 = 3.5;

/// In the dust of a folded formula, each sample's colour is a matter of chance. It gets the mean of those around it.
pub fn calm_dust(picture: &mut Picture, encoding: Encoding, share: f32) {
    if let Some(heights) = picture.heights.take() {
        // Less calm is a higher threshold.
        soften(
            picture,
            &heights,
            encoding,
            DUST_RADIUS,
            DUST.map(|height| height + (1.0 - share) * (HIGHEST - DUST[0])),
        );
    }
}

/// Blurs not at all where a pixel's `mask`, from 0 to 1, is up to `low`, and wholly from `high`. Pixels lend their colour as far as they
/// are blurred themselves, so what is sharp does not bleed.
pub fn soften(picture: &mut Picture, mask: &[u16], encoding: Encoding, radius: f64, [low, high]: [f32; 2]) {
    let Picture { width, height, planes, .. } = picture;
    let (width, most) = (*width, f32::from(u16::MAX));
    if f32::from(mask.iter().copied().max().unwrap_or(0)) <= low * most {
        return;
    }
    let ramp = [1.0 / ((high - low) * most), -low / (high - low)];
    let cell = (radius / CELLS).max(1.0) as usize;
    let mean = |plane: Option<&Vec<u16>>| {
        let weighed = Map::of_pixels([width, *height], cell, |y, out| {
            dispatch!(Level::new(), simd => for (out, at) in out.as_chunks_mut().0.iter_mut().zip((y * width..).step_by(RUN)) {
                let share = share(simd, &mask[at..], ramp);
                *out = if let Some(plane) = plane { share * encoding.load(simd, &plane[at..]) } else { share }.to_array();
            });
        });
        weighed.blurred((radius / cell as f64).max(1.0), 1)
    };
    let total = mean(None);
    for plane in planes {
        let mut colour = mean(Some(plane));
        colour.values.iter_mut().zip(&total.values).for_each(|(sum, total)| *sum /= total + 1e-9);
        let colour = colour.widened(cell);
        plane.par_chunks_mut(width).enumerate().for_each(|(y, levels)| {
            let around = colour.around(y, cell);
            dispatch!(Level::new(), simd => for (levels, at) in levels.chunks_mut(RUN).zip((0..).step_by(RUN)) {
                let share = share(simd, &mask[y * width + at..], ramp);
                if share.simd_gt(0.0).any_true() {
                    let own = encoding.load(simd, levels);
                    let mixed = (between(simd, around, at) - own).mul_add(share, own);
                    encoding.store(simd, &mixed.to_array(), levels);
                }
            });
        });
    }
}

#[inline(always)]
fn share<S: Simd>(simd: S, mask: &[u16], [slope, start]: [f32; 2]) -> f32x16<S> {
    srgb::load_run(simd, mask).mul_add(slope, start).max(0.0).min(1.0)
}
