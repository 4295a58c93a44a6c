//! Views to come back to. They have a file of their own beside the scene, since they are no part of the video.

use std::path::{Path, PathBuf};

use base::error::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{places::PlaceText, tree};
use crate::author::edit::{Editor, replace_file};

#[derive(PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Bookmark {
    name: String,
    #[serde(flatten)]
    place: PlaceText,
}

pub struct Bookmarks {
    path: PathBuf,
    editor: Editor,
    pub all: Vec<Bookmark>,
}

impl Bookmarks {
    pub fn of_scene(scene: &Path) -> Result<Self> {
        let path = scene.with_extension("bookmarks.toml");
        let editor = if path.exists() { Editor::open(&path)? } else { Editor::from_text("", &path)? };
        let list = tree::table_as_json(editor.document.as_table())["bookmark"].take();
        let all: Option<_> = serde_json::from_value(list)
            .map_err(|cause| Error::input(format!("{}: a bookmark is damaged: {cause}", path.display())))?;
        Ok(Self { path, editor, all: all.unwrap_or_default() })
    }

    pub fn add(mut self, bookmark: Bookmark) -> Result<()> {
        bookmark.place.view()?;
        self.all.push(bookmark);
        self.save()
    }

    /// One that is gone already is no mistake.
    pub fn forget(mut self, bookmark: &Bookmark) -> Result<()> {
        let Some(index) = self.all.iter().position(|own| own == bookmark) else { return Ok(()) };
        self.all.remove(index);
        self.save()
    }

    fn save(mut self) -> Result<()> {
        let mut root = tree::table_as_json(self.editor.document.as_table());
        root["bookmark"] = json!(self.all);
        tree::assign(&mut self.editor, &root);
        replace_file(&self.path, &self.editor.text())
    }
}
