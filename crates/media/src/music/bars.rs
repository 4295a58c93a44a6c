//! Which beats begin a bar: those at which the harmony changes, the bass comes in, and the sound turns.

use model::Beats;

use super::features::{FRAME_RATE, Features, quantile};

/// The music has begun once it has this share of its usual power.
const AUDIBLE: f64 = 1e-3;
/// Most pieces start on a downbeat. This is what that counts for, in standard deviations of the other signs.
const OPENING_BONUS: f64 = 0.15;

/// The number of the first audible beat that begins a bar.
pub fn first_downbeat(features: &Features, beats: &Beats, beats_per_bar: u32) -> i64 {
    let totals = || features.powers.iter().map(|powers| f64::from(powers.iter().sum::<f32>()));
    let usual = quantile(totals(), 0.75);
    let opening = totals().position(|power| power > AUDIBLE * usual).unwrap_or(0) as f64 / FRAME_RATE;
    let first = (beats.at(opening) - 0.15).ceil() as i64;
    let bar = f64::from(beats_per_bar);
    let span = |from: f64, to: f64| beats.time_of(from)..beats.time_of(to);
    let numbers: Vec<f64> = (first..beats.at(features.seconds) as i64).map(|beat| beat as f64).collect();

    let change_of_harmony = |beat: f64| {
        let [before, after] = [span(beat - 2.0, beat), span(beat, beat + 2.0)].map(|it| features.harmony(it));
        before.iter().zip(after).map(|(before, after)| (before - after).powi(2)).sum()
    };
    let bass = |beat: f64| features.mean_powers(span(beat, beat + 0.5))[0].sqrt();
    let change_of_sound = |beat: f64| {
        let [before, after] =
            [span(beat - bar, beat), span(beat, beat + bar)].map(|it| features.mean_powers(it));
        let floor = AUDIBLE * usual + 1e-12;
        (0..3).map(|band| libm::log((after[band] + floor) / (before[band] + floor)).powi(2)).sum()
    };
    let signs: [&dyn Fn(f64) -> f64; 3] = [&change_of_harmony, &bass, &change_of_sound];
    let signs = signs.map(|sign| standardised(numbers.iter().map(|&beat| sign(beat)).collect()));
    let score = |phase: usize| {
        let own = signs.iter().flat_map(|sign| sign.iter().skip(phase).step_by(beats_per_bar as usize));
        own.sum::<f64>() * bar / numbers.len().max(1) as f64 + if phase == 0 { OPENING_BONUS } else { 0.0 }
    };
    first + (0..beats_per_bar as usize).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0) as i64
}

/// With a mean of 0 and a standard deviation of 1, unless all are the same.
pub fn standardised(values: Vec<f64>) -> Vec<f64> {
    let count = values.len().max(1) as f64;
    let mean = values.iter().sum::<f64>() / count;
    let deviation = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    values.into_iter().map(|value| (value - mean) / deviation.max(1e-9)).collect()
}
