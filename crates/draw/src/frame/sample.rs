//! One of the samples that a frame is made from.

use engine::{Planes, Sampling};

pub struct Sample {
    /// Its tile, as the frame gets it, and its index in that.
    pub planes: Planes,
    pub index: usize,
    pub sampling: Sampling,
    /// Where the frame shows it, before any flip. Whole numbers are the centres of pixels.
    pub position: (f64, f64),
}

impl Sample {
    pub fn count(&self) -> f64 {
        self.planes.counts[self.index]
    }
}
