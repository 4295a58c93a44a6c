//! What the page can ask for. `page/api.js` is the other end.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use hyper::{StatusCode, http::request::Parts};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{
    Studio,
    document::Side,
    edit::Edit,
    pictures,
    places::{self, Spot},
    reply::{Reply, parameter},
    state,
};
use crate::{
    author::{check::Report, find::Search},
    error::{Error, Result},
    frame,
};

macro_rules! embed {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("page/", $name)))),+] };
}

const FILES: &[(&str, &str)] = embed!(
    "api.js",
    "dom.js",
    "explore.js",
    "gestures.js",
    "look.js",
    "main.js",
    "motion.js",
    "output.js",
    "store.js",
    "timeline.js",
    "track.js",
    "viewer.js",
    "controls.css",
    "layout.css"
);

/// Changes the state, and is answered with the new one.
#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
enum Command {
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
#[derive(Deserialize)]
#[serde(tag = "for", rename_all = "lowercase")]
enum Question {
    Minibrot { place: Spot },
    Estimate,
}

pub fn answer(
    studio: &Arc<Studio>,
    route: &str,
    head: &Parts,
    body: &[u8],
    cancel: Arc<AtomicBool>,
) -> Result<Reply> {
    let file = FILES.iter().find(|(name, _)| *name == route);
    let state = || {
        let known = parameter(head, "known").and_then(|revision| revision.parse().ok());
        Ok(Reply::json(&state::describe(&mut studio.document(), &studio.job, known)))
    };
    match (head.method.as_str(), route, file) {
        ("GET", "", _) => {
            let page = include_str!("page/index.html").replace("BASE/", &studio.access.base());
            Ok(Reply::whole("text/html; charset=utf-8", page))
        }
        ("GET", _, Some((name, text))) => {
            Ok(Reply::whole(if name.ends_with(".css") { "text/css" } else { "text/javascript" }, *text))
        }
        ("GET", "state", _) => state(),
        ("POST", "state", _) => obey(studio, parse(body)?).and_then(|()| state()),
        ("POST", "draw", _) => pictures::draw(studio.clone(), parse(body)?, cancel),
        ("POST", "ask", _) => Ok(Reply::json(&ask(studio, parse(body)?, cancel)?)),
        ("POST", "locate", _) => {
            let mut parts = body.splitn(2, |&byte| byte == b'\n');
            let (label, scene) = (parse(parts.next().unwrap_or_default())?, studio.document().scene());
            Ok(Reply::json(&places::locate(&label, parts.next().unwrap_or_default(), &scene)?))
        }
        ("GET", "video", _) => {
            let output = studio.job.output(&studio.document().scene());
            Reply::file("video/mp4", &output, head)
        }
        _ => Ok(Reply::refusal(StatusCode::NOT_FOUND, "There is no such page.")),
    }
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|cause| Error::input(format!("the request is malformed: {cause}")))
}

fn obey(studio: &Studio, command: Command) -> Result<()> {
    let mut document = studio.document();
    document.refresh();
    match command {
        Command::Edit { revision, .. } if revision != document.revision() => {
            Err(Error::input("the scene has just been changed elsewhere; please try again"))
        }
        Command::Edit { continues, edit, .. } => document.edit(edit, continues),
        Command::Undo => document.undo(),
        Command::Redo => document.redo(),
        Command::Save => document.save(),
        Command::Resolve { keep } => document.resolve(keep),
        Command::Render { replace } => {
            // The video must be what the file says.
            document.save()?;
            studio.job.start(document.scene(), replace)
        }
        Command::Stop => {
            studio.job.stop();
            Ok(())
        }
    }
}

fn ask(studio: &Studio, question: Question, cancel: Arc<AtomicBool>) -> Result<Value> {
    let scene = studio.document().scene();
    match question {
        Question::Minibrot { place } => {
            let view = place.view()?;
            let go_on = |_| if cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) };
            let found = Search { view: view.clone(), has_zoom: true, depth: None, seed: 0 }.run(&go_on)?;
            let framed = Spot::of(&found.framed(scene.video.size, view.rotation));
            Ok(json!({ "place": framed, "period": found.period }))
        }
        Question::Estimate => {
            // On threads of its own, so that pictures need not queue behind it.
            let pool = rayon::ThreadPoolBuilder::new().build().map_err(Error::failed)?;
            let mut report = Report::new(&scene);
            let known = report.warnings.len();
            pool.install(|| report.measure(&scene, &frame::Options { cancel, ..Default::default() }))?;
            let estimate = report.estimate.map(|estimate| estimate.to_string());
            Ok(json!({ "estimate": estimate, "warnings": report.warnings[known..] }))
        }
    }
}
