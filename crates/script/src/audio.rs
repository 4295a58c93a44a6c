//! The `[audio]` table.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use base::error::Result;
use base64::{Engine, prelude::BASE64_STANDARD};
use model::{Audio, Beats, Loudness, Number, Seconds, Signal, Time, limits};
use schemars::JsonSchema;
use serde::Deserialize;
use toml::Table;

use super::song::Song;
use crate::{field::Field, source::Source};

const DEFAULT_FADE_OUT: f64 = 2.0;

/// The music: a soundtrack, and the beat that times and expressions can follow.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an [audio] table")]
#[schemars(rename = "Audio")]
pub struct RawAudio {
    /// Any file with sound that FFmpeg reads.
    pub file: Option<Field<String>>,
    /// Where there is no `file`: a finished video, whose sound plays as it is, with no `start` or fades.
    pub soundtrack: Option<Field<String>>,
    /// The time in the file at which the video starts. The default is 0.
    pub start: Option<Field<Time>>,
    /// How long the sound rises at the video's start. The default is 0.
    pub fade_in: Option<Field<Time>>,
    /// How long the sound falls before the video's end. The default is 2 seconds, or 0 with `fit`.
    pub fade_out: Option<Field<Time>>,
    /// Whether the video lasts as long as the music. Legs without a `time` or a `speed` share what is left.
    pub fit: Option<Field<bool>>,
    /// The tempo, in beats a minute. By default it is found in the music, and may drift.
    pub bpm: Option<Field<Number>>,
    /// The time in the file of the first beat of bar 1. By default it is found in the music.
    pub first_beat: Option<Field<Time>>,
    /// By default it is found in the music, as 3 or 4. With both `bpm` and `first_beat`, the default is 4.
    pub beats_per_bar: Option<Field<u32>>,
    /// The times in the file at which its sections start, for the studio to compose by. By default they are found.
    pub sections: Option<Field<Vec<Seconds>>>,
    /// What was heard in the music. With it, the scene that a video carries gives the same frames without the file.
    pub analysis: Option<RawAnalysis>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an [audio.analysis] table")]
#[schemars(rename = "Analysis")]
pub struct RawAnalysis {
    /// The file's length.
    seconds: Option<Field<f64>>,
    /// The time in the file of each beat from the first on.
    beats: Option<Field<Vec<f64>>>,
    /// The default is 4.
    beats_per_bar: Option<Field<u32>>,
    /// By name, in Base64: a byte a hundred times a second.
    signals: Option<BTreeMap<String, Field<String>>>,
    /// In Base64: a byte each for bass, middle and treble, fifty times a second.
    loudness: Option<Field<String>>,
}

/// The length that `fit` asks for, and where that was typed.
pub type FittedLength = Option<(f64, Range<usize>)>;

impl RawAudio {
    /// Also gives `source` its song.
    pub fn resolve(raw: Field<Self>, source: &mut Source) -> Result<(Option<Audio>, FittedLength)> {
        let span = raw.span();
        let raw = raw.into_inner();
        if raw.file.is_none() && raw.soundtrack.is_none() && raw.bpm.is_none() && raw.analysis.is_none() {
            return Err(source.error(span, "[audio] needs a `file`, or at least a `bpm`"));
        }
        let file = raw.file.map(|name| source.path(&name)).transpose()?;
        let mut song = Song::new(source.reader.listen);
        song.file = file.clone();
        let bpm = raw.bpm.map(|bpm| Field::new(bpm.span(), bpm.0));
        song.meter.bpm = Some(source.within("bpm", &bpm, limits::BPM, 0.0)?).filter(|_| bpm.is_some());
        song.meter.beats_per_bar = beats_per_bar(&raw.beats_per_bar, source)?;
        song.meter.first_beat = match raw.first_beat.map(|time| (time.span(), *time)) {
            Some((_, Time::Seconds(seconds))) => Some(seconds),
            Some((span, _)) => {
                return Err(source.error(span, "bars count from `first_beat`, so it is in seconds"));
            }
            None => None,
        };
        if let Some(typed) = raw.sections {
            song.sections = typed.iter().map(|time| time.0).collect();
            if !song.sections.is_sorted_by(|one, next| one < next) {
                return Err(
                    source.error(typed.span(), "each of the `sections` must start later than the last")
                );
            }
        }
        raw.analysis.map(|analysis| analysis.restore(&mut song, source)).transpose()?;
        source.song = song;
        source.song.start = source.moment(&raw.start)?.unwrap_or(0.0);

        let end = |fit: Field<bool>| source.at(fit.span(), source.song.end()).map(|end| (end, fit.span()));
        let fit = raw.fit.filter(|fit| **fit).map(end).transpose()?;
        let start = source.song.start;
        let fade_in = source.length(&raw.fade_in, 0.0)?;
        let fade_out = source.length(&raw.fade_out, if fit.is_some() { 0.0 } else { DEFAULT_FADE_OUT })?;
        let audio = match file {
            Some(file) => Some(Audio { file, start, fade_in, fade_out }),
            None => raw.soundtrack.map(|name| source.path(&name).map(Audio::finished)).transpose()?,
        };
        Ok((audio, fit))
    }
}

fn beats_per_bar(typed: &Option<Field<u32>>, source: &Source) -> Result<Option<u32>> {
    typed.as_ref().map(|_| source.within("beats_per_bar", typed, limits::BEATS_PER_BAR, 0)).transpose()
}

impl RawAnalysis {
    fn restore(self, song: &mut Song, source: &Source) -> Result<()> {
        if self.seconds.is_some() {
            song.length = source.within("seconds", &self.seconds, 0.0..=1e9, 0.0)?.into();
        }
        // A tempo and a first beat that are typed say all.
        let is_typed = song.meter.bpm.is_some() && song.meter.first_beat.is_some();
        if let Some(times) = self.beats.filter(|_| !is_typed) {
            let cause = "`beats` needs two or more times, each later than the last";
            let beats = Beats::new(&times).ok_or_else(|| source.error(times.span(), cause))?;
            song.beats = beats
                .in_bars_of(song.meter.beats_per_bar.or(beats_per_bar(&self.beats_per_bar, source)?))
                .into();
        }
        let bytes = |key: &str, text: &Field<String>| {
            let bytes = BASE64_STANDARD.decode(text.split_whitespace().collect::<String>());
            bytes.map_err(|cause| source.error(text.span(), format!("`{key}` is damaged: {cause}")))
        };
        if let Some(text) = self.loudness {
            song.loudness = Arc::new(Loudness(bytes("loudness", &text)?.as_chunks().0.to_vec())).into();
        }
        for (name, text) in self.signals.into_iter().flatten() {
            let signal = Arc::new(Signal(bytes(&name, &text)?));
            match song.signals.iter_mut().find(|drum| drum.0 == name) {
                Some(drum) => drum.1 = signal.into(),
                None => _ = song.held_signals.insert(name, signal),
            }
        }
        Ok(())
    }
}

/// What has been heard of the music so far, as an `[audio.analysis]` table.
pub fn analysis(song: &Song) -> Table {
    let mut analysis = Table::new();
    analysis.extend(song.length.get().map(|&seconds| ("seconds".into(), seconds.into())));
    analysis.extend(song.beats.get().map(|beats| ("beats".into(), beats.times().to_vec().into())));
    analysis.extend(song.beats.get().map(|beats| ("beats_per_bar".into(), beats.per_bar.into())));
    let heard = song.signals.iter().filter_map(|(name, signal)| Some((name, signal.get()?)));
    let signals =
        Table::from_iter(heard.map(|(name, it)| (name.clone(), BASE64_STANDARD.encode(&it.0).into())));
    analysis.extend((!signals.is_empty()).then(|| ("signals".into(), signals.into())));
    let encoded = |loudness: &Arc<Loudness>| BASE64_STANDARD.encode(loudness.0.as_flattened());
    analysis.extend(song.loudness.get().map(|loudness| ("loudness".into(), encoded(loudness).into())));
    analysis
}
