//! From text and other programs' files to one valid [`Scene`].
//!
//! Each table has a file with its `Raw…` type, as typed, and a `resolve` step that fills in the defaults.
//! The raw types' doc comments are the JSON Schema's descriptions.

mod document;
mod field;
mod fractal;
mod geodesic;
mod keyframe;
pub(crate) mod limits;
mod look;
mod number;
mod portable;
mod source;
#[cfg(test)]
mod tests;
mod video;
mod view;

use std::{
    fs::File,
    path::{Path, PathBuf},
    sync::Arc,
};

use schemars::JsonSchema;
use serde::Deserialize;

use self::{field::Field, source::Source};
pub use self::{
    fractal::{Fractal, Iterations},
    geodesic::{Geodesic, Heading},
    keyframe::{Keyframe, Place},
    look::Look,
    number::{Decimal, Seconds},
    video::{Fps, Quality, Size, Video},
    view::{View, Zoom},
};
use crate::error::{Error, Result};

/// Everything that decides a video, checked, with no default left to fill in.
#[derive(Debug, Clone)]
pub struct Scene {
    pub video: Video,
    pub fractal: Fractal,
    pub look: Look,
    /// At least one, in order of time.
    pub keyframes: Vec<Keyframe>,
    /// What messages call it: the path as the user gave it.
    pub name: String,
    /// What was read but cannot be honoured, each with its place. The caller shows them.
    pub warnings: Vec<String>,
    /// The other files that were read for it.
    pub files: Vec<PathBuf>,
    document: Arc<toml::Table>,
}

/// Settings that take the place of the scene's.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    pub size: Option<Size>,
    pub fps: Option<Fps>,
    pub quality: Option<Quality>,
    pub iterations: Option<Iterations>,
    /// Which place to take from a file that holds several.
    pub entry: Option<String>,
}

/// A Mandelbrot zoom video.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "mandelreel scene")]
struct RawScene {
    /// The version of the scene format.
    #[serde(rename = "version")]
    #[schemars(with = "Option<u32>", range(min = 1, max = document::VERSION))]
    _version: Option<serde::de::IgnoredAny>,
    video: Option<video::RawVideo>,
    fractal: Option<fractal::RawFractal>,
    look: Option<look::RawLook>,
    /// The views that the camera passes through, in order.
    keyframe: Option<Vec<Field<keyframe::RawKeyframe>>>,
}

impl Scene {
    pub fn load(path: &Path, overrides: &Overrides) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = File::open(path)
            .map_err(|cause| cause.to_string())
            .and_then(source::read_limited)
            .map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
        Self::from_text(&source::decode(&bytes), &name, path.parent().unwrap_or(Path::new("")), overrides)
    }

    /// Reads a scene's TOML. Messages call it `name`, and the files that it names are looked for in `folder`.
    pub fn from_text(text: &str, name: &str, folder: &Path, overrides: &Overrides) -> Result<Self> {
        let text = source::tidy(text);
        let mut source = Source::new(&text, name, folder);
        let (raw, document): (RawScene, _) = document::read(&source)?;
        let video = raw.video.unwrap_or_default().resolve(overrides, &mut source)?;
        let fractal = raw.fractal.unwrap_or_default().resolve(overrides);
        let look = raw.look.unwrap_or_default().resolve(&Look::default(), &mut source)?;
        let keyframes = keyframe::resolve_all(raw.keyframe.unwrap_or_default(), &look, &mut source)?;
        let Source { warnings, files, .. } = source;
        Ok(Self {
            video,
            fractal,
            look,
            keyframes,
            name: name.into(),
            warnings,
            files,
            document: document.into(),
        })
    }

    /// In seconds: until the last arrival, and its hold.
    pub fn duration(&self) -> f64 {
        self.keyframes.last().map_or(0.0, Keyframe::departure)
    }

    /// Zero for a still.
    pub fn frame_count(&self) -> usize {
        (self.duration() * self.video.fps.to_f64()).round() as usize
    }

    /// The time that a frame shows, in seconds. Frames count from 0.
    pub fn time_of(&self, frame: usize) -> f64 {
        frame as f64 * f64::from(self.video.fps.denominator) / f64::from(self.video.fps.numerator)
    }

    /// The JSON Schema of a scene file.
    pub fn schema() -> serde_json::Value {
        schemars::generate::SchemaSettings::draft07()
            .into_generator()
            .into_root_schema_for::<RawScene>()
            .into()
    }
}
