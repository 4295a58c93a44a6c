//! Mandelbrot zoom videos from a keyframe file.
#![allow(dead_code, unused_imports)]

mod engine;
mod error;

mod author;
mod buddhabrot;
mod camera;
mod frame;
mod scene;

pub use error::Error;

/// For the benchmarks alone; no promise covers it.
#[doc(hidden)]
pub mod internals {
    pub use crate::{
        buddhabrot::Buddhabrot,
        scene::{Overrides, Scene},
    };
    pub mod engine {
        pub use crate::engine::*;
    }
}
