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

pub use self::{
    cache::CacheOptions,
    lattice::{Extent, Lattice, TileId, TileKey},
    options::Options,
    progress::Progress,
    references::References,
    site::Site,
    source::{Stage, Stats, TileSource},
    store::{Store, missing_tile},
    survey::{Station, Survey},
};
