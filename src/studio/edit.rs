//! The changes that the page can make to a scene's text.

use base::error::{Error, Result};
use schemars::JsonSchema;
use script::FilmScript;
use serde::Deserialize;

use super::{
    arrangement,
    delivery::FileFormat,
    keyframes::Keyframes,
    music::MeterKeys,
    places::PlaceText,
    reading::{OpenDive, Reading},
    revised, times,
    tree::{self, KeyChange},
};
use crate::author::{compose::Revision, edit::Editor};

/// Most are edits of the dive that is open. Indices count from 0, and texts of times are as the user typed them.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Edit {
    /// A keyframe.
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
    /// Of any keys of the dive, as one step.
    Set {
        changes: Vec<KeyChange>,
    },
    /// The same with paths from the top of the file.
    SetInFile {
        changes: Vec<KeyChange>,
        format: Option<FileFormat>,
    },
    /// Another scene takes the place of this one.
    Replace {
        text: String,
    },
    /// The dive's music is counted anew.
    Count {
        meter: MeterKeys,
    },
    /// The section with this index starts at another time of the dive.
    Section {
        index: usize,
        time: f64,
    },
    /// `text` is what composing that side of the dive again has given.
    Revise {
        revision: Revision,
        text: String,
    },
    /// The dive gets this index.
    MoveDive {
        to: usize,
    },
    RemoveDive,
    /// By the dive of a scene.
    ReplaceDive {
        text: String,
    },
}

/// What the text gives before an edit.
pub struct EditContext<'a> {
    pub reading: &'a Reading,
    pub dive: &'a OpenDive,
    /// What it would give in any other state.
    pub read: &'a dyn Fn(&Editor) -> Result<FilmScript>,
}

impl EditContext<'_> {
    pub fn within_dive(
        &self,
        editor: &mut Editor,
        change: impl FnOnce(&mut Editor) -> Result<()>,
    ) -> Result<()> {
        match self.reading.file_of(self.dive.index) {
            Some(file) => {
                Err(Error::input(format!("this dive is in {file}; open that in the studio to change it")))
            }
            None => editor.within_dive(self.dive.index, change),
        }
    }
}

impl Edit {
    pub fn format(&self) -> Option<&FileFormat> {
        if let Self::SetInFile { format, .. } = self { format.as_ref() } else { None }
    }

    pub fn apply(self, editor: &mut Editor, context: &EditContext) -> Result<()> {
        let mut change = |change: &dyn Fn(&mut Keyframes) -> Result<()>| {
            context.within_dive(editor, |editor| {
                let mut keyframes = Keyframes::read(editor, context.dive)?;
                change(&mut keyframes).and_then(|()| keyframes.write())
            })
        };
        match self {
            Self::Add { after, place, time } => change(&|list| list.add(after, &place, time)),
            Self::Move { index, place } => change(&|list| list.relocate(index, &place)),
            Self::Retime { index, time } => change(&|list| list.retime(index, &time)),
            Self::Hold { index, time } => change(&|list| list.hold(index, &time)),
            Self::Pace { index, speed } => change(&|list| list.set_speed(index, speed)),
            Self::Swap { index } => change(&|list| list.swap(index)),
            Self::Delete { index } => change(&|list| list.delete(index)),
            Self::Set { changes } => context.within_dive(editor, |dive| tree::apply(dive, changes)),
            Self::SetInFile { changes, .. } => tree::apply(editor, changes),
            Self::Replace { text } => text.parse().map(|new| editor.document = new).map_err(Error::input),
            Self::Count { meter } => times::count_anew(editor, context, meter.checked()?),
            Self::Section { index, time } => times::move_section(editor, context, index, time),
            Self::Revise { revision, text } => {
                context.within_dive(editor, |dive| revised::merge(dive, context.dive, revision, &text))
            }
            Self::MoveDive { to } => arrangement::move_dive(editor, context, to),
            Self::RemoveDive => arrangement::remove_dive(editor, context),
            Self::ReplaceDive { text } => arrangement::replace_dive(editor, context, &text),
        }
    }
}
