//! All that the page shows besides pictures.

use std::{collections::BTreeMap, path::Path};

use base::file::folder_of;
use find::Form;
use model::{Caption, Colouring, Cue, Keyframe, Kind, Layer, Look, Palette, Place, Size};
use schemars::JsonSchema;
use script::{STYLES, Script, style_of};
use serde::Serialize;
use serde_json::Value as Json;

use super::{
    document::{Document, FileStatus},
    dropped::look_from,
    edit::Setting,
    job::{RenderJob, RenderStatus},
    pace::Timing,
    places::PlaceText,
    tree::table_as_json,
};
use crate::author::{check::Report, edit::Editor, storyboard::plot::Curves};

const PLOT_POINTS: usize = 160;

#[derive(Serialize, JsonSchema)]
pub struct State {
    revision: u64,
    file: FileStatus,
    render: RenderStatus,
    /// Only for a page that knows no revision yet.
    constants: Option<Constants>,
    /// Only for a page that does not know this revision.
    scene: Option<SceneOutline>,
}

#[derive(Serialize, JsonSchema)]
struct Constants {
    palettes: Vec<NamedPalette>,
    styles: Vec<&'static str>,
    home: PlaceText,
    /// Of a scene.
    schema: Json,
    /// The `[look]` table of each style.
    looks: BTreeMap<&'static str, Json>,
    shapes: Vec<&'static str>,
    /// The keys that the command line has given.
    overridden: Vec<&'static str>,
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
    /// The `[look]` table of each file that a `from` names.
    bases: BTreeMap<String, Json>,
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
    /// By the keys of `[look]`.
    look: BTreeMap<&'static str, Option<Setting>>,
}

#[derive(Serialize, JsonSchema)]
struct CaptionOutline {
    text: String,
    start: f64,
    end: f64,
}

/// `known` is the revision that the page has.
pub fn describe(document: &Document, job: &RenderJob, known: Option<u64>) -> State {
    let (scene, revision) = (document.scene(), document.revision());
    State {
        revision,
        file: document.status(),
        render: job.status(&scene),
        constants: known.is_none().then(|| constants(document)),
        scene: (known != Some(revision)).then(|| outline(document)),
    }
}

fn constants(document: &Document) -> Constants {
    let scene = document.scene();
    let look = |text| {
        Editor::from_text(text, Path::new("")).map(|it| table_as_json(it.document.as_table())["look"].take())
    };
    let stops = |palette: Palette| palette.stops().iter().map(ToString::to_string).collect();
    let palettes = Palette::built_in_names()
        .filter_map(|name| Some(NamedPalette { name, stops: stops(Palette::built_in(name)?) }));
    Constants {
        palettes: palettes.collect(),
        styles: STYLES.map(|style| style.0).to_vec(),
        home: PlaceText::of(&Place::first_view(&scene.fractal.formula)),
        schema: Script::schema(),
        looks: STYLES.iter().filter_map(|&(name, text)| Some((name, look(text).ok()?))).collect(),
        shapes: Form::BUILT.map(Form::name).to_vec(),
        overridden: document.overridden(),
    }
}

fn outline(document: &Document) -> SceneOutline {
    let scene = &*document.scene();
    let typed = document.typed();
    let Report { fps, quality, frames, duration, warnings, legs, .. } = Report::new(scene);
    let Curves { depth, pace, .. } = Curves::new(scene, PLOT_POINTS, |_| 0);
    let Size { width, height } = scene.video.size;
    let keyframe = |(index, &Keyframe { ref place, ref view, ref look, time, hold, .. }): (usize, _)| {
        let place = PlaceText::of(place);
        let zoom = format!("{:.3}", view.zoom);
        KeyframeOutline {
            place,
            zoom,
            time,
            hold,
            pace: index.checked_sub(1).and_then(|leg| legs.get(leg)).map_or(0.0, |leg| leg.pace),
            look: controls(&look.at_rest(&scene.music.now(time, view.zoom.log10())), style_of(look)),
        }
    };
    let caption = |&Caption { ref text, start, end, .. }| CaptionOutline { text: text.clone(), start, end };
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
        keyframes: scene.keyframes.iter().enumerate().map(keyframe).collect(),
        captions: scene.captions.iter().map(caption).collect(),
        cues: scene.cues.iter().map(|cue| cue_outline(cue, scene)).collect(),
        bases: bases(&typed, folder_of(document.path())),
        home: PlaceText::of(&Place::first_view(&scene.fractal.formula)),
        is_landscape: matches!(scene.kind, Kind::Landscape(_)),
        follows_music: Timing::of(&typed) != Timing::Free,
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

fn bases(typed: &Json, folder: &Path) -> BTreeMap<String, Json> {
    let holders = ["keyframe", "cue"].into_iter().filter_map(|list| typed[list].as_array()).flatten();
    let base = |look: &Json| {
        let file = look["from"].as_str()?;
        let entry = look["entry"].as_str();
        // The entry may be that of a palette.
        let read = |entry| look_from("from", file, entry, folder);
        Some((file.to_owned(), read(entry).or_else(|_| read(None)).ok()?.0["from"].take()))
    };
    holders.chain([typed]).filter_map(|holder| base(&holder["look"])).collect()
}

fn controls(look: &Look, style: Option<&str>) -> BTreeMap<&'static str, Option<Setting>> {
    let Layer { pattern, palette, numbers: first, .. } = &look.layers[0];
    let colouring = pattern.colouring().map(|colouring| match colouring {
        Colouring::Decomposition { .. } => "decomposition".into(),
        Colouring::LevelSet => "level-set".into(),
        other => format!("{other:?}").to_lowercase(),
    });
    let number = |value| Some(Setting::Number(value));
    BTreeMap::from([
        ("style", style.map(|name| Setting::Word(name.into()))),
        ("palette", palette.built_in_name().map(|name| Setting::Word(name.into()))),
        ("colouring", colouring.map(Setting::Word)),
        ("transfer", Some(Setting::Word(format!("{:?}", pattern.transfer).to_lowercase()))),
        ("density", number(first.density)),
        ("offset", number(first.offset)),
        ("cycling", number(first.cycling)),
        ("lines", number(look.numbers.lines)),
        ("relief", number(look.numbers.relief)),
        ("light", number(look.numbers.light)),
    ])
}
