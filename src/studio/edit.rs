//! The changes that the page can make to a scene's text.

use base::error::{Error, Result};
use schemars::JsonSchema;
use script::Script;
use serde::Deserialize;

use super::{
    keyframes::Keyframes,
    pace::TimeBasis,
    places::PlaceText,
    tree::{self, KeyChange},
};
use crate::author::edit::Editor;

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
    /// Of any keys, as one step.
    Set {
        changes: Vec<KeyChange>,
    },
    /// Another scene takes the place of this one.
    Replace {
        text: String,
    },
}

impl Edit {
    /// `scene` is what the editor's text gives now, and `typed` what it says.
    pub fn apply(self, editor: &mut Editor, scene: &Script, typed: &serde_json::Value) -> Result<()> {
        let mut change = |change: &dyn Fn(&mut Keyframes) -> Result<()>| {
            let mut keyframes = Keyframes::read(editor, scene, TimeBasis::of(typed))?;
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
            Self::Set { changes } => tree::apply(editor, changes),
            Self::Replace { text } => text.parse().map(|new| editor.document = new).map_err(Error::input),
        }
    }
}
