//! From text and other programs' files to one valid [`Scene`], or a film of several.
//!
//! Each table has a file with its `Raw…` type, as typed, and a `resolve` step that fills in the defaults.
//! The raw types' doc comments are the JSON Schema's descriptions.

mod audio;
mod buddhabrot;
mod camera;
mod carried;
mod cue;
mod direction;
mod document;
mod field;
mod file_keys;
mod film;
mod finite;
mod fonts;
mod formula;
mod formula_text;
mod fractal;
mod hint;
mod import;
mod keyframe;
mod landscape;
mod listening;
mod load;
mod look;
mod look_stops;
mod mark;
mod overlay;
mod palette;
mod pictures;
mod playlist;
mod portable;
mod scene;
mod setting;
mod signal;
mod song;
mod source;
mod stops;
mod survey;
#[cfg(test)]
mod tests;
mod text_or_table;
mod timing;
mod video;

use std::{
    ops::{Deref, DerefMut},
    path::PathBuf,
    sync::Arc,
};

use base::error::Result;
use model::{Keyframe, Scene, Transition};

pub use self::{
    document::editable_text,
    film::{DiveEntry, FilmScript},
    formula::with_constant,
    formula_text::{
        constant_of, dive_keys, formula_from_flags, formula_in_words, formula_keys, formula_mismatch,
        formula_name,
    },
    import::{Location, check_encoding, own_metadata, read_file, text_of},
    load::{Reader, read},
    look::{STYLES, colours_named, colours_of_picture, style, style_named},
    mark::{OriginMark, has_scene},
    overlay::check_lyrics,
    playlist::{PlaylistEntry, read_playlist},
    song::{Listen, Song},
    survey::survey_table,
    video::Overrides,
};

/// A scene of one dive, with what is known of the files that it was read from.
#[derive(Debug, Clone)]
pub struct Script {
    pub scene: Scene,
    /// What was read but cannot be honoured, each with its place. The caller shows them.
    pub warnings: Vec<String>,
    /// The files that were read for it.
    pub files: Vec<PathBuf>,
    pub song: Song,
    /// The place of the preview that it came from.
    shown: Option<Keyframe>,
    /// From its end to its start.
    closing: Transition,
    manuscript: Arc<portable::Manuscript>,
}

impl Deref for Script {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        &self.scene
    }
}

impl DerefMut for Script {
    fn deref_mut(&mut self) -> &mut Scene {
        &mut self.scene
    }
}

impl Script {
    /// The same as a film of one dive.
    pub fn to_film(&self) -> FilmScript {
        self.clone().into()
    }

    /// See [`Scene::for_zoomasm`].
    pub fn for_zoomasm(self) -> Result<Self> {
        Ok(Self { scene: self.scene.for_zoomasm()?, closing: Transition::CUT, ..self })
    }

    /// The JSON Schema of a scene file.
    pub fn schema() -> serde_json::Value {
        schemars::generate::SchemaSettings::draft07()
            .into_generator()
            .into_root_schema_for::<scene::RawScene>()
            .into()
    }
}
