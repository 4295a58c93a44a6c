//! The tempo at each time, from how the onsets repeat.
//!
//! Each stretch of a few seconds scores every tempo by the onsets' autocorrelation, and the Viterbi algorithm picks
//! the best way through those scores (Davies and Plumbley, "Context-dependent beat tracking of musical audio", 2007).

use super::features::FRAME_RATE;

/// The tempos that are tried start here, and each is [`STEP`] times the last.
const SLOWEST_BPM: f64 = 56.0;
const STEP: f64 = 1.006;
const TEMPOS: usize = 220;
/// Listeners tap near this tempo, within about so many octaves.
const USUAL: (f64, f64) = (120.0, 0.8);
/// In frames: the length of a stretch, and how far each is from the last.
const STRETCH: usize = 1000;
const HOP: usize = 100;
/// The multiples of a period at which a beat repeats, with their weights.
const COMB: [(f64, f64); 5] = [(0.5, 0.1), (1.0, 0.3), (2.0, 0.25), (3.0, 0.1), (4.0, 0.25)];
/// The score that a change of tempo costs for each step, and the most that it can cost.
const CHANGE_COST: (f64, f64) = (0.02, 2.5);
/// The mean score on the best way that tells a beat from chance. Some forty pieces of game music had from 0.2 to 0.8.
const CLEAR: f64 = 0.1;

/// For each frame, the frames from one beat to the next. None where the music has no clear beat.
pub fn periods(onsets: &[f32]) -> Option<Vec<f64>> {
    let bpms: Vec<f64> = (0..TEMPOS).map(|step| SLOWEST_BPM * libm::pow(STEP, step as f64)).collect();
    let period = |tempo: usize| 60.0 * FRAME_RATE / bpms[tempo];
    let prior = |bpm: &f64| libm::exp(-(libm::log2(bpm / USUAL.0) / USUAL.1).powi(2) / 2.0);
    let priors: Vec<f64> = bpms.iter().map(prior).collect();
    let peaks = peaks(onsets);
    let stretch = |centre: usize| {
        let start = centre.saturating_sub(STRETCH / 2).min(peaks.len().saturating_sub(STRETCH));
        let likeness = autocorrelation(&peaks[start..peaks.len().min(start + STRETCH)], 4.0 * period(0));
        let tooth = |tempo: usize, (multiple, weight)| weight * between(&likeness, multiple * period(tempo));
        (0..TEMPOS).map(|tempo| COMB.iter().map(|&it| tooth(tempo, it)).sum()).collect()
    };
    let scores: Vec<Vec<f64>> = (0..peaks.len()).step_by(HOP).map(stretch).collect();
    let way = best_way(&scores, &priors);
    let clarity =
        way.iter().zip(&scores).map(|(&tempo, scores)| scores[tempo]).sum::<f64>() / way.len() as f64;

    // Fewer stretches leave more to chance.
    let least = CLEAR * (3.0 * STRETCH as f64 / peaks.len() as f64).sqrt().max(1.0);
    let periods: Vec<f64> = way.into_iter().map(period).collect();
    (clarity > least).then(|| (0..onsets.len()).map(|at| between(&periods, at as f64 / HOP as f64)).collect())
}

/// A straight line between two values; beyond the last, that one.
pub fn between<T: Copy + Into<f64>>(values: &[T], position: f64) -> f64 {
    let value = |index: usize| values.get(index).or(values.last()).map_or(0.0, |&value| value.into());
    let index = position as usize;
    value(index) + (value(index + 1) - value(index)) * position.fract()
}

/// The onsets less their mean over half a second, and a little blurred, since no player is exact.
fn peaks(onsets: &[f32]) -> Vec<f32> {
    let mean = |at: usize, reach: usize| {
        let near = &onsets[at.saturating_sub(reach)..onsets.len().min(at + reach + 1)];
        near.iter().sum::<f32>() / near.len() as f32
    };
    (0..onsets.len()).map(|at| (mean(at, 1) + mean(at, 2)) / 2.0 - mean(at, 25)).collect()
}

/// For each lag up to `longest`, from −1 to 1.
fn autocorrelation(values: &[f32], longest: f64) -> Vec<f64> {
    /// What a held note or silence has is less than this, and must not count as a rhythm.
    const FAINT: f64 = 1e-4;
    let mean_product = |lag: usize| {
        let later = values.get(lag..).unwrap_or_default();
        let sum: f32 = values.iter().zip(later).map(|(one, other)| one * other).sum();
        f64::from(sum) / later.len().max(STRETCH / 2) as f64
    };
    let power = mean_product(0) + FAINT;
    (0..longest as usize + 2).map(|lag| mean_product(lag) / power).collect()
}

/// A tempo for each stretch.
fn best_way(scores: &[Vec<f64>], priors: &[f64]) -> Vec<usize> {
    let best = |value: &dyn Fn(usize) -> f64| {
        (0..TEMPOS).map(|tempo| (tempo, value(tempo))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let mut totals = vec![0.0; TEMPOS];
    let mut origins = Vec::new();
    for scores in scores {
        let cost = |from: usize, to: usize| (CHANGE_COST.0 * from.abs_diff(to) as f64).min(CHANGE_COST.1);
        let (from, reached): (Vec<usize>, Vec<f64>) =
            (0..TEMPOS).map(|to| best(&|from| totals[from] - cost(from, to))).unzip();
        totals = (0..TEMPOS).map(|tempo| reached[tempo] + scores[tempo] * priors[tempo]).collect();
        origins.push(from);
    }
    let mut tempo = best(&|tempo| totals[tempo]).0;
    let mut way = vec![0; origins.len()];
    for (chosen, from) in way.iter_mut().zip(origins.iter()).rev() {
        (*chosen, tempo) = (tempo, from[tempo]);
    }
    way
}
