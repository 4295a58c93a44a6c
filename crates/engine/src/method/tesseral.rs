//! Tesseral: a rectangle whose border lies in one region is filled, and any other is halved.
//!
//! All the open rectangles of a tile advance together, so a tile takes about ten batches.

use super::regions::Regions;
use crate::{
    cell::Cell,
    grid::{Place, TILE, place},
    planes::Planes,
    sampler::Sampler,
};

/// The inside of a rectangle is scanned once no side of it is longer than this.
const SMALLEST: usize = 4;

pub fn draw(sampler: &mut impl Sampler, tile: Cell, regions: Regions) {
    let mut places: Vec<Place> = tile.border().collect();
    // Each of these has its border computed by the next flush.
    let mut open = vec![tile];
    while !places.is_empty() {
        sampler.request(&places);
        places.clear();
        let planes = sampler.flush();
        for cell in std::mem::take(&mut open) {
            let Some(inside) = cell.inside() else { continue };
            if let Some(count) = uniform(planes, cell, regions) {
                for y in inside.y..inside.y + inside.height {
                    planes.counts[y * TILE + inside.x..][..inside.width].fill(count);
                }
            } else if inside.width.max(inside.height) <= SMALLEST {
                inside.list(&mut places);
            } else {
                let (cut, halves) = halve(cell, inside);
                cut.list(&mut places);
                open.extend(halves);
            }
        }
    }
}

/// The count to fill a rectangle with, if its border vouches for one.
fn uniform(planes: &Planes, cell: Cell, regions: Regions) -> Option<f64> {
    let count = planes.counts[usize::from(place(cell.x, cell.y))];
    let alike = cell.border().all(|at| regions.join(count, planes.counts[usize::from(at)]));
    (alike && (count.is_infinite() || regions.origin_in(cell).is_none())).then_some(count)
}

/// The new samples of the cut across the longer side, and the two rectangles that share it.
fn halve(cell: Cell, inside: Cell) -> (Cell, [Cell; 2]) {
    if cell.width >= cell.height {
        let before = cell.width / 2;
        let x = cell.x + before;
        let halves = [Cell { width: before + 1, ..cell }, Cell { x, width: cell.width - before, ..cell }];
        (Cell { x, width: 1, ..inside }, halves)
    } else {
        let before = cell.height / 2;
        let y = cell.y + before;
        let halves = [Cell { height: before + 1, ..cell }, Cell { y, height: cell.height - before, ..cell }];
        (Cell { y, height: 1, ..inside }, halves)
    }
}
