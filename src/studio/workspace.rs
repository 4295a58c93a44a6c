//! What the routes share.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use base::{error::Result, sync::lock};
use draw::frame::explorer::Explorer;
use script::Script;

use super::{composer::Composer, document::Document, dropped::SongAnswer, job::RenderJob, pace::TimeBasis};

pub struct Workspace {
    document: Mutex<Document>,
    path: PathBuf,
    pub(super) explorer: Explorer,
    /// For pictures of other fractals, so that the scene's orbits stay.
    pub(super) second_explorer: Explorer,
    pub(super) composer: Composer,
    /// The song that the studio was started with.
    pub(super) song: Option<SongAnswer>,
    pub job: RenderJob,
}

impl Workspace {
    pub(super) fn new(document: Document, song: Option<SongAnswer>) -> Self {
        Self {
            job: RenderJob::new(document.path()),
            path: document.path().into(),
            document: Mutex::new(document),
            explorer: Explorer::default(),
            second_explorer: Explorer::default(),
            composer: Composer::default(),
            song,
        }
    }

    /// The scene's.
    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Where the files that the scene names are looked for.
    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub(super) fn timed_scene(&self) -> (Arc<Script>, TimeBasis) {
        let document = lock(&self.document);
        (document.scene(), TimeBasis::of(&document.typed()))
    }

    /// With what was saved elsewhere taken in.
    pub(super) fn document(&self) -> MutexGuard<'_, Document> {
        let mut document = lock(&self.document);
        document.refresh();
        document
    }

    pub(super) fn scene(&self) -> Arc<Script> {
        lock(&self.document).scene()
    }

    /// If the page has work that the scene's file lacks, writes it to a new file, and returns that.
    pub fn rescue(&self) -> Result<Option<PathBuf>> {
        self.document().rescue()
    }
}
