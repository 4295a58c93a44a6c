//! Any file as a scene or as a location. Each can stand for the other.

use std::path::Path;

use super::{
    Keyframe, Location, Overrides, Scene,
    carried::CarriedScene,
    import,
    source::{self, Source},
};
use crate::error::Result;

impl Scene {
    /// Reads a scene file, a picture or video that carries one, or a location file as a dive to its place.
    pub fn load(path: &Path, overrides: &Overrides) -> Result<Self> {
        let mut scene = Self::from_bytes(&import::read_file(path)?, path, overrides)?;
        scene.files.push(path.into());
        Ok(scene)
    }

    /// As [`Scene::load`], from the contents of the file at `path`.
    pub fn from_bytes(bytes: &[u8], path: &Path, overrides: &Overrides) -> Result<Self> {
        let name = &path.display().to_string();
        let folder = path.parent().unwrap_or(Path::new(""));
        let text = import::text_of(bytes, name)?;
        let mut scene = match Location::from_foreign(&text, name, overrides.entry.as_deref())? {
            None if !import::is_media(bytes) => return Self::from_text(&text, name, folder, overrides),
            None => {
                let mut carried = CarriedScene::read(&text, name)?;
                carried.find_song(folder);
                let text = carried.text();
                let source = Source::new(&text, name, folder).confined();
                let mut scene = Self::resolve(source, overrides, Location::load_for)?;
                carried.add_sound(&mut scene, path.into());
                scene
            }
            Some(location) => {
                let mut scene = Self::from_text(&location.scene_text(), name, folder, overrides)?;
                scene.warnings = location.warnings;
                scene.warnings.extend(location.dropped_colouring);
                scene
            }
        };
        scene.keyframes.iter_mut().for_each(|keyframe| keyframe.line = None);
        Ok(scene)
    }

    /// The scene that a location file, a picture or a video stands for, as a file beside it would have it. None for
    /// a scene's own file.
    pub(crate) fn imported_text(path: &Path, entry: Option<&str>) -> Result<Option<String>> {
        let name = &path.display().to_string();
        let bytes = import::read_file(path)?;
        match Location::from_foreign(&import::text_of(&bytes, name)?, name, entry)? {
            Some(location) => Ok(Some(location.scene_text())),
            None if import::is_media(&bytes) => {
                Ok(Some(Self::from_bytes(&bytes, path, &Overrides::default())?.live_document().to_string()))
            }
            None => Ok(None),
        }
    }

    /// Reads a scene's TOML. Messages call it `name`, and the files that it names are looked for in `folder`.
    pub fn from_text(text: &str, name: &str, folder: &Path, overrides: &Overrides) -> Result<Self> {
        Self::resolve(Source::new(&source::tidy(text), name, folder), overrides, Location::load_for)
    }
}

impl Location {
    /// Of a scene, or of a picture or video that carries one, this is the last keyframe. Of a preview it is what that shows.
    pub fn load(path: &Path, entry: Option<&str>) -> Result<Self> {
        Self::load_for(path, entry, false)
    }

    /// `is_confined` if a [confined](Source::confined) scene has named it.
    fn load_for(path: &Path, entry: Option<&str>, is_confined: bool) -> Result<Self> {
        let mut location = Self::read(&import::read_file(path)?, path, entry, is_confined)?;
        location.files.push(path.into());
        Ok(location)
    }

    /// As [`Location::load`], from the contents of the file at `path`.
    pub fn from_bytes(bytes: &[u8], path: &Path, entry: Option<&str>) -> Result<Self> {
        Self::read(bytes, path, entry, false)
    }

    fn read(bytes: &[u8], path: &Path, entry: Option<&str>, is_confined: bool) -> Result<Self> {
        let name = &path.display().to_string();
        let mut text = import::text_of(bytes, name)?;
        if let Some(location) = Self::from_foreign(&text, name, entry)? {
            return Ok(location);
        }
        if import::is_media(bytes) {
            text = CarriedScene::read(&text, name)?.text();
        }
        let mut source = Source::new(&text, name, path.parent().unwrap_or(Path::new("")));
        source.is_nested = true;
        source.is_confined = is_confined || import::is_media(bytes);
        let Scene { mut keyframes, shown, fractal, warnings, files, .. } =
            Scene::resolve(source, &Overrides::default(), Self::load_for)?;
        let Keyframe { formula, place, .. } = shown.or(keyframes.pop()).expect("a scene has a keyframe");
        Ok(Self { warnings, files, ..Self::new(formula, place, Some(fractal.iterations), fractal.flip) })
    }
}
