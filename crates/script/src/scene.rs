//! A scene's file as a whole, and one dive from its tables.

use base::error::Result;
use model::{Audio, Keyframe, Kind, Look, Projection, Scene, Time, Transition, Value, Video, View};
use schemars::JsonSchema;
use serde::Deserialize;
use toml::Table;

use crate::{
    Overrides, Script, Song,
    audio::{FittedLength, RawAudio},
    buddhabrot::{self, RawBuddhabrot},
    camera::RawCamera,
    cue::RawCue,
    direction::{self, Direction},
    document,
    field::Field,
    film::{self, RawMinibrot, RawTrack, RawTransition},
    finite::check_expressions,
    fractal::RawFractal,
    keyframe::{self, RawKeyframe},
    landscape::RawLandscape,
    listening::Need,
    look::RawLook,
    look_stops,
    overlay::{RawCaption, RawLogo, RawLyrics, RawOverlays, RawReadout},
    pictures::HeldPictures,
    signal::{self, RawSignal},
    source::Source,
    survey::RawSurvey,
    text_or_table::TextOrTable,
    video::RawVideo,
};

/// Defines the tables of one dive, which stand at the top of a scene or within a `[[dive]]`, and those two with their own keys.
macro_rules! dive_tables {
    (@bare { $($(#[$doc:meta])* $table:ident: $type:ty,)* }) => {
        pub struct DiveTables {
            $(pub $table: Option<$type>,)*
        }

        impl DiveTables {
            /// The name of the first that is there.
            pub fn first_given(&self) -> Option<&'static str> {
                None$(.or(self.$table.as_ref().map(|_| stringify!($table))))*
            }
        }
    };
    (
        @raw $(#[$raw_meta:meta])* $raw:ident { $($(#[$meta:meta])* $key:ident: $own:ty,)* }
        { $($(#[$doc:meta])* $table:ident: $type:ty,)* }
    ) => {
        #[derive(Deserialize, JsonSchema)]
        $(#[$raw_meta])*
        pub struct $raw {
            $($(#[$meta])* pub $key: $own,)*
            $($(#[$doc])* $table: Option<$type>,)*
        }

        impl $raw {
            pub fn take_tables(&mut self) -> DiveTables {
                DiveTables { $($table: self.$table.take(),)* }
            }
        }
    };
    ($tables:tt $($(#[$raw_meta:meta])* struct $raw:ident $own:tt)*) => {
        dive_tables!(@bare $tables);
        $(dive_tables!(@raw $(#[$raw_meta])* $raw $own $tables);)*
    };
}

dive_tables! {
    {
        audio: Field<RawAudio>,
        /// Numbers of your own that follow the music, for expressions.
        signal: Vec<Field<RawSignal>>,
        camera: RawCamera,
        fractal: RawFractal,
        look: Field<RawLook>,
        readout: RawReadout,
        caption: Vec<RawCaption>,
        lyrics: Field<RawLyrics>,
        logo: RawLogo,
        buddhabrot: RawBuddhabrot,
        landscape: Field<RawLandscape>,
        survey: RawSurvey,
        minibrot: Field<RawMinibrot>,
        /// The views that the camera passes through, in order.
        keyframe: Vec<Field<RawKeyframe>>,
        /// What happens on the way, and leaves the way alone.
        cue: Vec<Field<RawCue>>,
    }

    /// A Mandelbrot zoom video.
    #[serde(deny_unknown_fields)]
    #[schemars(rename = "mandelreel scene")]
    struct RawScene {
        /// The version of the scene format.
        #[serde(rename = "version")]
        #[schemars(with = "Option<u32>", range(min = 1, max = document::VERSION))]
        _version: Option<serde::de::IgnoredAny>,
        video: Option<RawVideo>,
        /// Makes a loop of the video: this transition leads from its end to its start.
        #[serde(rename = "loop")]
        closing: Option<Field<RawTransition>>,
        /// For a film: the pieces of music that play one after another.
        track: Option<Vec<Field<RawTrack>>>,
        /// Makes a film of the scene: these dives follow each other.
        dive: Option<Vec<Field<RawDive>>>,
        /// In the scene that a preview carries: the place that it shows.
        shown: Option<Field<RawKeyframe>>,
        /// Pictures that the scene holds itself, as `data:` texts, by the names that its other keys use.
        #[serde(default)]
        #[schemars(with = "Option<std::collections::BTreeMap<String, String>>")]
        pictures: HeldPictures,
    }

    /// One dive of a film. It has the tables of a scene, and a clock of its own that starts at 0.
    #[serde(deny_unknown_fields, expecting = "a [[dive]] table")]
    #[schemars(rename = "Dive")]
    struct RawDive {
        /// In place of those tables: a scene's file, or a location file.
        file: Option<Field<String>>,
        /// It starts with the track of this number, from 1. By default it starts when the dive before it ends.
        track: Option<Field<usize>>,
        /// When it starts: in its `track` if it has one, and else in the film.
        time: Option<Field<Time>>,
        /// From the dive before it: "cut", "dissolve" (the default), "fade" or "match"; or a table with a `kind`.
        transition: Option<Field<TextOrTable<RawTransition>>>,
    }
}

/// What a film decides for one of its dives, or a scene for its only one.
pub struct Slot {
    pub video: Video,
    /// By its own clock. With one, it lasts until then.
    pub end: Option<f64>,
    /// For one that has none.
    pub look: Option<Look<Value>>,
}

/// One dive, as it was read.
#[derive(Debug, Clone)]
pub struct ReadDive {
    pub scene: Scene,
    pub shown: Option<Keyframe>,
    /// Where it says that the minibrot is on which it ends.
    pub minibrot: Option<View>,
    pub song: Song,
    pub needs: Vec<Need>,
}

impl DiveTables {
    /// Gives `source` its song and signals, and returns the soundtrack and the length that it asks for.
    pub fn music(&mut self, source: &mut Source) -> Result<(Option<Audio>, FittedLength)> {
        let audio = self.audio.take().map(|audio| RawAudio::resolve(audio, source)).transpose()?;
        signal::resolve_all(self.signal.take().unwrap_or_default(), source)?;
        Ok(audio.unwrap_or_default())
    }

    /// The `[look]` table.
    pub fn look(&mut self, source: &mut Source) -> Result<Look<Value>> {
        let span = self.look.as_ref().map(Field::span).unwrap_or_default();
        let look = self.look.take().map(Field::into_inner).unwrap_or_default().resolve(source)?;
        look_stops::prepare_music(&look, span, source).map(|()| look)
    }

    pub fn overlays(&mut self) -> RawOverlays {
        RawOverlays {
            readout: self.readout.take(),
            captions: self.caption.take().unwrap_or_default(),
            lyrics: self.lyrics.take(),
            logo: self.logo.take(),
        }
    }

    /// `slot` is asked for once the music is known, since lengths may be in bars.
    pub fn resolve(
        mut self,
        slot: impl FnOnce(&mut Source) -> Result<Slot>,
        shown: Option<Field<RawKeyframe>>,
        overrides: &Overrides,
        source: &mut Source,
    ) -> Result<ReadDive> {
        let (audio, fit) = self.music(source)?;
        let Slot { video, end, look: usual_look } = slot(source)?;
        if let (Some(look), Some(_)) = (&self.look, &self.buddhabrot) {
            source.warn(
                look.span(),
                "[look] has no effect on a Buddhabrot, whose colours come from its limits",
            );
        }
        if let (Some(table), Some(_)) = (&self.landscape, &self.buddhabrot) {
            return Err(
                source.error(table.span(), "a Buddhabrot cannot be a [landscape]; remove one of the tables")
            );
        }
        let mut tables = self.keyframe.take().unwrap_or_default();
        let spans: Vec<_> = tables.iter().map(Field::span).collect();
        let constants: Vec<_> = tables.iter().map(|it| it.julia.clone()).collect();
        let fractal = self.fractal.take().unwrap_or_default().starting_with(&constants);
        let settings = fractal.settings(source)?;
        let look = match usual_look.filter(|_| self.look.is_none()) {
            Some(look) => {
                look_stops::prepare_music(&look, spans.first().cloned().unwrap_or_default(), source)
                    .map(|()| look)?
            }
            None => self.look(source)?,
        };
        let mut overlays = self.overlays();
        let look_changes = tables.iter_mut().map(|it| it.look.take()).collect();
        let landscape_changes = tables.iter_mut().map(|it| it.landscape.take()).collect();
        let slices: Vec<_> = tables.iter().map(keyframe::typed_slice).collect();
        let fit = end.zip(spans.last().cloned()).or(fit);
        let mut keyframes = keyframe::resolve_all(&tables, &look, &settings, &fit, source)?;
        let duration = keyframes.last().map_or(0.0, Keyframe::departure);
        source.song.later.retain(|&(start, _)| start < duration);
        let shown = shown.map(|shown| fractal.shown(shown, &look, source)).transpose()?;
        let fractal =
            fractal.resolve(overrides, &mut keyframes, &constants, self.buddhabrot.is_some(), source)?;
        let Direction { camera_settings, cues, looks, landscapes, captions } = direction::resolve(
            self.camera.unwrap_or_default(),
            self.cue.unwrap_or_default(),
            (&look, look_changes),
            (self.landscape, landscape_changes),
            &mut keyframes,
            source,
        )?;
        overlays.captions.extend(captions);
        let overlays = overlays.resolve(duration, source)?;
        let buddhabrot = buddhabrot::resolve(self.buddhabrot, &slices, &keyframes, video.quality, source)?;
        let kind = buddhabrot.map(Kind::Buddhabrot).or(landscapes.map(Kind::Landscape)).unwrap_or(Kind::Flat);
        check_kind(&kind, &video, source)?;
        if let Some((index, cause)) = kind.wrong_stretch(&keyframes) {
            return Err(source.error(spans[index].clone(), cause));
        }
        let scene = Scene {
            video,
            audio,
            music: source.song.heard(),
            camera_settings,
            cues,
            looks,
            fractal,
            look,
            overlays,
            kind,
            survey: self.survey.map(|survey| survey.resolve(source)).transpose()?,
            keyframes,
            name: source.name.into(),
            number: source.dive_number(),
        };
        let needs = source.take_needs();
        // A scene that only gives its place to another uses no expression.
        if !source.is_nested {
            match check_expressions(&scene, &Vec::from_iter(needs.iter().map(|need| need.moment))) {
                // No one can mend the scene in a video, and an earlier release drew it so.
                Err(fault) if source.is_confined => source.warnings.push(fault.to_string()),
                outcome => outcome?,
            }
        }
        let minibrot = self.minibrot.map(|table| RawMinibrot::resolve(table, source)).transpose()?;
        Ok(ReadDive { scene, shown, minibrot, song: source.song.clone(), needs })
    }
}

fn check_kind(kind: &Kind, video: &Video, source: &Source) -> Result<()> {
    if !video.channels.is_empty() && (*kind != Kind::Flat || video.projection != Projection::Flat) {
        return Err(source.file_error("a landscape, a Buddhabrot or a `projection` cannot have `channels`"));
    }
    if *kind != Kind::Flat && video.projection != Projection::Flat {
        return Err(source.file_error("a landscape or a Buddhabrot cannot have a `projection`"));
    }
    Ok(())
}

impl RawScene {
    /// Refuses a film. Also returns the text's untyped form.
    pub fn of_one_dive(source: &mut Source) -> Result<(Self, Table)> {
        let (mut raw, document): (Self, _) = document::read(source)?;
        source.held_pictures = std::mem::take(&mut raw.pictures);
        if raw.dive.is_some() {
            return Err(source
                .file_error("this is a film of several dives, and only a scene of one dive will do here"));
        }
        if let Some(track) = raw.track.iter().flatten().next() {
            return Err(
                source.error(track.span(), "tracks need [[dive]] tables; a scene of one dive has [audio]")
            );
        }
        Ok((raw, document))
    }
}

impl Script {
    pub(super) fn resolve(mut source: Source, overrides: &Overrides) -> Result<Self> {
        let (mut raw, document) = RawScene::of_one_dive(&mut source)?;
        let tables = raw.take_tables();
        let slot = |source: &mut Source| {
            Ok(Slot {
                video: raw.video.unwrap_or_default().resolve(overrides, source)?,
                end: None,
                look: None,
            })
        };
        let mut dive = [tables.resolve(slot, raw.shown, overrides, &mut source)?];
        let closing = raw.closing.filter(|_| !source.is_nested);
        let lengths = [dive[0].scene.time_of(dive[0].scene.frame_count())];
        let join = |table| film::Join::closing(table, &source)?.between(&mut dive, [0, 0], &lengths, &source);
        let closing = closing.map_or(Ok(Transition::CUT), join)?;
        let [ReadDive { scene, shown, song, .. }] = dive;
        let (manuscript, warnings, files) = source.finish(document);
        Ok(Self { scene, warnings, files, song, shown, closing, manuscript: manuscript.into() })
    }
}
