//! What the rest of a way down will cost.

/// Once a way has its matter, each turn leads about so many times as deep, and to a period so many times as high.
const DEPTH_GROWTH: f64 = 1.5;
const PERIOD_GROWTH: f64 = 2.0;
/// The last minibrot must lie at a given depth, and takes about so many tries.
const LAST_TRIES: f64 = 1.7;

/// A minibrot on the way.
#[derive(Debug, Clone, Copy)]
pub struct Stage {
    pub period: f64,
    /// In doublings.
    pub depth: f64,
}

impl Stage {
    /// Of finding it, in iterations with few digits.
    pub fn work(self) -> f64 {
        self.period * (1.0 + (self.depth.max(0.0) / 700.0).powf(1.6))
    }

    /// The one that is likely to follow at a greater depth.
    pub fn at(self, depth: f64) -> Self {
        let turns = (depth / self.depth.max(1.0)).log(DEPTH_GROWTH).max(0.0);
        Self { period: self.period * PERIOD_GROWTH.powf(turns), depth }
    }

    /// Of finding those after it, down to the depth `goal`.
    pub fn work_left(self, goal: f64) -> f64 {
        let depths = std::iter::successors(Some(self.depth.max(1.0)), |depth| Some(depth * DEPTH_GROWTH));
        let between = depths.skip(1).take_while(|&depth| depth < goal);
        let last = self.at(goal.max(DEPTH_GROWTH * self.depth)).period;
        between.map(|depth| self.at(depth).work()).sum::<f64>()
            + LAST_TRIES * Self { period: last, depth: goal }.work()
    }
}
