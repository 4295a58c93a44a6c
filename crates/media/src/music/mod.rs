//! What a piece of music does: its beats, bars and sections, and how loud it is. `docs/music.md` explains how.
//!
//! Keys hash what follows from this, so it uses `libm`, a scalar FFT and a fixed order of sums.

mod bars;
mod chain;
mod decoder;
mod features;
mod gaps;
mod holes;
mod loudness;
mod sections;
mod source;
mod tempo;
#[cfg(test)]
mod tests;
mod tracking;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use base::{
    error::{Error, Result},
    sync::lock,
};
use model::{Beats, Hearing, Loudness, Meter, Section};

use self::features::Features;
use crate::libav::with_reasons;

pub(crate) use self::{
    chain::Link,
    decoder::{Decoder, PAIRS, is_sound},
};
/// A file that has been listened to.
#[derive(Debug)]
pub struct Recording {
    features: Features,
    last_beats: Mutex<Option<(Meter, Option<Beats>)>>,
}

/// A file's path, length and time of change.
type Version = (PathBuf, u64, Option<SystemTime>);

impl Recording {
    /// The last one is kept, since the studio reads its scene again at every edit.
    pub fn of(path: &Path) -> Result<Arc<Self>> {
        static LAST: Mutex<Option<(Version, Arc<Recording>)>> = Mutex::new(None);
        let file = path.metadata().map_err(|cause| Error::input(Error::io("read", path)(cause)))?;
        let version = (path.into(), file.len(), file.modified().ok());
        let mut last = lock(&LAST);
        if let Some((_, known)) = last.as_ref().filter(|(known, _)| *known == version) {
            return Ok(known.clone());
        }
        let mut decoder = Decoder::portable(path)?;
        let failure =
            |cause| Error::input(format!("cannot decode {}: {}", path.display(), with_reasons(cause)));
        let features = Features::of(decoder.rate, || {
            let pair = decoder.next().map_err(failure)?;
            Ok(pair.map(|pair| if is_sound(pair) { (pair.0 + pair.1) / 2.0 } else { 0.0 }))
        })?;
        Ok(last.insert((version, Arc::new(Self::new(features)))).1.clone())
    }

    fn new(features: Features) -> Self {
        Self { features, last_beats: Mutex::default() }
    }

    fn find_beats(&self, meter: Meter) -> Option<Beats> {
        let onsets = &self.features.onsets;
        let beats = match meter.bpm {
            Some(bpm) => tracking::steady_at(onsets, 60.0 / bpm),
            None => tracking::follow(onsets, &tempo::periods(onsets)?)?,
        };
        Some(match meter.first_beat {
            Some(time) => beats.starting_at(time),
            None => beats.skipping(bars::first_downbeat(&self.features, &beats, meter.beats_per_bar)),
        })
    }

    /// The parts between which the sound changes most, in order. The first starts with bar 1.
    pub fn sections(&self, beats: &Beats, beats_per_bar: u32) -> Vec<Section> {
        sections::find(&self.features, beats, beats_per_bar)
    }

    /// In seconds: when the last note is struck that is not lost in a fade.
    pub fn last_note(&self) -> f64 {
        sections::last_note(&self.features)
    }
}

impl Hearing for Recording {
    fn seconds(&self) -> f64 {
        self.features.seconds
    }

    fn loudness(&self) -> Loudness {
        loudness::of(&self.features)
    }

    fn beats(&self, meter: Meter) -> Option<Beats> {
        let mut last = lock(&self.last_beats);
        last.take_if(|(known, _)| *known != meter);
        last.get_or_insert_with(|| (meter, self.find_beats(meter))).1.clone()
    }
}
