//! From a view to pixels.

mod film;
mod overlay;
mod picture;
mod text;

pub use film::{Film, Method, Options, Stats};
pub use overlay::Overlay;
pub use picture::Picture;
pub use text::Text;
