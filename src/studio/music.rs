//! What the page shows of a dive's music, and the beat that taps give it.

use std::sync::Arc;

use base::error::{Error, Result};
use media::music::{Recording, Section};
use model::{Beats, Confidence, Hearing, Meter, limits};
use schemars::JsonSchema;
use script::Song;
use serde::{Deserialize, Serialize};

use crate::author::compose::sections_of;

/// Of beats, and of the hits of a drum.
const MOST_MARKS: usize = 20_000;
/// A softer hit is not shown.
const LEAST_STRENGTH: f64 = 0.3;

/// The keys of `[audio]` that give the beat. What is null is found.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct MeterKeys {
    bpm: Option<f64>,
    first_beat: Option<f64>,
    beats_per_bar: Option<u32>,
}

impl MeterKeys {
    pub fn checked(self) -> Result<Meter> {
        checked(Meter { bpm: self.bpm, first_beat: self.first_beat, beats_per_bar: self.beats_per_bar })
    }
}

pub fn checked(meter: Meter) -> Result<Meter> {
    let (tempos, counts) = (limits::BPM, limits::BEATS_PER_BAR);
    if meter.bpm.is_some_and(|bpm| !tempos.contains(&bpm)) {
        Err(Error::input(format!("a tempo is from {} to {} beats a minute", tempos.start(), tempos.end())))
    } else if meter.beats_per_bar.is_some_and(|count| !counts.contains(&count)) {
        Err(Error::input(format!("a bar has {} to {} beats", counts.start(), counts.end())))
    } else if meter.first_beat.is_some_and(|time| !(0.0..limits::SECONDS).contains(&time)) {
        Err(Error::input("bar 1 must start within the song"))
    } else {
        Ok(meter)
    }
}

/// Its times are the dive's, unless it says otherwise.
#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct MusicAnswer {
    /// None without a clear beat.
    count: Option<BeatCount>,
    beats: Vec<f64>,
    /// The number of the first of those, where the first beat of bar 1 is 0.
    first_beat: u64,
    /// All that the song has.
    sections: Vec<SectionOutline>,
    kicks: Vec<f64>,
    snares: Vec<f64>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct BeatCount {
    /// The mean, if it drifts.
    bpm: f64,
    is_steady: bool,
    per_bar: u32,
    /// When bar 1 starts in the song's file.
    bar_one: f64,
    doubt: Option<&'static str>,
}

#[derive(Serialize, JsonSchema)]
struct SectionOutline {
    start: f64,
    role: String,
}

fn recording(song: &Song) -> Result<Arc<Recording>> {
    Recording::of(song.file().ok_or_else(|| Error::input("this needs a song"))?)
}

/// With the grid that they count in.
pub fn sections(song: &Song) -> Result<(Beats, Vec<Section>)> {
    Ok(sections_of(&*recording(song)?, song.beats().ok().cloned(), &song.sections))
}

/// Up to the time `end` of the dive.
pub fn outline(song: &Song, end: f64) -> Result<MusicAnswer> {
    let mut answer = MusicAnswer::default();
    if let Ok(beats) = song.beats() {
        answer.first_beat = beats.at(song.start()).ceil() as u64;
        let times = (answer.first_beat..).map(|beat| beats.time_of(beat as f64) - song.start());
        answer.beats = times.take_while(|&time| time <= end).take(MOST_MARKS).collect();
        answer.count = Some(BeatCount {
            bpm: beats.bpm(),
            is_steady: beats.is_steady(),
            per_bar: beats.per_bar,
            bar_one: beats.time_of(0.0),
            doubt: beats.confidence.and_then(Confidence::doubt),
        });
    }
    if song.file().is_some() {
        let (grid, sections) = sections(song)?;
        let outline = |it: Section| SectionOutline {
            start: grid.time_of(it.beat as f64) - song.start(),
            role: it.role.to_string(),
        };
        answer.sections = sections.into_iter().map(outline).collect();
        let recording = recording(song)?;
        [answer.kicks, answer.snares] = [0, 1].map(|drum| {
            let hits = recording.hits(drum).into_iter().filter(|hit| hit.strength >= LEAST_STRENGTH);
            hits.map(|hit| hit.time - song.start())
                .filter(|time| (0.0..end).contains(time))
                .take(MOST_MARKS)
                .collect()
        });
    }
    Ok(answer)
}

/// `taps` are times of the dive. Bar 1 stays as near to where it is as the new beats allow.
pub fn tapped(song: &Song, taps: &[f64]) -> Result<MeterKeys> {
    let taps = Vec::from_iter(taps.iter().map(|tap| tap + song.start()));
    let beats = recording(song)?
        .tapped(&taps)
        .ok_or_else(|| Error::input("those taps give no tempo; tap once on each beat"))?;
    let old = song.beats().ok();
    let first = old.map_or(f64::MIN, |old| beats.at(old.time_of(0.0)).round()).max(beats.at(0.0).ceil());
    let rounded = |number: f64| Some((number * 1e3).round() / 1e3);
    Ok(MeterKeys {
        bpm: rounded(beats.bpm()),
        first_beat: rounded(beats.time_of(first)),
        beats_per_bar: old.map(|old| old.per_bar),
    })
}
