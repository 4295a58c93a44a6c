//! The vector code. Each kernel is written once, and compiled for every instruction set.

// Loops over a few vectors are indexed, so that they unroll and the vectors stay in registers.
#![allow(clippy::needless_range_loop)]

mod attractor;
mod bundle;
pub mod course;
mod cycle;
mod fit;
mod keys;
pub mod lanes;
pub mod laps;
pub mod perturbed;
pub mod plain;
pub mod queue;
pub mod return_map;
pub mod rim;
pub mod seed;
pub mod tag;
