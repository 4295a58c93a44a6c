//! The text of a composed scene before its dives.

use std::{ops::Range, path::Path};

use base::spelling::one_line;
use model::Seconds;
use toml::Value;

use super::{brief::Brief, looks::theme_value, score::Score};

/// A track of a film.
#[derive(Clone)]
pub struct HeardTrack {
    /// As the scene names them.
    pub file: String,
    pub lyrics: Option<String>,
    pub title: Option<String>,
    /// In the film.
    pub start: f64,
    pub seconds: f64,
    /// None for one that is too short to be heard.
    pub score: Option<Score>,
    /// The lines of its table that give its beat and its sections.
    pub meter_keys: String,
}

fn quoted(text: &str) -> Value {
    text.into()
}

/// `last` is the score of the last dive, and `made` says how the scene was composed.
fn video(brief: &Brief, last: &Score, made: &str) -> String {
    let size = format!("\"{}\"", brief.size.map_or("1080p".into(), |size| size.to_string()));
    let title =
        brief.title.as_deref().map(|title| format!("title = {}\n", quoted(title))).unwrap_or_default();
    let ends = match brief.is_loop {
        true => format!(
            "\n[loop]                 # the end leads into the start\nkind = \"{}\"",
            transition(brief)
        ),
        false => {
            format!("fade_in = 0.5\nfade_out = {:.1}", (last.seconds - last.finale - 0.5).clamp(0.5, 2.5))
        }
    };
    format!(
        r#"# Composed {made}with seed {}. Look at it with `mandelreel storyboard`, and make the video with `render`.
version = 1

[video]
{title}size = {size:<15} # such as "4k" or "1080x1920"
{ends}

"#,
        brief.seed
    )
}

/// Empty for a track that has no score.
pub fn meter_keys(brief: &Brief, score: Option<&Score>) -> String {
    let Some(score) = score else { return String::new() };
    let sections = (!brief.sections.is_empty()).then(|| format!("sections = {:?}\n", brief.sections));
    score.meter_keys(brief.meter) + &sections.unwrap_or_default()
}

fn transition(brief: &Brief) -> &'static str {
    if brief.can_match() { "match" } else { "dissolve" }
}

pub fn of_song(brief: &Brief, score: &Score, meter_keys: &str) -> String {
    let video = video(brief, score, &format!("in a {} mood, ", score.mood));
    let lyrics = brief
        .lyrics
        .as_deref()
        .map(|file| format!("[lyrics]\nfile = {}\n\n", quoted(file)))
        .unwrap_or_default();
    format!(
        "{video}[audio]\nfile = {}\nfit = true             # the video lasts as long as the music\n{meter_keys}\n{lyrics}{}",
        quoted(&brief.music),
        brief.signals
    )
}

/// `last` is the score of its last dive.
pub fn of_film(brief: &Brief, tracks: &[HeardTrack], last: &Score) -> String {
    let theme = brief.theme.as_deref().filter(|theme| !theme.is_empty());
    let theme = theme
        .map(|theme| format!("[look]                 # for all dives\ntheme = {}\n\n", theme_value(theme)));
    let tracks: String = tracks.iter().map(|track| track.table(0.0, track.seconds)).collect();
    video(brief, last, "") + &theme.unwrap_or_default() + &tracks
}

/// Of a film that has only one dive, for these times of the whole film. `tracks` are those that play then.
pub fn of_trial(brief: &Brief, tracks: &[HeardTrack], times: &Range<f64>, score: &Score) -> String {
    let table = |track: &HeardTrack| {
        let skipped = (times.start - track.start).max(0.0);
        HeardTrack { lyrics: None, ..track.clone() }
            .table(skipped, track.seconds.min(times.end - track.start) - skipped)
    };
    let brief = Brief { is_loop: false, ..brief.clone() };
    video(&brief, score, "") + &String::from_iter(tracks.iter().map(table)) + "[[dive]]\n"
}

/// The `[[dive]]` table of the dive with this index, which starts at a `time` of the track with that one.
pub fn of_dive(brief: &Brief, index: usize, track: usize, time: f64, remark: &str) -> String {
    let time = if time > 0.0 {
        format!("time = {time:<15.3} # {} into that\n", Seconds(time))
    } else {
        String::new()
    };
    let transition =
        if index > 0 { format!("transition = \"{}\"\n", transition(brief)) } else { String::new() };
    format!("\n# Dive {}: {remark}\n[[dive]]\ntrack = {}\n{time}{transition}\n", index + 1, track + 1)
}

impl HeardTrack {
    /// What messages and comments call it.
    pub fn name(&self) -> String {
        let stem = || Path::new(&self.file).file_stem().unwrap_or_default().to_string_lossy();
        self.title.clone().unwrap_or_else(|| one_line(&stem()))
    }

    /// It plays from the time `start` of its file on, for so many `seconds`.
    fn table(&self, start: f64, seconds: f64) -> String {
        let start = if start > 0.0 { format!("start = {start}\n") } else { String::new() };
        let meter = &self.meter_keys;
        let lyrics =
            self.lyrics.as_deref().map(|file| format!("lyrics = {}\n", quoted(file))).unwrap_or_default();
        let file = quoted(&self.file);
        let title = match &self.title {
            Some(title) => format!("title = {}", quoted(title)),
            None => format!("# title = {}    # its tags have none", quoted(&self.name())),
        };
        format!("[[track]]\nfile = {file}\n{title}\n{start}duration = {seconds:.6}\n{meter}{lyrics}\n")
    }
}
