//! Where the video goes, and how the file that is there stands to the scene.

use std::{
    path::{Path, PathBuf},
    sync::Mutex,
    time::SystemTime,
};

use base::{
    error::{Error, Result},
    sync::lock,
};
use model::Codec;
use schemars::JsonSchema;
use script::{OriginMark, Script, own_metadata};
use serde::{Deserialize, Serialize};

use crate::inputs;

/// The endings of a single file, with the types under which they are served.
const FILES: [(&str, &str); 7] = [
    ("mp4", "video/mp4"),
    ("mov", "video/mp4"),
    ("mkv", "video/x-matroska"),
    ("webm", "video/webm"),
    ("y4m", "application/octet-stream"),
    ("gif", "image/gif"),
    ("webp", "image/webp"),
];
/// Those of numbered frames.
const FRAMES: [&str; 3] = ["png", "jpg", "exr"];

/// What `render` takes as options, and so is not in the scene.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Delivery {
    /// Empty for the current one.
    folder: String,
    /// By default, what suits the codec.
    ending: Option<String>,
    pub start: Option<f64>,
    pub end: Option<f64>,
    pub keep_parts: bool,
    /// The encoder's.
    pub preset: Option<String>,
}

impl Delivery {
    pub fn checked(self) -> Result<Self> {
        let is_known = |ending: &str| FRAMES.contains(&ending) || FILES.iter().any(|it| it.0 == ending);
        if let Some(ending) = self.ending.as_deref().filter(|ending| !is_known(ending)) {
            return Err(Error::input(format!("no video ends in .{ending}")));
        }
        let within_home = self
            .folder
            .strip_prefix('~')
            .filter(|rest| rest.is_empty() || rest.starts_with(std::path::is_separator));
        let folder = match within_home.zip(std::env::home_dir()) {
            Some((rest, home)) => format!("{}{rest}", home.display()),
            None => self.folder.clone(),
        };
        if !folder.is_empty() && !Path::new(&folder).is_dir() {
            return Err(Error::input(format!("there is no folder {folder}")));
        }
        Ok(Self { folder, ..self })
    }

    /// The scene's name with another ending, in the folder.
    pub fn file_with(&self, scene_file: &Path, ending: &str) -> PathBuf {
        Path::new(&self.folder).join(scene_file.file_name().unwrap_or_default()).with_extension(ending)
    }

    /// By default that of `mandelreel render`, so that either can go on with what the other began. A stretch has a
    /// name of its own, so that it does not replace the whole.
    pub fn output(&self, scene_file: &Path, scene: &Script) -> PathBuf {
        let usual = if scene.video.codec == Some(Codec::Prores) { "mov" } else { "mp4" };
        let ending = self.ending.as_deref().unwrap_or(usual);
        let output = match (FRAMES.contains(&ending), self.start.or(self.end)) {
            (true, _) => self.file_with(scene_file, "frames").join(format!("%05d.{ending}")),
            (false, Some(_)) => self.file_with(scene_file, &format!("stretch.{ending}")),
            (false, None) => self.file_with(scene_file, ending),
        };
        inputs::avoid(&scene.files, output)
    }
}

pub fn media_type(video: &Path) -> &'static str {
    FILES.iter().find(|it| it.0 == base::file::ending(video)).map_or("application/octet-stream", |it| it.1)
}

/// What the video that exists was made from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Provenance {
    /// The scene as it is.
    Current,
    /// An earlier version of it.
    Earlier,
    /// This scene, but another stretch of it, or with other settings.
    Unlike,
    /// Another scene.
    Other,
    /// The file does not say.
    Unknown,
}

/// The mark of the last file that was asked about, since reading it may take long.
#[derive(Default)]
pub struct ProvenanceCache(Mutex<Option<KnownVideo>>);

struct KnownVideo {
    path: PathBuf,
    modified: SystemTime,
    mark: Option<OriginMark>,
}

impl ProvenanceCache {
    /// None if there is no such file. `own` gives the mark that a new render would have.
    pub fn of(&self, video: &Path, own: impl FnOnce() -> OriginMark) -> Option<Provenance> {
        let modified = video.metadata().ok()?.modified().ok()?;
        let mut last = lock(&self.0);
        last.take_if(|known| known.path != video || known.modified != modified);
        let known = last.get_or_insert_with(|| {
            let mark = own_metadata(video).and_then(|text| OriginMark::in_text(&text));
            KnownVideo { path: video.into(), modified, mark }
        });
        let own = own();
        Some(match known.mark {
            None => Provenance::Unknown,
            Some(mark) if mark.name != own.name => Provenance::Other,
            Some(mark) if mark.format != own.format => Provenance::Unlike,
            Some(mark) if mark.contents != own.contents => Provenance::Earlier,
            Some(_) => Provenance::Current,
        })
    }
}
