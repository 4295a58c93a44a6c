//! The times of the beats.

use std::sync::Arc;

use crate::Time;

/// The times of beats 0, 1, 2 and on, in seconds of the file. Beyond both ends the tempo stays as it is there, so a
/// steady one needs only two.
#[derive(Debug, Clone, PartialEq)]
pub struct Beats {
    times: Arc<[f64]>,
    pub per_bar: u32,
    /// None where nothing had to be found.
    pub confidence: Option<Confidence>,
}

/// How clearly the beats, and the first beats of the bars, were heard. Each is from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Confidence {
    pub beats: f64,
    pub bars: f64,
}

impl Confidence {
    /// Below these, they are often wrong.
    const SURE: Self = Self { beats: 0.42, bars: 0.4 };

    /// What to tell the user, if anything.
    pub fn doubt(self) -> Option<&'static str> {
        let beats =
            (self.beats < Self::SURE.beats).then_some("The beat is faint, and may have been misheard.");
        beats
            .or((self.bars < Self::SURE.bars)
                .then_some("The bars are unclear, and may start on another beat."))
    }
}

impl Beats {
    /// None unless there are two or more, and each is later than the last.
    pub fn new(times: &[f64]) -> Option<Self> {
        let rises = |pair: &[f64]| (0.01..1e6).contains(&(pair[1] - pair[0]));
        (times.len() >= 2 && times.windows(2).all(rises)).then(|| Self {
            times: times.into(),
            per_bar: 4,
            confidence: None,
        })
    }

    pub fn steady(first: f64, seconds_a_beat: f64) -> Self {
        Self { times: [first, first + seconds_a_beat].into(), per_bar: 4, confidence: None }
    }

    /// None leaves the bars as they are.
    pub fn in_bars_of(self, count: Option<u32>) -> Self {
        Self { per_bar: count.unwrap_or(self.per_bar), ..self }
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    pub fn is_steady(&self) -> bool {
        self.times.len() == 2
    }

    /// The mean tempo.
    pub fn bpm(&self) -> f64 {
        let last = self.times.len() - 1;
        60.0 * last as f64 / (self.times[last] - self.times[0])
    }

    /// The number of the beat at a time, with its fraction.
    pub fn at(&self, time: f64) -> f64 {
        let index = self.times.partition_point(|&beat| beat <= time).clamp(1, self.times.len() - 1) - 1;
        index as f64 + (time - self.times[index]) / (self.times[index + 1] - self.times[index])
    }

    /// The inverse of [`Beats::at`].
    pub fn time_of(&self, beat: f64) -> f64 {
        let index = (beat as usize).min(self.times.len() - 2);
        self.times[index] + (beat - index as f64) * (self.times[index + 1] - self.times[index])
    }

    /// The bar and the beat of the one with this number, which is 0 or more.
    pub fn name_of(&self, beat: f64) -> Time {
        let count = f64::from(self.per_bar);
        Time::At { bar: (beat / count).floor() + 1.0, beat: ((beat % count + 1.0) * 100.0).round() / 100.0 }
    }

    /// The same beats, with the one numbered `first` as beat 0.
    pub fn skipping(&self, first: i64) -> Self {
        let end = if self.is_steady() { 0 } else { self.times.len() as i64 };
        Self { times: (first..end.max(first + 2)).map(|beat| self.time_of(beat as f64)).collect(), ..*self }
    }

    /// The same beats, by a clock that starts `seconds` earlier.
    pub fn delayed(&self, seconds: f64) -> Self {
        Self { times: self.times.iter().map(|time| time + seconds).collect(), ..*self }
    }

    /// With a beat at every `step`th of these.
    pub fn every(&self, step: f64) -> Self {
        let count = ((self.times.len() as f64 / step) as u32).max(2);
        Self { times: (0..count).map(|beat| self.time_of(f64::from(beat) * step)).collect(), ..*self }
    }

    /// With the beat nearest to `time` as beat 0, and all shifted so that it is at that time.
    pub fn starting_at(&self, time: f64) -> Self {
        let beats = self.skipping(self.at(time).round() as i64);
        Self { times: beats.times.iter().map(|beat| beat - beats.times[0] + time).collect(), ..beats }
    }
}
