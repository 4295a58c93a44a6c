//! One text of the scene, read: the film that it gives, and the dive of it that a page has open.
//!
//! A scene without `[[dive]]` tables is a film of one dive, whose tables are those at the top.

use std::{
    ops::Deref,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use base::{error::Result, file::named_in, sync::lock};
use model::Scene;
use script::{FilmScript, Overrides, Song, read_file, text_of};
use serde_json::Value as Json;

use super::{
    pace::TimeBasis,
    tree::{PathStep, text_as_json},
    wording::Wording,
};
use crate::READER;

pub struct Reading {
    pub text: String,
    pub film: FilmScript,
    /// The text's keys and values.
    pub typed: Json,
    pub wording: Wording,
    folder: PathBuf,
    /// The last that was asked for, since that listens to its music.
    open: Mutex<Option<Arc<OpenDive>>>,
}

pub struct OpenDive {
    pub index: usize,
    pub scene: Scene,
    pub song: Song,
    /// Its keys and values, with the film's look if it has none.
    pub typed: Json,
    pub basis: TimeBasis,
    /// Why its music cannot be followed. The scene is then without that.
    pub fault: Option<String>,
}

impl Deref for OpenDive {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        &self.scene
    }
}

/// `text` is, or is to be, that of the file at `path`.
pub fn read_film(text: &str, path: &Path, overrides: &Overrides) -> Result<FilmScript> {
    READER.read_film(text, &path.display().to_string(), path.parent().unwrap_or(Path::new("")), overrides)
}

impl Reading {
    pub fn of(text: String, path: &Path, overrides: &Overrides) -> Result<Self> {
        Ok(Self {
            film: read_film(&text, path, overrides)?,
            typed: text_as_json(&text).unwrap_or_default(),
            wording: Wording::new(path, &text),
            folder: path.parent().unwrap_or(Path::new("")).into(),
            open: Mutex::default(),
            text,
        })
    }

    /// Whether it has `[[dive]]` tables.
    pub fn is_film(&self) -> bool {
        self.film.as_scene().is_none()
    }

    /// The table of a dive, as this text has it.
    pub fn table(&self, index: usize) -> &Json {
        if self.is_film() { &self.typed["dive"][index] } else { &self.typed }
    }

    /// The name of a dive's own file, if it has one.
    pub fn file_of(&self, index: usize) -> Option<&str> {
        self.table(index)["file"].as_str()
    }

    /// Whether the text says when a dive starts. For the one after the last, that is whether the music ends the film.
    pub fn has_set_start(&self, index: usize) -> bool {
        match index < self.film.dives.len() {
            true => ["track", "time"].iter().any(|key| !self.table(index)[key].is_null()),
            false => self.typed["track"].is_array() || self.typed["audio"]["fit"] == true,
        }
    }

    /// The index of the `[[track]]` in which a dive starts.
    pub fn track_of(&self, index: usize) -> Option<usize> {
        self.track_at(self.film.entries[index].start)
    }

    /// The same for a time of the film.
    pub fn track_at(&self, time: f64) -> Option<usize> {
        let begun = self.film.soundtrack.partition_point(|track| track.times.start <= time + 1e-6);
        self.typed["track"].is_array().then(|| begun.max(1) - 1)
    }

    /// The way to the table whose beat a dive follows. It need not exist yet.
    pub fn music_path(&self, index: usize) -> Vec<PathStep> {
        let has_own = self.is_film()
            && (!self.table(index)["audio"].is_null() || self.film.dives[index].scene.audio.is_some());
        match self.track_of(index) {
            _ if has_own => vec!["dive".into(), index.into(), "audio".into()],
            Some(track) => vec!["track".into(), track.into()],
            None => vec!["audio".into()],
        }
    }

    /// The last stands for any beyond it, which a page may ask for before it has heard of a change.
    pub fn dive(&self, index: usize) -> Arc<OpenDive> {
        let index = index.min(self.film.dives.len() - 1);
        let known = lock(&self.open).clone().filter(|open| open.index == index);
        known.unwrap_or_else(|| {
            let open = Arc::new(self.listen_to(index));
            lock(&self.open).insert(open).clone()
        })
    }

    fn listen_to(&self, index: usize) -> OpenDive {
        match self.film.dives[index].heard() {
            Ok(heard) => OpenDive { scene: heard.into_owned(), ..self.unheard_dive(index) },
            Err(fault) => OpenDive { fault: Some(fault.to_string()), ..self.unheard_dive(index) },
        }
    }

    /// The same at once, and so in a film without what its looks follow of the music.
    pub fn unheard_dive(&self, index: usize) -> OpenDive {
        let index = index.min(self.film.dives.len() - 1);
        let of_file = |name: &str| text_as_json(&text_of(&read_file(&named_in(&self.folder, name))?, name)?);
        let mut typed =
            self.file_of(index).and_then(|name| of_file(name).ok()).unwrap_or(self.table(index).clone());
        if let Some(tables) = typed.as_object_mut().filter(|_| !self.typed["look"].is_null()) {
            tables.entry("look").or_insert(self.typed["look"].clone());
        }
        OpenDive {
            index,
            fault: None,
            scene: self.film.dives[index].scene.clone(),
            song: self.film.entries[index].song.clone(),
            basis: TimeBasis::of(&typed, self.has_set_start(index + 1)),
            typed,
        }
    }
}
