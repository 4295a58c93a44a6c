//! The drawing methods: which samples of a tile are computed, and from where.

pub mod boundary;
pub mod interleave;
mod regions;
pub mod soi;
pub mod tesseral;
#[cfg(test)]
mod tests;

pub use regions::Regions;

use num_complex::Complex64;

use super::{
    grid::{Grid, Place, place},
    kernel::seed::Disc,
    sampler::Sampler,
};

/// Computes every sample of some cells. Each comes with what `request` needs to start its samples.
pub fn scan<S: Sampler, T: Copy>(
    sampler: &mut S,
    cells: &[(Cell, T)],
    request: impl Fn(&mut S, T, &[Place]),
) {
    let mut places = Vec::new();
    for &(cell, start) in cells {
        places.clear();
        cell.list(&mut places);
        request(sampler, start, &places);
    }
    sampler.flush();
}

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

    /// It reaches the cell's outer edges, so that the disc of a quarter lies within that of the whole.
    pub fn disc(self) -> Disc {
        let half = Complex64::new(self.width as f64, -(self.height as f64)) / 2.0;
        let centre = Complex64::new(self.x as f64 - 0.5, 0.5 - self.y as f64) + half;
        Disc { centre, radius: half.norm_sqr().sqrt() }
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
