//! What a scene is composed from: the user's choices, and the music.

use std::{fmt::Write, ops::Range, path::Path};

use base::error::{Error, Result};
use engine::Formula;
use find::{Form, Search};
use media::music::Recording;
use model::{Beats, Hearing, Place, Section, Zoom};
use script::Overrides;

use crate::READER;

/// Doublings a second at a tempo of 0, and more for each beat a minute.
const PACE: (f64, f64) = (0.9, 0.004);
/// In doublings.
pub const DEPTHS: [f64; 2] = [8.0, 900.0];
/// A dive to these depths has room for one shape only if it ends where that leads it, some 50 doublings down.
const ONE_SHAPE: Range<f64> = 34.0..72.0;
/// The last minibrot is seen for at least these seconds.
const LEAST_HOLD: f64 = 1.5;
const SHORTEST_MUSIC: f64 = 5.0;

/// What the user has chosen.
#[derive(Debug, Clone)]
pub struct Brief {
    /// As the scene names it.
    pub music: String,
    pub bpm: Option<f64>,
    pub seed: u64,
    /// None changes the style with the sections.
    pub style: Option<&'static str>,
    pub formula: Formula,
    /// In CPU seconds.
    pub most_cost: Option<f64>,
}

/// The music, as far as the scene follows it.
pub struct Score {
    /// The `[audio]` table.
    pub table: String,
    pub beats: Beats,
    beats_per_bar: u32,
    pub sections: Vec<Section>,
    /// When the last minibrot arrives.
    pub finale: f64,
}

impl Score {
    /// `folder` is the scene's.
    pub fn of(brief: &Brief, folder: &Path) -> Result<Self> {
        let mut table = format!("[audio]\nfile = {}\n", toml::Value::from(brief.music.as_str()));
        let tempo = brief.bpm.map(|bpm| format!("bpm = {bpm}\n")).unwrap_or_default();
        let bare = READER.read(
            &format!("{table}{tempo}[[keyframe]]"),
            &brief.music,
            folder,
            &Overrides::default(),
        )?;
        let recording = Recording::of(&folder.join(&brief.music))?;
        let meter = bare.music.meter;
        if recording.seconds() < SHORTEST_MUSIC {
            return Err(Error::input(format!(
                "{} is too short; it must last {SHORTEST_MUSIC} s",
                brief.music
            )));
        }
        let unclear =
            || Error::input(format!("{} has no clear beat; give its tempo with --bpm", brief.music));
        let beats = recording.beats(meter).ok_or_else(unclear)?;
        table += "fit = true             # the video lasts as long as the music\n";
        let bpm = beats.bpm();
        let first = beats.time_of(0.0).max(0.0);
        _ = match beats.is_steady() {
            true => writeln!(table, "bpm = {}\nfirst_beat = {first:.3}", (bpm * 1e6).round() / 1e6),
            false => {
                writeln!(table, "# The tempo drifts around {bpm:.0} beats a minute; the bars follow it.")
            }
        };
        let end = recording.seconds();
        let finale = recording.last_note().clamp(0.8 * end - LEAST_HOLD, end - LEAST_HOLD);
        let sections = recording.sections(&beats, meter.beats_per_bar);
        Ok(Self { table, beats, beats_per_bar: meter.beats_per_bar, sections, finale })
    }

    /// The search for a dive as long as the music.
    pub fn search(&self, brief: &Brief) -> Result<Search> {
        let depth =
            ((PACE.0 + PACE.1 * self.beats.bpm().min(180.0)) * self.finale).clamp(DEPTHS[0], DEPTHS[1]);
        let view = Place::first_view(&brief.formula).view().map_err(|(_, cause)| Error::input(cause))?;
        let is_short = brief.formula.is_quadratic() && ONE_SHAPE.contains(&depth);
        let (depth, forms) =
            if is_short { (ONE_SHAPE.start, vec![Form::Julia]) } else { (depth, Vec::new()) };
        let search = Search::in_view(brief.formula.clone(), view);
        Ok(Search { depth: Some(Zoom::from_log2(depth)), seed: brief.seed, forms, ..search })
    }

    /// Bars count from 1.
    pub fn time_of(&self, bar: usize) -> f64 {
        self.beats.time_of((bar - 1) as f64 * f64::from(self.beats_per_bar))
    }
}
