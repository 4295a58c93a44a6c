//! Any file as a scene or as a location. Each can stand for the other.

use std::path::Path;

use super::{
    Keyframe, Location, Overrides, Scene, import,
    source::{self, Source},
};
use crate::error::Result;

impl Scene {
    /// Reads a scene file, a picture or video that carries one, or a location file as a dive to its place.
    pub fn load(path: &Path, overrides: &Overrides) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::from_bytes(&import::read_file(path)?, &path.display().to_string(), folder, overrides)
    }

    /// As [`Scene::load`], from a file's contents.
    pub fn from_bytes(bytes: &[u8], name: &str, folder: &Path, overrides: &Overrides) -> Result<Self> {
        let text = import::text_of(bytes, name)?;
        match Location::from_foreign(&text, name, overrides.entry.as_deref())? {
            None => Self::from_text(&text, name, folder, overrides),
            Some(location) => {
                let mut scene = Self::from_text(&location.scene_text(), name, folder, overrides)?;
                scene.keyframes.iter_mut().for_each(|keyframe| keyframe.line = None);
                scene.warnings = location.warnings;
                scene.warnings.extend(location.dropped_colouring);
                Ok(scene)
            }
        }
    }

    /// The scene that a location file, a picture or a video stands for. None for a scene's own file.
    pub(crate) fn imported_text(bytes: &[u8], name: &str, entry: Option<&str>) -> Result<Option<String>> {
        let text = import::text_of(bytes, name)?;
        let dive = Location::from_foreign(&text, name, entry)?.map(|location| location.scene_text());
        Ok(dive.or(import::is_media(bytes).then_some(text)))
    }

    /// Reads a scene's TOML. Messages call it `name`, and the files that it names are looked for in `folder`.
    pub fn from_text(text: &str, name: &str, folder: &Path, overrides: &Overrides) -> Result<Self> {
        Self::resolve(Source::new(&source::tidy(text), name, folder), overrides, Location::load)
    }
}

impl Location {
    /// Of a scene, or of a picture or video that carries one, this is the last keyframe. Of a preview it is what that shows.
    pub fn load(path: &Path, entry: Option<&str>) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::from_bytes(&import::read_file(path)?, &path.display().to_string(), folder, entry)
    }

    pub fn from_bytes(bytes: &[u8], name: &str, folder: &Path, entry: Option<&str>) -> Result<Self> {
        let text = import::text_of(bytes, name)?;
        if let Some(location) = Self::from_foreign(&text, name, entry)? {
            return Ok(location);
        }
        let mut source = Source::new(&text, name, folder);
        source.is_nested = true;
        let Scene { mut keyframes, shown, fractal, warnings, .. } =
            Scene::resolve(source, &Overrides::default(), Self::load)?;
        let Keyframe { formula, place, .. } = shown.or(keyframes.pop()).expect("a scene has a keyframe");
        Ok(Self { warnings, ..Self::new(formula, place, Some(fractal.iterations), fractal.flip) })
    }
}
