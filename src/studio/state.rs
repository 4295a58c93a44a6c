//! All that the page shows besides pictures.

use base::file::folder_of;
use find::Form;
use model::{Caption, Cue, Kind, Palette, Place, Size};
use schemars::JsonSchema;
use script::{STYLES, Script};
use serde::Serialize;
use serde_json::Value as Json;

use super::{
    document::{Document, FileStatus},
    dropped::SongAnswer,
    job::RenderStatus,
    looks::{self, FIRST_LAYER_KEYS, LookOutline, SOURCE_KEYS},
    pace::TimeBasis,
    places::PlaceText,
    workspace::Workspace,
};
use crate::author::{check::Report, storyboard::plot::Curves};

const PLOT_POINTS: usize = 160;

#[derive(Serialize, JsonSchema)]
pub struct StudioState {
    revision: u64,
    file: FileStatus,
    render: RenderStatus,
    /// Only for a page that knows no revision yet.
    constants: Option<Constants>,
    /// Only for a page that does not know this revision.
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
    /// The song that the studio was started with.
    song: Option<SongAnswer>,
}

#[derive(Serialize, JsonSchema)]
struct NamedPalette {
    name: &'static str,
    stops: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct SceneOutline {
    width: usize,
    height: usize,
    fps: f64,
    quality: String,
    frames: usize,
    duration: f64,
    warnings: Vec<String>,
    has_look: bool,
    /// At even times, in doublings.
    depth: Vec<f64>,
    /// At the same times, in doublings a second.
    pace: Vec<f64>,
    keyframes: Vec<KeyframeOutline>,
    captions: Vec<CaptionOutline>,
    /// In order of time.
    cues: Vec<CueOutline>,
    /// The keys and values of its text.
    typed: Json,
    /// In order of time. The first is that of `[look]`.
    looks: Vec<LookOutline>,
    home: PlaceText,
    is_landscape: bool,
    /// Whether a keyframe keeps its time when an earlier one gets another.
    follows_music: bool,
    /// The time in the song that plays at time 0, if there is a song.
    song_start: Option<f64>,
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

/// `known` is the revision that the page has.
pub fn describe(workspace: &Workspace, known: Option<u64>) -> StudioState {
    let document = &*workspace.document();
    let revision = document.revision();
    StudioState {
        revision,
        file: document.status(),
        render: workspace.job.status(&document.scene()),
        constants: known.is_none().then(|| constants(document, workspace.song.clone())),
        scene: (known != Some(revision)).then(|| outline(document)),
    }
}

fn constants(document: &Document, song: Option<SongAnswer>) -> Constants {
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
        song,
    }
}

fn outline(document: &Document) -> SceneOutline {
    let scene = &*document.scene();
    let typed = document.typed();
    let Report { fps, quality, frames, duration, warnings, legs, .. } = Report::new(&scene.to_film());
    let Curves { depth, pace, .. } = Curves::of(scene, PLOT_POINTS);
    let Size { width, height } = scene.video.size;
    let paces = [0.0].into_iter().chain(legs.iter().map(|leg| leg.pace));
    let keyframes = scene.keyframes.iter().zip(paces).map(|(keyframe, pace)| KeyframeOutline {
        place: PlaceText::of(&keyframe.place),
        zoom: format!("{:.3}", keyframe.view.zoom),
        time: keyframe.time,
        hold: keyframe.hold,
        pace,
        light: keyframe.look.numbers.light.at(&scene.music.now(keyframe.time, keyframe.view.zoom.log10())),
    });
    let caption = |Caption { text, showing, .. }: &Caption| CaptionOutline {
        text: text.clone(),
        start: showing.start,
        end: showing.end,
    };
    SceneOutline {
        width,
        height,
        fps,
        quality,
        frames,
        duration,
        warnings,
        has_look: scene.kind.has_counts(),
        depth,
        pace,
        keyframes: keyframes.collect(),
        captions: scene.overlays.captions.iter().map(caption).collect(),
        cues: scene.cues.iter().map(|cue| cue_outline(cue, scene)).collect(),
        looks: looks::outlines(scene, &typed, folder_of(document.path())),
        home: PlaceText::of(&Place::first_view(&scene.fractal.formula)),
        is_landscape: matches!(scene.kind, Kind::Landscape(_)),
        follows_music: TimeBasis::of(&typed) != TimeBasis::Free,
        song_start: scene.audio.as_ref().map(|audio| audio.start),
        typed: Json::clone(&typed),
    }
}

fn cue_outline(&Cue { time, ref changes, index }: &Cue, scene: &Script) -> CueOutline {
    let stop = scene.looks.get(scene.looks.partition_point(|stop| stop.time < time));
    let reached =
        stop.filter(|_| changes.contains(&"look")).map_or(time, |stop| stop.time.min(scene.duration()));
    CueOutline { index, time, reached, changes: changes.clone() }
}
