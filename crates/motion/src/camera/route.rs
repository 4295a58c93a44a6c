//! The way through all keyframes, apart from when the camera is where.

use model::{Geodesic, Keyframe, Zoom};

/// A zoom that was typed with a few digits is met within this many doublings.
const TOLERANCE: f64 = 1e-3;

/// Distances along it are in doublings, from the first keyframe.
#[derive(Debug, Clone)]
pub struct Route {
    /// Each with the distance at which it starts.
    pub ways: Vec<(f64, Geodesic)>,
    /// For each way, the `log₂` of the least and the greatest zoom up to its end.
    reached: Vec<[f64; 2]>,
    first: Zoom,
    duration: f64,
}

impl Route {
    pub fn new(keyframes: &[Keyframe]) -> Self {
        let ways = keyframes.windows(2).scan(0.0, |distance, pair| {
            let way = Geodesic::new(&pair[0].view, &pair[1].view);
            Some((std::mem::replace(distance, *distance + way.length()), way))
        });
        let ways: Vec<(f64, Geodesic)> = ways.collect();
        let reached = ways.iter().scan([f64::MAX, f64::MIN], |range, (_, way)| {
            for depth in [0.0, way.top(), way.length()].map(|along| way.point(along).zoom.log2()) {
                *range = [range[0].min(depth), range[1].max(depth)];
            }
            Some(*range)
        });
        let duration = keyframes.last().map_or(0.0, Keyframe::departure);
        Self { reached: reached.collect(), ways, first: keyframes[0].view.zoom, duration }
    }

    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Where it first has this zoom, if anywhere.
    pub fn distance_to(&self, zoom: Zoom) -> Option<f64> {
        if (self.first.log2() - zoom.log2()).abs() <= TOLERANCE {
            return Some(0.0);
        }
        let falls_short =
            |[least, most]: &[f64; 2]| (least - zoom.log2()).max(zoom.log2() - most) > TOLERANCE;
        self.ways[self.reached.partition_point(falls_short)..].iter().find_map(|(start, way)| {
            let beyond = |along: f64| way.point(along).zoom.log2() - zoom.log2();
            // A way rises to its top and then falls.
            [(0.0, way.top()), (way.top(), way.length())].into_iter().find_map(|(from, to)| {
                let (before, after) = (beyond(from), beyond(to));
                let passes = before * after <= 0.0 || after.abs() <= TOLERANCE;
                passes.then(|| start + bisect(from, to, |along| beyond(along) * before <= 0.0))
            })
        })
    }
}

/// The first place from which on `is_past` holds, or else `to`.
pub fn bisect(mut from: f64, mut to: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..64 {
        let middle = f64::midpoint(from, to);
        *if is_past(middle) { &mut to } else { &mut from } = middle;
    }
    to
}
