//! A number that the keyframes set, as a smooth function of time.
//!
//! It rests at the first keyframe, the last, a hold, and wherever it turns back. It passes any other without
//! stopping, and never overshoots.

use super::Keyframe;

pub struct Track<'a, F> {
    keyframes: &'a [Keyframe],
    /// The value at the keyframe with this index.
    value: F,
}

impl<'a, F: Fn(usize) -> f64> Track<'a, F> {
    pub fn new(keyframes: &'a [Keyframe], value: F) -> Self {
        Self { keyframes, value }
    }

    /// Exactly a keyframe's value wherever nothing changes.
    pub fn at(&self, time: f64) -> f64 {
        let (index, share) = progress(self.keyframes, time);
        if share == 0.0 { (self.value)(index) } else { self.leg(index).at(share) }
    }

    /// The integral from time 0.
    pub fn integral(&self, time: f64) -> f64 {
        let (current, share) = progress(self.keyframes, time);
        let held = |index: usize| (self.value)(index) * self.keyframes[index].hold;
        let flown = |index: usize, share: f64| self.leg(index).area(share) * self.seconds(index);
        let before: f64 = (0..current).map(|index| held(index) + flown(index, 1.0)).sum();
        if share == 0.0 {
            before + (self.value)(current) * (time - self.keyframes[current].time)
        } else {
            before + (held(current) + flown(current, share))
        }
    }

    fn seconds(&self, leg: usize) -> f64 {
        self.keyframes[leg + 1].time - self.keyframes[leg].departure()
    }

    fn leg(&self, index: usize) -> Cubic {
        let rates = [index, index + 1].map(|end| self.rate_at(end) * self.seconds(index));
        Cubic::new([index, index + 1].map(&self.value), rates)
    }

    fn rate_at(&self, index: usize) -> f64 {
        if index == 0 || index + 1 == self.keyframes.len() || self.keyframes[index].hold > 0.0 {
            return 0.0;
        }
        let mean_rate = |leg: usize| ((self.value)(leg + 1) - (self.value)(leg)) / self.seconds(leg);
        passing_slope(mean_rate(index - 1), mean_rate(index))
    }
}

/// The keyframe last reached, and the share of the time to the next that has gone by since it was left.
pub fn progress(keyframes: &[Keyframe], time: f64) -> (usize, f64) {
    let index = keyframes.partition_point(|keyframe| keyframe.time <= time).saturating_sub(1);
    let left = keyframes[index].departure();
    (index, keyframes.get(index + 1).map_or(0.0, |next| ((time - left) / (next.time - left)).max(0.0)))
}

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

    fn area(&self, x: f64) -> f64 {
        Self(std::array::from_fn(|power| self.0[power] / (power + 1) as f64)).at(x) * x
    }
}
