//! The vector code. Each kernel is written once, and compiled for every instruction set.

// Loops over a few vectors are indexed, so that they unroll and the vectors stay in registers.
#![allow(clippy::needless_range_loop)]

pub mod bundle;
mod cycle;
pub mod lanes;
pub mod perturbed;
pub mod plain;
pub mod rim;
pub mod seed;
pub mod tag;
