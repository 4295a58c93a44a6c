//! The `ask` route: what changes nothing, and may take long.

use std::{path::absolute, sync::atomic::Ordering};

use axum::response::Response;
use base::{
    error::{Error, Result},
    file::folder_of,
};
use draw::frame::{self, Renderer};
use schemars::JsonSchema;
use script::FilmScript;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{
    bookmarks::Bookmarks,
    composer::{Desk, Order, revision_text},
    music,
    places::{Arrival, Gesture, PlaceText},
    plot,
    reading::Reading,
    reply::{self, Cancel},
    search::Vantage,
    songs::SongAnswer,
    tree::text_as_json,
    upload::UploadAnswer,
    workspace::Workspace,
};
use crate::{
    author::{
        check::Report,
        compose::{Album, Revision, Tools},
    },
    lint, render,
};

/// A `time` is that of the playhead. All times are those of the open dive.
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
    /// These files beside the scene, in the order that they have in an album.
    Album {
        files: Vec<String>,
    },
    Treatment {
        order: Order,
    },
    /// The text of the scene for a treatment.
    Composition {
        order: Order,
    },
    /// The text for an edit that revises the dive.
    Revision {
        revision: Revision,
        seed: u64,
    },
    Music {
        end: f64,
    },
    /// The beat that these taps mean.
    Taps {
        times: Vec<f64>,
    },
    Plot {
        start: f64,
        end: f64,
    },
    Bookmarks,
    /// The `[survey]` table that keeps the automatic colours.
    Colours,
    Estimate,
    Upload,
}

#[derive(Serialize, JsonSchema)]
pub struct EstimateAnswer {
    estimate: Option<String>,
    /// Those that only drawing shows.
    warnings: Vec<String>,
}

/// `dive` is the index of the one that is open.
pub fn answer(workspace: &Workspace, dive: usize, question: Question, cancel: Cancel) -> Result<Response> {
    let reading = &*workspace.reading();
    let scene = &*reading.dive(dive);
    let options = frame::Options { cancel: cancel.clone(), ..Default::default() };
    let report = |_| if cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) };
    let vantage = |place: PlaceText, time: f64| -> Result<Vantage> {
        let formula = Arrival::at(scene, time, Some(&place), None)?.formula;
        Ok(Vantage { scene, time, view: place.view()?, formula })
    };
    let (path, composer) = (workspace.path(), &workspace.composer);
    let folder = &absolute(folder_of(path)).unwrap_or_default();
    let desk = Desk { reading, path, tools: Tools { folder, options: &options, report: &report } };
    match question {
        Question::Place { time, place, gesture } => {
            reply::json(&Arrival::at(scene, time, place.as_ref(), gesture)?.text())
        }
        Question::Minibrot { place, time } => reply::json(&vantage(place, time)?.minibrot(&report)?),
        Question::Way { place, time, shape, doublings, seed } => {
            reply::json(&vantage(place, time)?.way(shape.as_deref(), doublings, seed, &report)?)
        }
        Question::Endless { place } => reply::json(&vantage(place, 0.0)?.endless()?),
        Question::Unskewed { place } => reply::json(&vantage(place, 0.0)?.unskewed()),
        Question::Limit { place, time } => aside(|| vantage(place, time)?.share_past_limit(&options)),
        Question::Album { files } => {
            let album = Album::in_order(files.iter().map(|file| folder.join(file)).collect())?;
            reply::json(&SongAnswer::all(album, folder)?)
        }
        Question::Treatment { order } => aside(|| composer.offer(&order, &desk, &workspace.second_explorer)),
        Question::Composition { order } => aside(|| composer.scene_text(&order, &desk)),
        Question::Revision { revision, seed } => aside(|| revision_text(revision, seed, scene.index, &desk)),
        Question::Music { end } => aside(|| music::outline(&scene.song, end)),
        Question::Taps { times } => reply::json(&music::tapped(&scene.song, &times)?),
        Question::Plot { start, end } => reply::json(&plot::plot(scene, start, end)),
        Question::Bookmarks => reply::json(&Bookmarks::of_scene(workspace.path())?.all),
        Question::Colours => aside(|| colours(workspace, &reading.film, &options)),
        Question::Estimate => aside(|| estimate(reading, &options)),
        Question::Upload => reply::json(&UploadAnswer::of(&workspace.job.extras())),
    }
}

/// On threads of its own, so that pictures need not queue behind it.
pub fn aside<T: Serialize + Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<Response> {
    reply::json(&rayon::ThreadPoolBuilder::new().build().map_err(Error::failed)?.install(work)?)
}

fn estimate(Reading { film, wording, .. }: &Reading, options: &frame::Options) -> Result<EstimateAnswer> {
    let mut report = Report::new(film);
    report.warnings.clear();
    report.measure(film, options)?;
    for dive in &film.dives {
        report.warnings.extend(lint::of_flashes(&*dive.heard()?));
    }
    Ok(EstimateAnswer {
        estimate: report.estimate.map(|estimate| estimate.to_string()),
        warnings: report.warnings.iter().map(|warning| wording.remark(warning).words).collect(),
    })
}

/// Those of the finished parts, if there are any, and else those that the scene has now.
fn colours(workspace: &Workspace, film: &FilmScript, drawing: &frame::Options) -> Result<Json> {
    let scene = film.as_scene().ok_or_else(|| Error::input("each dive of a film has colours of its own"))?;
    let format = workspace.document().format.clone();
    let options = render::RenderOptions {
        cancel: drawing.cancel.clone(),
        ..workspace.job.options(film, &format, true)
    };
    let has_parts = render::parts_folder(&options.output).is_dir();
    let pin = match has_parts.then(|| render::colours_of_parts(film, &options)).transpose()?.flatten() {
        Some(pin) => pin,
        None => script::survey_table(Renderer::new(scene, drawing)?.spreads()),
    };
    Ok(text_as_json(&pin)?["survey"].take())
}
