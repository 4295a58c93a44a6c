//! Cubic curves, for whatever must change without a kink.

/// The slope at a joint that keeps cubics on both sides from overshooting (Fritsch and Butland, 1984).
pub fn passing_slope(before: f64, after: f64) -> f64 {
    if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
}

/// From 0 to 1 as `share` goes from 0 to 1, at rest at both ends and beyond them.
pub fn smoothstep(share: f64) -> f64 {
    Cubic::new([0.0, 1.0], [0.0; 2]).at(share.clamp(0.0, 1.0))
}

/// The cubic with given values and slopes at 0 and 1.
pub struct Cubic([f64; 4]);

impl Cubic {
    pub fn new([from, to]: [f64; 2], [start, end]: [f64; 2]) -> Self {
        let rise = to - from;
        Self([from, start, 3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise])
    }

    pub fn at(&self, x: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
    }

    /// The integral from 0.
    pub fn area(&self, x: f64) -> f64 {
        Self(std::array::from_fn(|power| self.0[power] / (power + 1) as f64)).at(x) * x
    }
}
