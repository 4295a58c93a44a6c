//! Songs and their words: keeping those that are dropped on the page, and handing them to its player.

use std::{
    fs::{self, File},
    io::{ErrorKind, Write},
    path::Path,
};

use base::{
    error::{Error, Result},
    file::ending,
};
use media::{music, video::stated_music_seconds};
use model::Audio;
use schemars::JsonSchema;
use script::check_lyrics;
use serde::Serialize;

use super::dropped::UploadHeader;
use crate::author::compose::{Album, AlbumTrack, name_from};

/// Of a file's name before its ending, and of that ending.
const LONGEST_NAME: [usize; 2] = [60, 5];
/// Some browsers play nothing that comes without its type.
const MEDIA_TYPES: [(&str, &[&str]); 10] = [
    ("audio/flac", &["flac"]),
    ("audio/wav", &["wav"]),
    ("audio/aiff", &["aif", "aiff"]),
    ("audio/mpeg", &["mp3"]),
    ("audio/aac", &["aac"]),
    ("audio/mp4", &["m4a", "mp4", "mov"]),
    ("audio/ogg", &["ogg", "oga", "opus"]),
    ("audio/webm", &["webm"]),
    ("audio/x-matroska", &["mka", "mkv"]),
    ("audio/x-ms-wma", &["wma"]),
];

#[derive(Clone, Serialize, JsonSchema)]
pub struct SongAnswer {
    /// These two are named as the scene would name them.
    file: String,
    lyrics: Option<String>,
    title: Option<String>,
    seconds: f64,
}

impl SongAnswer {
    /// For a scene in `folder`, which is absolute.
    pub fn all(album: Album, folder: &Path) -> Result<Vec<Self>> {
        let answer = |AlbumTrack { file, title, lyrics, .. }| {
            let stated = stated_music_seconds(&Audio::finished(file.clone()))?;
            Ok(Self {
                seconds: stated.map_or_else(|| music::length(&file), Ok)?,
                file: name_from(folder, &file)?,
                lyrics: lyrics.map(|file| name_from(folder, &file)).transpose()?,
                title,
            })
        };
        album.tracks.into_iter().map(answer).collect()
    }
}

pub fn media_type(song: &Path) -> &'static str {
    let known = MEDIA_TYPES.iter().find(|(_, endings)| endings.contains(&&*ending(song)));
    known.map_or("application/octet-stream", |known| known.0)
}

pub fn keep_song(header: &UploadHeader, bytes: &[u8], folder: &Path) -> Result<String> {
    keep(header, bytes, folder, |file| music::tags(file).map(drop))
}

pub fn keep_lyrics(header: &UploadHeader, bytes: &[u8], folder: &Path) -> Result<String> {
    keep(header, bytes, folder, check_lyrics)
}

/// Saves it in `folder`, unless it is there already, and returns its name. It replaces no file, and one that fails the
/// `check` is not kept.
fn keep(
    header: &UploadHeader,
    bytes: &[u8],
    folder: &Path,
    check: fn(&Path) -> Result<()>,
) -> Result<String> {
    let (stem, ending) = safe_name(&header.name);
    for number in 1.. {
        let name = if number == 1 { format!("{stem}.{ending}") } else { format!("{stem}-{number}.{ending}") };
        let path = folder.join(&name);
        let is_same = || {
            let has_length = path.metadata().is_ok_and(|it| it.is_file() && it.len() == bytes.len() as u64);
            has_length && fs::read(&path).is_ok_and(|old| old == bytes)
        };
        let outcome = match File::create_new(&path) {
            Ok(mut file) => {
                let written = file.write_all(bytes).and_then(|()| file.sync_all());
                let checked = written.map_err(Error::io("write", &path)).and_then(|()| check(&path));
                checked.inspect_err(|_| _ = fs::remove_file(&path))
            }
            Err(cause) if cause.kind() != ErrorKind::AlreadyExists => Err(Error::io("write", &path)(cause)),
            Err(_) if is_same() => check(&path),
            Err(_) => continue,
        };
        return outcome.map(|()| name);
    }
    Err(Error::failed("no name is free"))
}

/// The two parts of a name that leads to no other folder, is not hidden, and needs no quotes in a shell.
fn safe_name(given: &str) -> (String, String) {
    let name = given.rsplit(['/', '\\']).next().unwrap_or_default();
    let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
    let tidy = |part: &str, most: usize, otherwise: &str| {
        let words: Vec<&str> =
            part.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
        if words.is_empty() { otherwise.into() } else { words.join("-").chars().take(most).collect() }
    };
    // Those of the scene and its video are not free, though no file may have them yet.
    let ending: String = tidy(&ending.to_lowercase(), LONGEST_NAME[1], "audio");
    let is_taken = ["toml", "mp4", "mov", "mkv", "webm"].contains(&ending.as_str());
    let stem: String = tidy(stem, LONGEST_NAME[0], "song");
    // On Windows these are devices, with any ending.
    let is_device = ["aux", "con", "nul", "prn", "com", "lpt"]
        .contains(&stem.to_lowercase().trim_end_matches(char::is_numeric));
    (stem + if is_taken || is_device { "-song" } else { "" }, ending)
}
