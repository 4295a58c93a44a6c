//! Where the beats fall, given the tempo.

use std::f64::consts::TAU;

use model::Beats;

use super::{
    features::{FRAME_RATE, quantile},
    tempo::between,
};

/// A window sees a sound before its centre gets there, by about these seconds.
const EARLY: f64 = 0.004;
/// How much a beat that is off the tempo costs, against onsets in units of their root mean square.
const TIGHTNESS: f64 = 300.0;
/// The tempo is steady if this share of the beats lie within these seconds of one grid.
const STEADY: (f64, f64) = (0.7, 0.03);
/// A steady tempo is sought within this share of the median one, in at most so many steps.
const STEADY_SEARCH: (f64, usize) = (0.025, 6000);
/// A drifting tempo is smoothed over this many beats on each side.
const SMOOTHING: usize = 3;

/// `periods` has the frames from beat to beat at each frame.
pub fn follow(onsets: &[f32], periods: &[f64]) -> Option<Beats> {
    let times = track(onsets, periods);
    match steady_period(&times, quantile(periods.iter().copied(), 0.5) / FRAME_RATE) {
        Some(period) => Some(steady_at(onsets, period)),
        None => Beats::new(&smoothed(&times)),
    }
}

/// The grid of this period, in seconds, that meets the strongest onsets.
pub fn steady_at(onsets: &[f32], period: f64) -> Beats {
    const STEP: f64 = 0.001;
    let beats = (onsets.len() as f64 / FRAME_RATE / period) as usize;
    let met = |phase: f64| -> f64 {
        let near = |time: f64| [-0.005, 0.005].map(|by| between(onsets, (time + by).max(0.0) * FRAME_RATE));
        (0..beats).flat_map(|beat| near(phase + beat as f64 * period)).sum()
    };
    Beats::steady(argmax((0..(period / STEP) as usize).map(|step| step as f64 * STEP), met) + EARLY, period)
}

fn argmax(candidates: impl Iterator<Item = f64>, score: impl Fn(f64) -> f64) -> f64 {
    candidates.map(|it| (it, score(it))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0
}

/// The times that best meet both the onsets and the tempo (Ellis, "Beat tracking by dynamic programming", 2007).
fn track(onsets: &[f32], periods: &[f64]) -> Vec<f64> {
    let power = onsets.iter().map(|&it| f64::from(it * it)).sum::<f64>() / onsets.len() as f64;
    // The best total of any sequence that ends with a beat at each frame, and the beat before that.
    let mut best: Vec<(f64, Option<usize>)> = Vec::new();
    for (frame, (&onset, &period)) in onsets.iter().zip(periods).enumerate() {
        let after = |gap: usize| {
            let cost = TIGHTNESS * ((gap as f64 - period) / period).powi(2);
            frame.checked_sub(gap).map_or((-cost, None), |before| (best[before].0 - cost, Some(before)))
        };
        let gaps = (0.7 * period) as usize..=(1.4 * period) as usize;
        let (total, before) = gaps.map(after).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        best.push((total + f64::from(onset) / power.sqrt(), before));
    }
    let last_period = best.len().saturating_sub(periods.last().map_or(0, |&period| period as usize));
    let last = (last_period..best.len()).max_by(|&a, &b| best[a].0.total_cmp(&best[b].0));
    let frames: Vec<usize> = std::iter::successors(last, |&frame| best[frame].1).collect();
    frames.iter().rev().map(|&frame| frame as f64 / FRAME_RATE + EARLY).collect()
}

/// The seconds from beat to beat, if they stay the same. The grid has half beats too, since the tracker may take
/// the offbeat for a while.
fn steady_period(times: &[f64], near: f64) -> Option<f64> {
    let length = times.last()? - times.first()?;
    // The mean of the beats' phases on the grid, as a vector.
    let phases = |period: f64| {
        let turns = times.iter().map(|time| libm::sincos(2.0 * TAU * time / period));
        turns.fold((0.0, 0.0), |sum, (sin, cos)| (sum.0 + sin, sum.1 + cos))
    };
    let coherence = |period: f64| libm::hypot(phases(period).0, phases(period).1);
    let search = |centre: f64, reach: f64, steps: usize| {
        let period = |step: usize| centre * (1.0 + reach * (2.0 * step as f64 / steps as f64 - 1.0));
        argmax((0..=steps).map(period), coherence)
    };
    let steps = ((STEADY_SEARCH.0 * length / STEADY.1) as usize).clamp(10, STEADY_SEARCH.1);
    let rough = search(near, STEADY_SEARCH.0, steps);
    let bpm = 60.0 / search(rough, 2.0 * STEADY_SEARCH.0 / steps as f64, 100);
    // Sequencers are set to whole numbers.
    let is_whole = (bpm.round() / bpm - 1.0).abs() * length < STEADY.1 / 2.0;
    let period = 60.0 / if is_whole { bpm.round() } else { (bpm * 1e3).round() / 1e3 };
    let (sin, cos) = phases(period);
    let off = |time: f64| (2.0 * time / period - libm::atan2(sin, cos) / TAU + 0.5).rem_euclid(1.0) - 0.5;
    let near = times.iter().filter(|&&time| off(time).abs() * period / 2.0 < STEADY.1).count();
    (near as f64 >= STEADY.0 * times.len() as f64).then_some(period)
}

/// To the millisecond.
fn smoothed(times: &[f64]) -> Vec<f64> {
    let mean_around = |at: usize| {
        let reach = SMOOTHING.min(at).min(times.len() - 1 - at);
        let mean = times[at - reach..=at + reach].iter().sum::<f64>() / (2 * reach + 1) as f64;
        (mean * 1e3).round() / 1e3
    };
    (0..times.len()).map(mean_around).collect()
}
