//! Mandelbrot zoom videos from a keyframe file.
//!
//! Read a [`Scene`], then [`render()`] its video or [`preview`] one frame.

mod author;
mod cli;
mod cubic;
mod expression;
mod foreign;
mod frame;
mod inputs;
mod libav;
mod library;
mod lint;
mod look;
mod music;
mod picture;
mod render;
mod scene;
mod shell;
mod studio;
mod tiles;
mod timeline;
mod video;

use mandelreel_base::{error, file, key, sync};
use mandelreel_engine as engine;

pub use cli::run_cli;
pub use error::Error;
pub use library::{Scene, preview, render};
pub use render::{Event, PreviewOptions, RenderOptions, Summary};

/// For the benchmarks and the fuzz targets alone; no promise covers it.
#[doc(hidden)]
pub mod internals {
    pub use crate::{
        expression::{Expression, Stack},
        frame::{Options, Renderer},
        render::OUTPUT_VERSION,
        scene::{Iterations, Overrides, STYLES, Scene},
        timeline::Timeline,
    };
    pub use mandelreel_engine as engine;
}
