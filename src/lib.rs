//! Mandelbrot zoom videos from a keyframe file.
#![allow(dead_code, unused_imports)]

mod author;
mod buddhabrot;
mod camera;
mod cli;
mod engine;
mod error;
mod file;
mod frame;
mod look;
mod render;
mod scene;
mod studio;
mod video;

pub use cli::run_cli;
pub use error::Error;
pub use render::{Event, PreviewOptions, RenderOptions, Summary, preview, render};
pub use scene::{Overrides, Scene};

/// For the benchmarks alone; no promise covers it.
#[doc(hidden)]
pub mod internals {
    pub use crate::{
        buddhabrot::Buddhabrot,
        frame::{Film, Options},
        scene::{Iterations, Overrides, Scene},
    };
    pub mod engine {
        pub use crate::engine::*;
    }
}
