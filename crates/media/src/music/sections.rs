//! Where a piece changes, and where it ends.
//!
//! A section starts where the bars before differ most from those after (Foote, "Automatic audio segmentation using a
//! measure of audio novelty", 2000).

use model::{Beats, Section};

use super::{
    bars::standardised,
    features::{FRAME_RATE, Features, quantile},
};

/// A section lasts at least the first of these seconds. One longer than the second is cut where it changes most.
const SECONDS: [f64; 2] = [11.0, 34.0];
/// A change counts if it is this many standard deviations above the mean one.
const DISTINCT: f64 = 0.6;
/// Phrases mostly have four or eight bars, so a change on such a line counts for so much more.
const PHRASE_BONUS: f64 = 0.25;
/// The change of harmony that counts as much as one of 4.3 dB in a band.
const HARMONY: f64 = 0.25;
/// A last note has at least this share of the usual power.
const LOUD_ENOUGH: f64 = 0.05;

pub fn find(features: &Features, beats: &Beats, beats_per_bar: u32) -> Vec<Section> {
    let time = |bar: f64| beats.time_of(bar * f64::from(beats_per_bar));
    let bars = (beats.at(last_note(features)) / f64::from(beats_per_bar)).max(1.0) as usize;
    let floor = features.mean_powers(0.0..features.seconds).map(|power| 0.01 * power + 1e-12);
    let levels = |from: f64, to: f64| {
        let powers = features.mean_powers(time(from)..time(to));
        [0, 1, 2].map(|band| libm::log(powers[band] + floor[band]))
    };
    let contrast = |bar: f64, reach: f64| {
        let sound = |from: f64| {
            let harmony = features.harmony(time(from)..time(from + reach)).map(|note| note / HARMONY);
            levels(from, from + reach).into_iter().chain(harmony)
        };
        sound(bar - reach).zip(sound(bar)).map(|(before, after)| (before - after).powi(2)).sum::<f64>().sqrt()
    };
    // The edges of the piece are changes too, but no section starts there.
    let is_inside = |bar: &usize| time(*bar as f64) - time(0.0) >= SECONDS[0] / 2.0 && bar + 4 <= bars;
    let inner: Vec<usize> = (2..bars).filter(is_inside).collect();
    let novelty = |bar: &usize| contrast(*bar as f64, 4.0) + contrast(*bar as f64, 1.0) / 2.0;
    let on_phrase = |bar: usize| f64::from(bar.trailing_zeros().clamp(1, 3) - 1) * PHRASE_BONUS;
    let scores = standardised(inner.iter().map(novelty).collect());
    let mut ranked: Vec<_> = inner.iter().zip(scores).map(|(&bar, it)| (bar, it + on_phrase(bar))).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut lines = vec![0, bars];
    for (bar, score) in ranked {
        let next = lines.partition_point(|&line| line < bar);
        let [before, own, after] = [lines[next - 1], bar, lines[next]].map(|bar| time(bar as f64));
        let has_room = (own - before).min(after - own) >= SECONDS[0];
        if has_room && (score > DISTINCT || after - before > SECONDS[1]) {
            lines.insert(next, bar);
        }
    }
    let level = |ends: &[usize]| levels(ends[0] as f64, ends[1] as f64).iter().sum();
    let levels: Vec<f64> = lines.windows(2).map(level).collect();
    let [least, most] = [0.0, 1.0].map(|share| quantile(levels.iter().copied(), share));
    // Sections that are all alike are all loud.
    let energy = |level: f64| 1.0 - (most - level) / (most - least).max(2.0);
    lines.iter().zip(levels).map(|(line, level)| Section { bar: line + 1, energy: energy(level) }).collect()
}

pub fn last_note(features: &Features) -> f64 {
    let power = |time: f64| features.mean_powers(time..time + 0.2).iter().sum::<f64>();
    let usual = features.mean_powers(0.0..features.seconds).iter().sum::<f64>();
    let struck = quantile(features.onsets.iter().map(|&onset| onset.into()), 0.97);
    let is_note = |&frame: &usize| {
        f64::from(features.onsets[frame]) >= struck && power(frame as f64 / FRAME_RATE) >= LOUD_ENOUGH * usual
    };
    (0..features.onsets.len()).rfind(is_note).map_or(features.seconds, |frame| frame as f64 / FRAME_RATE)
}
