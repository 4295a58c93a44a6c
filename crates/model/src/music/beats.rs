//! The times of the beats.

use std::sync::Arc;

/// The times of beats 0, 1, 2 and on, in seconds of the file. Beyond both ends the tempo stays as it is there, so a
/// steady one needs only two.
#[derive(Debug, Clone, PartialEq)]
pub struct Beats(Arc<[f64]>);

impl Beats {
    /// None unless there are two or more, and each is later than the last.
    pub fn new(times: &[f64]) -> Option<Self> {
        let rises = |pair: &[f64]| (0.01..1e6).contains(&(pair[1] - pair[0]));
        (times.len() >= 2 && times.windows(2).all(rises)).then(|| Self(times.into()))
    }

    pub fn steady(first: f64, seconds_a_beat: f64) -> Self {
        Self([first, first + seconds_a_beat].into())
    }

    pub fn times(&self) -> &[f64] {
        &self.0
    }

    pub fn is_steady(&self) -> bool {
        self.0.len() == 2
    }

    /// The mean tempo.
    pub fn bpm(&self) -> f64 {
        let last = self.0.len() - 1;
        60.0 * last as f64 / (self.0[last] - self.0[0])
    }

    /// The number of the beat at a time, with its fraction.
    pub fn at(&self, time: f64) -> f64 {
        let index = self.0.partition_point(|&beat| beat <= time).clamp(1, self.0.len() - 1) - 1;
        index as f64 + (time - self.0[index]) / (self.0[index + 1] - self.0[index])
    }

    /// The inverse of [`Beats::at`].
    pub fn time_of(&self, beat: f64) -> f64 {
        let index = (beat as usize).min(self.0.len() - 2);
        self.0[index] + (beat - index as f64) * (self.0[index + 1] - self.0[index])
    }

    /// The same beats, with the one numbered `first` as beat 0.
    pub fn skipping(&self, first: i64) -> Self {
        let end = if self.is_steady() { 0 } else { self.0.len() as i64 };
        Self((first..end.max(first + 2)).map(|beat| self.time_of(beat as f64)).collect())
    }

    /// With the beat nearest to `time` as beat 0, and all shifted so that it is at that time.
    pub fn starting_at(&self, time: f64) -> Self {
        let beats = self.skipping(self.at(time).round() as i64);
        Self(beats.0.iter().map(|beat| beat - beats.0[0] + time).collect())
    }
}
