//! The studio: a page in the browser, and the server on this machine that does all its work.

mod access;
mod bookmarks;
mod composer;
mod delivery;
mod document;
mod dropped;
mod edit;
mod job;
mod keyframes;
mod looks;
mod pace;
mod pictures;
mod places;
mod plot;
mod questions;
mod reply;
mod routes;
mod search;
mod server;
mod state;
mod still;
#[cfg(test)]
mod tests;
mod tree;
mod typed_place;
mod workspace;

use std::{
    net::{Ipv4Addr, TcpListener},
    path::Path,
    sync::Arc,
};

use base::error::{Error, Result};
use script::Overrides;

use self::{access::Access, document::Document};

pub use self::workspace::Workspace;

/// Serves until the process ends. `scene` need not exist yet, and port 0 is any that is free.
/// Also returns the page's address, with the token.
pub fn start(scene: &Path, overrides: Overrides, port: u16) -> Result<(Arc<Workspace>, String)> {
    let workspace = Arc::new(Workspace::new(Document::open(scene, overrides)?));
    let refusal = |cause| Error::failed(format!("cannot listen on port {port}: {cause}"));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refusal)?;
    let access = Access::new(listener.local_addr().map_err(refusal)?.port())?;
    let address = access.address();
    let routes = routes::router(&workspace, &access.base());
    server::spawn(listener, access, routes).map_err(refusal)?;
    Ok((workspace, address))
}
