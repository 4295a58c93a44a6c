//! What the routes share.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use base::{error::Result, sync::lock};
use draw::frame::explorer::Explorer;

use super::{
    composer::Composer, delivery::LastRender, document::Document, job::RenderJob, reading::Reading,
    songs::SongAnswer,
};

pub struct Workspace {
    document: Mutex<Document>,
    path: PathBuf,
    pub(super) explorer: Explorer,
    /// For pictures of other fractals and other dives, so that the open one's orbits stay.
    pub(super) second_explorer: Explorer,
    pub(super) composer: Composer,
    /// Those that the studio was started with.
    pub(super) songs: Vec<SongAnswer>,
    pub job: RenderJob,
}

impl Workspace {
    pub(super) fn new(mut document: Document, songs: Vec<SongAnswer>) -> Self {
        let LastRender { delivery, format } = LastRender::of_scene(document.path());
        document.format = format;
        Self {
            job: RenderJob::new(document.path(), delivery),
            path: document.path().into(),
            document: Mutex::new(document),
            explorer: Explorer::default(),
            second_explorer: Explorer::default(),
            composer: Composer::default(),
            songs,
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

    /// With what was saved elsewhere taken in.
    pub(super) fn document(&self) -> MutexGuard<'_, Document> {
        let mut document = lock(&self.document);
        document.refresh();
        document
    }

    pub(super) fn reading(&self) -> Arc<Reading> {
        lock(&self.document).reading()
    }

    /// If the page has work that the scene's file lacks, writes it to a new file, and returns that.
    pub fn rescue(&self) -> Result<Option<PathBuf>> {
        self.document().rescue()
    }
}
