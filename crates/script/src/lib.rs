//! From text and other programs' files to one valid [`Scene`].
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
mod finite;
mod fonts;
mod formula;
mod formula_text;
mod fractal;
mod hint;
mod import;
mod keyframe;
mod landscape;
mod load;
mod look;
mod look_stops;
mod mark;
mod overlay;
mod palette;
mod pictures;
mod portable;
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
use model::{Keyframe, Kind, Projection, Scene};
use schemars::JsonSchema;
use serde::Deserialize;

use self::{field::Field, source::Source};

pub use self::{
    document::editable_text,
    formula_text::{dive_keys, formula_from_flags, formula_in_words, formula_keys, formula_mismatch},
    import::{Location, check_encoding, own_metadata, read_file, text_of},
    load::{Reader, read},
    look::{STYLES, colours_named, colours_of_picture, style, style_named},
    mark::{OriginMark, has_scene},
    song::{Listen, Song},
    survey::survey_table,
    video::Overrides,
};
/// A scene, with what is known of the files that it was read from.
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
    audio: Option<Field<audio::RawAudio>>,
    /// Numbers of your own that follow the music, for expressions.
    signal: Option<Vec<Field<signal::RawSignal>>>,
    camera: Option<camera::RawCamera>,
    fractal: Option<fractal::RawFractal>,
    look: Option<Field<look::RawLook>>,
    readout: Option<overlay::RawReadout>,
    caption: Option<Vec<overlay::RawCaption>>,
    lyrics: Option<Field<overlay::RawLyrics>>,
    logo: Option<overlay::RawLogo>,
    buddhabrot: Option<buddhabrot::RawBuddhabrot>,
    landscape: Option<Field<landscape::RawLandscape>>,
    survey: Option<survey::RawSurvey>,
    /// The views that the camera passes through, in order.
    keyframe: Option<Vec<Field<keyframe::RawKeyframe>>>,
    /// What happens on the way, and leaves the way alone.
    cue: Option<Vec<Field<cue::RawCue>>>,
    /// In the scene that a preview carries: the place that it shows.
    shown: Option<Field<keyframe::RawKeyframe>>,
    /// Pictures that the scene holds itself, as `data:` texts, by the names that its other keys use.
    #[serde(default)]
    #[schemars(with = "Option<std::collections::BTreeMap<String, String>>")]
    pictures: pictures::HeldPictures,
}

impl Script {
    fn resolve(mut source: Source, overrides: &Overrides) -> Result<Self> {
        let (mut raw, document): (RawScene, _) = document::read(&source)?;
        source.held_pictures = raw.pictures;
        let audio = raw.audio.map(|audio| audio::RawAudio::resolve(audio, &mut source)).transpose()?;
        let (audio, fit) = audio.unwrap_or_default();
        signal::resolve_all(raw.signal.unwrap_or_default(), &mut source)?;
        let video = raw.video.unwrap_or_default().resolve(overrides, &mut source)?;
        let constants: Vec<_> = raw.keyframe.iter().flatten().map(|it| it.julia.clone()).collect();
        let fractal = raw.fractal.unwrap_or_default().starting_with(&constants);
        let settings = fractal.settings(&source)?;
        if let (Some(look), Some(_)) = (&raw.look, &raw.buddhabrot) {
            source.warn(
                look.span(),
                "[look] has no effect on a Buddhabrot, whose colours come from its limits",
            );
        }
        let look_span = raw.look.as_ref().map(Field::span).unwrap_or_default();
        let look = raw.look.map(Field::into_inner).unwrap_or_default().resolve(&mut source)?;
        look_stops::prepare_music(&look, look_span, &source)?;
        let look_changes = raw.keyframe.iter_mut().flatten().map(|it| it.look.take()).collect();
        let slices: Vec<_> = raw.keyframe.iter().flatten().map(keyframe::typed_slice).collect();
        let spans: Vec<_> = raw.keyframe.iter().flatten().map(Field::span).collect();
        let landscape_changes = raw.keyframe.iter_mut().flatten().map(|it| it.landscape.take()).collect();
        if let (Some(table), Some(_)) = (&raw.landscape, &raw.buddhabrot) {
            return Err(
                source.error(table.span(), "a Buddhabrot cannot be a [landscape]; remove one of the tables")
            );
        }
        let tables = raw.keyframe.unwrap_or_default();
        let mut keyframes = keyframe::resolve_all(&tables, &look, &settings, &fit, &mut source)?;
        let shown = raw.shown.map(|shown| fractal.shown(shown, &look, &mut source)).transpose()?;
        let fractal =
            fractal.resolve(overrides, &mut keyframes, &constants, raw.buddhabrot.is_some(), &source)?;
        let camera = raw.camera.unwrap_or_default();
        let cues = raw.cue.unwrap_or_default();
        let direction::Direction { camera_settings, cues, looks, landscapes, captions } = direction::resolve(
            camera,
            cues,
            (&look, look_changes),
            (raw.landscape, landscape_changes),
            &mut keyframes,
            &mut source,
        )?;
        let captions = raw.caption.into_iter().flatten().chain(captions).collect();
        let overlays =
            overlay::RawOverlays { readout: raw.readout, captions, lyrics: raw.lyrics, logo: raw.logo };
        let overlays = overlays.resolve(keyframes.last().map_or(0.0, Keyframe::departure), &mut source)?;
        let buddhabrot = buddhabrot::resolve(raw.buddhabrot, &slices, &keyframes, video.quality, &source)?;
        let survey = raw.survey.map(|survey| survey.resolve(&source)).transpose()?;
        let kind = buddhabrot.map(Kind::Buddhabrot).or(landscapes.map(Kind::Landscape)).unwrap_or(Kind::Flat);
        if !video.channels.is_empty() && (kind != Kind::Flat || video.projection != Projection::Flat) {
            return Err(
                source.file_error("a landscape, a Buddhabrot or a `projection` cannot have `channels`")
            );
        }
        if kind != Kind::Flat && video.projection != Projection::Flat {
            return Err(source.file_error("a landscape or a Buddhabrot cannot have a `projection`"));
        }
        if let Some((index, cause)) = kind.wrong_stretch(&keyframes) {
            return Err(source.error(spans[index].clone(), cause));
        }
        // What a cue after the end names is not read, but must not be lost to an output either.
        let named = file_keys::file_names(&document).into_iter().map(|name| source.folder().join(name));
        source.files.extend(Vec::from_iter(named.filter(|file| file.is_file())));
        source.files.sort();
        source.files.dedup();
        let Source { name, mut warnings, is_confined, files, inlined, pictures, song, is_nested, .. } =
            source;
        let manuscript =
            portable::Manuscript { document, inlined, pictures, analysis: audio::analysis(&song) };
        let scene = Scene {
            video,
            audio,
            music: song.heard(),
            camera_settings,
            cues,
            looks,
            fractal,
            look,
            overlays,
            kind,
            survey,
            keyframes,
            name: name.into(),
        };
        // A scene that only gives its place to another uses no expression.
        if !is_nested {
            match finite::check_expressions(&scene) {
                // No one can mend the scene in a video, and an earlier release drew it so.
                Err(fault) if is_confined => warnings.push(fault.to_string()),
                outcome => outcome?,
            }
        }
        Ok(Self { scene, warnings, files, song, shown, manuscript: manuscript.into() })
    }

    /// The JSON Schema of a scene file.
    pub fn schema() -> serde_json::Value {
        schemars::generate::SchemaSettings::draft07()
            .into_generator()
            .into_root_schema_for::<RawScene>()
            .into()
    }
}
