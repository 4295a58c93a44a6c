//! The studio: a page in the browser, and the server on this machine that does all its work.

mod access;
mod arrangement;
mod bookmarks;
mod composer;
mod delivery;
mod document;
mod draft;
mod dropped;
mod edit;
mod film;
mod job;
mod keyframes;
mod looks;
mod music;
mod pace;
mod pacer;
mod pictures;
mod places;
mod plot;
mod questions;
mod reading;
mod recovery;
mod reply;
mod revised;
mod routes;
mod search;
mod server;
mod songs;
mod state;
mod still;
#[cfg(test)]
mod tests;
mod times;
mod tree;
mod typed_place;
mod upload;
mod wording;
mod workspace;

use std::{
    net::{Ipv4Addr, TcpListener},
    path::{Path, PathBuf, absolute},
    sync::Arc,
};

use base::{
    error::{Error, Result},
    file::folder_of,
};
use script::Overrides;

use self::{access::Access, document::Document, songs::SongAnswer};
use crate::author::compose::{Album, is_playlist, is_song};

pub use self::workspace::Workspace;

/// The scene that `files` stand for, and their songs. They are one scene, which need not exist yet, or else music. That
/// stands for the scene of its name beside it.
fn scene_and_songs(files: &[PathBuf]) -> Result<(PathBuf, Vec<SongAnswer>)> {
    let is_music = |path: &Path| is_song(path) || is_playlist(path) || path.is_dir();
    let (scene, album) = match files {
        [file] if !is_music(file) => return Ok((file.clone(), Vec::new())),
        [folder] if folder.is_dir() => {
            let mut name = folder.canonicalize().map_err(Error::io("open", folder))?.into_os_string();
            name.push(".toml");
            (name.into(), Album::of(files)?)
        }
        [file] => (file.with_extension("toml"), Album::of(files)?),
        _ => {
            // A cover and lyrics may have been selected too.
            let music = Vec::from_iter(files.iter().filter(|file| is_music(file)).cloned());
            let first = music
                .first()
                .ok_or_else(|| Error::input("the studio opens one scene, or any number of songs"))?;
            (first.with_file_name("film.toml"), Album::in_order(music)?)
        }
    };
    let songs = SongAnswer::all(album, &absolute(folder_of(&scene)).unwrap_or_default())?;
    Ok((scene, songs))
}

/// Serves until the process ends. There is at least one of the `files`. Port 0 is any that is free. Also returns the
/// page's address, with the token.
pub fn start(files: &[PathBuf], overrides: Overrides, port: u16) -> Result<(Arc<Workspace>, String)> {
    let (scene, songs) = scene_and_songs(files)?;
    let workspace = Arc::new(Workspace::new(Document::open(&scene, overrides)?, songs));
    let refusal = |cause| Error::failed(format!("cannot listen on port {port}: {cause}"));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refusal)?;
    let access = Access::new(listener.local_addr().map_err(refusal)?.port())?;
    let address = access.address();
    let routes = routes::router(&workspace, &access.base());
    server::spawn(listener, access, routes).map_err(refusal)?;
    Ok((workspace, address))
}
