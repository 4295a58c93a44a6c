//! A number that the keyframes set, as a smooth function of time.
//!
//! It rests at the first keyframe, the last, a hold, and wherever it turns back. It passes any other without
//! stopping, and never overshoots.

use crate::{
    cubic::{Cubic, passing_slope},
    scene::{Keyframe, LookStop},
};

/// A keyframe, or what stands in for one.
pub trait Stop {
    fn time(&self) -> f64;
    fn hold(&self) -> f64;

    fn departure(&self) -> f64 {
        self.time() + self.hold()
    }
}

impl Stop for Keyframe {
    fn time(&self) -> f64 {
        self.time
    }

    fn hold(&self) -> f64 {
        self.hold
    }
}

impl Stop for LookStop {
    fn time(&self) -> f64 {
        self.time
    }

    fn hold(&self) -> f64 {
        self.hold
    }
}

pub struct Track<'a, K, F> {
    keyframes: &'a [K],
    /// The value at the keyframe with this index.
    value: F,
}

impl<'a, K: Stop, F: Fn(usize) -> f64> Track<'a, K, F> {
    pub fn new(keyframes: &'a [K], value: F) -> Self {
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
        let held = |index: usize| (self.value)(index) * self.keyframes[index].hold();
        let flown = |index: usize, share: f64| self.leg(index).area(share) * self.seconds(index);
        let before: f64 = (0..current).map(|index| held(index) + flown(index, 1.0)).sum();
        if share == 0.0 {
            before + (self.value)(current) * (time - self.keyframes[current].time())
        } else {
            before + (held(current) + flown(current, share))
        }
    }

    fn seconds(&self, leg: usize) -> f64 {
        self.keyframes[leg + 1].time() - self.keyframes[leg].departure()
    }

    fn leg(&self, index: usize) -> Cubic {
        let rates = [index, index + 1].map(|end| self.rate_at(end) * self.seconds(index));
        Cubic::new([index, index + 1].map(&self.value), rates)
    }

    fn rate_at(&self, index: usize) -> f64 {
        if index == 0 || index + 1 == self.keyframes.len() || self.keyframes[index].hold() > 0.0 {
            return 0.0;
        }
        let mean_rate = |leg: usize| ((self.value)(leg + 1) - (self.value)(leg)) / self.seconds(leg);
        passing_slope(mean_rate(index - 1), mean_rate(index))
    }
}

/// The keyframe last reached, and the share of the time to the next that has gone by since it was left.
pub fn progress(keyframes: &[impl Stop], time: f64) -> (usize, f64) {
    let index = keyframes.partition_point(|keyframe| keyframe.time() <= time).saturating_sub(1);
    let left = keyframes[index].departure();
    (index, keyframes.get(index + 1).map_or(0.0, |next| ((time - left) / (next.time() - left)).max(0.0)))
}
