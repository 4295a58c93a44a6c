//! What the page can ask for. `page/api.js` is the other end.

use std::sync::Arc;

use axum::{
    Router,
    body::Bytes,
    http::{StatusCode, header::CONTENT_TYPE, request::Parts},
    response::{Html, Response},
    routing::{get, post},
};
use base::{
    error::{Error, Result},
    file::ending,
};
use include_dir::{Dir, include_dir};
use media::music::Recording;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    access::parameter,
    bookmarks::{Bookmark, Bookmarks},
    delivery::{Delivery, media_type},
    document::Winner,
    dropped::{self, UploadHeader},
    edit::Edit,
    pictures, questions,
    reply::{self, Cancel},
    state, still,
    workspace::Workspace,
};

static PAGE: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/studio/page");

/// Changes the state, and is answered with the new one.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "do", rename_all = "lowercase")]
pub enum StudioCommand {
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
        keep: Winner,
    },
    Render {
        replace: bool,
    },
    Stop,
    Deliver {
        delivery: Delivery,
    },
    Bookmark {
        bookmark: Bookmark,
    },
    /// A bookmark.
    Forget {
        index: usize,
    },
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
    let mut files = Router::new();
    for file in PAGE.files() {
        let kind = match &*ending(file.path()) {
            "css" => "text/css",
            "js" => "text/javascript",
            _ => continue,
        };
        let path = format!("{base}{}", file.path().display());
        files = files.route(&path, get(([(CONTENT_TYPE, kind)], file.contents())));
    }
    let page = Html(include_str!("page/index.html").replace("BASE/", base));
    let missing = (StatusCode::NOT_FOUND, "There is no such page.");
    files
        .route("/", get(page))
        .route(&format!("{base}state"), get(handler(describe)).post(handler(obey)))
        .route(&format!("{base}draw"), post(handler(|at, call| pictures::draw(at, parse(&call.body)?))))
        .route(
            &format!("{base}ask"),
            post(handler(|at, call| questions::answer(&at, parse(&call.body)?, call.cancel))),
        )
        .route(&format!("{base}locate"), post(handler(locate)))
        .route(&format!("{base}video"), get(handler(video)))
        .route(&format!("{base}look"), post(handler(|_, call| upload(&call.body, dropped::look))))
        .route(&format!("{base}song"), get(handler(play_song)).post(handler(keep_song)))
        .route(&format!("{base}still"), post(handler(save_still)))
        .method_not_allowed_fallback(missing)
        .fallback(missing)
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|cause| Error::input(format!("the request is malformed: {cause}")))
}

fn describe(workspace: Arc<Workspace>, Call { head, .. }: Call) -> Result<Response> {
    let known = parameter(&head.uri, "known").and_then(|revision| revision.parse().ok());
    reply::json(&state::describe(&workspace, known))
}

fn obey(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    let command = parse(&call.body)?;
    let mut document = workspace.document();
    match command {
        StudioCommand::Edit { revision, .. } if revision != document.revision() => {
            return Err(Error::input("the scene has just been changed elsewhere; please try again"));
        }
        StudioCommand::Edit { continues, edit, .. } => document.edit(edit, continues)?,
        StudioCommand::Undo => document.undo()?,
        StudioCommand::Redo => document.redo()?,
        StudioCommand::Save => document.save()?,
        StudioCommand::Resolve { keep } => document.resolve(keep)?,
        StudioCommand::Render { replace } => {
            // The video must be what the file says.
            document.save()?;
            workspace.job.start(document.scene(), replace)?;
        }
        StudioCommand::Stop => workspace.job.stop(),
        StudioCommand::Deliver { delivery } => workspace.job.deliver(delivery)?,
        StudioCommand::Bookmark { bookmark } => Bookmarks::of_scene(document.path())?.add(bookmark)?,
        StudioCommand::Forget { index } => Bookmarks::of_scene(document.path())?.forget(index)?,
    }
    drop(document);
    describe(workspace, call)
}

/// Answers with what `take` makes of a dropped file.
fn upload<T: Serialize>(
    body: &[u8],
    take: impl FnOnce(&UploadHeader, &[u8]) -> Result<T>,
) -> Result<Response> {
    let mut parts = body.splitn(2, |&byte| byte == b'\n');
    let header = parse(parts.next().unwrap_or_default())?;
    reply::json(&take(&header, parts.next().unwrap_or_default())?)
}

fn locate(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    upload(&call.body, |header, bytes| dropped::locate(header, bytes, &workspace.scene()))
}

fn keep_song(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    upload(&call.body, |header, bytes| dropped::song(header, bytes, workspace.folder()))
}

/// The scene's music, if it is that. The browser tells the format by the contents.
fn play_song(workspace: Arc<Workspace>, Call { head, .. }: Call) -> Result<Response> {
    let scene = workspace.scene();
    let audio = scene.audio.as_ref().ok_or_else(|| Error::input("the scene has no music"))?;
    Recording::of(&audio.file)?;
    reply::media(&audio.file, "application/octet-stream", &head.headers)
}

fn save_still(workspace: Arc<Workspace>, Call { body, cancel, .. }: Call) -> Result<Response> {
    reply::json(&still::save(&workspace, parse(&body)?, cancel)?)
}

fn video(workspace: Arc<Workspace>, Call { head, .. }: Call) -> Result<Response> {
    let output = workspace.job.output(&workspace.scene());
    reply::media(&output, media_type(&output), &head.headers)
}
