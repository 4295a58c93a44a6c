//! What the page can ask for. `page/api.js` is the other end.

use std::sync::{Arc, atomic::Ordering};

use axum::{
    Router,
    body::Bytes,
    http::{StatusCode, header::CONTENT_TYPE, request::Parts},
    response::{Html, Response},
    routing::{get, post},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    access::parameter,
    document::Side,
    edit::Edit,
    pictures,
    places::{self, PlaceText},
    reply::{self, Cancel},
    state,
    workspace::Workspace,
};
use crate::{
    author::{check::Report, find::Search},
    error::{Error, Result},
    frame,
};

macro_rules! embed {
    ($($name:literal)+) => { &[$(($name, include_str!(concat!("page/", $name)))),+] };
}

const FILES: &[(&str, &str)] = embed! {
    "api.js" "dom.js" "explore.js" "gestures.js" "history.js" "look.js" "main.js" "motion.js" "output.js"
    "store.js" "timeline.js" "track.js" "viewer.js" "controls.css" "layout.css"
};

/// Changes the state, and is answered with the new one.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "do", rename_all = "lowercase")]
pub enum Command {
    /// `revision` is the one that the page showed. An edit that `continues` the last is undone with it.
    Edit {
        revision: u64,
        continues: bool,
        edit: Edit,
    },
    Undo,
    Redo,
    Save,
    Resolve {
        keep: Side,
    },
    Render {
        replace: bool,
    },
    Stop,
}

/// Changes nothing, and may take long.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "for", rename_all = "lowercase")]
pub enum Question {
    Minibrot { place: PlaceText },
    Estimate,
}

#[derive(Serialize, JsonSchema)]
pub struct MinibrotAnswer {
    place: PlaceText,
    period: u64,
    /// Says so if it lies outside the view.
    remark: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct EstimateAnswer {
    estimate: Option<String>,
    /// Those that only drawing shows.
    warnings: Vec<String>,
}

struct Call {
    head: Parts,
    body: Bytes,
    cancel: Cancel,
}

/// All but the page itself lies under the path `base`.
pub fn router(workspace: &Arc<Workspace>, base: &str) -> Router {
    let handler = |route: fn(Arc<Workspace>, Call) -> Result<Response>| {
        let workspace = workspace.clone();
        move |head: Parts, body: Bytes| {
            reply::on_thread(move |cancel| route(workspace, Call { head, body, cancel }))
        }
    };
    let files = FILES.iter().fold(Router::new(), |router, &(name, text)| {
        let kind = if name.ends_with(".css") { "text/css" } else { "text/javascript" };
        router.route(&format!("{base}{name}"), get(([(CONTENT_TYPE, kind)], text)))
    });
    let page = Html(include_str!("page/index.html").replace("BASE/", base));
    let missing = (StatusCode::NOT_FOUND, "There is no such page.");
    files
        .route("/", get(page.clone()))
        .route(base, get(page))
        .route(&format!("{base}state"), get(handler(describe)).post(handler(obey)))
        .route(&format!("{base}draw"), post(handler(|at, call| pictures::draw(at, parse(&call.body)?))))
        .route(&format!("{base}ask"), post(handler(ask)))
        .route(&format!("{base}locate"), post(handler(locate)))
        .route(&format!("{base}video"), get(handler(video)))
        .method_not_allowed_fallback(missing)
        .fallback(missing)
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|cause| Error::input(format!("the request is malformed: {cause}")))
}

fn describe(workspace: Arc<Workspace>, Call { head, .. }: Call) -> Result<Response> {
    let known = parameter(&head.uri, "known").and_then(|revision| revision.parse().ok());
    reply::json(&state::describe(&workspace.document(), &workspace.job, known))
}

fn obey(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    let (command, mut document) = (parse(&call.body)?, workspace.document());
    match command {
        Command::Edit { revision, .. } if revision != document.revision() => {
            return Err(Error::input("the scene has just been changed elsewhere; please try again"));
        }
        Command::Edit { continues, edit, .. } => document.edit(edit, continues)?,
        Command::Undo => document.undo()?,
        Command::Redo => document.redo()?,
        Command::Save => document.save()?,
        Command::Resolve { keep } => document.resolve(keep)?,
        Command::Render { replace } => {
            // The video must be what the file says.
            document.save()?;
            workspace.job.start(document.scene(), replace)?;
        }
        Command::Stop => workspace.job.stop(),
    }
    drop(document);
    describe(workspace, call)
}

fn ask(workspace: Arc<Workspace>, Call { body, cancel, .. }: Call) -> Result<Response> {
    let scene = workspace.scene();
    match parse(&body)? {
        Question::Minibrot { place } => {
            let formula = scene.fractal.formula.clone();
            Search::check(&formula, &scene.name)?;
            let view = place.view()?;
            let go_on = |_| if cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) };
            let search = Search::in_view(formula, view.clone());
            let found = search.way(&go_on)?.end;
            let place = PlaceText::of(&found.framed(scene.video.size, view.rotation));
            reply::json(&MinibrotAnswer { place, period: found.period, remark: search.remark(&found) })
        }
        Question::Estimate => {
            // On threads of its own, so that pictures need not queue behind it.
            let pool = rayon::ThreadPoolBuilder::new().build().map_err(Error::failed)?;
            let mut report = Report::new(&scene);
            let known = report.warnings.len();
            pool.install(|| report.measure(&scene, &frame::Options { cancel, ..Default::default() }))?;
            let estimate = report.estimate.map(|estimate| estimate.to_string());
            reply::json(&EstimateAnswer { estimate, warnings: report.warnings.split_off(known) })
        }
    }
}

fn locate(workspace: Arc<Workspace>, Call { body, .. }: Call) -> Result<Response> {
    let mut parts = body.splitn(2, |&byte| byte == b'\n');
    let header = parse(parts.next().unwrap_or_default())?;
    reply::json(&places::locate(&header, parts.next().unwrap_or_default(), &workspace.scene())?)
}

fn video(workspace: Arc<Workspace>, Call { head, .. }: Call) -> Result<Response> {
    reply::video(&workspace.job.output(&workspace.scene()), &head.headers)
}
