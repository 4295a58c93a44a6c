//! The music, as far as a composed scene follows it.

use std::{ops::Range, path::Path};

use base::error::{Error, Result};
use media::music::{Character, Recording, Role, Section, cover};
use model::{Beats, Hearing, Meter, Time};
use picture::Colour;
use script::colours_of_picture;

use super::{brief::Brief, mood::Mood};

/// The camera arrives at least and at most so many seconds before the end.
const LAST_HOLD: [f64; 2] = [1.5, 4.0];
pub const SHORTEST_MUSIC: f64 = 5.0;
/// In seconds: the beat by which music without one is cut into sections.
const STAND_IN_BEAT: f64 = 1.0;

#[derive(Clone)]
pub struct Score {
    pub beats: Beats,
    /// Without one, `beats` are only a grid.
    pub has_beat: bool,
    /// Whether the scene's times are in bars, and not in seconds.
    pub counts_bars: bool,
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
    /// Whether it ends on a minibrot, which the next dive goes on from.
    pub leads_into_match: bool,
    /// Whether it goes on from the minibrot of the dive before.
    pub follows_match: bool,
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
        let heard = recording.beats(brief.meter);
        let has_beat = heard.is_some();
        let (beats, mut sections) = sections_of(&recording, heard, &brief.sections);
        let last_note = recording.last_note();
        let finale = last_note
            .clamp(seconds - LAST_HOLD[1].min(seconds / 4.0), seconds - LAST_HOLD[0].min(seconds / 4.0));
        sections.truncate(sections.partition_point(|it| beats.time_of(it.beat as f64) < finale - 2.0).max(1));
        let character = recording.character();
        Ok(Self {
            beats,
            has_beat,
            counts_bars: has_beat,
            leads_into_match: false,
            follows_match: false,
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

    /// For these `times` of a film, by a clock that starts with them. `scores` are those of the tracks that play then, each with the
    /// time at which it starts. There is at least one.
    pub fn within(scores: &[(f64, &Self)], times: Range<f64>) -> Self {
        let (start, first) = scores[0];
        let (last_start, last) = scores[scores.len() - 1];
        let (beats, mut sections) = match scores {
            [_] => (first.beats.delayed(start - times.start), first.sections.clone()),
            _ => joined(scores, times.start),
        };
        let seconds = times.end - times.start;
        // Where the last track ends earlier, what follows it is too short to be heard.
        let hold = last.seconds - last.finale;
        let time = |section: &Section| beats.time_of(section.beat as f64);
        sections.drain(..sections.partition_point(|it| time(it) < 0.01).max(1) - 1);
        sections.truncate(sections.partition_point(|it| time(it) < seconds - hold - 2.0).max(1));
        sections[0].beat = sections[0].beat.max((beats.at(0.0) - 0.01).ceil() as i64);
        Self {
            // To find drifting beats, every command would have to listen to the whole album first.
            counts_bars: first.has_beat && beats.is_steady() && start <= times.start,
            beats,
            sections,
            seed: first.seed.wrapping_add(((times.start - start).max(0.0) * 1000.0) as u64),
            finale: seconds - hold,
            seconds,
            ends_with_a_bang: last.ends_with_a_bang && last_start + last.seconds <= times.end + 0.1,
            ..first.clone()
        }
    }

    /// The camera then arrives as the next dive begins.
    pub fn leading_on(self, is_matched: bool) -> Self {
        let finale = (self.seconds * 100.0 - 0.2).floor() / 100.0;
        Self { finale, ends_with_a_bang: is_matched, leads_into_match: is_matched, ..self }
    }

    /// For the only dive of a loop.
    pub fn looping(self, is_matched: bool) -> Self {
        Self { follows_match: is_matched, ..self.leading_on(is_matched) }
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
        let time = self.beats.time_of(beat as f64);
        match beat >= 0 && time >= 0.0 && self.counts_bars {
            true => format!("\"{}\"", self.beats.name_of(beat as f64)),
            false => format!("{:.3}", time.max(0.0)),
        }
    }

    /// In seconds.
    pub fn beat(&self) -> f64 {
        60.0 / self.beats.bpm()
    }

    /// As a scene writes the length of so many beats.
    pub fn length_text(&self, beats: f64) -> String {
        match beats {
            0.0 => "0".into(),
            _ if !self.counts_bars => format!("{:.3}", beats * self.beat()),
            _ => format!("\"{}\"", Time::Lasting { bars: 0.0, beats }),
        }
    }

    /// The lines of its `[audio]` or `[[track]]` table that give the beat.
    pub fn meter_keys(&self, typed: Meter) -> String {
        if !self.has_beat {
            return "# No clear beat was heard.\n".into();
        }
        let bpm = self.beats.bpm();
        let first = self.beats.time_of(0.0).max(0.0);
        let tempo = match self.beats.is_steady() {
            true => format!("bpm = {}\nfirst_beat = {first:.3}\n", (bpm * 1e6).round() / 1e6),
            false => {
                let first =
                    typed.first_beat.map(|first| format!("first_beat = {first}\n")).unwrap_or_default();
                format!("{first}# The tempo drifts around {bpm:.0} beats a minute; the bars follow it.\n")
            }
        };
        format!("{tempo}beats_per_bar = {}\n", self.beats.per_bar)
    }
}

/// The grid that the sections count in, and at least one of those. Any `starts` take the place of the ones that are heard.
pub fn sections_of(recording: &Recording, beats: Option<Beats>, starts: &[f64]) -> (Beats, Vec<Section>) {
    let beats = beats.unwrap_or(Beats::steady(0.0, STAND_IN_BEAT));
    let heard = recording.sections(&beats);
    let mut edges = Vec::from_iter(starts.iter().map(|&time| beats.at(time).round() as i64));
    edges.dedup();
    // Each does what the heard one at its middle does, unless it is plain that only their edges have moved.
    let model = |index: usize| {
        let end = edges.get(index + 1).copied().unwrap_or(beats.at(recording.seconds()) as i64);
        let at_middle = heard.partition_point(|it| it.beat <= edges[index].midpoint(end)).max(1) - 1;
        heard[if edges.len() == heard.len() { index } else { at_middle }]
    };
    let models = Vec::from_iter((0..edges.len()).map(model));
    let typed = Vec::from_iter(edges.iter().zip(&models).map(|(&beat, own)| {
        let original = models.iter().position(|other| other.original == own.original).unwrap_or(0);
        Section { beat, original, ..*own }
    }));
    (beats, if typed.is_empty() { heard } else { typed })
}

/// The beats and the sections of several tracks as those of one, by a clock that starts at the time `origin`.
fn joined(scores: &[(f64, &Score)], origin: f64) -> (Beats, Vec<Section>) {
    let mut times = Vec::new();
    let mut sections = Vec::new();
    for (start, score) in scores {
        let first = score.beats.at(0.0).ceil() as i64;
        let shift = times.len() as i64 - first;
        let own = (first..)
            .map(|beat| score.beats.time_of(beat as f64))
            .take_while(|&time| time < score.seconds - 0.1);
        times.extend(own.map(|time| time + start - origin));
        let before = sections.len();
        sections.extend(score.sections.iter().map(|it| Section {
            beat: it.beat.max(first) + shift,
            original: it.original + before,
            ..*it
        }));
    }
    let beats = Beats::new(&times).unwrap_or(Beats::steady(0.0, STAND_IN_BEAT));
    (beats.in_bars_of(Some(scores[0].1.beats.per_bar)), sections)
}
