//! What a scene knows of its music.

pub mod beats;
pub mod loudness;

use std::sync::Arc;

use crate::{Beats, Loudness, Now};

/// What the user has said of the beat. The rest is found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meter {
    pub bpm: Option<f64>,
    /// In seconds of the file.
    pub first_beat: Option<f64>,
    pub beats_per_bar: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Section {
    /// Its first bar, counted from 1.
    pub bar: usize,
    /// From 0 for the quietest section of the piece to 1 for the loudest.
    pub energy: f64,
}

/// A piece of music that has been listened to. Times are the file's, in seconds.
pub trait Hearing {
    fn seconds(&self) -> f64;

    fn loudness(&self) -> Loudness;

    /// None where no tempo is given, and the music has no clear one.
    fn beats(&self, meter: Meter) -> Option<Beats>;
}

/// `pulse` falls by this power of e over a beat.
const PULSE_DECAY: f64 = 4.0;

/// As much of the music as the scene's frames follow.
#[derive(Debug, Clone)]
pub struct Music {
    pub meter: Meter,
    /// The time in the file that plays at the video's time 0.
    pub start: f64,
    pub beats: Option<Beats>,
    pub loudness: Option<Arc<Loudness>>,
}

impl Music {
    /// `depth` is the log₁₀ of the zoom. What has not been heard is 0.
    pub fn now(&self, time: f64, depth: f64) -> Now {
        // A frame that is on a beat, but for rounding, shows that beat.
        let beat = self.beats.as_ref().map(|beats| (beats.at(time + self.start) * 1e9).round() / 1e9);
        let floor = libm::exp(-PULSE_DECAY);
        let fall = |beat: f64| (libm::exp(-PULSE_DECAY * beat.fract()) - floor) / (1.0 - floor);
        let pulse = beat.filter(|&beat| beat >= 0.0).map_or(0.0, fall);
        let beat = beat.unwrap_or(0.0);
        let [bass, middle, treble] = self.loudness.as_ref().map_or([0.0; 3], |it| it.at(time + self.start));
        Now([time, depth, beat, beat / f64::from(self.meter.beats_per_bar), pulse, bass, middle, treble])
    }
}
