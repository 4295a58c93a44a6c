//! On which bar each shape of a dive arrives.

use find::{Landmark, Way};

use super::score::Score;

/// Landmarks are at least this many doublings apart.
const LEAST_GAP: f64 = 7.0;
/// What it costs to arrive on a line of four bars, or on any other bar, and not where a section starts. A leg that
/// goes `x` times the mean pace costs `ln² x`.
const OFF_SECTION: [f64; 2] = [0.25, 0.4];
/// The most that a leg's pace may be above or below the mean.
const MOST_DEVIATION: f64 = 1.7;

/// Bars count from 1. Landmarks for which the music has no room are left out.
pub fn on_bars(way: &Way, score: &Score) -> Vec<(Landmark, usize)> {
    let end = way.end.zoom.log2();
    let mut landmarks = Vec::<&Landmark>::new();
    for landmark in &way.landmarks {
        let before = landmarks.last().map_or(0.0, |last| last.view.zoom.log2());
        let depth = landmark.view.zoom.log2();
        landmarks.extend((depth - before >= LEAST_GAP && end - depth >= LEAST_GAP).then_some(landmark));
    }
    let bars = loop {
        let depths: Vec<f64> = landmarks.iter().map(|landmark| landmark.view.zoom.log2()).collect();
        match cheapest(&depths, end, score) {
            Some(bars) => break bars,
            // The first ones lie closest together.
            None if !landmarks.is_empty() => _ = landmarks.remove(0),
            None => break Vec::new(),
        }
    };
    landmarks.into_iter().cloned().zip(bars).collect()
}

/// A choice of bars so far.
#[derive(Clone)]
struct BarChoice {
    bars: Vec<usize>,
    time: f64,
    depth: f64,
    cost: f64,
}

fn cheapest(depths: &[f64], end: f64, score: &Score) -> Option<Vec<usize>> {
    let extended = |plans: &[BarChoice], time: f64, depth: f64| {
        let cost = |plan: &BarChoice| {
            let deviation = ((depth - plan.depth) / (time - plan.time) * score.finale / end).ln();
            (deviation.abs() < MOST_DEVIATION.ln()).then_some(plan.cost + deviation * deviation)
        };
        let best =
            plans.iter().filter_map(|plan| Some((plan, cost(plan)?))).min_by(|a, b| a.1.total_cmp(&b.1));
        best.map(|(plan, cost)| BarChoice { bars: plan.bars.clone(), time, depth, cost })
    };
    let mut plans = vec![BarChoice { bars: Vec::new(), time: 0.0, depth: 0.0, cost: 0.0 }];
    for &depth in depths {
        let on_bar = |bar: usize| {
            let mut plan = extended(&plans, score.time_of(bar), depth)?;
            let since = score.sections.iter().rev().find_map(|section| bar.checked_sub(section.bar))?;
            plan.cost += if since == 0 { 0.0 } else { OFF_SECTION[usize::from(since % 4 != 0)] };
            plan.bars.push(bar);
            Some(plan)
        };
        plans = (1..).take_while(|&bar| score.time_of(bar) < score.finale).filter_map(on_bar).collect();
    }
    extended(&plans, score.finale, end).map(|plan| plan.bars)
}
