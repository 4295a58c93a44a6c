//! Where the video goes, and how the file that is there stands to the scene.

use std::{
    fs,
    path::{Path, PathBuf, absolute},
    sync::Mutex,
    time::SystemTime,
};

use base::{
    error::{Error, Result},
    file::changed_at,
    sync::lock,
};
use model::Codec;
use schemars::JsonSchema;
use script::{FilmScript, OriginMark, own_metadata};
use serde::{Deserialize, Serialize};

use super::document::read_text;
use crate::{author::edit::replace_file, inputs};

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
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Delivery {
    /// Empty for the current one.
    folder: String,
    /// In the film.
    pub start: Option<f64>,
    pub end: Option<f64>,
    pub keep_parts: bool,
}

/// More of the same, which belongs together with the keys of `[video]`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FileFormat {
    /// By default, what suits the codec.
    ending: Option<String>,
    /// For ProRes.
    alpha: bool,
}

/// How a scene was last rendered. It lies beside the scene unless all is as usual, so that the next run finds the video
/// and its parts.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct LastRender {
    pub delivery: Delivery,
    pub format: FileFormat,
}

impl LastRender {
    fn file(scene_file: &Path) -> PathBuf {
        scene_file.with_extension("render.toml")
    }

    /// A file that cannot be read counts as none: it holds nothing that the page does not show.
    pub fn of_scene(scene_file: &Path) -> Self {
        let stored = read_text(&Self::file(scene_file)).ok().and_then(|text| toml::from_str(&text).ok());
        let Self { delivery, format } = stored.unwrap_or_default();
        let elsewhere = Delivery { folder: String::new(), ..delivery.clone() };
        Self {
            delivery: delivery.checked().unwrap_or(elsewhere),
            format: format.checked().unwrap_or_default(),
        }
    }

    pub fn save(mut self, scene_file: &Path) -> Result<()> {
        let file = Self::file(scene_file);
        let is_ours = |text: String| toml::from_str::<Self>(&text).is_ok();
        if file.exists() && !read_text(&file).is_ok_and(is_ours) {
            return Ok(());
        } else if self == Self::default() {
            return if file.exists() {
                fs::remove_file(&file).map_err(Error::io("remove", &file))
            } else {
                Ok(())
            };
        }
        // The next run may start in another folder.
        self.delivery.folder = absolute(&self.delivery.folder).unwrap_or_default().to_string_lossy().into();
        let keys = toml::to_string(&self).map_err(Error::failed)?;
        replace_file(&file, &format!("# How the studio last rendered this scene.\n\n{keys}"))
    }
}

impl FileFormat {
    pub fn checked(self) -> Result<Self> {
        let is_known = |ending: &str| FRAMES.contains(&ending) || FILES.iter().any(|it| it.0 == ending);
        match self.ending.as_deref().filter(|ending| !is_known(ending)) {
            Some(ending) => Err(Error::input(format!("no video ends in .{ending}"))),
            None => Ok(self),
        }
    }

    pub fn endings() -> Vec<&'static str> {
        FILES.iter().map(|file| file.0).chain(FRAMES).collect()
    }

    /// The encoder's.
    pub fn preset(&self, film: &FilmScript) -> Option<String> {
        (self.alpha && film.video.codec == Some(Codec::Prores)).then(|| "4444".into())
    }
}

impl Delivery {
    pub fn checked(self) -> Result<Self> {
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
    pub fn output(&self, scene_file: &Path, scene: &FilmScript, format: &FileFormat) -> PathBuf {
        let usual = if scene.video.codec == Some(Codec::Prores) { "mov" } else { "mp4" };
        let ending = format.ending.as_deref().unwrap_or(usual);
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
        let modified = changed_at(video)?;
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
