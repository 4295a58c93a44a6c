//! The tempo at each time.
//!
//! Each stretch of a few seconds scores every tempo by how well a grid of it meets the likely beats, and the Viterbi
//! algorithm picks the best way through those scores.

use super::{
    features::SLICE_RATE,
    statistics::{best, best_way, between, quantile},
};

/// The tempos that are tried start here, and each is [`STEP`] times the last.
const SLOWEST_BPM: f64 = 50.0;
const STEP: f64 = 1.008;
const TEMPOS: usize = 185;
/// In slices: the length of a stretch, and how far each is from the last.
const STRETCH: usize = 300;
const HOP: usize = 50;
/// A point of a grid counts for it where a beat is likelier than this, and otherwise against it. So this decides
/// between a tempo and its double.
const EVEN_CHANCE: f64 = 0.25;
/// The score that a change of tempo costs for each step, and the most that it can cost.
const CHANGE_COST: (f64, f64) = (0.3, 25.0);

/// For each slice, the slices from one beat to the next. `chances` are those of a beat.
pub fn periods(chances: &[f32]) -> Vec<f64> {
    let periods: Vec<f64> =
        (0..TEMPOS).map(|step| 60.0 * SLICE_RATE / SLOWEST_BPM / libm::pow(STEP, step as f64)).collect();
    let stretch = |centre: usize| {
        let start = centre.saturating_sub(STRETCH / 2).min(chances.len().saturating_sub(STRETCH));
        let own = &chances[start..chances.len().min(start + STRETCH)];
        periods.iter().map(|&period| best_grid(own, period)).collect()
    };
    let scores: Vec<Vec<f64>> = (0..chances.len()).step_by(HOP).map(stretch).collect();
    let (way, _) =
        best_way(&scores, |from, to| (CHANGE_COST.0 * from.abs_diff(to) as f64).min(CHANGE_COST.1));

    // A passage in half or double time keeps the count of the whole. Only those with a beat have a say in that.
    let heard = way.iter().zip(&scores).filter(|&(&tempo, scores)| scores[tempo] > 0.0);
    let usual = quantile(heard.map(|(&tempo, _)| periods[tempo]), 0.5);
    let counted =
        |period: f64| period * libm::exp2(libm::log2(usual.max(periods[TEMPOS - 1]) / period).round());
    let periods: Vec<f64> = way.into_iter().map(|tempo| counted(periods[tempo])).collect();
    (0..chances.len()).map(|at| between(&periods, at as f64 / HOP as f64)).collect()
}

/// The score of the best grid with this period. Where none has anything for it, all score 0.
fn best_grid(chances: &[f32], period: f64) -> f64 {
    let score = |phase: usize| {
        let points = (0..).map(|beat| phase as f64 + f64::from(beat) * period);
        points.take_while(|&at| at < chances.len() as f64).map(|at| between(chances, at) - EVEN_CHANCE).sum()
    };
    best(0..period.ceil() as usize, score).1.max(0.0)
}
