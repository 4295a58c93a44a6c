//! Where frames get their samples: the lattice, the tiles in memory and on disk, reference orbits and the survey.

mod cache;
mod lattice;
mod options;
mod packing;
mod progress;
mod references;
mod site;
mod source;
mod store;
mod survey;

pub use self::{cache::CacheOptions, options::Options, progress::Progress, source::Stats};
pub(crate) use self::{
    lattice::{Extent, Lattice, TileId, TileKey},
    references::References,
    site::Site,
    source::{Stage, TileSource},
    store::{Store, missing_tile},
    survey::{Station, Survey},
};
