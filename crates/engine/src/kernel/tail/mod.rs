//! The tail, where most time goes: plain iteration in `f64`, for a queue of samples.
//!
//! The whole queue advances by one pass at a time, and is packed again after each. No branch depends on
//! a single sample; refilling lanes one by one would cost a mispredicted branch for each.

mod escape;
mod last_steps;
mod pass;
mod state;

pub use state::{FINEST_SAMPLE_STEP, Tail};
