//! What the routes share.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use base::{error::Result, sync::lock};
use draw::frame::explorer::Explorer;
use script::Script;

use super::{composer::Composer, document::Document, job::RenderJob, pace::Timing};

pub struct Workspace {
    document: Mutex<Document>,
    path: PathBuf,
    pub(super) explorer: Explorer,
    /// For pictures of other fractals, so that the scene's orbits stay.
    pub(super) second_explorer: Explorer,
    pub(super) composer: Composer,
    pub job: RenderJob,
}

impl Workspace {
    pub(super) fn new(document: Document) -> Self {
        let job = RenderJob::new(document.path());
        let path = document.path().into();
        let (explorer, second_explorer, composer) = Default::default();
        Self { document: Mutex::new(document), path, explorer, second_explorer, composer, job }
    }

    /// The scene's.
    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Where the files that the scene names are looked for.
    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub(super) fn timed_scene(&self) -> (Arc<Script>, Timing) {
        let document = lock(&self.document);
        (document.scene(), Timing::of(&document.typed()))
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
