//! Which lattices a frame takes its samples from while its stretch changes.
//!
//! Samples are shared only on one lattice. So the way of the stretch is cut into short steps, and the lattice keeps
//! the stretch of the nearest step's end. Halfway, the next lattice grows out of the frame's centre.

use base::key::keyed;
use engine::Stretch;

use crate::StretchChange;

/// The longest step, in doublings of the stretch.
pub const LATTICE_STEP: f64 = 0.4;
/// The share of a step during which both of its lattices show.
const OVERLAP: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lattices {
    pub outer: Stretch,
    pub inner: Stretch,
    /// How far the inner one has grown, from 0 to 1. Between those the two differ.
    pub grown: f64,
}
keyed!(Lattices { outer, inner, grown });

impl Lattices {
    pub fn one(stretch: Stretch) -> Self {
        Self { outer: stretch, inner: stretch, grown: 0.0 }
    }

    pub fn of(StretchChange { ends: [from, to], share }: StretchChange) -> Self {
        let steps = (from.doublings_to(to) / LATTICE_STEP).ceil().max(1.0);
        let step = (share * steps).floor();
        let [outer, inner] = [step, step + 1.0].map(|step| from.towards(to, step / steps));
        match (share * steps - step - 0.5) / OVERLAP + 0.5 {
            grown if grown <= 0.0 || outer == inner => Self::one(outer),
            grown if grown >= 1.0 => Self::one(inner),
            grown => Self { outer, inner, grown },
        }
    }

    /// The outer one first.
    pub fn stretches(self) -> impl Iterator<Item = Stretch> {
        [self.outer, self.inner].into_iter().take(if self.grown > 0.0 { 2 } else { 1 })
    }
}
