//! Where the beats fall, given the tempo.

use std::f64::consts::TAU;

use model::Beats;

use super::{
    features::{FRAME_RATE, FRAMES_A_SLICE, SLICE_RATE},
    statistics::{best, between, mean, quantile},
};

/// A window sees a sound before its centre gets there, by about these seconds.
const EARLY: f64 = 0.004;
/// A grid is moved onto the onsets by at most these seconds.
const SNAP: f64 = 0.03;
/// Where the beat and the offbeat are about as likely, the kick decides.
const KICK_WEIGHT: f64 = 0.4;
/// A sound starts where its onset is this share of the strong ones.
const STRUCK: f32 = 0.05;
/// How much a beat that is off the tempo costs, against the chances of the beats.
const TIGHTNESS: f64 = 60.0;
/// Only beats with this chance say whether the tempo is steady. In a passage without any, the tracker wanders.
const LIKELY: f64 = 0.3;
/// The tempo is steady if this share of the beats lie within these seconds of one grid.
const STEADY: (f64, f64) = (0.7, 0.03);
/// A steady tempo is sought within this share of the median one, in at most so many steps.
const STEADY_SEARCH: (f64, usize) = (0.025, 6000);
/// A drifting tempo is smoothed over this many beats on each side.
const SMOOTHING: usize = 3;

/// The network says which onsets are beats, and the onsets say just when.
#[derive(Clone, Copy)]
pub struct Tracker<'a> {
    /// For each frame.
    pub onsets: &'a [f32],
    /// Of a beat, for each slice.
    pub chances: &'a [f32],
    /// The same of a kick.
    pub kicks: &'a [f32],
}

impl Tracker<'_> {
    /// `periods` has the slices from beat to beat at each slice.
    pub fn follow(self, periods: &[f64]) -> Option<Beats> {
        let times = self.track(periods);
        let likely = Vec::from_iter(times.iter().copied().filter(|&time| self.chance(time) > LIKELY));
        let usual = quantile(likely.iter().map(|time| between(periods, time * SLICE_RATE)), 0.5);
        match steady_period(&likely, usual / SLICE_RATE) {
            Some(period) => Some(self.steady_at(period)),
            None => Beats::new(&smoothed(&times)),
        }
    }

    /// The best grid of this period, in seconds.
    pub fn steady_at(self, period: f64) -> Beats {
        const STEP: f64 = 0.001;
        let beats = (self.onsets.len() as f64 / FRAME_RATE / period) as usize;
        let grid = |phase: f64| (0..beats).map(move |beat| phase + beat as f64 * period);
        let phases = (0..(period / STEP) as usize).map(|step| step as f64 * STEP);
        let support = |time: f64| self.chance(time) + KICK_WEIGHT * between(self.kicks, time * SLICE_RATE);
        let (rough, _) = best(phases.clone(), |phase| grid(phase).map(support).sum());
        let is_near =
            |phase: &f64| ((phase - rough + period / 2.0).rem_euclid(period) - period / 2.0).abs() < SNAP;
        let onsets =
            |time: f64| [-0.005, 0.005].map(|by| between(self.onsets, (time + by).max(0.0) * FRAME_RATE));
        let (phase, _) = best(phases.filter(is_near), |phase| grid(phase).flat_map(onsets).sum());
        Beats::steady(phase + EARLY, period)
    }

    /// From 0 to 1: how much likelier a beat is on `beats` than a `share` of a beat later, in the clearer three quarters
    /// of the piece. So an intro without a beat does not count.
    pub fn margin(self, beats: &Beats, share: f64) -> f64 {
        let count = beats.at(self.onsets.len() as f64 / FRAME_RATE).max(0.0) as usize;
        let near = |beat: f64| {
            [-0.02, 0.0, 0.02].map(|by| self.chance(beats.time_of(beat) + by)).into_iter().fold(0.0, f64::max)
        };
        let margin = |beat: usize| near(beat as f64) - near(beat as f64 + share);
        let mut margins: Vec<f64> =
            (0..count).step_by(4).map(|first| mean((first..first + 4).map(margin))).collect();
        margins.sort_by(f64::total_cmp);
        mean(margins.split_off(margins.len() / 4)).max(0.0)
    }

    fn chance(self, time: f64) -> f64 {
        between(self.chances, time.max(0.0) * SLICE_RATE)
    }

    /// The times that best meet both the chances and the tempo (Ellis, "Beat tracking by dynamic programming", 2007).
    fn track(self, periods: &[f64]) -> Vec<f64> {
        let period_at = |frame: usize| periods[frame / FRAMES_A_SLICE] * FRAMES_A_SLICE as f64;
        // The best total of any sequence that ends with a beat at each frame, and the beat before that.
        let mut totals: Vec<(f64, Option<usize>)> = Vec::new();
        for frame in 0..self.onsets.len() {
            let period = period_at(frame);
            let after = |gap: usize| {
                let cost = TIGHTNESS * ((gap as f64 - period) / period).powi(2);
                frame.checked_sub(gap).map_or(0.0, |before| totals[before].0) - cost
            };
            let (gap, total) = best((0.7 * period) as usize..=(1.4 * period) as usize, after);
            totals.push((total + self.chance(frame as f64 / FRAME_RATE), frame.checked_sub(gap)));
        }
        let Some(end) = totals.len().checked_sub(1) else { return Vec::new() };
        let (last, _) = best(end.saturating_sub(period_at(end) as usize)..=end, |frame| totals[frame].0);
        let frames: Vec<usize> = std::iter::successors(Some(last), |&frame| totals[frame].1).collect();
        frames.iter().rev().map(|&frame| frame as f64 / FRAME_RATE).collect()
    }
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
        best((0..=steps).map(period), coherence).0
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

/// The `chances` of a beat, but low where no sound starts. The network also expects beats in the silence between slow ones.
pub fn where_struck(chances: &[f32], onsets: &[f32]) -> Vec<f32> {
    let full = STRUCK * quantile(onsets.iter().map(|&it| it.into()), 0.995).max(1e-6) as f32;
    let near = |frame: usize| {
        onsets[frame.saturating_sub(2)..].iter().take(5).fold(0.0, |most, &it| f32::max(most, it))
    };
    let struck =
        |(slice, chance): (usize, &f32)| chance * (near(slice * FRAMES_A_SLICE) / full).clamp(0.2, 1.0);
    chances.iter().enumerate().map(struck).collect()
}
