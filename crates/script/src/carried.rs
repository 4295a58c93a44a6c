//! The scene that a picture or a video carries. It may come from a stranger, and its other files may have stayed
//! behind, so it is adapted before it is read.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use base::{
    error::{Error, Result},
    file::names_a_drive,
};
use model::{Audio, Film, Fps};
use serde::de::IgnoredAny;
use toml::{Table, Value};

use super::{Listen, Script};
use crate::{
    document,
    file_keys::{local, rename_files},
    mark,
    source::Source,
};

/// In seconds: what an encoder may add to the end of a soundtrack.
const PADDING: f64 = 0.1;

pub struct CarriedScene {
    document: Table,
    /// The name of the music's file, while `document` lacks it.
    absent_song: Option<String>,
    /// Of all its music.
    song_checksums: Vec<String>,
}

impl CarriedScene {
    /// Every file is then looked for in the carrier's own folder, and the music's file is left out.
    pub fn read(text: &str, name: &str) -> Result<Self> {
        let (IgnoredAny, mut document) = document::read(&Source::new(text, name, Path::new("")))?;
        rename_files(&mut document, local);
        // Only the one who makes a file decides whether it carries its scene.
        take_key(&mut document, "video", "private");
        take_key(&mut document, "audio", "soundtrack");
        let song = take_key(&mut document, "audio", "file");
        Ok(Self {
            document,
            absent_song: song.as_ref().and_then(Value::as_str).map(String::from),
            song_checksums: mark::notes(text, "song").map(String::from).collect(),
        })
    }

    /// Gives the music its file again, if that lies in `folder`. Another song of the same name does not count.
    pub fn find_song(&mut self, folder: &Path) {
        let name = self.absent_song.as_ref().filter(|name| !names_a_drive(name));
        if name.is_some_and(|name| self.was_made_with(&folder.join(name))) {
            self.document = self.with_song();
            self.absent_song = None;
        }
    }

    fn was_made_with(&self, song: &Path) -> bool {
        song.is_file() && song_checksum(song).is_ok_and(|own| self.song_checksums.contains(&own))
    }

    fn with_song(&self) -> Table {
        let mut root = self.document.clone();
        if let Some(name) = &self.absent_song {
            document::table(&mut root, "audio").insert("file".into(), name.as_str().into());
        }
        root
    }

    /// For a film, which holds nothing of its music. What is read from it must pass [`Self::check_songs`].
    pub fn text_with_song(&self) -> String {
        self.with_song().to_string()
    }

    pub fn check_songs(&self, film: &Film) -> Result<()> {
        match film.soundtrack.iter().map(|track| &track.audio.file).find(|file| !self.was_made_with(file)) {
            Some(other) => Err(Error::input(format!(
                "{}: {} is not the music that it was made with",
                film.name,
                other.display()
            ))),
            None => Ok(()),
        }
    }

    pub fn text(&self) -> String {
        let mut document = self.document.clone();
        let has_beat = |audio: &Value| ["file", "bpm", "analysis"].iter().any(|key| audio.get(key).is_some());
        document.retain(|key, value| key != "audio" || has_beat(value));
        document.to_string()
    }

    /// Where `script`, which was read from this, has no music, it gets the sound of the video `carrier`.
    pub fn add_sound(&self, script: &mut Script, carrier: PathBuf, listen: Listen) {
        if script.audio.is_some() {
            return;
        }
        let seconds = listen(&carrier).ok().map(|sound| sound.seconds());
        let fps = self.document.get("video").and_then(|video| video.get("fps")?.as_str()?.parse().ok());
        let tolerance = PADDING + 0.5 / Fps::to_f64(fps.unwrap_or(script.video.fps));
        // The sound of a stretch does not say where in the whole it belongs.
        if seconds.is_some_and(|seconds| (seconds - script.duration()).abs() <= tolerance) {
            let name = carrier.file_name().unwrap_or_default().to_string_lossy();
            let typed = &mut Arc::make_mut(&mut script.manuscript).document;
            document::table(typed, "audio").insert("soundtrack".into(), (*name).into());
            script.audio = Some(Audio::finished(carrier));
        } else if let Some(song) = &self.absent_song {
            let cause = format!("its music, {song}, is not beside it, so a video made from it has no sound");
            script.warnings.push(format!("{}: {cause}", script.name));
        } else if seconds.is_some() {
            let cause = "it has the sound of only a stretch, so a video made from it has none";
            script.warnings.push(format!("{}: {cause}", script.name));
        }
    }
}

fn take_key(document: &mut Table, table: &str, key: &str) -> Option<Value> {
    document.get_mut(table)?.as_table_mut()?.remove(key)
}

/// By which a carried scene knows its music's file again.
pub fn song_checksum(file: &Path) -> io::Result<String> {
    Ok(blake3::Hasher::new().update_reader(File::open(file)?)?.finalize().to_hex()[..32].into())
}
