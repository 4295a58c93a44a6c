//! From a view to pixels.

mod overlay;
mod picture;
mod text;

pub use overlay::Overlay;
pub use picture::Picture;
pub use text::Text;
