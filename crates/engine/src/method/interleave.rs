//! Interleave: every fourth sample of every fourth row comes first, and the gaps that those vouch for
//! are filled without iterating.

use crate::{
    cell::Cell,
    grid::{Place, TILE, place},
    planes::Planes,
    sampler::Sampler,
};

const STRIDE: usize = 4;
/// Counts fall by `1 / (d·ln 2)` a sample at distance `d` from the set, within a factor of two (Koebe).
/// So below this difference between neighbours on the lattice, no filament can pass between them.
const STEEPEST: f64 = 0.25;
/// How well a quadratic through three lattice samples must predict the fourth.
const WORST_PREDICTION: f64 = 0.004;

/// Without `smooth`, only the interior is filled.
pub fn draw(sampler: &mut impl Sampler, tile: Cell, smooth: bool) {
    sampler.request(&corners(tile).map(|(x, y)| place(x, y)).collect::<Vec<_>>());
    let mut rest = Vec::new();
    fill_or_list(sampler.flush(), tile, smooth, &mut rest);
    sampler.request(&rest);
    sampler.flush();
}

/// Once the lattice is computed, fills the gaps of `cell` that it can and appends the other samples.
fn fill_or_list(planes: &mut Planes, cell: Cell, smooth: bool, places: &mut Vec<Place>) {
    for (x, y) in corners(cell) {
        let (right, bottom) = (planes.width.min(x + STRIDE), planes.height.min(y + STRIDE));
        let gap = (y..bottom).flat_map(|row| (x..right).map(move |column| (column, row))).skip(1);
        if is_amid_interior(planes, x, y) {
            continue;
        }
        match smooth.then(|| surroundings(planes, x, y)).flatten() {
            Some(around) if is_smooth(&around) => {
                for (column, row) in gap {
                    let across = around.map(|counts| cubic(counts, column - x));
                    planes.counts[row * TILE + column] = cubic(across, row - y);
                }
            }
            _ => places.extend(gap.map(|(column, row)| place(column, row))),
        }
    }
}

fn corners(cell: Cell) -> impl Iterator<Item = (usize, usize)> {
    let rows = (cell.y..cell.y + cell.height).step_by(STRIDE);
    rows.flat_map(move |y| (cell.x..cell.x + cell.width).step_by(STRIDE).map(move |x| (x, y)))
}

/// Whether the gap at `(x, y)` lies between lattice samples, and those around it are all interior.
fn is_amid_interior(planes: &Planes, x: usize, y: usize) -> bool {
    let around =
        |at: usize, end: usize| (at.saturating_sub(STRIDE)..end.min(at + 3 * STRIDE)).step_by(STRIDE);
    let is_interior =
        |row: usize| around(x, planes.width).all(|column| planes.counts[row * TILE + column].is_infinite());
    x + STRIDE < planes.width && y + STRIDE < planes.height && around(y, planes.height).all(is_interior)
}

/// The four by four lattice samples around the gap at `(x, y)`, if the tile has them all.
fn surroundings(planes: &Planes, x: usize, y: usize) -> Option<[[f64; 4]; 4]> {
    let (left, top) = (x.checked_sub(STRIDE)?, y.checked_sub(STRIDE)?);
    let at = |row: usize, column: usize| planes.counts[(top + row * STRIDE) * TILE + left + column * STRIDE];
    let within = x + 2 * STRIDE < planes.width && y + 2 * STRIDE < planes.height;
    within.then(|| std::array::from_fn(|row| std::array::from_fn(|column| at(row, column))))
}

fn is_smooth(around: &[[f64; 4]; 4]) -> bool {
    let columns = (0..4).map(|column| around.map(|row| row[column]));
    let mut lines = around.iter().copied().chain(columns);
    lines.all(|[a, b, c, d]| (b - c).abs() < STEEPEST && (a - 3.0 * b + 3.0 * c - d).abs() < WORST_PREDICTION)
}

/// Lagrange's cubic through four lattice samples, `offset` samples past the second.
fn cubic([a, b, c, d]: [f64; 4], offset: usize) -> f64 {
    let t = offset as f64 / STRIDE as f64;
    b + t * (c - b) + t * (t - 1.0) * ((2.0 - t) * (a - 2.0 * b + c) + (1.0 + t) * (b - 2.0 * c + d)) / 6.0
}
