//! A record dive's shapes, spread over its time. Each lies half as deep again as the last, so at an even pace nearly all would come in
//! the first minutes. At even times, the first would be crawled to, and the last be a blur. So the pace rises between two bounds.

use motion::Warp;

use super::{course::Course, plan::DOUBLINGS_A_PACE};

/// In doublings a second, on average from one shape to the next.
const SPEEDS: [f64; 2] = [0.2, 3.5];

/// `count` factors on the speed, one for each [`DOUBLINGS_A_PACE`]. The dive takes so many `seconds` to the depth `end`, and `scale`
/// has its other factors.
pub fn factors(course: &Course, end: f64, scale: &Warp, seconds: f64, count: usize) -> Vec<f64> {
    let shapes = course.stops.iter().filter(|stop| stop.is_turn && stop.depth < end).map(|stop| stop.depth);
    let edges = Vec::from_iter([0.0].into_iter().chain(shapes).chain([end]));
    let times = |even: f64| {
        edges
            .windows(2)
            .map(move |gap| even.clamp((gap[1] - gap[0]) / SPEEDS[1], (gap[1] - gap[0]) / SPEEDS[0]))
    };
    let even = motion::bisect(0.0, seconds, |even| times(even).sum::<f64>() >= seconds);
    let mean = scale.at(end) / times(even).sum::<f64>();
    let factor = |(gap, time): (&[f64], f64)| (scale.at(gap[1]) - scale.at(gap[0])) / time / mean;
    let by_gap = Vec::from_iter(edges.windows(2).zip(times(even)).map(factor));
    let gap_at = |index: usize| {
        edges[1..].partition_point(|&edge| edge < index as f64 * DOUBLINGS_A_PACE - DOUBLINGS_A_PACE)
    };
    (0..count).map(|index| by_gap[gap_at(index).min(by_gap.len() - 1)]).collect()
}
