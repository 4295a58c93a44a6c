//! A sum of waves of the count, without those that are finer than the picture.
//!
//! A frame's counts may span ten or ten million, and beside a filament they run through any palette within one
//! pixel, which averages to grey. So the palette position is a sum of sines with ever longer periods: at any depth
//! some have the size of the picture. A wave fades out where the counts within a pixel spread over a good part of
//! its period, as a texture's finer mip levels do (Williams, "Pyramidal parametrics", 1983). Fine detail is then
//! left with the slow waves, which it shares with the structure around it.
//!
//! How many samples a pixel spans changes from frame to frame. So the sum is kept for each *octave* of that
//! number, and a frame blends two of them. Levels of the pyramid that show the same pixel then agree.

use std::ops::RangeInclusive;

use engine::{Planes, TILE};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::{
    neighbourhood::{fitting, inward, window},
    runs::{cosine, get, runs, set},
};

/// Of each wave, in cycles of the palette.
const AMPLITUDE: f32 = 0.3;
/// `log₂` of a period over the spread within a pixel, from where the wave is gone to where it is whole.
const FADE: [f32; 2] = [3.0, 5.5];
/// In counts. No spread is taken for less, and the interior stands for this much.
const SPREADS: [f64; 2] = [0.25, 1e7];

/// The octaves for frames that have from `least` to `most` samples along a pixel's side.
pub fn octaves(least: f64, most: f64) -> RangeInclusive<i32> {
    /// Levels are seen that little beyond an octave only while they fade.
    const SLACK: f64 = 0.6;
    let first = (least.log2() + if least < most { SLACK } else { 0.0 }).floor() as i32;
    first..=first.max(most.log2().ceil() as i32)
}

/// The sum for each octave. It is NaN in the interior.
pub fn sums(planes: &Planes, periods: &[f64], octaves: RangeInclusive<i32>) -> Vec<Vec<f32>> {
    dispatch!(Level::new(), simd => add_waves(simd, planes, periods, octaves))
}

#[inline(always)]
fn add_waves<S: Simd>(
    simd: S,
    planes: &Planes,
    periods: &[f64],
    octaves: RangeInclusive<i32>,
) -> Vec<Vec<f32>> {
    let mut spreads = Vec::new();
    for octave in octaves {
        spreads.push(log_spreads(planes, octave));
    }
    let mut sums = vec![vec![0.0; planes.counts.len()]; spreads.len()];
    let waves: Vec<_> = periods.iter().map(|period| (1.0 / period, libm::log2(*period) as f32)).collect();
    let mut phases = [0.0; TILE];
    for (y, counts) in planes.count_rows().enumerate() {
        let [least, most] = extremes(simd, &spreads, y);
        // Of the waves that are whole throughout the row.
        let mut whole = [0.0; TILE];
        for &(frequency, log_period) in waves.iter().filter(|wave| wave.1 - FADE[0] > least) {
            // An infinite count gives NaN.
            for (phase, count) in phases.iter_mut().zip(counts) {
                *phase = (count * frequency - (count * frequency).floor()) as f32;
            }
            if log_period - FADE[1] >= most {
                for run in runs(counts.len()) {
                    let sum =
                        cosine(get(simd, &phases, run) - 0.25).mul_add(AMPLITUDE, get(simd, &whole, run));
                    set(&mut whole, run, sum);
                }
                continue;
            }
            for run in runs(counts.len()) {
                let sines = cosine(get(simd, &phases, run) - 0.25) * AMPLITUDE;
                set(&mut phases, run, sines);
            }
            for (sums, spreads) in sums.iter_mut().zip(&spreads) {
                let (sums, spreads) = (&mut sums.as_chunks_mut().0[y], &spreads.as_chunks().0[y]);
                let slope = 1.0 / (FADE[1] - FADE[0]);
                for run in runs(counts.len()) {
                    let share = get(simd, spreads, run)
                        .mul_add(-slope, (log_period - FADE[0]) * slope)
                        .max(0.0)
                        .min(1.0);
                    let weight = share * share * share.mul_add(-2.0, 3.0);
                    set(sums, run, weight.mul_add(get(simd, &phases, run), get(simd, sums, run)));
                }
            }
        }
        for sums in &mut sums {
            for ((sum, whole), count) in sums[y * TILE..].iter_mut().zip(whole).zip(counts) {
                *sum += if count.is_finite() { whole } else { f32::NAN };
            }
        }
    }
    sums
}

/// The least and the greatest in a row of all the planes.
#[inline(always)]
fn extremes<S: Simd>(simd: S, planes: &[Vec<f32>], y: usize) -> [f32; 2] {
    let (mut least, mut most) = (f32x16::splat(simd, f32::MAX), f32x16::splat(simd, f32::MIN));
    for plane in planes {
        for run in runs(TILE) {
            let values = get(simd, &plane.as_chunks().0[y], run);
            (least, most) = (least.min(values), most.max(values));
        }
    }
    [least.reduce_min(), most.reduce_max()]
}

/// `log₂` of how far the counts around each sample lie above their least, within `2^octave` samples.
#[inline(always)]
fn log_spreads(planes: &Planes, octave: i32) -> Vec<f32> {
    let size @ (width, height) = (planes.width, planes.height);
    let stride = 1 << octave.max(0);
    let least = window::<_, 3>(&planes.counts, size, stride, |a, b| if a < b { a } else { b });
    let mut own = vec![0.0; least.len()];
    for ((own, count), least) in own.iter_mut().zip(&planes.counts).zip(&least) {
        let above = count - least;
        let above = if above < SPREADS[1] { above.max(0.0) + SPREADS[0] } else { SPREADS[1] };
        // The logarithm to within 0.09, from the bits.
        *own = (above as f32).to_bits() as i32 as f32 * (1.0 / (1 << 23) as f32) - 127.0;
    }
    // At the edges a sample is not its window's centre, and would not lie as far above the least as others do.
    let [across, down] = [width, height].map(|side| fitting(side, 3, stride));
    let mut centred = Vec::with_capacity(own.len());
    for y in 0..height {
        let row = &own[inward(y, height, down) * TILE..][..TILE];
        centred.extend_from_slice(row);
        centred[y * TILE..][..across].fill(row[across]);
        centred[y * TILE + width - across..].fill(row[width - 1 - across]);
    }
    let mut spreads = window::<_, 3>(&centred, size, stride.div_ceil(2), |a, b| a + b);
    // A sample far above its neighbours keeps only the waves that it shares with them.
    for (spread, own) in spreads.iter_mut().zip(&own) {
        *spread = (*spread / 9.0).max(own - 1.0) + octave.min(0) as f32;
    }
    spreads
}
