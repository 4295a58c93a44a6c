//! The library's face. It hides the resolved scene, so that the scene can change without breaking a caller.

use std::path::Path;

use base::error::Error;
use script::{FilmScript, Overrides};

use crate::{
    READER,
    render::{Event, PreviewOptions, RenderOptions, Summary},
};

/// Everything that decides a video of one dive or of several, read and checked.
#[derive(Debug, Clone)]
pub struct Scene(FilmScript);

impl Scene {
    /// Reads a scene file, a picture or video that carries one, or a location file as a dive to its place.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        media::video::hear_ffmpeg();
        READER.load_film(path.as_ref(), &Overrides::default()).map(Self)
    }

    /// Reads a scene's TOML. Messages call it `name`, and the files that it names are looked for in `folder`.
    pub fn from_text(text: &str, name: &str, folder: impl AsRef<Path>) -> Result<Self, Error> {
        media::video::hear_ffmpeg();
        READER.read_film(text, name, folder.as_ref(), &Overrides::default()).map(Self)
    }

    /// In seconds: until the last arrival, and its hold.
    pub fn duration(&self) -> f64 {
        self.0.duration
    }

    /// Zero for a still.
    pub fn frame_count(&self) -> u64 {
        self.0.frame_count()
    }

    /// What was read but cannot be honoured, each with its place. Nothing prints them for you.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.0.warnings.iter().map(String::as_str)
    }
}

/// Renders a video, or goes on with one that was stopped. `report` is called from several threads.
///
/// Whatever stops it, the finished parts stay in the folder `<output>.parts`.
pub fn render(
    scene: &Scene,
    options: &RenderOptions,
    report: impl Fn(Event) + Sync,
) -> Result<Summary, Error> {
    crate::render::render(&scene.0, options, report)
}

/// Writes one frame, as the video has it before encoding.
pub fn preview(scene: &Scene, options: &PreviewOptions) -> Result<(), Error> {
    crate::render::preview(&scene.0, options)
}
