//! The studio: a page in the browser, and the server on this machine that does all its work.

mod access;
mod document;
mod edit;
mod job;
mod keyframes;
mod pictures;
mod places;
mod reply;
mod routes;
mod server;
mod state;
#[cfg(test)]
mod tests;

use std::{
    net::{Ipv4Addr, TcpListener},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use self::{access::Access, document::Document, job::Job};
use crate::{
    error::{Error, Result},
    frame::explorer::Explorer,
    scene::Overrides,
};

pub struct Studio {
    access: Access,
    document: Mutex<Document>,
    explorer: Explorer,
    job: Job,
}

impl Studio {
    /// Serves until the process ends. `scene` need not exist yet, and port 0 is any that is free.
    pub fn start(scene: &Path, overrides: Overrides, port: u16) -> Result<Arc<Self>> {
        let document = Document::open(scene, overrides)?;
        let refusal = |cause| Error::failed(format!("cannot listen on port {port}: {cause}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refusal)?;
        let studio = Arc::new(Self {
            access: Access::new(listener.local_addr().map_err(refusal)?.port())?,
            job: Job::new(document.path()),
            document: Mutex::new(document),
            explorer: Explorer::default(),
        });
        server::spawn(listener, studio.clone()).map_err(refusal)?;
        Ok(studio)
    }

    /// The page's address, with the token.
    pub fn address(&self) -> String {
        self.access.address()
    }

    /// Stops a render. If there are unsaved changes, writes them beside the scene and returns that file.
    pub fn close(&self) -> Result<Option<PathBuf>> {
        let rescued = self.document().rescue();
        self.job.stop_and_wait();
        rescued
    }

    fn document(&self) -> MutexGuard<'_, Document> {
        lock(&self.document)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
