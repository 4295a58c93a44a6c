//! When each drum is struck, and how hard.

use std::ops::Range;

use model::Hit;

use super::{
    features::{Features, SLICE_RATE},
    network::Chances,
    statistics::{mean, quantile},
};

/// The bands in which the kick, the snare and the hat are loudest: to 125 Hz, 900 Hz to 4 kHz, and from 6 kHz.
const BANDS: [Range<usize>; 3] = [0..5, 28..50, 56..64];
/// A hit begins to count at the first of these chances, and counts in full from the second.
const CHANCES: [f64; 2] = [0.25, 0.5];
/// A snare hides a kick that is struck with it, whose chance is therefore raised by this share.
const MASKING: f32 = 1.5;
/// No likelier hit is within so many slices of one.
const APART: usize = 2;
/// A hit is full if it is as loud as this share of them, and nothing if it is so many decibels fainter.
const FULL: f64 = 0.6;
const RANGE_DECIBELS: f64 = 24.0;

/// Of the drum with this index.
pub fn hits(features: &Features, all: &Chances, drum: usize) -> Vec<Hit> {
    let unmasked = |(own, snare): (&f32, &f32)| if drum == 0 { own * (1.0 + MASKING * snare) } else { *own };
    let chances = Vec::from_iter(all.drums[drum].iter().zip(&all.drums[1]).map(unmasked));
    let is_peak = |&slice: &usize| {
        let before = &chances[slice.saturating_sub(APART)..slice];
        let after = &chances[slice..chances.len().min(slice + APART + 1)];
        before.iter().all(|&it| it < chances[slice]) && after.iter().all(|&it| it <= chances[slice])
    };
    let peaks = Vec::from_iter(
        (0..chances.len()).filter(|&slice| f64::from(chances[slice]) > CHANCES[0]).filter(is_peak),
    );
    let level = |slice: usize| {
        let time = slice as f64 / SLICE_RATE;
        mean(features.mean_levels(time..time + 0.06)[BANDS[drum].clone()].iter().copied())
    };
    let full = quantile(peaks.iter().map(|&slice| level(slice)), FULL);
    let hit = |slice: usize| {
        let certainty = (f64::from(chances[slice]) - CHANCES[0]) / (CHANCES[1] - CHANCES[0]);
        let loudness = 1.0 + (level(slice) - full) / RANGE_DECIBELS;
        Hit { time: slice as f64 / SLICE_RATE, strength: certainty.min(1.0) * loudness.clamp(0.0, 1.0) }
    };
    peaks.into_iter().map(hit).collect()
}
