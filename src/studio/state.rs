//! All that the page shows besides pictures.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::{
    document::{Document, FileStatus},
    edit::Setting,
    job::{RenderJob, RenderStatus},
    places::PlaceText,
};
use crate::{
    author::{check::Report, storyboard::plot::Curves},
    scene::{Caption, Colouring, Keyframe, Layer, Look, Palette, Place, STYLES, Scene, Size},
};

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
}

#[derive(Serialize, JsonSchema)]
struct KeyframeOutline {
    place: PlaceText,
    zoom: String,
    time: f64,
    hold: f64,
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
        constants: known.is_none().then(|| constants(&scene)),
        scene: (known != Some(revision)).then(|| outline(&scene)),
    }
}

fn constants(scene: &Scene) -> Constants {
    let stops = |palette: Palette| palette.stops().iter().map(ToString::to_string).collect();
    let palettes = Palette::built_in_names()
        .filter_map(|name| Some(NamedPalette { name, stops: stops(Palette::built_in(name)?) }));
    Constants {
        palettes: palettes.collect(),
        styles: STYLES.map(|style| style.0).to_vec(),
        home: PlaceText::of(&Place::first_view(&scene.fractal.formula)),
    }
}

fn outline(scene: &Scene) -> SceneOutline {
    let Report { fps, quality, frames, duration, warnings, .. } = Report::new(scene);
    let Curves { depth, pace, .. } = Curves::new(scene, PLOT_POINTS, |_| 0);
    let Size { width, height } = scene.video.size;
    let keyframe = |&Keyframe { ref place, ref view, ref look, time, hold, .. }| {
        let (place, zoom) = (PlaceText::of(place), format!("{:.3}", view.zoom));
        KeyframeOutline {
            place,
            zoom,
            time,
            hold,
            look: controls(&look.at_rest(&scene.music.now(time, view.zoom.log10())), look.style()),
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
        keyframes: scene.keyframes.iter().map(keyframe).collect(),
        captions: scene.captions.iter().map(caption).collect(),
    }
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
