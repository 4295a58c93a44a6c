//! The drawing methods: which samples of a tile are computed, and from where.

pub mod interleave;
pub mod soi;

use super::grid::{Place, place};

/// A rectangle of a tile's samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Cell {
    /// Appends its samples in blocks of 8 by 4, so that those of a bundle are close together.
    pub fn list(self, places: &mut Vec<Place>) {
        let (right, bottom) = (self.x + self.width, self.y + self.height);
        for top in (self.y..bottom).step_by(4) {
            for left in (self.x..right).step_by(8) {
                for y in top..bottom.min(top + 4) {
                    let first = place(left, y);
                    places.extend_from_slice(&[0, 1, 2, 3, 4, 5, 6, 7].map(|x| first + x));
                    places.truncate(places.len() - (left + 8).saturating_sub(right));
                }
            }
        }
    }
}
