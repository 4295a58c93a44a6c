//! Edits that change what a dive's times hang on: the beat of its music, and the edges of its sections.

use base::error::{Error, Result};
use model::{Meter, Time};
use script::Song;
use serde_json::{Value as Json, json};

use super::{
    edit::EditContext,
    music,
    tree::{self, KeyChange, table_as_json},
};
use crate::author::edit::Editor;

/// The keys that may be in bars or beats.
const TIME_KEYS: [&str; 8] = ["time", "times", "hold", "ease", "fade", "spread", "duration", "fall"];
/// What stands beside a dive's tables, and does not go by its clock.
const NOT_ITS_OWN: [&str; 5] = ["time", "transition", "audio", "video", "loop"];
/// A tempo that is so many times another counts other beats, and is no correction of those.
const OTHER_TEMPO: f64 = 1.4;
/// Times within these seconds are the same.
const SAME: f64 = 0.03;

fn time_in(typed: &Json) -> Option<Time> {
    typed.as_f64().map(Time::Seconds).or_else(|| typed.as_str()?.parse().ok())
}

/// Seconds are rounded down, so that nothing comes to lie past the end.
fn as_json(time: Time) -> Json {
    match time {
        Time::Seconds(seconds) => ((seconds * 1e3 + 1e-6).floor() / 1e3).into(),
        _ => time.to_string().into(),
    }
}

/// Rewrites those of a dive's times that are in bars or beats.
fn rewrite(dive: &mut Editor, change: impl Fn(Time) -> Option<Time>) {
    fn visit(typed: &mut Json, is_time: bool, change: &dyn Fn(Time) -> Option<Time>) {
        match typed {
            Json::Object(table) => {
                table.iter_mut().for_each(|(key, it)| visit(it, TIME_KEYS.contains(&&**key), change))
            }
            Json::Array(list) => list.iter_mut().for_each(|item| visit(item, is_time, change)),
            _ => {
                let old = time_in(typed).filter(|old| is_time && !matches!(old, Time::Seconds(_)));
                if let Some(new) = old.and_then(change).filter(|&new| Some(new) != old) {
                    *typed = as_json(new);
                }
            }
        }
    }
    let mut typed = table_as_json(dive.document.as_table());
    let tables =
        typed.as_object_mut().into_iter().flatten().filter(|(key, _)| !NOT_ITS_OWN.contains(&&***key));
    tables.for_each(|(_, table)| visit(table, false, &change));
    tree::assign(dive, &typed);
}

fn in_seconds(time: Time, song: &Song) -> Option<Time> {
    song.moment(time).or_else(|_| song.length(time)).ok().map(Time::Seconds)
}

/// Makes a dive's times independent of its `song`.
pub fn to_seconds(dive: &mut Editor, song: &Song) {
    rewrite(dive, |time| in_seconds(time, song));
}

/// The nearest beat to a time of the dive, among every `step`th. It is in seconds where that has no name.
fn on_beat(seconds: f64, step: f64, song: &Song) -> Time {
    let Ok(beats) = song.beats() else { return Time::Seconds(seconds) };
    let beat = (beats.at(seconds + song.start()) / step).round() * step;
    let has_name = beat >= 0.0 && beats.time_of(beat) >= song.start();
    if has_name { beats.name_of(beat) } else { Time::Seconds(seconds) }
}

/// What happens on a beat of the `old` count then happens on the nearest of the `new`, and what starts a bar still does.
fn counted_anew(time: Time, old: &Song, new: &Song) -> Option<Time> {
    let (before, Ok(after)) = (old.beats().ok()?, new.beats()) else { return in_seconds(time, old) };
    let ratio = after.bpm() / before.bpm();
    let is_other = ratio.max(1.0 / ratio) >= OTHER_TEMPO;
    let step = match time {
        Time::At { bar, beat } if bar.fract() != 0.0 || beat.fract() != 0.0 => 0.01,
        Time::At { beat: 1.0, .. } if !is_other => after.per_bar.into(),
        Time::At { .. } if ratio < 1.0 && is_other => 0.5,
        Time::At { .. } => 1.0,
        _ => {
            let beats = (old.length(time).ok()? * after.bpm() / 60.0 * 1e3).round() / 1e3;
            return is_other.then_some(Time::Lasting { bars: 0.0, beats });
        }
    };
    Some(on_beat(old.moment(time).ok()?, step, new))
}

/// Gives the open dive's music this `meter`, for all the dives that follow it.
pub fn count_anew(editor: &mut Editor, context: &EditContext, meter: Meter) -> Result<()> {
    let EditContext { reading, dive, .. } = *context;
    let path = reading.music_path(dive.index);
    let length = dive.song.end().map_or(f64::MAX, |end| end + dive.song.start());
    if meter.first_beat.is_some_and(|time| time >= length) {
        return Err(Error::input("bar 1 must start within the song"));
    }
    // Only to refuse a dive that has a file of its own.
    if path[0] == "dive".into() {
        context.within_dive(editor, |_| Ok(()))?;
    }
    for (index, entry) in
        reading.film.entries.iter().enumerate().filter(|(index, _)| reading.music_path(*index) == path)
    {
        let new = entry.song.with_meter(meter);
        editor.within_dive(index, |dive| {
            rewrite(dive, |time| counted_anew(time, &entry.song, &new));
            Ok(())
        })?;
    }
    let table = tree::get(&reading.typed, &path);
    if meter.bpm.is_none() && ["file", "soundtrack", "analysis"].iter().all(|key| table[key].is_null()) {
        return tree::apply(editor, vec![KeyChange::new(path, Json::Null)]);
    }
    let keys = [
        ("bpm", json!(meter.bpm)),
        ("first_beat", json!(meter.first_beat)),
        ("beats_per_bar", json!(meter.beats_per_bar)),
    ];
    tree::apply(editor, keys.map(|(key, value)| KeyChange::of_key(&path, key, value)).into())
}

/// The edge of a section and its neighbours, in times of the dive.
struct MovedEdge {
    before: f64,
    from: f64,
    to: f64,
    after: f64,
}

impl MovedEdge {
    /// Where a time goes when the two sections are stretched.
    fn carry(&self, time: f64) -> f64 {
        let Self { before, from, to, after } = *self;
        match time {
            _ if (time - from).abs() < SAME => to,
            _ if time <= before + SAME || time >= after - SAME => time,
            _ if time < from => before + (time - before) * (to - before) / (from - before),
            _ => after - (after - time) * (after - to) / (after - from),
        }
    }
}

/// Makes the section with this index start on the beat nearest to `time`. What happens in the two sections that meet there
/// goes along.
pub fn move_section(editor: &mut Editor, context: &EditContext, index: usize, time: f64) -> Result<()> {
    let EditContext { reading, dive, .. } = *context;
    let song = &dive.song;
    let (grid, sections) = music::sections(song)?;
    let mut starts = Vec::from_iter(sections.iter().map(|it| grid.time_of(it.beat as f64) - song.start()));
    let to = grid.time_of(grid.at(time + song.start()).round()) - song.start();
    let before = index.checked_sub(1).and_then(|index| starts.get(index)).map(|before| before.max(0.0));
    let arrival = dive.keyframes[dive.keyframes.len() - 1].time;
    let after = starts.get(index.saturating_add(1)).copied().unwrap_or(f64::MAX).min(dive.duration());
    let Some((before, &from)) =
        before.zip(starts.get(index)).filter(|(before, _)| before + SAME < to && to < after - SAME)
    else {
        return Err(Error::input("a section starts after the one before it, and before the next"));
    };
    let edge = MovedEdge {
        before,
        from,
        to,
        after: if arrival > from.max(to) + SAME { after.min(arrival) } else { after },
    };

    let mut changes = Vec::new();
    let mut retime = |list: &str, index: usize, old: f64, new: f64| {
        let typed = time_in(&dive.typed[list][index]["time"]).filter(|_| new != old);
        let step = if list == "cue" { 0.25 } else { 0.01 };
        let new = |typed| {
            if matches!(typed, Time::At { .. }) { on_beat(new, step, song) } else { Time::Seconds(new) }
        };
        changes.extend(
            typed.map(|typed| KeyChange::of_key(&[list.into(), index.into()], "time", as_json(new(typed)))),
        );
    };
    for (index, keyframe) in dive.keyframes.iter().enumerate() {
        retime("keyframe", index, keyframe.time, edge.carry(keyframe.time));
    }
    for cue in &dive.cues {
        let fade = time_in(&dive.typed["cue"][cue.index]["fade"]).and_then(|fade| song.length(fade).ok());
        let new = match fade.filter(|fade| (cue.time + fade - from).abs() < SAME) {
            Some(fade) => (to - fade).max(0.0),
            None if cue.changes == ["caption"] && (cue.time - from).abs() >= SAME => cue.time,
            None => edge.carry(cue.time),
        };
        retime("cue", cue.index, cue.time, new);
    }
    context.within_dive(editor, |dive| tree::apply(dive, changes))?;
    starts[index] = to;
    let in_file = starts.iter().map(|start| ((start + song.start()).max(0.0) * 1e3).round() / 1e3);
    tree::apply(
        editor,
        vec![KeyChange::of_key(&reading.music_path(dive.index), "sections", Vec::from_iter(in_file))],
    )
}
