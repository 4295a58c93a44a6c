//! Parts of a tile.

use super::grid::{Grid, Place, place};

/// A rectangle of a tile's samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Cell {
    pub fn of(grid: &Grid) -> Self {
        Self { x: 0, y: 0, width: grid.width, height: grid.height }
    }

    /// All but its border, if that leaves any.
    pub fn inside(self) -> Option<Self> {
        let Self { x, y, width, height } = self;
        (width > 2 && height > 2).then(|| Self { x: x + 1, y: y + 1, width: width - 2, height: height - 2 })
    }

    /// Each of its outermost samples, once.
    pub fn border(self) -> impl Iterator<Item = Place> {
        let ends = |from: usize, length: usize| [from, from + length - 1].into_iter().take(length);
        let (columns, rows) = (self.x..self.x + self.width, self.y + 1..self.y + self.height - 1);
        let across = ends(self.y, self.height).flat_map(move |y| columns.clone().map(move |x| place(x, y)));
        across.chain(ends(self.x, self.width).flat_map(move |x| rows.clone().map(move |y| place(x, y))))
    }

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
