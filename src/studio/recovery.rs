//! Getting back what has gone: changes that were not saved, and songs that have moved.

use std::{
    fs,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::{changed_at, folder_of, named_in},
};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    document::read_text,
    tree::{self, KeyChange, PathStep},
};
use crate::{
    author::edit::{Editor, replace_file},
    foreign::free_name,
};

const UNSAVED: &str = "-unsaved";

/// The text that a run had not saved when it ended.
pub struct Rescued {
    pub path: PathBuf,
    pub text: String,
}

impl Rescued {
    /// Returns the new file.
    pub fn write(scene: &Path, text: &str) -> Result<PathBuf> {
        // The scene's folder may be gone, or its disk full.
        let elsewhere = std::env::temp_dir().join(scene.file_name().unwrap_or_default());
        write_copy(scene, UNSAVED, text)
            .or_else(|error| write_copy(&elsewhere, UNSAVED, text).map_err(|_| error))
    }

    /// The newest, of those that differ from the scene's `text`.
    pub fn beside(scene: &Path, text: &str) -> Option<Self> {
        let start = format!("{}{UNSAVED}", scene.file_stem()?.to_string_lossy());
        let is_copy = |name: &str| {
            let number = name.strip_prefix(&start).and_then(|rest| rest.strip_suffix(".toml"));
            number.is_some_and(|it| {
                it.is_empty() || it.strip_prefix('-').is_some_and(|it| it.parse::<u32>().is_ok())
            })
        };
        let copies = fs::read_dir(folder_of(scene))
            .ok()?
            .flatten()
            .filter(|it| is_copy(&it.file_name().to_string_lossy()));
        let read = |copy: fs::DirEntry| Some(Self { text: read_text(&copy.path()).ok()?, path: copy.path() });
        copies.filter_map(read).filter(|copy| copy.text != text).max_by_key(|copy| changed_at(&copy.path))
    }
}

pub fn write_copy(scene: &Path, suffix: &str, text: &str) -> Result<PathBuf> {
    let copy = free_name(scene, &format!("{suffix}.toml"));
    replace_file(&copy, text).map(|()| copy)
}

/// A song, or the file of its words, that a scene names.
pub struct MissingFile {
    pub name: String,
    key: Vec<PathStep>,
}

/// A file that was dropped on the page.
#[derive(Deserialize, JsonSchema)]
pub struct FoundFile {
    /// Its own name, and that of its copy beside the scene.
    given: String,
    kept: String,
}

/// `text` is that of the file `scene`.
pub fn missing(text: &str, scene: &Path) -> Vec<MissingFile> {
    let typed = tree::text_as_json(text).unwrap_or_default();
    let count = |list: &str| typed[list].as_array().map_or(0, Vec::len);
    let mut keys: Vec<Vec<PathStep>> = Vec::new();
    for table in ["audio", "lyrics"] {
        keys.push(vec![table.into(), "file".into()]);
        keys.extend(
            (0..count("dive")).map(|dive| vec!["dive".into(), dive.into(), table.into(), "file".into()]),
        );
    }
    for key in ["file", "lyrics"] {
        keys.extend((0..count("track")).map(|track| vec!["track".into(), track.into(), key.into()]));
    }
    let named =
        |key: Vec<PathStep>| Some(MissingFile { name: tree::get(&typed, &key).as_str()?.into(), key });
    let is_gone = |file: &MissingFile| {
        !file.name.starts_with("data:") && !named_in(folder_of(scene), &file.name).exists()
    };
    keys.into_iter().filter_map(named).filter(is_gone).collect()
}

/// Each missing file becomes the one of its name. A single one may have got another.
pub fn relinked(text: &str, scene: &Path, found: &[FoundFile]) -> Result<String> {
    let missing = missing(text, scene);
    let change = |MissingFile { name, key }: &MissingFile| {
        let namesake = found.iter().find(|file| name.rsplit(['/', '\\']).next() == Some(&file.given));
        let only =
            found.first().filter(|_| found.len() == 1 && missing.iter().all(|other| other.name == *name));
        let refusal = || Error::input(format!("{name} is missing too; drop all the missing files at once"));
        namesake.or(only).map(|file| KeyChange::new(key.clone(), file.kept.as_str())).ok_or_else(refusal)
    };
    let mut editor = Editor::from_text(text, scene)?;
    tree::apply(&mut editor, missing.iter().map(change).collect::<Result<_>>()?)?;
    Ok(editor.text())
}
