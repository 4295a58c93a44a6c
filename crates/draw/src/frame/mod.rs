//! From a frame's description to its picture: flat, a landscape or a Buddhabrot.

mod buddhabrot;
mod data;
mod direct;
pub mod explorer;
mod film;
mod finish;
mod flat;
mod landscape;
mod melt;
mod memory;
mod overlay;
mod poster;
mod pyramid;
mod renderer;
mod resources;
mod sample;
mod sequence;
#[cfg(test)]
mod tests;
mod verify;
mod window;
mod work;

pub use film::{FilmRenderer, Reel};
pub use memory::{lane_bytes, still_bytes};
pub use poster::Poster;
pub use renderer::Renderer;
pub use verify::{Finding, Trial, verify};

pub use crate::tiles::Options;
