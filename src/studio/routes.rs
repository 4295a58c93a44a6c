//! What the page can ask for. `page/api.js` is the other end.

use std::{str::FromStr, sync::Arc};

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
use media::music;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    access::parameter,
    bookmarks::{Bookmark, Bookmarks},
    delivery::{self, Delivery},
    document::Winner,
    draft,
    dropped::{self, UploadHeader},
    edit::Edit,
    pictures, questions,
    recovery::FoundFile,
    reply::{self, Cancel},
    songs, state, still,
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
    /// Makes the files for an upload.
    Upload,
    Stop,
    Deliver {
        delivery: Delivery,
    },
    Bookmark {
        bookmark: Bookmark,
    },
    Forget {
        bookmark: Bookmark,
    },
    /// These take the place of files that have moved.
    Relink {
        found: Vec<FoundFile>,
    },
    /// Takes back the changes that an earlier run did not save, or deletes them.
    Rescued {
        wanted: bool,
    },
}

struct Call {
    head: Parts,
    body: Bytes,
    cancel: Cancel,
}

impl Call {
    /// A number of the query.
    fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        parameter(&self.head.uri, name)?.parse().ok()
    }

    /// The index of the one that the page has open. Each page has its own.
    fn dive(&self) -> usize {
        self.number("dive").unwrap_or(0)
    }
}

/// All but the page itself lies under the path `base`.
pub fn router(workspace: &Arc<Workspace>, base: &str) -> Router {
    let handler = |route: fn(Arc<Workspace>, Call) -> Result<Response>| {
        let workspace = workspace.clone();
        move |head: Parts, body: Bytes| {
            reply::on_thread(move |cancel| {
                let answer = route(workspace.clone(), Call { head, body, cancel });
                answer.map_err(|error| workspace.reading().wording.error(error))
            })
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
        .route(
            &format!("{base}draw"),
            post(handler(|at, call| pictures::draw(at, call.dive(), parse(&call.body)?))),
        )
        .route(&format!("{base}draft"), post(handler(|at, call| draft::play(at, parse(&call.body)?))))
        .route(&format!("{base}ask"), post(handler(ask)))
        .route(&format!("{base}locate"), post(handler(locate)))
        .route(&format!("{base}video"), get(handler(video)))
        .route(&format!("{base}look"), post(handler(|_, call| upload(&call.body, dropped::look))))
        .route(&format!("{base}theme"), post(handler(|_, call| upload(&call.body, dropped::theme))))
        .route(&format!("{base}scene"), post(handler(|_, call| upload(&call.body, dropped::scene_text))))
        .route(&format!("{base}song"), get(handler(play_song)).post(handler(keep_song)))
        .route(&format!("{base}lyrics"), post(handler(keep_lyrics)))
        .route(&format!("{base}still"), post(handler(save_still)))
        .method_not_allowed_fallback(missing)
        .fallback(missing)
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|cause| Error::input(format!("the request is malformed: {cause}")))
}

fn describe(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    reply::json(&state::describe(&workspace, call.number("known"), call.dive()))
}

fn ask(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    questions::answer(&workspace, call.dive(), parse(&call.body)?, call.cancel)
}

fn obey(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    let command = parse(&call.body)?;
    let mut document = workspace.document();
    match command {
        StudioCommand::Edit { revision, .. } if revision != document.revision() => {
            return Err(Error::input("the scene has just been changed elsewhere; please try again"));
        }
        StudioCommand::Edit { continues, edit, .. } => document.edit(edit, call.dive(), continues)?,
        StudioCommand::Undo => document.undo()?,
        StudioCommand::Redo => document.redo()?,
        StudioCommand::Save => document.save()?,
        StudioCommand::Resolve { keep } => document.resolve(keep)?,
        StudioCommand::Render { replace } => {
            // The video must be what the file says.
            document.save()?;
            workspace.job.start(document.reading(), document.format.clone(), replace)?;
        }
        StudioCommand::Upload => {
            document.save()?;
            workspace.job.start_upload(document.reading(), document.overrides.clone())?;
        }
        StudioCommand::Stop => workspace.job.stop(),
        StudioCommand::Deliver { delivery } => workspace.job.deliver(delivery)?,
        StudioCommand::Bookmark { bookmark } => Bookmarks::of_scene(document.path())?.add(bookmark)?,
        StudioCommand::Forget { bookmark } => Bookmarks::of_scene(document.path())?.forget(&bookmark)?,
        StudioCommand::Relink { found } => document.relink(&found)?,
        StudioCommand::Rescued { wanted } => document.settle_rescued(wanted)?,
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
    let reading = workspace.reading();
    upload(&call.body, |header, bytes| {
        let mut found = dropped::locate(header, bytes, &reading.dive(call.dive()))?;
        found.warnings.iter_mut().for_each(|warning| *warning = reading.wording.remark(warning).words);
        Ok(found)
    })
}

fn keep_song(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    upload(&call.body, |header, bytes| songs::keep_song(header, bytes, workspace.folder()))
}

fn keep_lyrics(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    upload(&call.body, |header, bytes| songs::keep_lyrics(header, bytes, workspace.folder()))
}

/// A track of the scene or of a treatment, if its file is music.
fn play_song(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    let reading = workspace.reading();
    let offered = call.number("treatment").map(|id| workspace.composer.film(id)).transpose()?;
    let track = offered.as_deref().unwrap_or(&reading.film).soundtrack.get(call.number("track").unwrap_or(0));
    let file = &track.ok_or_else(|| Error::input("the scene has no music"))?.audio.file;
    music::tags(file)?;
    reply::media(file, songs::media_type(file), &call.head.headers)
}

fn save_still(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    reply::json(&still::save(&workspace, call.dive(), parse(&call.body)?, call.cancel)?)
}

/// The one that was rendered, or the short for an upload.
fn video(workspace: Arc<Workspace>, call: Call) -> Result<Response> {
    let file = match parameter(&call.head.uri, "short") {
        Some(_) => workspace.job.extras().short(),
        None => {
            let document = workspace.document();
            workspace.job.output(&document.reading().film, &document.format)
        }
    };
    reply::media(&file, delivery::media_type(&file), &call.head.headers)
}
