//! Fills a grid in the complex plane with counts and other channels, at any depth. `docs/engine.md` explains how.

mod bulbs;
mod cell;
mod channel;
mod complex;
pub mod exact;
mod fill;
mod fixed;
mod float_exp;
pub mod formula;
mod grid;
mod interior;
mod jet;
mod job;
pub mod judge;
mod kernel;
mod lanes;
mod log;
mod matrix;
mod method;
mod one_by_one;
mod orbit;
mod planes;
mod sampler;
mod sampling;
mod skew;
mod stretch;
#[cfg(test)]
mod tests;

use base::{error, file, key, sync};

pub use bulbs::THIRD_BULB;
pub use channel::{Channel, Channels, Shape, Statistic, Trap, WINDOWS};
pub use float_exp::{ComplexExp, MatrixExp};
pub use formula::Formula;
pub use grid::{Grid, TILE};
pub use job::Job;
pub use lanes::in_memory;
pub use log::{Log, Mark};
pub use matrix::Matrix;
pub use orbit::{Orbit, Reference};
pub use planes::{Planes, whole_count};
pub use sampling::{Arithmetic, Method, Sampling};
pub use skew::unskewing;
pub use stretch::Stretch;
