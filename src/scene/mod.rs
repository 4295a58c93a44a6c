//! From text and other programs' files to one valid [`Scene`].
//!
//! Each table has a file with its `Raw…` type, as typed, and a `resolve` step that fills in the defaults.
//! The raw types' doc comments are the JSON Schema's descriptions.

mod audio;
mod buddhabrot;
mod camera;
mod carried;
mod codec;
mod cue;
mod direction;
mod document;
mod excerpt;
mod extra_channel;
mod field;
mod file_keys;
mod finite;
mod fonts;
mod formula;
mod formula_text;
mod fractal;
mod geodesic;
mod hint;
mod import;
mod iterations;
mod keyframe;
mod landscape;
pub(crate) mod limits;
mod load;
mod logo;
mod look;
mod look_stops;
mod mark;
mod moment;
mod music;
mod number;
mod overlay;
mod palette;
mod pictures;
mod place;
mod portable;
mod projection;
mod setting;
mod source;
mod spans;
mod stretching;
mod survey;
#[cfg(test)]
pub mod tests;
mod text_or_table;
mod time;
mod timing;
mod video;
mod view;
mod zoomasm;

use std::{path::PathBuf, sync::Arc};

use schemars::JsonSchema;
use serde::Deserialize;

pub use self::{
    audio::Audio,
    buddhabrot::{BuddhabrotSettings, DEEPEST_ZOOM as DEEPEST_BUDDHABROT, Formula, OrbitRules, Orbits},
    camera::{Camera, CameraSettings},
    codec::{Bits, Codec, Hdr},
    cue::Cue,
    document::editable_text,
    extra_channel::ExtraChannel,
    formula_text::{dive_keys, formula_from_flags, formula_in_words, formula_keys, formula_mismatch},
    fractal::Fractal,
    geodesic::Geodesic,
    import::{Location, own_metadata, read_file, text_of},
    iterations::Iterations,
    keyframe::Keyframe,
    landscape::Landscape,
    logo::PlacedLogo,
    look::{
        Blend, Change, Colouring, Compositing, Environment, Lamp, LampNumbers, Layer, LayerNumbers,
        LayerSource, Look, LookNumbers, Mixing, Pattern, Quantity, Reading, STYLES, Transfer, Value,
        Variable, style_named,
    },
    look_stops::{CYCLING_STEP, LookStop},
    mark::{Mark, has_scene},
    moment::Now,
    music::Music,
    number::{Decimal, Seconds},
    overlay::{Caption, Position, TextStyle},
    palette::Palette,
    place::Place,
    projection::Projection,
    spans::Spans,
    stretching::Transition,
    survey::Spread,
    time::Time,
    video::{Fps, Overrides, Quality, Size, Video},
    view::{View, Zoom},
};
use self::{field::Field, source::Source};
use crate::{
    engine::Stretch,
    error::{Error, Result},
};

/// Everything that decides a video, checked, with no default left to fill in.
#[derive(Debug, Clone)]
pub struct Scene {
    pub video: Video,
    pub audio: Option<Audio>,
    pub music: Music,
    pub camera_settings: CameraSettings,
    /// In order of time. What they do is in the other fields.
    pub cues: Vec<Cue>,
    /// At least one, in order of time.
    pub looks: Vec<LookStop>,
    pub fractal: Fractal,
    /// Before any keyframe's changes.
    pub look: Look<Value>,
    pub readout: Option<TextStyle>,
    pub captions: Vec<Caption>,
    pub logo: Option<PlacedLogo>,
    pub kind: Kind,
    /// Pins the survey's result.
    pub survey: Option<Vec<Spread>>,
    /// At least one, in order of time.
    pub keyframes: Vec<Keyframe>,
    /// What messages call it: the path as the user gave it.
    pub name: String,
    /// What was read but cannot be honoured, each with its place. The caller shows them.
    pub warnings: Vec<String>,
    /// The files that were read for it.
    pub files: Vec<PathBuf>,
    /// The place of the preview that it came from.
    shown: Option<Keyframe>,
    manuscript: Arc<portable::Manuscript>,
}

/// What the frames show.
#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// The plane, seen from above.
    Flat,
    /// The counts as ground, with the settings at each keyframe.
    Landscape(Vec<Landscape>),
    Buddhabrot(BuddhabrotSettings),
}

impl Kind {
    /// Whether its pictures are made of counts, and so have a look.
    pub fn has_counts(&self) -> bool {
        !matches!(self, Self::Buddhabrot(_))
    }

    /// The first keyframe with a stretch that it cannot show, and why.
    fn wrong_stretch(&self, keyframes: &[Keyframe]) -> Option<(usize, &'static str)> {
        let (allowed, cause) = match self {
            Self::Flat => return None,
            Self::Landscape(_) => (keyframes[0].view.stretch, "a landscape's `stretch` cannot change"),
            Self::Buddhabrot(_) => (Stretch::NONE, "a Buddhabrot cannot have a `stretch`"),
        };
        let index = keyframes.iter().position(|it| it.stretches.iter().any(|&stretch| stretch != allowed));
        index.map(|index| (index, cause))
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
    camera: Option<camera::RawCamera>,
    fractal: Option<fractal::RawFractal>,
    look: Option<Field<look::RawLook>>,
    readout: Option<overlay::RawReadout>,
    caption: Option<Vec<overlay::RawCaption>>,
    logo: Option<logo::RawLogo>,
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

impl Scene {
    fn resolve(mut source: Source, overrides: &Overrides, load: keyframe::LoadLocation) -> Result<Self> {
        let (mut raw, document): (RawScene, _) = document::read(&source)?;
        source.held_pictures = raw.pictures;
        let audio = raw.audio.map(|audio| audio::RawAudio::resolve(audio, &mut source)).transpose()?;
        let (audio, fit) = audio.unwrap_or_default();
        let video = raw.video.unwrap_or_default().resolve(overrides, &mut source)?;
        let constants: Vec<_> = raw.keyframe.iter().flatten().map(|it| it.julia.clone()).collect();
        let fractal = raw.fractal.unwrap_or_default().starting_with(&constants);
        let subject = fractal.subject(&source)?;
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
        let changes: Vec<_> = raw.keyframe.iter().flatten().map(|it| it.landscape.clone()).collect();
        let landscapes = landscape::resolve(raw.landscape, &changes, raw.buddhabrot.is_some(), &source)?;
        let tables = raw.keyframe.unwrap_or_default();
        let mut keyframes = keyframe::resolve_all(&tables, &look, (&subject, &fit), load, &mut source)?;
        let shown = raw.shown.map(|shown| fractal.shown(shown, &look, load, &mut source)).transpose()?;
        let fractal =
            fractal.resolve(overrides, &mut keyframes, &constants, raw.buddhabrot.is_some(), &source)?;
        let readout = raw.readout.map(|readout| readout.resolve(&mut source)).transpose()?;
        let (camera, cues) = (raw.camera.unwrap_or_default(), raw.cue.unwrap_or_default());
        let direction::Direction { camera_settings, cues, looks, captions } =
            direction::resolve(camera, cues, (&look, look_changes), &mut keyframes, &mut source)?;
        let captions = raw.caption.into_iter().flatten().chain(captions).collect();
        let captions = overlay::resolve_captions(captions, &keyframes, &mut source)?;
        let buddhabrot =
            BuddhabrotSettings::resolve(raw.buddhabrot, &slices, &keyframes, video.quality, &source)?;
        let logo = raw.logo.map(|logo| logo.resolve(&mut source)).transpose()?;
        let survey = raw.survey.map(|survey| survey.resolve(&source)).transpose()?;
        let kind = buddhabrot.map(Kind::Buddhabrot).or(landscapes.map(Kind::Landscape)).unwrap_or(Kind::Flat);
        if !video.channels.is_empty() && (kind != Kind::Flat || video.projection != Projection::Flat) {
            return Err(
                source.file_error("a landscape, a Buddhabrot or a `projection` cannot have `channels`")
            );
        }
        if kind != Kind::Flat && video.projection != Projection::Flat {
            let name = source.name;
            return Err(Error::input(format!(
                "{name}: a landscape or a Buddhabrot cannot have a `projection`"
            )));
        }
        if let Some((index, cause)) = kind.wrong_stretch(&keyframes) {
            return Err(source.error(spans[index].clone(), cause));
        }
        // What a cue after the end names is not read, but must not be lost to an output either.
        let named = file_keys::file_names(&document).into_iter().map(|name| source.folder().join(name));
        source.files.extend(Vec::from_iter(named.filter(|file| file.is_file())));
        source.files.sort();
        source.files.dedup();
        let Source { name, warnings, files, inlined, pictures, music, is_nested, .. } = source;
        let manuscript =
            portable::Manuscript { document, inlined, pictures, analysis: audio::analysis(&music) };
        let scene = Self {
            video,
            audio,
            music,
            camera_settings,
            cues,
            looks,
            shown,
            fractal,
            look,
            readout,
            captions,
            logo,
            kind,
            survey,
            keyframes,
            name: name.into(),
            warnings,
            files,
            manuscript: manuscript.into(),
        };
        // A scene that only gives its place to another uses no expression.
        if !is_nested {
            scene.check_expressions()?;
        }
        Ok(scene)
    }

    pub fn camera(&self) -> Camera {
        Camera::new(&self.keyframes, camera::Route::new(&self.keyframes), &self.camera_settings, &self.music)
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
