//! A number that the keyframes set, as a smooth function of time.
//!
//! It rests at the first keyframe, the last, a hold, and wherever it turns back. It passes any other without
//! stopping, and never overshoots.

use model::{Cubic, Keyframe, LandscapeStop, LookStop, passing_slope};

/// A keyframe, or what stands in for one.
pub trait Timed {
    fn time(&self) -> f64;
    fn hold(&self) -> f64;

    fn departure(&self) -> f64 {
        self.time() + self.hold()
    }
}

impl Timed for Keyframe {
    fn time(&self) -> f64 {
        self.time
    }

    fn hold(&self) -> f64 {
        self.hold
    }
}

impl Timed for LookStop {
    fn time(&self) -> f64 {
        self.time
    }

    fn hold(&self) -> f64 {
        self.hold
    }
}

impl Timed for LandscapeStop {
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

impl<'a, K: Timed, F: Fn(usize) -> f64> Track<'a, K, F> {
    pub fn new(keyframes: &'a [K], value: F) -> Self {
        Self { keyframes, value }
    }

    /// Exactly a keyframe's value wherever nothing changes.
    pub fn at(&self, time: f64) -> f64 {
        let (index, share) = progress(self.keyframes, time);
        if share == 0.0 { (self.value)(index) } else { self.leg(index).at(share) }
    }

    /// The integral from time 0 to each keyframe.
    pub fn integrals(&self) -> Vec<f64> {
        // An empty sum is −0, which changes no bit of what is added to it.
        let mut sums = vec![-0.0];
        for index in 0..self.keyframes.len() - 1 {
            sums.push(sums[index] + self.area(index, 1.0));
        }
        sums
    }

    /// The integral from time 0, given the track's [`integrals`](Self::integrals).
    pub fn integral(&self, integrals: &[f64], time: f64) -> f64 {
        let (index, share) = progress(self.keyframes, time);
        if share == 0.0 {
            integrals[index] + (self.value)(index) * (time - self.keyframes[index].time())
        } else {
            integrals[index] + self.area(index, share)
        }
    }

    /// The integral over a keyframe's hold, and over a share of the leg after it.
    fn area(&self, index: usize, share: f64) -> f64 {
        (self.value)(index) * self.keyframes[index].hold() + self.leg(index).area(share) * self.seconds(index)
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
pub fn progress(keyframes: &[impl Timed], time: f64) -> (usize, f64) {
    let index = keyframes.partition_point(|keyframe| keyframe.time() <= time).saturating_sub(1);
    let left = keyframes[index].departure();
    (index, keyframes.get(index + 1).map_or(0.0, |next| ((time - left) / (next.time() - left)).max(0.0)))
}
