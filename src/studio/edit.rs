//! The changes that the page can make to a scene's text.

use base::error::{Error, Result};
use model::Colouring;
use schemars::JsonSchema;
use script::Script;
use serde::{Deserialize, Serialize};
use toml_edit::{TableLike, Value};

use super::{
    keyframes::Keyframes,
    pace::Timing,
    places::PlaceText,
    tree::{self, Change},
};
use crate::author::{
    edit::Editor,
    keys::{disable, enable, number, set, spelling},
};

/// Keyframes count from 0, and times are as the user typed them.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Edit {
    Add {
        after: usize,
        place: PlaceText,
        /// That of the playhead. If it is on the leg that leaves `after`, the keyframe is reached then.
        time: Option<f64>,
    },
    Move {
        index: usize,
        place: PlaceText,
    },
    Retime {
        index: usize,
        time: String,
    },
    Hold {
        index: usize,
        time: String,
    },
    /// In doublings a second, on the way to it.
    Pace {
        index: usize,
        speed: f64,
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
    /// Of any keys, as one step.
    Set {
        changes: Vec<Change>,
    },
    /// Another scene takes the place of this one.
    Replace {
        text: String,
    },
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Setting {
    Number(f64),
    Word(String),
}

impl Edit {
    /// `scene` is what the editor's text gives now, and `typed` what it says.
    pub fn apply(self, editor: &mut Editor, scene: &Script, typed: &serde_json::Value) -> Result<()> {
        let mut change = |change: &dyn Fn(&mut Keyframes) -> Result<()>| {
            let mut keyframes = Keyframes::read(editor, scene, Timing::of(typed))?;
            change(&mut keyframes).and_then(|()| keyframes.write())
        };
        match self {
            Self::Add { after, place, time } => change(&|list| list.add(after, place.place()?, time)),
            Self::Move { index, place } => change(&|list| list.relocate(index, place.place()?)),
            Self::Retime { index, time } => change(&|list| list.retime(index, &time)),
            Self::Hold { index, time } => change(&|list| list.hold(index, &time)),
            Self::Pace { index, speed } => change(&|list| list.set_speed(index, speed)),
            Self::Swap { index } => change(&|list| list.swap(index)),
            Self::Delete { index } => change(&|list| list.delete(index)),
            Self::Look { at, key, value } => set_look(editor, at, &key, value.into()),
            Self::Video { key, value } => editor.table("video").map(|video| set(video, &key, value.into())),
            Self::Set { changes } => tree::apply(editor, changes),
            Self::Replace { text } => text.parse().map(|new| editor.document = new).map_err(Error::input),
        }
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
    let has_sectors = matches!(value.as_str().map(str::parse), Some(Ok(Colouring::Decomposition { .. })));
    let change = |look: &mut dyn TableLike, value: Value| {
        set(look, key, value);
        // These belong to one value, and would be refused beside another, or hide it.
        match key {
            "style" => ["from", "palette", "entry", "colouring", "arity"]
                .iter()
                .for_each(|old| disable(look, old, key)),
            "palette" => disable(look, "entry", key),
            "colouring" if has_sectors => enable(look, "arity", key),
            "colouring" => disable(look, "arity", key),
            _ => {}
        }
    };
    let tables = editor.keyframes().into_iter().flat_map(|list| list.iter_mut()).take(at.saturating_add(1));
    let looks = tables.filter_map(|table| table.get_mut(&spelling(table, "look")?)?.as_table_like_mut());
    match looks.filter(|look| spelling(&**look, key).is_some()).last() {
        Some(look) => change(look, value),
        None => change(editor.table("look")?, value),
    }
    Ok(())
}
