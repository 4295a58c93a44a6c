//! The music that a film is composed for: its tracks, in order, and what they are called.

use std::{
    fs,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::ending,
};
use media::music;
use model::{Meter, Tags, limits};
use script::{PlaylistEntry, read_playlist};

/// The files of a folder that are taken for tracks.
const SOUND_ENDINGS: [&str; 14] =
    ["flac", "wav", "aif", "aiff", "mp3", "m4a", "aac", "ogg", "oga", "opus", "wma", "wv", "ape", "mka"];
const LYRICS_ENDINGS: [&str; 3] = ["lrc", "srt", "vtt"];

#[derive(Debug, Clone)]
pub struct Album {
    /// At least one.
    pub tracks: Vec<AlbumTrack>,
}

#[derive(Debug, Clone)]
pub struct AlbumTrack {
    pub file: PathBuf,
    pub tags: Tags,
    /// From its tags, or else from the playlist. A file's name is not made public unasked.
    pub title: Option<String>,
    /// The file of its words.
    pub lyrics: Option<PathBuf>,
    /// Its beat and the starts of its sections, in place of the brief's.
    pub counting: Option<(Meter, Vec<f64>)>,
}

/// By its ending.
pub fn is_song(path: &Path) -> bool {
    SOUND_ENDINGS.contains(&ending(path).as_str())
}

pub fn is_playlist(path: &Path) -> bool {
    ["m3u", "m3u8"].contains(&ending(path).as_str())
}

impl Album {
    /// Each of the `paths` is a track, a playlist or a folder.
    pub fn of(paths: &[PathBuf]) -> Result<Self> {
        let mut tracks = Vec::new();
        for path in paths {
            match path {
                _ if path.is_dir() => tracks.extend(in_folder(path)?),
                _ if is_playlist(path) => {
                    for PlaylistEntry { file, title } in read_playlist(path)? {
                        tracks.push(AlbumTrack::of(file, title)?);
                    }
                }
                _ if LYRICS_ENDINGS.contains(&ending(path).as_str()) => {
                    return Err(Error::input(format!(
                        "{}: words are not named here; give the file its track's name, and write only --lyrics",
                        path.display()
                    )));
                }
                _ => tracks.push(AlbumTrack::of(path.clone(), None)?),
            }
            if tracks.len() > limits::TRACKS {
                return Err(Error::input(format!(
                    "{}: a film has at most {} tracks",
                    path.display(),
                    limits::TRACKS
                )));
            }
        }
        Ok(Self { tracks })
    }

    /// In the order that these tracks have in a folder.
    pub fn in_order(mut files: Vec<PathBuf>) -> Result<Self> {
        sort_by_name(&mut files);
        Self::of(&files).map(|album| Self { tracks: by_number(album.tracks) })
    }

    /// As "Artist – Album", or for one track with its own title; as far as all tags agree.
    pub fn title(&self) -> Option<String> {
        let shared = |tag: fn(&Tags) -> &Option<String>| {
            let first = tag(&self.tracks[0].tags);
            first.clone().filter(|_| self.tracks.iter().all(|track| tag(&track.tags) == first))
        };
        let name =
            if self.tracks.len() == 1 { self.tracks[0].title.clone() } else { shared(|tags| &tags.album) }?;
        Some(shared(|tags| &tags.artist).map_or(name.clone(), |artist| format!("{artist} – {name}")))
    }
}

impl AlbumTrack {
    fn of(file: PathBuf, listed_as: Option<String>) -> Result<Self> {
        file.metadata().map_err(|cause| Error::input(Error::io("read", &file)(cause)))?;
        let tags = music::tags(&file)?;
        let title = tags.title.clone().or(listed_as).map(|title| title.chars().take(limits::TITLE).collect());
        let endings = LYRICS_ENDINGS.into_iter().flat_map(|it| [it.to_owned(), it.to_uppercase()]);
        let lyrics = endings.map(|ending| file.with_extension(ending)).find(|file| file.is_file());
        Ok(Self { file, tags, title, lyrics, counting: None })
    }
}

/// Folders within it, as for the discs, follow by name.
fn in_folder(folder: &Path) -> Result<Vec<AlbumTrack>> {
    let mut tracks = own_tracks(folder)?;
    for disc in entries(folder)?.iter().filter(|path| path.is_dir()) {
        tracks.extend(own_tracks(disc)?);
    }
    if tracks.is_empty() {
        let endings = SOUND_ENDINGS.join(", ");
        return Err(Error::input(format!(
            "{} has no track; these endings count: {endings}",
            folder.display()
        )));
    }
    Ok(tracks)
}

fn own_tracks(folder: &Path) -> Result<Vec<AlbumTrack>> {
    let files = entries(folder)?.into_iter().filter(|file| file.is_file() && is_song(file));
    files
        .take(limits::TRACKS + 1)
        .map(|file| AlbumTrack::of(file, None))
        .collect::<Result<_>>()
        .map(by_number)
}

/// They stay as they are unless all have different numbers.
fn by_number(tracks: Vec<AlbumTrack>) -> Vec<AlbumTrack> {
    let mut numbered = tracks.clone();
    numbered.sort_by_key(|track| track.tags.position);
    let follows = |one: &AlbumTrack, next: &AlbumTrack| {
        one.tags.position.is_some() && one.tags.position < next.tags.position
    };
    if numbered.is_sorted_by(follows) { numbered } else { tracks }
}

/// By name. Hidden ones, such as those that macOS leaves beside each file, are left out.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = fs::read_dir(folder).map_err(|cause| Error::input(Error::io("read", folder)(cause)))?;
    let shown = listing.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut paths = Vec::from_iter(shown.map(|entry| entry.path()));
    sort_by_name(&mut paths);
    Ok(paths)
}

/// With 2 before 10.
fn sort_by_name(paths: &mut [PathBuf]) {
    paths.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        let padded = runs.map(|run| {
            if run[0].is_ascii_digit() {
                [&[b'0'; 20][run.len().min(20)..], run].concat()
            } else {
                run.into()
            }
        });
        (Vec::from_iter(padded.flatten()), path.clone())
    });
}
