//! The stretch between two keyframes, and the automatic one.

use engine::{Formula, Stretch, unskewing};
use model::{Cubic, Geodesic, View, passing_slope};

/// The automatic stretch is chosen anew after about this many doublings of the way.
const SPACING: f64 = 4.0;
/// It stays as it is while that is within this many doublings of the best.
const TOLERANCE: f64 = 0.3;
/// A way through a stretch has no corner if it is at most this much longer than the shortest.
const STRAIGHT: f64 = 1.02;

/// A stretch on its way from one value to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StretchChange {
    pub ends: [Stretch; 2],
    pub share: f64,
}

impl StretchChange {
    pub fn rest(stretch: Stretch) -> Self {
        Self { ends: [stretch; 2], share: 0.0 }
    }

    /// At a share of a way along which `stops` are evenly spaced. Between two stops alone, it goes evenly.
    pub fn among(stops: &[Stretch], share: f64) -> Self {
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let index = (position as usize).min(stops.len() - 2);
        let ends = [stops[index], stops[index + 1]];
        let share = position - index as f64;
        let length = ends[0].doublings_to(ends[1]);
        if stops.len() == 2 || length == 0.0 {
            return Self { ends, share };
        }
        let rate = |stop: usize| {
            let around = stop.checked_sub(1).and_then(|before| stops[before..].first_chunk());
            around.map_or(0.0, |&around| passing_rate(around, [1.0; 2]) / length)
        };
        Self { ends, share: Cubic::new([0.0, 1.0], [rate(index), rate(index + 1)]).at(share) }
    }

    pub fn stretch(self) -> Stretch {
        self.ends[0].towards(self.ends[1], self.share)
    }
}

/// The doublings in a unit of time with which a stretch passes the second of three values. It rests at a corner.
pub fn passing_rate([before, passed, after]: [Stretch; 3], times: [f64; 2]) -> f64 {
    let (arriving, leaving) = (before.doublings_to(passed), passed.doublings_to(after));
    let is_straight = arriving + leaving <= STRAIGHT * before.doublings_to(after);
    if is_straight { passing_slope(arriving / times[0], leaving / times[1]) } else { 0.0 }
}

/// The best stretch at each whole depth of the way down to a view.
pub struct Unskewing(Vec<Stretch>);

impl Unskewing {
    pub fn of(formula: &Formula, view: &View) -> Self {
        Self(unskewing(formula, [&view.re, &view.im], view.zoom.log2().max(0.0) as usize))
    }

    pub fn at(&self, depth: f64) -> Stretch {
        self.0[(depth.max(0.0) as usize).min(self.0.len() - 1)]
    }

    /// The stops of the automatic stretch on the way between two views.
    pub fn stops(ends: [(&View, &Self); 2]) -> Vec<Stretch> {
        let [start, end] = ends.map(|end| end.0);
        let mut stops = Vec::new();
        let way = Geodesic::new(start, end);
        let count = (way.length() / SPACING).round().max(1.0);
        let mut stretch = start.stretch;
        stops.push(stretch);
        for stop in 1..count as usize {
            let point = way.point(way.length() * stop as f64 / count);
            let best = ends[point.anchor].1.at(point.zoom.log2());
            let mut choices = [end.stretch, stretch].into_iter();
            let is_enough = |choice: &Stretch| choice.doublings_to(best) <= TOLERANCE;
            stretch = choices.find(is_enough).unwrap_or(best);
            stops.push(stretch);
        }
        stops.push(end.stretch);
        stops
    }
}
