//! What a drawing method works with.

use super::{grid::Place, planes::Planes};

/// Samples that are never asked for stay interior.
pub trait Sampler {
    /// Asks for samples, each from its first step.
    fn request(&mut self, places: &[Place]);
    /// Computes all that was asked for. A call has a fixed cost, so batches should be large.
    fn flush(&mut self) -> &mut Planes;
}
