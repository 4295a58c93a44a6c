//! The vector code. Each kernel is written once, and compiled for every instruction set.
//!
//! Throughout, `R` is the [recurrence](recurrence::Recurrence), `V` a number of vectors, and `D` the number of
//! [derivatives](dual::Dual) that samples carry.

// Loops over a few vectors are indexed, so that they unroll and the vectors stay in registers.
#![allow(clippy::needless_range_loop)]

mod advance;
mod attractor;
mod bundle;
pub mod checkpoint;
mod cycle;
mod dual;
mod fit;
mod gates;
mod lap_fit;
mod laps;
pub mod layout;
pub mod perturbation;
pub mod pipeline;
pub mod plain_map;
mod probe_circle;
mod probes;
mod queue;
pub mod recurrence;
mod replay;
pub mod return_map;
mod scheduler;
pub mod seed;
mod spiral;
mod surface;
mod tag;
mod tail;
mod terms;
mod valley;
