//! Any file as a scene or as a location. Each can stand for the other.

use std::path::Path;

use base::error::{Error, Result};
use model::{Keyframe, Scene, Tags};

use super::{Listen, Script};
use crate::{
    FilmScript, Location, Overrides,
    carried::CarriedScene,
    import,
    source::{self, Source},
};

/// Reads scenes and locations.
#[derive(Debug, Clone, Copy)]
pub struct Reader {
    pub listen: Listen,
    /// Refuses a file that has no sound.
    pub tags: fn(&Path) -> Result<Tags>,
    /// The seconds of a file's sound.
    pub length: fn(&Path) -> Result<f64>,
}

/// The TOML of the one dive that a file stands for.
pub(super) struct SceneText {
    pub text: String,
    /// Whether it is not the file's own text.
    pub is_made_up: bool,
    /// Whether it is from a picture or a video.
    pub is_carried: bool,
    pub warnings: Vec<String>,
}

fn deaf<T>(file: &Path) -> Result<T> {
    Err(Error::input(format!("cannot listen to {}", file.display())))
}

impl Reader {
    /// For texts that name no music.
    pub const DEAF: Self = Self { listen: deaf, tags: deaf, length: deaf };

    /// Reads what [`Self::load`] does, or a film of several dives.
    pub fn load_film(self, path: &Path, overrides: &Overrides) -> Result<FilmScript> {
        let bytes = import::read_file(path)?;
        let name = &path.display().to_string();
        let folder = path.parent().unwrap_or(Path::new(""));
        let text = import::text_of(&bytes, name)?;
        let source = Source::new(&text, name, folder).read_by(self);
        let mut script = match FilmScript::is_in(&source) && overrides.entry.is_none() {
            false => self.read_bytes(&bytes, path, overrides)?.into(),
            true if !import::is_media(&bytes) => FilmScript::resolve(source, overrides)?,
            true => {
                let carried = CarriedScene::read(&text, name)?;
                let text = carried.text_with_song();
                let script = FilmScript::resolve(
                    Source::new(&text, name, folder).confined().read_by(self),
                    overrides,
                )?;
                carried.check_songs(&script).map(|()| script)?
            }
        };
        script.files.push(path.into());
        Ok(script)
    }

    /// As [`Self::read`], for a film too.
    pub fn read_film(
        self,
        text: &str,
        name: &str,
        folder: &Path,
        overrides: &Overrides,
    ) -> Result<FilmScript> {
        let text = source::tidy(text);
        let source = Source::new(&text, name, folder).read_by(self);
        match FilmScript::is_in(&source) {
            true => FilmScript::resolve(source, overrides),
            false => Script::resolve(source, overrides).map(Into::into),
        }
    }

    pub(super) fn scene_text(self, path: &Path) -> Result<SceneText> {
        let bytes = import::read_file(path)?;
        let name = &path.display().to_string();
        let text = import::text_of(&bytes, name)?;
        let plain = SceneText { text, is_made_up: false, is_carried: false, warnings: Vec::new() };
        Ok(match Location::from_foreign(&plain.text, name, None)? {
            Some(location) => {
                let text = location.scene_text();
                let warnings = location.warnings.into_iter().chain(location.dropped_colouring).collect();
                SceneText { text, is_made_up: true, warnings, ..plain }
            }
            None if import::is_media(&bytes) => {
                let mut carried = CarriedScene::read(&plain.text, name)?;
                carried.find_song(path.parent().unwrap_or(Path::new("")));
                SceneText { text: carried.text(), is_made_up: true, is_carried: true, ..plain }
            }
            None => plain,
        })
    }

    /// Reads a scene file, a picture or video that carries one, or a location file as a dive to its place.
    pub fn load(self, path: &Path, overrides: &Overrides) -> Result<Script> {
        let mut script = self.read_bytes(&import::read_file(path)?, path, overrides)?;
        script.files.push(path.into());
        Ok(script)
    }

    /// As [`Self::load`], from the contents of the file at `path`.
    pub(crate) fn read_bytes(self, bytes: &[u8], path: &Path, overrides: &Overrides) -> Result<Script> {
        let name = &path.display().to_string();
        let folder = path.parent().unwrap_or(Path::new(""));
        let text = import::text_of(bytes, name)?;
        let mut script = match Location::from_foreign(&text, name, overrides.entry.as_deref())? {
            None if !import::is_media(bytes) => return self.read(&text, name, folder, overrides),
            None => {
                let mut carried = CarriedScene::read(&text, name)?;
                carried.find_song(folder);
                let text = carried.text();
                let source = Source::new(&text, name, folder).confined();
                let mut script = Script::resolve(source.read_by(self), overrides)?;
                carried.add_sound(&mut script, path.into(), self.listen);
                script
            }
            Some(location) => {
                let mut script = self.read(&location.scene_text(), name, folder, overrides)?;
                script.warnings = location.warnings;
                script.warnings.extend(location.dropped_colouring);
                script
            }
        };
        script.keyframes.iter_mut().for_each(|keyframe| keyframe.line = None);
        Ok(script)
    }

    /// The scene that a location file, a picture or a video stands for, as a file beside it would have it. None for
    /// a scene's own file.
    pub fn imported_text(self, path: &Path, entry: Option<&str>) -> Result<Option<String>> {
        let name = &path.display().to_string();
        let bytes = import::read_file(path)?;
        match Location::from_foreign(&import::text_of(&bytes, name)?, name, entry)? {
            Some(location) => Ok(Some(location.scene_text())),
            None if import::is_media(&bytes) => {
                Ok(Some(self.read_bytes(&bytes, path, &Overrides::default())?.live_document().to_string()))
            }
            None => Ok(None),
        }
    }

    /// Reads a scene's TOML. Messages call it `name`, and the files that it names are looked for in `folder`.
    pub fn read(self, text: &str, name: &str, folder: &Path, overrides: &Overrides) -> Result<Script> {
        Script::resolve(Source::new(&source::tidy(text), name, folder).read_by(self), overrides)
    }

    /// Of a scene, or of a picture or video that carries one, this is the last keyframe. Of a preview it is what that shows.
    pub fn location(self, path: &Path, entry: Option<&str>) -> Result<Location> {
        self.named_location(path, entry, false)
    }

    /// `is_confined` if a [confined](Source::confined) scene has named it.
    pub(super) fn named_location(
        self,
        path: &Path,
        entry: Option<&str>,
        is_confined: bool,
    ) -> Result<Location> {
        let mut location = self.read_location(&import::read_file(path)?, path, entry, is_confined)?;
        location.files.push(path.into());
        Ok(location)
    }

    /// As [`Self::location`], from the contents of the file at `path`.
    pub fn location_in(self, bytes: &[u8], path: &Path, entry: Option<&str>) -> Result<Location> {
        self.read_location(bytes, path, entry, false)
    }

    fn read_location(
        self,
        bytes: &[u8],
        path: &Path,
        entry: Option<&str>,
        is_confined: bool,
    ) -> Result<Location> {
        let name = &path.display().to_string();
        let mut text = import::text_of(bytes, name)?;
        if let Some(location) = Location::from_foreign(&text, name, entry)? {
            return Ok(location);
        }
        if import::is_media(bytes) {
            text = CarriedScene::read(&text, name)?.text();
        }
        let mut source = Source::new(&text, name, path.parent().unwrap_or(Path::new("")));
        source.is_nested = true;
        source.is_confined = is_confined || import::is_media(bytes);
        let Script { scene: Scene { mut keyframes, fractal, .. }, shown, warnings, files, .. } =
            Script::resolve(source.read_by(self), &Overrides::default())?;
        let Keyframe { formula, place, .. } = shown.or(keyframes.pop()).expect("a scene has a keyframe");
        Ok(Location {
            warnings,
            files,
            ..Location::new(formula, place, Some(fractal.iterations), fractal.flip)
        })
    }
}

/// Reads the TOML of a scene that has no music and no file of its own.
pub fn read(text: &str) -> Result<Script> {
    Reader::DEAF.read(text, "scene.toml", Path::new("."), &Overrides::default())
}
