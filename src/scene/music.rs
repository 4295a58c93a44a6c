//! What a scene knows of its music. The file is listened to only when something asks for that.

use std::{
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use super::{
    limits,
    moment::{Moment, Now},
    number::Seconds,
    time::Time,
};
use crate::music::{Beats, Loudness, Meter, Recording};

/// `pulse` falls by this power of e over a beat.
const PULSE_DECAY: f64 = 4.0;

/// The times that go in and come out are the video's, in seconds.
#[derive(Debug, Clone)]
pub struct Music {
    pub(super) file: Option<PathBuf>,
    pub meter: Meter,
    /// The time in the file that plays at the video's time 0.
    pub(super) start: f64,
    pub(super) length: OnceLock<f64>,
    pub(super) beats: OnceLock<Beats>,
    pub(super) loudness: OnceLock<Arc<Loudness>>,
}

impl Default for Music {
    fn default() -> Self {
        let meter = Meter { bpm: None, first_beat: None, beats_per_bar: 4 };
        let (length, beats, loudness) = Default::default();
        Self { file: None, meter, start: 0.0, length, beats, loudness }
    }
}

/// `cell`'s value, which `find` gives the first time.
fn known<T>(cell: &OnceLock<T>, find: impl FnOnce() -> Result<T, String>) -> Result<&T, String> {
    cell.get().map_or_else(|| find().map(|found| cell.get_or_init(|| found)), Ok)
}

impl Music {
    pub fn recording(&self) -> Result<Arc<Recording>, String> {
        let file = self.file.as_ref().ok_or("this needs music: give a `file` under [audio]")?;
        Recording::of(file).map_err(|cause| cause.to_string())
    }

    /// In the file's time.
    pub fn beats(&self) -> Result<&Beats, String> {
        known(&self.beats, || match (&self.file, self.meter) {
            (None, Meter { bpm: None, .. }) => {
                Err("this needs a beat: give `file` or `bpm` under [audio]".into())
            }
            (None, Meter { bpm: Some(bpm), first_beat, .. })
            | (_, Meter { bpm: Some(bpm), first_beat: first_beat @ Some(_), .. }) => {
                Ok(Beats::steady(first_beat.unwrap_or(0.0), 60.0 / bpm))
            }
            (Some(file), meter) => self.recording()?.beats(meter).ok_or_else(|| {
                format!("{} has no clear beat; give its tempo as `bpm` under [audio]", file.display())
            }),
        })
    }

    pub fn loudness(&self) -> Result<&Loudness, String> {
        known(&self.loudness, || Ok(self.recording()?.loudness().into())).map(|loudness| &**loudness)
    }

    /// When it is over.
    pub fn end(&self) -> Result<f64, String> {
        known(&self.length, || Ok(self.recording()?.seconds())).map(|length| length - self.start)
    }

    pub fn start(&self) -> f64 {
        self.start
    }

    /// Finds what an expression needs in order to read `moment`.
    pub fn prepare(&self, moment: Moment) -> Result<(), String> {
        match moment {
            Moment::Time | Moment::Depth => Ok(()),
            Moment::Beat | Moment::Bar | Moment::Pulse => self.beats().map(drop),
            Moment::Bass | Moment::Middle | Moment::Treble => self.loudness().map(drop),
        }
    }

    /// `depth` is the log₁₀ of the zoom. What has not been [prepared](Self::prepare) is 0.
    pub fn now(&self, time: f64, depth: f64) -> Now {
        // A frame that is on a beat, but for rounding, shows that beat.
        let beat = self.beats.get().map(|beats| (beats.at(time + self.start) * 1e9).round() / 1e9);
        let floor = libm::exp(-PULSE_DECAY);
        let fall = |beat: f64| (libm::exp(-PULSE_DECAY * beat.fract()) - floor) / (1.0 - floor);
        let (pulse, beat) = (beat.filter(|&beat| beat >= 0.0).map_or(0.0, fall), beat.unwrap_or(0.0));
        let [bass, middle, treble] = self.loudness.get().map_or([0.0; 3], |it| it.at(time + self.start));
        Now([time, depth, beat, beat / f64::from(self.meter.beats_per_bar), pulse, bass, middle, treble])
    }

    pub fn moment(&self, time: Time) -> Result<f64, String> {
        let (bar, beat) = match time {
            Time::Seconds(seconds) => return Ok(seconds),
            Time::At { bar, beat } => (bar, beat),
            Time::Lasting { .. } => return Err("this is a length; a moment is written as \"bar 9\"".into()),
        };
        let beats = (bar - 1.0) * f64::from(self.meter.beats_per_bar) + beat - 1.0;
        match self.beats()?.time_of(beats) - self.start {
            ..-0.05 if self.start > 0.0 => {
                Err(format!("bar {bar} is before the `start` of the music, {}", Seconds(self.start)))
            }
            seconds => within_limit(seconds.max(0.0)),
        }
    }

    /// Bars and beats are measured at the mean tempo.
    pub fn length(&self, time: Time) -> Result<f64, String> {
        match time {
            Time::Seconds(seconds) => Ok(seconds),
            Time::At { .. } => {
                Err("this is a moment; a length is written as \"2 bars\" or \"3 beats\"".into())
            }
            Time::Lasting { bars, beats } => within_limit(
                (bars * f64::from(self.meter.beats_per_bar) + beats) * 60.0 / self.beats()?.bpm(),
            ),
        }
    }
}

fn within_limit(seconds: f64) -> Result<f64, String> {
    if seconds > limits::SECONDS {
        return Err(format!("this comes to {seconds:.0} s; the limit is {} s", limits::SECONDS));
    }
    Ok(seconds)
}
