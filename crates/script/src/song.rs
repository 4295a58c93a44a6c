//! A scene's music. Its file is listened to only when something asks for that.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use model::{Beats, DRUMS, Hearing, Loudness, MOMENTS, Meter, Moment, Music, Seconds, Signal, Time, limits};

/// How a sound file is heard. The caller brings it, so that reading a scene needs no decoder.
pub type Listen = fn(&Path) -> base::error::Result<Arc<dyn Hearing>>;

/// The times that go in and come out are the video's, in seconds.
#[derive(Debug, Clone)]
pub struct Song {
    listen: Listen,
    pub(super) file: Option<PathBuf>,
    pub meter: Meter,
    /// The times in the file at which its sections start. Empty unless they are typed.
    pub sections: Vec<f64>,
    /// The time in the file that plays at the video's time 0.
    pub(super) start: f64,
    pub(super) length: OnceLock<f64>,
    pub(super) beats: OnceLock<Beats>,
    pub(super) loudness: OnceLock<Arc<Loudness>>,
    /// By name: those of the drums, and then the scene's own.
    pub(super) signals: Vec<(String, OnceLock<Arc<Signal>>)>,
    /// Those of the scene's own that `[audio.analysis]` holds.
    pub(super) held_signals: BTreeMap<String, Arc<Signal>>,
    pub(super) later: Vec<(f64, Song)>,
}

/// `cell`'s value, which `find` gives the first time.
fn known<T>(cell: &OnceLock<T>, find: impl FnOnce() -> Result<T, String>) -> Result<&T, String> {
    cell.get().map_or_else(|| find().map(|found| cell.get_or_init(|| found)), Ok)
}

impl Song {
    pub(super) fn new(listen: Listen) -> Self {
        let (meter, length, beats, loudness, held_signals) = Default::default();
        let signals = DRUMS.map(|name| (name.into(), OnceLock::new())).into();
        Self {
            listen,
            file: None,
            meter,
            sections: Vec::new(),
            start: 0.0,
            length,
            beats,
            loudness,
            signals,
            held_signals,
            later: Vec::new(),
        }
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// In a film: the tracks that follow within the dive, each with the time at which it begins.
    pub fn later(&self) -> &[(f64, Song)] {
        &self.later
    }

    /// The same music, counted in another way.
    pub fn with_meter(&self, meter: Meter) -> Self {
        Self { meter, beats: OnceLock::new(), ..self.clone() }
    }

    /// All that has been asked for so far.
    pub(super) fn heard(&self) -> Music {
        let beats = self.beats.get().cloned();
        let signals = self.signals.iter().map(|(_, signal)| signal.get().cloned()).collect();
        let later = self.later.iter().map(|(time, song)| (*time, song.heard())).collect();
        Music { start: self.start, beats, loudness: self.loudness.get().cloned(), signals, later }
    }

    /// The names that an expression may use for a whole frame.
    pub(super) fn moments(&self) -> Vec<(&str, Moment)> {
        let signals =
            (0..).zip(&self.signals).map(|(index, (name, _))| (name.as_str(), Moment::Signal(index)));
        MOMENTS.into_iter().chain(signals).collect()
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
                Ok(Beats::steady(first_beat.unwrap_or(0.0), 60.0 / bpm).in_bars_of(self.meter.beats_per_bar))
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

    /// Whether [`Self::prepare`] would.
    pub(super) fn must_listen_for(&self, moment: Moment) -> bool {
        self.file.is_some() && !moment.is_own_signal() && ![Moment::Time, Moment::Depth].contains(&moment)
    }

    /// Finds what an expression needs in order to read `moment`.
    pub fn prepare(&self, moment: Moment) -> Result<(), String> {
        // One that has no beat has no pulse. One that cannot be decoded stops the render by itself.
        self.later.iter().filter(|it| it.1.must_listen_for(moment)).for_each(|it| _ = it.1.prepare(moment));
        match moment {
            Moment::Time | Moment::Depth => Ok(()),
            Moment::Beat | Moment::Bar | Moment::Pulse => self.beats().map(drop),
            Moment::Bass | Moment::Middle | Moment::Treble => self.loudness().map(drop),
            // The scene's own are all known by now.
            Moment::Signal(index) => {
                let of_drum =
                    || Ok(Signal::of_hits(&self.recording()?.hits(index.into()), Signal::USUAL_FALL).into());
                known(&self.signals[usize::from(index)].1, of_drum).map(drop)
            }
        }
    }

    pub fn moment(&self, time: Time) -> Result<f64, String> {
        let (bar, beat) = match time {
            Time::Seconds(seconds) => return Ok(seconds),
            Time::At { bar, beat } => (bar, beat),
            Time::Lasting { .. } => return Err("this is a length; a moment is written as \"bar 9\"".into()),
        };
        let beats = self.beats()?;
        match beats.time_of((bar - 1.0) * f64::from(beats.per_bar) + beat - 1.0) - self.start {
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
            Time::Lasting { bars, beats } => {
                within_limit((bars * f64::from(self.beats()?.per_bar) + beats) * 60.0 / self.beats()?.bpm())
            }
        }
    }
}

fn within_limit(seconds: f64) -> Result<f64, String> {
    if seconds > limits::SECONDS {
        return Err(format!("this comes to {seconds:.0} s; the limit is {} s", limits::SECONDS));
    }
    Ok(seconds)
}
