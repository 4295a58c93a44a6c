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

use self::{access::Access, document::Document, dropped::SongAnswer};
use crate::author::compose::is_song;

pub use self::workspace::Workspace;

/// Serves until the process ends. `file` is a scene, which need not exist yet, or a song, which stands for the scene
/// of its name. Port 0 is any that is free. Also returns the page's address, with the token.
pub fn start(file: &Path, overrides: Overrides, port: u16) -> Result<(Arc<Workspace>, String)> {
    let song = is_song(file).then(|| SongAnswer::of(file)).transpose()?;
    let scene = if song.is_some() { file.with_extension("toml") } else { file.into() };
    let workspace = Arc::new(Workspace::new(Document::open(&scene, overrides)?, song));
    let refusal = |cause| Error::failed(format!("cannot listen on port {port}: {cause}"));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refusal)?;
    let access = Access::new(listener.local_addr().map_err(refusal)?.port())?;
    let address = access.address();
    let routes = routes::router(&workspace, &access.base());
    server::spawn(listener, access, routes).map_err(refusal)?;
    Ok((workspace, address))
}
