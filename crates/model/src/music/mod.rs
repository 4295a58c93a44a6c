//! What a scene knows of its music.

pub mod beats;
pub mod loudness;
pub mod signal;

use std::sync::Arc;

use crate::{Beats, DRUMS, Hit, Loudness, Now, Signal};

/// What the user has said of the beat. The rest is found.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Meter {
    pub bpm: Option<f64>,
    /// In seconds of the file.
    pub first_beat: Option<f64>,
    pub beats_per_bar: Option<u32>,
}

/// A piece of music that has been listened to. Times are the file's, in seconds.
pub trait Hearing {
    fn seconds(&self) -> f64;

    fn loudness(&self) -> Loudness;

    /// How loud it is as a whole. That rises at once, and falls to a third in `release` seconds.
    fn level(&self, release: f64) -> Signal;

    /// Of one of the [`DRUMS`], by its index.
    fn hits(&self, drum: usize) -> Vec<Hit>;

    /// None where no tempo is given, and the music has no clear one.
    fn beats(&self, meter: Meter) -> Option<Beats>;
}

/// `pulse` falls by this power of e over a beat.
const PULSE_DECAY: f64 = 4.0;

/// As much of the music as the scene's frames follow.
#[derive(Debug, Clone)]
pub struct Music {
    /// The time in the file that plays at the video's time 0.
    pub start: f64,
    pub beats: Option<Beats>,
    pub loudness: Option<Arc<Loudness>>,
    /// Those of the drums, and then the scene's own.
    pub signals: Vec<Option<Arc<Signal>>>,
    /// The tracks that follow, each with the time from which on it plays. They have only the drums' signals.
    pub later: Vec<(f64, Music)>,
}

impl Music {
    /// `depth` is the log₁₀ of the zoom. What has not been heard is 0.
    pub fn now(&self, time: f64, depth: f64) -> Now {
        let mut now = self.in_own_track(time, depth);
        if let Some(index) = self.later.partition_point(|&(start, _)| start <= time).checked_sub(1) {
            let playing = self.later[index].1.in_own_track(time, depth);
            now.plain = playing.plain;
            now.signals[..DRUMS.len()].copy_from_slice(&playing.signals[..DRUMS.len()]);
        }
        now
    }

    fn in_own_track(&self, time: f64, depth: f64) -> Now {
        // A frame that is on a beat, but for rounding, shows that beat.
        let beat = self.beats.as_ref().map(|beats| (beats.at(time + self.start) * 1e9).round() / 1e9);
        let floor = libm::exp(-PULSE_DECAY);
        let fall = |beat: f64| (libm::exp(-PULSE_DECAY * beat.fract()) - floor) / (1.0 - floor);
        let pulse = beat.filter(|&beat| beat >= 0.0).map_or(0.0, fall);
        let beat = beat.unwrap_or(0.0);
        let [bass, middle, treble] = self.loudness.as_ref().map_or([0.0; 3], |it| it.at(time + self.start));
        let bar = self.beats.as_ref().map_or(0.0, |beats| beat / f64::from(beats.per_bar));
        let signal = |index: usize| self.signals.get(index)?.as_ref().map(|it| it.at(time + self.start));
        Now {
            plain: [time, depth, beat, bar, pulse, bass, middle, treble],
            signals: std::array::from_fn(|index| signal(index).unwrap_or(0.0)),
        }
    }
}
