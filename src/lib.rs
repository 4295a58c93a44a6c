//! Mandelbrot zoom videos from a keyframe file.
//!
//! Read a [`Scene`], then [`render()`] its video or [`preview`] one frame.

mod author;
mod cli;
mod foreign;
mod inputs;
mod library;
mod lint;
mod render;
mod shell;
mod studio;

pub use base::error::Error;
pub use cli::run_cli;
pub use library::{Scene, preview, render};
pub use render::{Event, PreviewOptions, RenderOptions, Summary};

/// For the tests alone; no promise covers it.
#[doc(hidden)]
pub use render::OUTPUT_VERSION;

/// Hears a scene's music with FFmpeg.
const READER: script::Reader = script::Reader {
    listen: |file| Ok(media::music::Recording::of(file)?),
    tags: media::music::tags,
    length: media::music::length,
};
