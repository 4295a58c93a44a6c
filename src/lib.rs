//! Mandelbrot zoom videos from a keyframe file.
#![allow(dead_code, unused_imports)]

mod engine;
mod error;

mod frame;

pub use error::Error;
