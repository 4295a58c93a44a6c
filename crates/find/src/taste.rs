//! What a seed prefers, so that ways differ in the order of their shapes, and not just in their places.

use std::ops::Range;

use crate::shape::Edge;

/// A shallower minibrot is too distorted for the places of its Julia sets' nodes to be known.
pub const SHALLOWEST_HOST: f64 = 11.0;
/// A way enters its first minibrot within this share of its depth.
const LATEST_OPENING: f64 = 0.15;
/// In doublings. A spiral leads too deep for a shorter way, and a longer one multiplies the counts of its opening too often.
const FREE_OPENING: Range<f64> = 4.0 * SHALLOWEST_HOST..1200.0;

#[derive(Debug, Clone, Copy)]
pub struct Taste {
    /// Where it leaves the whole set.
    pub opening: Edge,
    /// It enters no minibrot above this depth.
    pub first_entry: f64,
    /// The chance that it morphs a figure, where it could also enter a minibrot.
    pub morphing: f64,
}

impl Taste {
    /// For a way of so many `doublings`.
    pub fn draw(doublings: f64, random: &mut fastrand::Rng) -> Self {
        let opening =
            [Edge::Anywhere, Edge::Anywhere, Edge::Valley, Edge::Spiral, Edge::Slender][random.usize(..5)];
        let opening = if FREE_OPENING.contains(&doublings) {
            opening
        } else if doublings < FREE_OPENING.start {
            Edge::Anywhere
        } else {
            Edge::Tip
        };
        let wandering = [0.0, 0.0, 10.0, 20.0, 32.0][random.usize(..5)];
        let first_entry = (SHALLOWEST_HOST + wandering).min(LATEST_OPENING * doublings).max(SHALLOWEST_HOST);
        Self { opening, first_entry, morphing: [0.4, 0.75, 0.9, 1.0][random.usize(..4)] }
    }
}
