//! From a view to pixels.

mod anchors;
mod direct;
mod director;
mod film;
mod overlay;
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

pub use film::{Film, Options};
pub use overlay::Overlay;
pub use picture::Picture;
pub use source::Stats;
use subject::Subject;
pub use text::Text;

pub use crate::engine::Method;
