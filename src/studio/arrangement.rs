//! The order of a film's dives.
//!
//! A dive is cut to its song. So one that leaves a song takes it along, with that song's other dives. Within a song, or
//! without any, dives change places and keep their lengths.

use std::ops::Range;

use base::error::{Error, Result};
use serde_json::{Value as Json, json};
use toml_edit::{Item, Table};

use super::{
    edit::EditContext,
    pace::TimeBasis,
    reading::Reading,
    times,
    tree::{self, KeyChange, PathStep},
};
use crate::author::{
    edit::{Editor, forget_positions},
    keys::{comments_above, get, spelling, usual_spelling},
};

/// The keys that give a dive its place in the film.
const OF_ITS_PLACE: [&str; 3] = ["track", "time", "transition"];
/// The tables of a scene that a film has itself.
const OF_THE_FILM: [&str; 8] = ["version", "video", "loop", "audio", "lyrics", "signal", "shown", "pictures"];

/// Dives and tracks that start and end together. Both are indices.
struct Chapter {
    dives: Range<usize>,
    tracks: Range<usize>,
}

fn chapters(reading: &Reading) -> Vec<Chapter> {
    let film = &reading.film;
    let opens = |dive: usize| {
        let track = reading.track_of(dive).filter(|_| reading.has_set_start(dive))?;
        (film.entries[dive].start - film.soundtrack[track].times.start < 1e-6).then_some((dive, track))
    };
    let end = (film.dives.len(), reading.typed["track"].as_array().map_or(0, Vec::len));
    let starts =
        Vec::from_iter([(0, 0)].into_iter().chain((1..film.dives.len()).filter_map(opens)).chain([end]));
    starts.windows(2).map(|it| Chapter { dives: it[0].0..it[1].0, tracks: it[0].1..it[1].1 }).collect()
}

fn chapter_of(chapters: &[Chapter], dive: usize) -> usize {
    chapters.partition_point(|chapter| chapter.dives.end <= dive)
}

/// Of a film: for each new index, the old one; and for each new dive, the `track` and `time` that are to change.
#[derive(Default)]
struct Arrangement {
    dives: Vec<usize>,
    tracks: Vec<usize>,
    starts: Vec<(usize, [Json; 2])>,
}

impl Arrangement {
    /// With the chapters in this `order`, which may leave some out.
    fn of_chapters(reading: &Reading, order: &[Chapter]) -> Self {
        let mut new = Self::default();
        for Chapter { dives, tracks } in order {
            for dive in dives.clone() {
                let (Some(track), typed) = (reading.track_of(dive), reading.table(dive)) else { continue };
                let number = json!(new.tracks.len() + track - tracks.start + 1);
                if !typed["track"].is_null() {
                    new.starts.push((new.dives.len(), [number, typed["time"].clone()]));
                } else if dive == dives.start || reading.has_set_start(dive) {
                    let [_, time] = start_keys(reading, reading.film.entries[dive].start);
                    new.starts.push((new.dives.len(), [number, time]));
                }
                new.dives.push(dive);
            }
            new.tracks.extend(tracks.clone());
        }
        new
    }

    /// With the dives of the `span` in this `order`, which may leave the first out.
    fn within_chapter(reading: &Reading, span: Range<usize>, order: &[usize]) -> Self {
        let film = &reading.film;
        let first = ["track", "time"].map(|key| reading.table(span.start)[key].clone());
        let mut starts = vec![(span.start, first)];
        let is_pinned = (span.start + 1..=span.end).any(|dive| reading.has_set_start(dive));
        let mut time = film.entries[span.start].start;
        for (index, pair) in (span.start + 1..).zip(order.windows(2)) {
            time += film.dives[pair[0]].scene.duration();
            starts.push((index, if is_pinned { start_keys(reading, time) } else { Default::default() }));
        }
        if let Some(next) =
            film.entries.get(span.end).filter(|_| is_pinned && !reading.has_set_start(span.end))
        {
            starts.push((span.start + order.len(), start_keys(reading, next.start)));
        }
        Self {
            dives: (0..span.start).chain(order.iter().copied()).chain(span.end..film.dives.len()).collect(),
            tracks: (0..reading.typed["track"].as_array().map_or(0, Vec::len)).collect(),
            starts,
        }
    }

    /// A transition stays at its join where that is still there. Those of the other joins go to the new ones, in order.
    fn write(self, editor: &mut Editor, context: &EditContext) -> Result<()> {
        let reading = context.reading;
        let is_kept = |dive: usize| self.dives.windows(2).any(|pair| pair == [dive - 1, dive]);
        let later = editor.tables("dive")?.iter_mut().enumerate().skip(1);
        let freed = Vec::from_iter(
            later
                .filter(|(dive, _)| !is_kept(*dive))
                .map(|(_, table)| spelling(table, "transition").and_then(|key| table.remove_entry(&key))),
        );
        reorder(editor, "dive", &self.dives)?;
        if !self.tracks.is_empty() {
            reorder(editor, "track", &self.tracks)?;
        }
        let mut changes = Vec::new();
        for (index, values) in self.starts {
            let keys = ["track", "time"].into_iter().zip(values);
            changes.extend(
                keys.map(|(key, value)| KeyChange::of_key(&["dive".into(), index.into()], key, value)),
            );
        }
        let is_new = |index: usize| match index {
            0 => self.dives[0] != 0 || self.dives[self.dives.len() - 1] + 1 != reading.film.dives.len(),
            _ => self.dives[index - 1] + 1 != self.dives[index],
        };
        let new_joins = Vec::from_iter((0..self.dives.len()).filter(|&index| is_new(index)));
        tree::apply(editor, changes)?;
        let opened =
            editor.tables("dive")?.iter_mut().enumerate().skip(1).filter(|(index, _)| is_new(*index));
        for ((_, table), (key, mut item)) in opened.zip(freed).filter_map(|(dive, own)| Some((dive, own?))) {
            item.as_table_mut().map(forget_positions);
            table.insert_formatted(&key, item);
        }
        loosen(editor, context, &new_joins)
    }
}

/// The `track` and the `time` of a dive that starts at this time of the film.
fn start_keys(reading: &Reading, time: f64) -> [Json; 2] {
    let track = reading.track_at(time);
    let number = track.map(|index| index + 1);
    let within = time - track.map_or(0.0, |index| reading.film.soundtrack[index].times.start);
    [json!(number), json!(Some((within * 1e6).round() / 1e6).filter(|&time| time > 0.0))]
}

/// `order` has the old index of each table of the list that stays. One that keeps its index keeps its place in the text.
fn reorder(editor: &mut Editor, name: &str, order: &[usize]) -> Result<()> {
    let opens_file = editor.opens_with(name);
    let list = editor.tables(name)?;
    let mut old = Vec::from_iter(std::mem::take(list));
    let [opening, own] = if opens_file { comments_above(&old[0], true) } else { Default::default() };
    if opens_file {
        old[0].decor_mut().set_prefix(format!("\n{own}"));
    }
    let mut places = order.to_vec();
    places.sort_unstable();
    for (&index, mut place) in order.iter().zip(places) {
        let mut table = old[index].clone();
        // The file's opening comment stays at its top.
        if opens_file && list.is_empty() {
            let above = table.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or_default();
            let above = opening.clone() + above.trim_start_matches('\n');
            table.decor_mut().set_prefix(above);
            place = 0;
        }
        if index != place {
            forget_positions(&mut table);
            table.set_position(old[place].position());
        }
        list.push(table);
    }
    Ok(())
}

/// Those of the `joins` that their dives no longer allow become dissolves. A join has the index of the dive after it.
fn loosen(editor: &mut Editor, context: &EditContext, joins: &[usize]) -> Result<()> {
    if (context.read)(editor).is_ok() {
        return Ok(());
    }
    let typed = tree::table_as_json(editor.document.as_table());
    let keys = joins.iter().map(|&join| match join {
        0 => (vec![PathStep::from("loop")], json!({ "kind": "dissolve" })),
        _ => (vec!["dive".into(), join.into(), "transition".into()], json!("dissolve")),
    });
    let keys = Vec::from_iter(keys.filter(|(path, _)| !tree::get(&typed, path).is_null()));
    let loose = |(path, plain): &(Vec<PathStep>, Json)| KeyChange::new(path.clone(), plain.clone());
    tree::apply(editor, keys.iter().map(loose).collect())?;
    for key @ (path, _) in &keys {
        tree::apply(editor, vec![KeyChange::new(path.clone(), tree::get(&typed, path).clone())])?;
        if (context.read)(editor).is_err() {
            tree::apply(editor, vec![loose(key)])?;
        }
    }
    Ok(())
}

/// Dives that are to start at another time of their song can no longer count its bars.
fn release(editor: &mut Editor, reading: &Reading, dives: &[usize]) -> Result<()> {
    for &index in dives.iter().filter(|&&index| reading.music_path(index)[0] != "dive".into()) {
        editor.within_dive(index, |dive| {
            times::to_seconds(dive, &reading.film.entries[index].song);
            Ok(())
        })?;
    }
    Ok(())
}

pub fn move_dive(editor: &mut Editor, context: &EditContext, to: usize) -> Result<()> {
    let (reading, from) = (context.reading, context.dive.index);
    if to >= reading.film.dives.len() || to == from {
        return Err(Error::input("the dive cannot go there"));
    }
    let mut chapters = chapters(reading);
    let [own, other] = [from, to].map(|dive| chapter_of(&chapters, dive));
    if own != other {
        let moved = chapters.remove(own);
        chapters.insert(other, moved);
        return Arrangement::of_chapters(reading, &chapters).write(editor, context);
    }
    let span = from.min(to)..from.max(to) + 1;
    let mut order = Vec::from_iter(span.clone().filter(|&dive| dive != from));
    order.insert(to - span.start, from);
    release(editor, reading, &order)?;
    Arrangement::within_chapter(reading, span, &order).write(editor, context)
}

/// The only dive of a song takes that along. Any other leaves its time to its neighbour.
pub fn remove_dive(editor: &mut Editor, context: &EditContext) -> Result<()> {
    let (reading, index) = (context.reading, context.dive.index);
    let mut chapters = chapters(reading);
    let own = chapter_of(&chapters, index);
    let arrangement = match chapters[own].dives.clone() {
        _ if reading.film.dives.len() == 1 => return Err(Error::input("a film needs at least one dive")),
        dives if dives.len() == 1 => {
            chapters.remove(own);
            Arrangement::of_chapters(reading, &chapters)
        }
        dives if dives.start == index => {
            release(editor, reading, &[index + 1])?;
            Arrangement::within_chapter(reading, index..index + 2, &[index + 1])
        }
        _ => Arrangement::within_chapter(reading, index - 1..index + 1, &[index - 1]),
    };
    arrangement.write(editor, context)
}

/// Where the film sets the dive's length, the keyframes of the new one share that.
pub fn replace_dive(editor: &mut Editor, context: &EditContext, text: &str) -> Result<()> {
    let EditContext { reading, dive, .. } = *context;
    let mut given = Editor::from_text(text, "the dive".as_ref())?;
    if !reading.is_film() || get(given.document.as_table(), "dive").is_some() {
        return Err(Error::input("only a scene of one dive can take the place of a dive in a film"));
    }
    let drop_keys =
        |table: &mut Table, keys: &[&str]| table.retain(|key, _| !keys.contains(&&*usual_spelling(key)));
    if dive.basis == TimeBasis::Fit {
        for keyframe in given.keyframes()?.iter_mut() {
            drop_keys(keyframe, &["time", "speed"]);
        }
    }
    let mut tables = given.document.into_table();
    drop_keys(&mut tables, &OF_THE_FILM);
    forget_positions(&mut tables);
    let stays = |key: &str| OF_ITS_PLACE.iter().chain(&OF_THE_FILM).any(|own| *own == usual_spelling(key));
    editor.within_dive(dive.index, |own| {
        own.document.retain(|key, _: &mut Item| stays(key));
        own.document.extend(tables);
        Ok(())
    })?;
    loosen(editor, context, &[dive.index, (dive.index + 1) % reading.film.dives.len()])?;
    match (context.read)(editor)
        .is_ok_and(|film| film.files.iter().any(|file| !reading.film.files.contains(file)))
    {
        true => Err(Error::input("that scene needs files that did not come along")),
        false => Ok(()),
    }
}
