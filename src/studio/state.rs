//! All that the page shows besides pictures.

use base::{file::folder_of, sync::lock};
use clap::ValueEnum;
use find::Form;
use model::{Caption, Cue, Kind, Palette, Place, Scene};
use motion::Camera;
use schemars::JsonSchema;
use script::{STYLES, Script};
use serde::Serialize;
use serde_json::Value as Json;

use super::{
    delivery::FileFormat,
    document::{Document, FileStatus},
    film::FilmOutline,
    job::RenderStatus,
    looks::{self, FIRST_LAYER_KEYS, LookOutline, SOURCE_KEYS},
    pace::TimeBasis,
    places::PlaceText,
    reading::{OpenDive, Reading},
    songs::SongAnswer,
    tree::PathStep,
    workspace::Workspace,
};
use crate::author::{check::LegRow, compose::Mood, storyboard::plot::Curves};

const PLOT_POINTS: usize = 160;

#[derive(Serialize, JsonSchema)]
pub struct StudioState {
    revision: u64,
    file: FileStatus,
    render: RenderStatus,
    /// How far a film has been composed.
    composing: Option<String>,
    /// Only for a page that knows no revision yet.
    constants: Option<Constants>,
    /// These two are only for a page that does not know this revision.
    film: Option<FilmOutline>,
    scene: Option<SceneOutline>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Constants {
    palettes: Vec<NamedPalette>,
    styles: Vec<&'static str>,
    /// Of a scene.
    schema: Json,
    first_layer_keys: Vec<&'static str>,
    source_keys: Vec<&'static str>,
    shapes: Vec<&'static str>,
    /// The keys that the command line has given.
    overridden: Vec<&'static str>,
    moods: Vec<String>,
    /// Of the files that a video can be.
    endings: Vec<&'static str>,
    /// Those that the studio was started with.
    songs: Vec<SongAnswer>,
}

#[derive(Serialize, JsonSchema)]
struct NamedPalette {
    name: &'static str,
    stops: Vec<String>,
}

/// The dive that is open. Its times are by its own clock.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct SceneOutline {
    /// Among the dives of the film.
    index: usize,
    duration: f64,
    has_look: bool,
    /// At even times, in doublings.
    depth: Vec<f64>,
    /// At the same times, in doublings a second.
    pace: Vec<f64>,
    keyframes: Vec<KeyframeOutline>,
    /// With the film's.
    captions: Vec<CaptionOutline>,
    /// Those that happen, in order of time.
    cues: Vec<CueOutline>,
    /// The keys and values of its text.
    typed: Json,
    /// In order of time. The first is that of `[look]`.
    looks: Vec<LookOutline>,
    home: PlaceText,
    is_landscape: bool,
    /// Whether a keyframe keeps its time when an earlier one gets another.
    follows_music: bool,
    /// The time in the song that plays at time 0.
    song_start: f64,
    has_song: bool,
    /// From the top of the file, to the table that gives its beat.
    music_path: Vec<PathStep>,
}

#[derive(Serialize, JsonSchema)]
struct CueOutline {
    /// Among the cues of the text.
    index: usize,
    time: f64,
    /// When its look has faded in.
    reached: f64,
    changes: Vec<&'static str>,
}

#[derive(Serialize, JsonSchema)]
struct KeyframeOutline {
    place: PlaceText,
    zoom: String,
    time: f64,
    hold: f64,
    /// The mean on the way here, in doublings a second.
    pace: f64,
    /// The degrees that the light comes from, which an expression may give.
    light: f64,
}

#[derive(Serialize, JsonSchema)]
struct CaptionOutline {
    text: String,
    start: f64,
    end: f64,
}

/// `known` is the revision that the page has of the `dive` with that index.
pub fn describe(workspace: &Workspace, known: Option<u64>, dive: usize) -> StudioState {
    let document = &*workspace.document();
    let (revision, reading) = (document.revision(), document.reading());
    let open = (known != Some(revision)).then(|| reading.dive(dive));
    StudioState {
        revision,
        file: document.status(),
        render: workspace.job.status(&reading, &document.format),
        composing: lock(&workspace.composer.progress).clone(),
        constants: known.is_none().then(|| constants(document, workspace.songs.clone())),
        film: open.as_ref().map(|open| FilmOutline::of(&reading, open.fault.as_ref())),
        scene: open.map(|open| outline(document, &reading, &open)),
    }
}

fn constants(document: &Document, songs: Vec<SongAnswer>) -> Constants {
    let stops = |palette: Palette| palette.stops().iter().map(ToString::to_string).collect();
    let palettes = Palette::built_in_names()
        .filter_map(|name| Some(NamedPalette { name, stops: stops(Palette::built_in(name)?) }));
    Constants {
        palettes: palettes.collect(),
        styles: STYLES.map(|style| style.0).to_vec(),
        schema: Script::schema(),
        first_layer_keys: FIRST_LAYER_KEYS.to_vec(),
        source_keys: SOURCE_KEYS.to_vec(),
        shapes: Form::BUILT.map(Form::name).to_vec(),
        overridden: document.overridden(),
        moods: Mood::value_variants().iter().map(Mood::to_string).collect(),
        endings: FileFormat::endings(),
        songs,
    }
}

fn outline(document: &Document, reading: &Reading, dive: &OpenDive) -> SceneOutline {
    let OpenDive { index, scene, song, typed, basis, .. } = dive;
    let Curves { depth, pace, .. } = Curves::of(scene, PLOT_POINTS);
    let legs = Vec::from_iter(LegRow::all(scene, &Camera::of(scene)));
    let paces = [0.0].into_iter().chain(legs.iter().map(|leg| leg.pace));
    let keyframes = scene.keyframes.iter().zip(paces).map(|(keyframe, pace)| KeyframeOutline {
        place: PlaceText::of(&keyframe.place).in_fractal(&keyframe.formula),
        zoom: format!("{:.3}", keyframe.view.zoom),
        time: keyframe.time,
        hold: keyframe.hold,
        pace,
        light: keyframe.look.numbers.light.at(&scene.music.now(keyframe.time, keyframe.view.zoom.log10())),
    });
    let caption = |Caption { text, showing, .. }: &Caption, origin: f64| CaptionOutline {
        text: text.clone(),
        start: showing.start - origin,
        end: showing.end - origin,
    };
    let of_film =
        reading.film.overlays.captions.iter().map(|it| caption(it, reading.film.dives[*index].start()));
    let of_film = of_film.filter(|it| it.end > 0.0 && it.start < scene.duration());
    SceneOutline {
        index: *index,
        duration: scene.duration(),
        has_look: scene.kind.has_counts(),
        depth,
        pace,
        keyframes: keyframes.collect(),
        captions: scene.overlays.captions.iter().map(|it| caption(it, 0.0)).chain(of_film).collect(),
        cues: scene.cues.iter().map(|cue| cue_outline(cue, scene)).collect(),
        looks: looks::outlines(scene, typed, folder_of(document.path())),
        home: PlaceText::of(&Place::first_view(&scene.fractal.formula)),
        is_landscape: matches!(scene.kind, Kind::Landscape(_)),
        follows_music: *basis != TimeBasis::Free,
        song_start: song.start(),
        has_song: song.file().is_some(),
        music_path: reading.music_path(*index),
        typed: typed.clone(),
    }
}

fn cue_outline(&Cue { time, ref changes, index }: &Cue, scene: &Scene) -> CueOutline {
    let stop = scene.looks.get(scene.looks.partition_point(|stop| stop.time < time));
    let reached =
        stop.filter(|_| changes.contains(&"look")).map_or(time, |stop| stop.time.min(scene.duration()));
    CueOutline { index, time, reached, changes: changes.clone() }
}
