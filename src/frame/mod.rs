//! From a view to pixels.

mod picture;

pub use picture::Picture;
