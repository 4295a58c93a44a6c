//! What a piece of music does: its beats, bars and sections, and how loud it is. `docs/hearing.md` explains how.
//!
//! Keys hash what follows from this, so it uses `libm`, a scalar FFT and a fixed order of sums.

mod bars;
mod chain;
mod character;
mod cover;
mod decoder;
mod drums;
mod features;
mod gaps;
mod holes;
mod loudness;
mod network;
mod roles;
mod sections;
mod source;
mod spectrum;
mod statistics;
mod tags;
mod tapping;
mod tempo;
#[cfg(test)]
mod tests;
mod tracking;

use std::{
    path::Path,
    sync::{Arc, Mutex, OnceLock},
};

use base::{
    error::{Error, Result},
    sync::lock,
};
use model::{Beats, Confidence, Hearing, Hit, Loudness, Meter, Signal, limits};

use self::{bars::Accents, features::Features, network::Chances, tracking::Tracker};
use crate::{
    libav::{file_url, with_reasons},
    memo::Memo,
};

pub(crate) use self::{
    chain::Link,
    decoder::{Decoder, PAIRS, is_sound},
};
pub use self::{character::Character, cover::cover, roles::Role, sections::Section, tags::tags};

/// There is no beat unless it is this much likelier than at a place between two that no metre has.
const CLEAR: f64 = 0.04;
const OFF_METRE: f64 = 0.4;
/// Where the two sides differ by this many times the power that they share, one of them was wired the wrong way round.
const INVERTED: f64 = 4.0;

/// A file that has been listened to.
#[derive(Debug)]
pub struct Recording {
    features: Features,
    chances: OnceLock<Chances>,
    last_beats: Mutex<Option<(Meter, Option<Beats>)>>,
}

impl Recording {
    /// As many are kept as a scene can name.
    pub fn of(path: &Path) -> Result<Arc<Self>> {
        static KEPT: Memo<Arc<Recording>> = Memo::new(limits::SIGNALS + 1);
        KEPT.of(path, || Ok(Arc::new(Self::new(listen(path, 1.0)?))))
    }

    fn new(features: Features) -> Self {
        Self { features, chances: OnceLock::new(), last_beats: Mutex::default() }
    }

    fn chances(&self) -> &Chances {
        self.chances.get_or_init(|| Chances::of(&self.features))
    }

    fn find_beats(&self, meter: Meter) -> Option<Beats> {
        let Chances { beat, drums: [kicks, ..], .. } = self.chances();
        let onsets = &self.features.onsets;
        let tracker = Tracker { onsets, chances: &tracking::where_struck(beat, onsets), kicks };
        let beats = match meter.bpm {
            Some(bpm) => tracker.steady_at(60.0 / bpm),
            None => {
                let beats = tracker.follow(&tempo::periods(tracker.chances))?;
                (tracker.margin(&beats, OFF_METRE) >= CLEAR).then(|| self.without_triplets(beats, meter))?
            }
        };
        let beats = meter.first_beat.map_or(beats.clone(), |time| beats.starting_at(time));
        let accents = Accents::of(&self.features, self.chances(), &beats);
        let per_bar = meter.beats_per_bar.unwrap_or_else(|| accents.beats_per_bar());
        let first = if meter.first_beat.is_some() { 0 } else { accents.first_downbeat(per_bar) };
        let mut beats = if meter.first_beat.is_some() { beats } else { beats.skipping(first) };
        beats.per_bar = per_bar;
        // What was given is beyond doubt.
        let found =
            Confidence { beats: tracker.margin(&beats, 0.5), bars: accents.confidence(first, per_bar) };
        beats.confidence = match meter {
            Meter { first_beat: None, .. } => Some(found),
            Meter { bpm: None, .. } => Some(Confidence { bars: 1.0, ..found }),
            _ => None,
        };
        Some(beats)
    }

    /// The steady beat that someone means who taps at these times, which rise. Beat 0 is near the first tap.
    pub fn tapped(&self, taps: &[f64]) -> Option<Beats> {
        let Chances { beat, drums: [kicks, ..], .. } = self.chances();
        let onsets = &self.features.onsets;
        tapping::beats(Tracker { onsets, chances: &tracking::where_struck(beat, onsets), kicks }, taps)
    }

    fn without_triplets(&self, beats: Beats, meter: Meter) -> Beats {
        let accents = Accents::of(&self.features, self.chances(), &beats);
        let is_waltz = meter.beats_per_bar != Some(3) && accents.beats_per_bar() == 3;
        let waltz = is_waltz.then(|| beats.skipping(accents.first_downbeat(3)));
        waltz
            .and_then(|waltz| bars::beneath_triplets(&waltz, &self.features, self.chances()))
            .unwrap_or(beats)
    }

    /// In order, from the first whole bar of the file on. They start on downbeats as those are heard, which follow a bar
    /// of another length; but where `beats` has other bars than were heard, on those.
    pub fn sections(&self, beats: &Beats) -> Vec<Section> {
        let accents = Accents::of(&self.features, self.chances(), beats);
        let count = i64::from(beats.per_bar);
        let heard =
            (accents.first_downbeat(beats.per_bar) % count == 0).then(|| accents.downbeats(beats.per_bar));
        let later =
            heard.unwrap_or_else(|| (0..=beats.at(self.seconds()) as i64).step_by(count as usize).collect());
        let first = later.first().copied().unwrap_or(0);
        let earlier =
            (1..=(first - beats.at(0.0).ceil() as i64) / count).rev().map(|bars| first - bars * count);
        sections::find(&self.features, self.chances(), beats, &Vec::from_iter(earlier.chain(later)))
    }

    pub fn character(&self) -> Character {
        Character::of(&self.features, self.chances())
    }

    /// In seconds: when the last note is struck that is not lost in a fade.
    pub fn last_note(&self) -> f64 {
        sections::last_note(&self.features)
    }

    /// For its training.
    pub fn network_input(&self) -> Vec<f32> {
        network::Input::of(&self.features).rows(0..self.features.slices.len()).concat()
    }
}

/// The seconds that a file's sound lasts. This decodes it.
pub fn length(path: &Path) -> Result<f64> {
    let mut decoder = Decoder::portable(path)?;
    let mut samples = 0_u64;
    while decoder.next().map_err(undecodable(path))?.is_some() {
        samples += 1;
    }
    Ok(without_padding(path, samples as f64 / f64::from(decoder.rate)))
}

/// AAC fills its last packet with silence, which FFmpeg hands on. An MP4 file states where the sound ends.
pub fn without_padding(path: &Path, decoded_seconds: f64) -> f64 {
    const MOST_PADDING: f64 = 0.1;
    let stated = || {
        let file = ffmpeg_next::format::input(&file_url(path).ok()?)
            .ok()
            .filter(|it| it.format().name().contains("mp4"))?;
        let sound = file.streams().best(ffmpeg_next::media::Type::Audio)?;
        Some(sound.duration() as f64 * f64::from(sound.time_base()))
    };
    stated()
        .filter(|stated| (0.0..MOST_PADDING).contains(&(decoded_seconds - stated)))
        .unwrap_or(decoded_seconds)
}

fn undecodable(path: &Path) -> impl Fn(ffmpeg_next::Error) -> Error {
    move |cause| Error::input(format!("cannot decode {}: {}", path.display(), with_reasons(cause)))
}

/// To the mean of the left side and of the right one times `sign`.
fn listen(path: &Path, sign: f32) -> Result<Features> {
    let mut decoder = Decoder::portable(path)?;
    let [mut shared, mut differing] = [0.0; 2];
    let features = Features::of(decoder.rate, || {
        let pair = decoder.next().map_err(undecodable(path))?;
        Ok(pair.map(|pair| if is_sound(pair) { pair } else { (0.0, 0.0) }).map(|(left, right)| {
            shared += f64::from(left + right).powi(2);
            differing += f64::from(left - right).powi(2);
            (left + sign * right) / 2.0
        }))
    })?;
    if sign > 0.0 && differing > INVERTED * shared { listen(path, -1.0) } else { Ok(features) }
}

impl Hearing for Recording {
    fn seconds(&self) -> f64 {
        self.features.seconds
    }

    fn loudness(&self) -> Loudness {
        loudness::of(&self.features)
    }

    fn level(&self, release: f64) -> Signal {
        loudness::whole(&self.features, release)
    }

    fn hits(&self, drum: usize) -> Vec<Hit> {
        drums::hits(&self.features, self.chances(), drum)
    }

    fn beats(&self, meter: Meter) -> Option<Beats> {
        let mut last = lock(&self.last_beats);
        last.take_if(|(known, _)| *known != meter);
        last.get_or_insert_with(|| (meter, self.find_beats(meter))).1.clone()
    }
}
