//! The `[audio]` table.

use std::{ops::Range, path::PathBuf, sync::Arc};

use base64::{Engine, prelude::BASE64_STANDARD};
use schemars::JsonSchema;
use serde::Deserialize;
use toml::Table;

use super::{field::Field, limits, music::Music, number::Number, source::Source, time::Time};
use crate::{
    error::Result,
    music::{Beats, Loudness},
};

const DEFAULT_FADE_OUT: f64 = 2.0;

/// The soundtrack. Times are in seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Audio {
    pub file: PathBuf,
    /// The time in the file that plays at the video's time 0.
    pub start: f64,
    pub fade_in: f64,
    pub fade_out: f64,
}

impl Audio {
    /// Sound that is cut and faded already.
    pub(super) fn finished(file: PathBuf) -> Self {
        Self { file, start: 0.0, fade_in: 0.0, fade_out: 0.0 }
    }
}

/// The music: a soundtrack, and the beat that times and expressions can follow.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an [audio] table")]
#[schemars(rename = "Audio")]
pub struct RawAudio {
    /// Any file with sound that FFmpeg reads.
    file: Option<Field<String>>,
    /// Where there is no `file`: a finished video, whose sound plays as it is, with no `start` or fades.
    soundtrack: Option<Field<String>>,
    /// The time in the file at which the video starts. The default is 0.
    start: Option<Field<Time>>,
    /// How long the sound rises at the video's start. The default is 0.
    fade_in: Option<Field<Time>>,
    /// How long the sound falls before the video's end. The default is 2 seconds, or 0 with `fit`.
    fade_out: Option<Field<Time>>,
    /// Whether the video lasts as long as the music. Legs without a `time` or a `speed` share what is left.
    fit: Option<Field<bool>>,
    /// The tempo, in beats a minute. By default it is found in the music, and may drift.
    bpm: Option<Field<Number>>,
    /// The time in the file of the first beat of bar 1. By default it is found in the music.
    first_beat: Option<Field<Time>>,
    /// The default is 4.
    beats_per_bar: Option<Field<u32>>,
    /// What was heard in the music. With it, the scene that a video carries gives the same frames without the file.
    analysis: Option<RawAnalysis>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an [audio.analysis] table")]
#[schemars(rename = "Analysis")]
struct RawAnalysis {
    /// The file's length.
    seconds: Option<Field<f64>>,
    /// The time in the file of each beat from the first on.
    beats: Option<Field<Vec<f64>>>,
    /// In Base64: a byte each for bass, middle and treble, fifty times a second.
    loudness: Option<Field<String>>,
}

/// The length that `fit` asks for, and where that was typed.
pub type Fit = Option<(f64, Range<usize>)>;

impl RawAudio {
    /// Also gives `source` its music.
    pub fn resolve(raw: Field<Self>, source: &mut Source) -> Result<(Option<Audio>, Fit)> {
        let (span, raw) = (raw.span(), raw.into_inner());
        if raw.file.is_none() && raw.soundtrack.is_none() && raw.bpm.is_none() && raw.analysis.is_none() {
            return Err(source.error(span, "[audio] needs a `file`, or at least a `bpm`"));
        }
        let file = raw.file.map(|name| source.path(&name)).transpose()?;
        let mut music = Music { file: file.clone(), ..Music::default() };
        let bpm = raw.bpm.map(|bpm| Field::new(bpm.span(), bpm.0));
        music.meter.bpm = Some(source.within("bpm", &bpm, limits::BPM, 0.0)?).filter(|_| bpm.is_some());
        music.meter.beats_per_bar = source.within("beats_per_bar", &raw.beats_per_bar, 1..=32, 4)?;
        music.meter.first_beat = match raw.first_beat.map(|time| (time.span(), *time)) {
            Some((_, Time::Seconds(seconds))) => Some(seconds),
            Some((span, _)) => {
                return Err(source.error(span, "bars count from `first_beat`, so it is in seconds"));
            }
            None => None,
        };
        raw.analysis.map(|analysis| analysis.restore(&mut music, source)).transpose()?;
        source.music = music;
        source.music.start = source.moment(&raw.start)?.unwrap_or(0.0);

        let end = |fit: Field<bool>| source.at(fit.span(), source.music.end()).map(|end| (end, fit.span()));
        let fit = raw.fit.filter(|fit| **fit).map(end).transpose()?;
        let (start, fade_in) = (source.music.start, source.length(&raw.fade_in, 0.0)?);
        let fade_out = source.length(&raw.fade_out, if fit.is_some() { 0.0 } else { DEFAULT_FADE_OUT })?;
        let audio = match file {
            Some(file) => Some(Audio { file, start, fade_in, fade_out }),
            None => raw.soundtrack.map(|name| source.path(&name).map(Audio::finished)).transpose()?,
        };
        Ok((audio, fit))
    }
}

impl RawAnalysis {
    fn restore(self, music: &mut Music, source: &Source) -> Result<()> {
        if self.seconds.is_some() {
            music.length = source.within("seconds", &self.seconds, 0.0..=1e9, 0.0)?.into();
        }
        // A tempo and a first beat that are typed say all.
        let is_typed = music.meter.bpm.is_some() && music.meter.first_beat.is_some();
        if let Some(times) = self.beats.filter(|_| !is_typed) {
            let cause = "`beats` needs two or more times, each later than the last";
            music.beats = Beats::new(&times).ok_or_else(|| source.error(times.span(), cause))?.into();
        }
        if let Some(text) = self.loudness {
            let bytes = BASE64_STANDARD.decode(text.split_whitespace().collect::<String>());
            let bytes = bytes
                .map_err(|cause| source.error(text.span(), format!("`loudness` is damaged: {cause}")))?;
            music.loudness = Arc::new(Loudness(bytes.as_chunks().0.to_vec())).into();
        }
        Ok(())
    }
}

/// What has been heard of the music so far, as an `[audio.analysis]` table.
pub fn analysis(music: &Music) -> Table {
    let mut analysis = Table::new();
    analysis.extend(music.length.get().map(|&seconds| ("seconds".into(), seconds.into())));
    analysis.extend(music.beats.get().map(|beats| ("beats".into(), beats.times().to_vec().into())));
    let encoded = |loudness: &Arc<Loudness>| BASE64_STANDARD.encode(loudness.0.as_flattened());
    analysis.extend(music.loudness.get().map(|loudness| ("loudness".into(), encoded(loudness).into())));
    analysis
}
