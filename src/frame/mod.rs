//! From a view to pixels.

mod anchors;
mod cache;
mod direct;
mod director;
pub mod explorer;
mod film;
mod landscape;
mod overlay;
mod packing;
mod picture;
mod pyramid;
mod reel;
mod shot;
mod source;
mod srgb;
mod subject;
mod survey;
#[cfg(test)]
mod tests;
mod text;
mod verify;
mod work;

pub use cache::CacheOptions;
pub use film::{Film, Options};
pub use overlay::Overlay;
pub use picture::Picture;
pub use source::Stats;
use subject::Subject;
pub use text::Text;
pub use verify::{Finding, Trial, verify};

pub use crate::engine::{Arithmetic, Method};

/// Raise this with any change that makes the same scene give other samples, pixels or packets.
pub const OUTPUT_VERSION: u32 = 2;
