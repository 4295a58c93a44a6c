//! A scene's music. Its file is listened to only when something asks for that.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use model::{Beats, Hearing, Loudness, Meter, Moment, Music, Seconds, Time, limits};

/// How a sound file is heard. The caller brings it, so that reading a scene needs no decoder.
pub type Listen = fn(&Path) -> base::error::Result<Arc<dyn Hearing>>;

/// The times that go in and come out are the video's, in seconds.
#[derive(Debug, Clone)]
pub struct Song {
    listen: Listen,
    pub(super) file: Option<PathBuf>,
    pub meter: Meter,
    /// The time in the file that plays at the video's time 0.
    pub(super) start: f64,
    pub(super) length: OnceLock<f64>,
    pub(super) beats: OnceLock<Beats>,
    pub(super) loudness: OnceLock<Arc<Loudness>>,
}

/// `cell`'s value, which `find` gives the first time.
fn known<T>(cell: &OnceLock<T>, find: impl FnOnce() -> Result<T, String>) -> Result<&T, String> {
    cell.get().map_or_else(|| find().map(|found| cell.get_or_init(|| found)), Ok)
}

impl Song {
    pub(super) fn new(listen: Listen) -> Self {
        let meter = Meter { bpm: None, first_beat: None, beats_per_bar: 4 };
        let (length, beats, loudness) = Default::default();
        Self { listen, file: None, meter, start: 0.0, length, beats, loudness }
    }

    /// All that has been asked for so far.
    pub(super) fn heard(&self) -> Music {
        let beats = self.beats.get().cloned();
        Music { meter: self.meter, start: self.start, beats, loudness: self.loudness.get().cloned() }
    }

    fn recording(&self) -> Result<Arc<dyn Hearing>, String> {
        let file = self.file.as_ref().ok_or("this needs music: give a `file` under [audio]")?;
        (self.listen)(file).map_err(|cause| cause.to_string())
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
