//! From a few taps to the beat of the whole piece.
//!
//! Taps give the tempo to a percent or so, which is a whole beat after a minute. So they only say which of the music's own
//! beats are meant.

use model::{Beats, limits};

use super::{
    features::{FRAMES_A_SLICE, SLICE_RATE},
    statistics::{mean, quantile},
    tracking::Tracker,
};

/// Music whose tempo is further than this share from the taps' is not followed.
const NEAR: f64 = 0.08;

pub fn beats(tracker: Tracker, taps: &[f64]) -> Option<Beats> {
    let own = fitted(taps)
        .filter(|it| (3.0 * limits::BPM.start()..=limits::BPM.end() / 3.0).contains(&it.bpm()))?;
    let slices = tracker.onsets.len().div_ceil(FRAMES_A_SLICE);
    let follow = |near: &Beats| tracker.follow(&vec![60.0 / near.bpm() * SLICE_RATE; slices]);
    // The first pass gets close enough for the second to find a steady tempo.
    let heard = follow(&own).and_then(|rough| follow(&rough));
    let Some(heard) = heard.filter(|heard| (heard.bpm() / own.bpm() - 1.0).abs() < NEAR) else {
        return Some(own);
    };
    let (middle, count) = (own.time_of((taps.len() / 2) as f64), (taps.len() / 2) as f64);
    // The tracker may have taken the offbeat. People tap a little late, if anything.
    let beat = (2.0 * (heard.at(middle) - 0.05)).round() / 2.0;
    let period = 60.0 / heard.bpm();
    Some(Beats::steady(heard.time_of(beat) - count * period, period))
}

/// By least squares. A tap may have been left out.
fn fitted(taps: &[f64]) -> Option<Beats> {
    Beats::new(taps)?;
    let usual = quantile(taps.windows(2).map(|pair| pair[1] - pair[0]), 0.5);
    let mut numbers = vec![0.0];
    for pair in taps.windows(2) {
        numbers.push(numbers[numbers.len() - 1] + ((pair[1] - pair[0]) / usual).round().max(1.0));
    }
    let [number, time] = [&numbers[..], taps].map(|all| mean(all.iter().copied()));
    let product = |other: &[f64], centre: f64| {
        mean(numbers.iter().zip(other).map(|(a, b)| (a - number) * (b - centre)))
    };
    let period = product(taps, time) / product(&numbers, number);
    Some(Beats::steady(time - number * period, period))
}
