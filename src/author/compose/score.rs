//! The music, as far as a composed scene follows it.

use std::{fmt::Write, ops::Range, path::Path};

use base::error::{Error, Result};
use media::music::{Character, Recording, Role, Section, cover};
use model::{Beats, Hearing};
use picture::Colour;
use script::colours_of_picture;

use super::{brief::Brief, mood::Mood};

/// The camera arrives at least and at most so many seconds before the end.
const LAST_HOLD: [f64; 2] = [1.5, 4.0];
const SHORTEST_MUSIC: f64 = 5.0;

pub struct Score {
    /// The `[audio]` table.
    pub table: String,
    pub beats: Beats,
    /// At least one. Each starts before the finale.
    pub sections: Vec<Section>,
    pub character: Character,
    pub mood: Mood,
    /// The main colours of the picture in its file, if it has one.
    pub cover: Vec<Colour>,
    pub seed: u64,
    /// When the camera arrives.
    pub finale: f64,
    pub seconds: f64,
    /// Whether it ends on a loud note, and does not fade or trail off.
    pub ends_with_a_bang: bool,
}

impl Score {
    /// `folder` is the scene's.
    pub fn of(brief: &Brief, folder: &Path) -> Result<Self> {
        let file = folder.join(&brief.music);
        let recording = Recording::of(&file)?;
        let seconds = recording.seconds();
        if seconds < SHORTEST_MUSIC {
            return Err(Error::input(format!(
                "{} is too short; it must last {SHORTEST_MUSIC} s",
                brief.music
            )));
        }
        if let Some(first) = brief.meter.first_beat.filter(|&first| first >= seconds) {
            return Err(Error::input(format!(
                "--first-beat is {first} s, but {} lasts {seconds:.1} s",
                brief.music
            )));
        }
        let unclear =
            || Error::input(format!("{} has no clear beat; give its tempo with --bpm", brief.music));
        let beats = recording.beats(brief.meter).ok_or_else(unclear)?;
        let last_note = recording.last_note();
        let finale = last_note
            .clamp(seconds - LAST_HOLD[1].min(seconds / 4.0), seconds - LAST_HOLD[0].min(seconds / 4.0));
        let mut sections = recording.sections(&beats);
        sections.truncate(sections.partition_point(|it| beats.time_of(it.beat as f64) < finale - 2.0).max(1));
        let character = recording.character();
        Ok(Self {
            table: audio_table(brief, &beats),
            beats,
            ends_with_a_bang: last_note >= finale
                && sections.last().is_some_and(|last| last.role != Role::Outro),
            sections,
            character,
            mood: brief.mood.unwrap_or(Mood::of(character)),
            cover: cover(&file).and_then(|bytes| colours_of_picture(&bytes).ok()).unwrap_or_default(),
            seed: character.fingerprint.wrapping_add(brief.seed),
            finale,
            seconds,
        })
    }

    /// When the section with this index plays. The first starts with the video, and the last ends with the finale.
    pub fn times(&self, index: usize) -> Range<f64> {
        let start = |index: usize| match self.sections.get(index) {
            Some(_) if index == 0 => 0.0,
            Some(section) => self.beats.time_of(section.beat as f64),
            None => self.finale,
        };
        start(index)..start(index + 1)
    }

    /// As a scene writes the time of the beat with this number.
    pub fn name_of(&self, beat: i64) -> String {
        let count = i64::from(self.beats.per_bar);
        match (beat / count + 1, beat % count + 1) {
            _ if beat < 0 => format!("{:.3}", self.beats.time_of(beat as f64).max(0.0)),
            (bar, 1) => format!("\"bar {bar}\""),
            (bar, beat) => format!("\"bar {bar} beat {beat}\""),
        }
    }

    /// In seconds.
    pub fn beat(&self) -> f64 {
        60.0 / self.beats.bpm()
    }
}

/// As a scene writes the length of so many beats.
pub fn length_text(beats: f64) -> String {
    match beats {
        0.0 => "0".into(),
        1.0 => "\"1 beat\"".into(),
        _ => format!("\"{beats} beats\""),
    }
}

fn audio_table(brief: &Brief, beats: &Beats) -> String {
    let mut table = format!("[audio]\nfile = {}\n", toml::Value::from(brief.music.as_str()));
    table += "fit = true             # the video lasts as long as the music\n";
    let bpm = beats.bpm();
    let first = beats.time_of(0.0).max(0.0);
    _ = match (beats.is_steady(), brief.meter.first_beat) {
        (true, _) => writeln!(table, "bpm = {}\nfirst_beat = {first:.3}", (bpm * 1e6).round() / 1e6),
        (false, typed) => {
            table.extend(typed.map(|first| format!("first_beat = {first}\n")));
            writeln!(table, "# The tempo drifts around {bpm:.0} beats a minute; the bars follow it.")
        }
    };
    table + &format!("beats_per_bar = {}\n", beats.per_bar)
}
