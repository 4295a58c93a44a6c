//! The `ask` route: what changes nothing, and may take long.

use std::sync::atomic::Ordering;

use axum::response::Response;
use base::error::{Error, Result};
use draw::frame::{self, Renderer};
use engine::Formula;
use schemars::JsonSchema;
use script::Script;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{
    bookmarks::Bookmarks,
    composer::{DiveContext, DiveOrder},
    places::{self, Gesture, PlaceText},
    plot,
    reply::{self, Cancel},
    search::Vantage,
    tree::text_as_json,
    workspace::Workspace,
};
use crate::{author::check::Report, lint, render};

/// A `time` is that of the playhead.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "for", rename_all = "lowercase")]
pub enum Question {
    /// Where a picture with these would be.
    Place {
        time: f64,
        place: Option<PlaceText>,
        gesture: Option<Gesture>,
    },
    Minibrot {
        place: PlaceText,
        time: f64,
    },
    Way {
        place: PlaceText,
        time: f64,
        shape: Option<String>,
        doublings: f64,
        seed: u64,
    },
    /// The text of a scene that zooms without end.
    Endless {
        place: PlaceText,
    },
    Unskewed {
        place: PlaceText,
    },
    /// The share of the view that the iteration limit hides.
    Limit {
        place: PlaceText,
        time: f64,
    },
    Dive {
        order: DiveOrder,
    },
    /// The text of the scene for a dive.
    Composition {
        order: DiveOrder,
        style: Option<String>,
    },
    Plot {
        start: f64,
        end: f64,
    },
    Bookmarks,
    /// The `[survey]` table that keeps the automatic colours.
    Colours,
    Estimate,
}

#[derive(Serialize, JsonSchema)]
pub struct EstimateAnswer {
    estimate: Option<String>,
    /// Those that only drawing shows.
    warnings: Vec<String>,
}

pub fn answer(workspace: &Workspace, question: Question, cancel: Cancel) -> Result<Response> {
    let scene = workspace.scene();
    let options = frame::Options { cancel: cancel.clone(), ..Default::default() };
    let report = |_| if cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) };
    let vantage =
        |place: PlaceText, time: f64| place.view().map(|view| Vantage { scene: &scene, time, view });
    // A Julia set has no minibrots to dive to.
    let formula = Some(&scene.fractal.formula).filter(|formula| formula.julia().is_none());
    let formula = formula.map_or_else(Formula::default, Formula::clone);
    let context = DiveContext { formula, folder: workspace.folder(), options: &options, report: &report };
    match question {
        Question::Place { time, place, gesture } => {
            reply::json(&PlaceText::of(&places::reached(&scene, time, place.as_ref(), gesture)?.0))
        }
        Question::Minibrot { place, time } => reply::json(&vantage(place, time)?.minibrot(&report)?),
        Question::Way { place, time, shape, doublings, seed } => {
            reply::json(&vantage(place, time)?.way(shape.as_deref(), doublings, seed, &report)?)
        }
        Question::Endless { place } => reply::json(&vantage(place, 0.0)?.endless()?),
        Question::Unskewed { place } => reply::json(&vantage(place, 0.0)?.unskewed()),
        Question::Limit { place, time } => aside(|| vantage(place, time)?.share_past_limit(&options)),
        Question::Dive { order } => aside(|| workspace.composer.candidate(&order, &context)),
        Question::Composition { order, style } => {
            aside(|| workspace.composer.scene_text(&order, style.as_deref(), &context))
        }
        Question::Plot { start, end } => reply::json(&plot::plot(&scene, start, end)),
        Question::Bookmarks => reply::json(&Bookmarks::of_scene(workspace.path())?.all),
        Question::Colours => aside(|| colours(workspace, &scene, &options)),
        Question::Estimate => aside(|| estimate(&scene, &options)),
    }
}

/// On threads of its own, so that pictures need not queue behind it.
pub fn aside<T: Serialize + Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<Response> {
    reply::json(&rayon::ThreadPoolBuilder::new().build().map_err(Error::failed)?.install(work)?)
}

fn estimate(scene: &Script, options: &frame::Options) -> Result<EstimateAnswer> {
    let film = scene.to_film();
    let mut report = Report::new(&film);
    let known = report.warnings.len();
    report.warnings.extend(lint::of_flashes(scene));
    report.measure(&film, options)?;
    let estimate = report.estimate.map(|estimate| estimate.to_string());
    Ok(EstimateAnswer { estimate, warnings: report.warnings.split_off(known) })
}

/// Those of the finished parts, if there are any, and else those that the scene has now.
fn colours(workspace: &Workspace, scene: &Script, drawing: &frame::Options) -> Result<Json> {
    let options =
        render::RenderOptions { cancel: drawing.cancel.clone(), ..workspace.job.options(scene, true) };
    let has_parts = render::parts_folder(&options.output).is_dir();
    let pin = match has_parts
        .then(|| render::colours_of_parts(&scene.to_film(), &options))
        .transpose()?
        .flatten()
    {
        Some(pin) => pin,
        None => script::survey_table(Renderer::new(scene, drawing)?.spreads()),
    };
    Ok(text_as_json(&pin)?["survey"].take())
}
