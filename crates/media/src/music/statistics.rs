//! Summaries of a row of numbers, each in a fixed order of sums.

/// 0 for none.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

pub fn column_means<T: Copy + Into<f64>, const N: usize>(rows: &[[T; N]]) -> [f64; N] {
    std::array::from_fn(|column| mean(rows.iter().map(|row| row[column].into())))
}

/// The value that `share` of `values` do not exceed.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len().saturating_sub(1) as f64 * share) as usize).copied().unwrap_or(0.0)
}

/// The candidate with the highest score, and that score.
pub fn best<T: Copy + Default>(candidates: impl Iterator<Item = T>, score: impl Fn(T) -> f64) -> (T, f64) {
    candidates.map(|it| (it, score(it))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// A straight line between two values; beyond the last, that one.
pub fn between<T: Copy + Into<f64>>(values: &[T], position: f64) -> f64 {
    let value = |index: usize| values.get(index).or(values.last()).map_or(0.0, |&value| value.into());
    let index = position as usize;
    value(index) + (value(index + 1) - value(index)) * position.fract()
}

pub fn squared_distance(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| (one - other).powi(2)).sum()
}

/// The most likely row of states, by the Viterbi algorithm. `scores` has a row for each step, with each state's score.
pub fn best_way(scores: &[Vec<f64>], cost: impl Fn(usize, usize) -> f64) -> (Vec<usize>, f64) {
    let states = scores.first().map_or(0, Vec::len);
    let mut totals = vec![0.0; states];
    let mut origins = Vec::new();
    for scores in scores {
        let (from, reached): (Vec<usize>, Vec<f64>) =
            (0..states).map(|to| best(0..states, |from| totals[from] - cost(from, to))).unzip();
        totals = reached.iter().zip(scores).map(|(reached, own)| reached + own).collect();
        origins.push(from);
    }
    let (mut state, total) = best(0..states, |state| totals[state]);
    let mut way = vec![0; origins.len()];
    for (chosen, from) in way.iter_mut().zip(origins.iter()).rev() {
        (*chosen, state) = (state, from[state]);
    }
    (way, total)
}
