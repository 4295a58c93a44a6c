//! The changes that the page can make to a scene's text.

use serde::Deserialize;
use toml_edit::{Item, Table, TableLike, Value};

use super::{keyframes::Keyframes, places::Spot};
use crate::{
    author::edit::Editor,
    error::{Error, Result},
    scene::{Scene, Seconds},
};

/// Keyframes count from 0, and times are as the user typed them.
#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Edit {
    Add {
        after: usize,
        place: Spot,
    },
    Move {
        index: usize,
        place: Spot,
    },
    Retime {
        index: usize,
        time: String,
    },
    Hold {
        index: usize,
        time: String,
    },
    /// With the next one.
    Swap {
        index: usize,
    },
    Delete {
        index: usize,
    },
    /// Changes the look that holds at a keyframe, wherever the file sets that key.
    Look {
        at: usize,
        key: String,
        value: Setting,
    },
    Video {
        key: String,
        value: Setting,
    },
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Setting {
    Number(f64),
    Word(String),
}

impl Edit {
    /// `scene` is what the editor's text gives now.
    pub fn apply(self, editor: &mut Editor, scene: &Scene) -> Result<()> {
        let seconds = |typed: &str| typed.parse::<Seconds>().map(|time| time.0).map_err(Error::input);
        let mut keyframes = match self {
            Self::Look { at, key, value } => return set_look(editor, at, &key, value.into()),
            Self::Video { key, value } => {
                set(table(editor, "video")?, &key, value.into());
                return Ok(());
            }
            _ => Keyframes::read(editor, scene)?,
        };
        match self {
            Self::Add { after, place } => keyframes.add(after, place.place()?),
            Self::Move { index, place } => keyframes.relocate(index, place.place()?),
            Self::Retime { index, time } => keyframes.retime(index, seconds(&time)?),
            Self::Hold { index, time } => keyframes.hold(index, seconds(&time)?),
            Self::Swap { index } => keyframes.swap(index),
            Self::Delete { index } => keyframes.delete(index),
            Self::Look { .. } | Self::Video { .. } => Ok(()),
        }?;
        keyframes.write()
    }
}

impl From<Setting> for Value {
    fn from(setting: Setting) -> Self {
        match setting {
            Setting::Number(value) => number(value),
            Setting::Word(word) => word.into(),
        }
    }
}

fn set_look(editor: &mut Editor, at: usize, key: &str, value: Value) -> Result<()> {
    let change = |look: &mut dyn TableLike, value: Value| {
        // These belong to the old value, and would be refused beside the new.
        match key {
            "palette" => remove(look, "entry"),
            "colouring" => remove(look, "arity"),
            _ => {}
        }
        set(look, key, value);
    };
    let tables = editor.keyframes().into_iter().flat_map(|list| list.iter_mut()).take(at.saturating_add(1));
    let looks = tables.filter_map(|table| table.get_mut(&spelling(table, "look")?)?.as_table_like_mut());
    match looks.filter(|look| spelling(&**look, key).is_some()).last() {
        Some(look) => change(look, value),
        None => change(table(editor, "look")?, value),
    }
    Ok(())
}

/// A table of the file's top level, which is added if it is missing.
fn table<'a>(editor: &'a mut Editor, name: &str) -> Result<&'a mut dyn TableLike> {
    let key = spelling(editor.document.as_table(), name).unwrap_or(name.into());
    let item = editor.document.entry(&key).or_insert(Item::Table(Table::new()));
    item.as_table_like_mut().ok_or_else(|| Error::input(format!("`{name}` is not a table")))
}

/// How a table spells a key that it has.
pub fn spelling(table: &dyn TableLike, key: &str) -> Option<String> {
    let other = match key {
        "re" => "real",
        "im" => "imag",
        "colouring" => "coloring",
        _ => key,
    };
    let mut typed = table.iter().map(|(typed, _)| typed);
    typed
        .find(|typed| typed.eq_ignore_ascii_case(key) || typed.eq_ignore_ascii_case(other))
        .map(str::to_owned)
}

/// Keeps the key's place, its spelling and the comments around it.
pub fn set(table: &mut dyn TableLike, key: &str, mut value: Value) {
    match spelling(table, key).and_then(|key| table.get_mut(&key)?.as_value_mut()) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
}

pub fn remove(table: &mut dyn TableLike, key: &str) {
    if let Some(key) = spelling(table, key) {
        table.remove(&key);
    }
}

/// Without a point where it is whole.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}
