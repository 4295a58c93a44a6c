//! Taking one side of a dive from a newly composed one, and leaving the rest of its text as it is.

use base::error::{Error, Result};
use model::{Keyframe, Time};
use toml_edit::{Item, Table, Value};

use super::{pace::TimeBasis, reading::OpenDive};
use crate::author::{
    compose::Revision,
    edit::{Editor, forget_positions},
    keys::{get, number, remove_keys, replace, set, spelling},
};

/// `editor` has the tables of `dive`, and `text` the new `[[dive]]`.
pub fn merge(editor: &mut Editor, dive: &OpenDive, revision: Revision, text: &str) -> Result<()> {
    let mut fresh = Editor::from_text(text, "the composed dive".as_ref())?;
    let mut fresh =
        fresh.tables("dive")?.get(0).cloned().ok_or_else(|| Error::input("no dive was composed"))?;
    forget_positions(&mut fresh);
    let keys: &[&str] = match revision {
        Revision::Dive => {
            take_way(editor, dive, &mut fresh)?;
            &["cruise", "spin"]
        }
        Revision::Looks => {
            let theme =
                get(editor.document.as_table(), "look").and_then(|look| get(look.as_table_like()?, "theme"));
            if let Some((theme, look)) = theme.zip(fresh.get_mut("look").and_then(Item::as_table_mut)) {
                look.entry("theme").or_insert(theme.clone());
            }
            take_table(editor, &fresh, "look");
            &["look"]
        }
        Revision::Flights => {
            take_table(editor, &fresh, "landscape");
            &["landscape"]
        }
    };
    editor.keyframes()?.iter_mut().for_each(|keyframe| _ = remove_keys(keyframe, keys));
    let has_any = |cue: &Table| keys.iter().any(|key| get(cue, key).is_some());
    let cues = editor.tables("cue")?;
    let mut is_spent = Vec::new();
    for cue in cues.iter_mut() {
        let was_of_side = has_any(cue);
        remove_keys(cue, keys);
        let is_bare = cue.iter().all(|(key, _)| ["time", "zoom", "fade"].contains(&&*key.to_lowercase()));
        is_spent.push(was_of_side && is_bare);
    }
    let mut is_spent = is_spent.into_iter();
    cues.retain(|_| is_spent.next() != Some(true));
    cues.extend(
        fresh
            .get("cue")
            .and_then(Item::as_array_of_tables)
            .into_iter()
            .flatten()
            .filter(|cue| has_any(cue))
            .cloned(),
    );
    Ok(())
}

/// The one of that name in `fresh`, or the lack of it. The comments above the old one stay.
fn take_table(editor: &mut Editor, fresh: &Table, name: &str) {
    fn first(item: &mut Item) -> Option<&mut Table> {
        match item {
            Item::ArrayOfTables(list) => list.get_mut(0),
            other => other.as_table_mut(),
        }
    }
    let key = spelling(editor.document.as_table(), name).unwrap_or(name.into());
    let Some(mut new) = fresh.get(name).cloned() else { return drop(editor.document.remove(&key)) };
    if let Some(new) = first(&mut new) {
        let old = editor.document.get_mut(&key).and_then(first);
        new.decor_mut()
            .set_prefix(old.as_ref().and_then(|old| old.decor().prefix()).cloned().unwrap_or("\n".into()));
        new.set_position(old.and_then(|old| old.position()));
    }
    editor.document.insert(&key, new);
}

/// What hung on the old way, on a keyframe or on a zoom, stays at its time.
fn take_way(editor: &mut Editor, dive: &OpenDive, fresh: &mut Table) -> Result<()> {
    let seconds = |time: f64| number((time * 1e3).floor() / 1e3);
    let mut new_cues = Vec::new();
    for (index, table) in editor.keyframes()?.iter().enumerate() {
        let start = index.checked_sub(1).map_or(0.0, |before| Keyframe::departure(&dive.keyframes[before]));
        let mut cue = Table::from_iter([
            ("time", seconds(start)),
            ("fade", seconds(dive.keyframes[index].time - start)),
        ]);
        for key in ["look", "landscape"] {
            get(table, key).and_then(|it| cue.insert(key, it.clone()));
        }
        forget_positions(&mut cue);
        new_cues.extend((cue.len() > 2).then_some(cue));
    }
    let cues = editor.tables("cue")?;
    for cue in &dive.cues {
        if let Some(table) = cues.get_mut(cue.index).filter(|table| get(*table, "zoom").is_some()) {
            replace(table, "zoom", "time", seconds(cue.time));
        }
    }
    cues.extend(new_cues);

    let last = fresh
        .get_mut("keyframe")
        .and_then(Item::as_array_of_tables_mut)
        .and_then(|all| all.iter_mut().last());
    if let Some(last) = last.filter(|_| dive.basis != TimeBasis::Fit) {
        let typed = last
            .get("time")
            .and_then(|it| it.as_float().map(Time::Seconds).or_else(|| it.as_str()?.parse().ok()));
        let arrival = typed.and_then(|time| dive.song.moment(time).ok()).unwrap_or(0.0);
        set(last, "hold", number(((dive.duration() - arrival).max(0.0) * 1e3).round() / 1e3));
    }
    for name in ["keyframe", "minibrot", "survey"] {
        take_table(editor, fresh, name);
    }
    let given = |table: &str, key: &str| fresh.get(table)?.get(key)?.as_value().cloned();
    let limit = (!dive.typed["fractal"]["iterations"].is_null()).then(|| Value::from("auto"));
    for (table, key, value) in [
        ("camera", "paces", given("camera", "paces")),
        ("fractal", "stretch", given("fractal", "stretch")),
        ("fractal", "iterations", limit),
    ] {
        value.map(|value| editor.table(table).map(|table| set(table, key, value))).transpose()?;
    }
    Ok(())
}
