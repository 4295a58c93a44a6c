//! Boundary tracing: only the samples along the outlines of regions are computed, and the insides are filled.
//!
//! One walker with the wall on its left would ask for one sample at a time. Here every outline grows at all
//! its loose ends at once: a sample that touches another region is a wall, and all around a wall is computed.

use super::regions::Regions;
use crate::{
    cell::Cell,
    grid::{Place, TILE, place},
    sampler::Sampler,
};

/// Rows and columns this far apart are computed first. They meet each outline in many places, so that few
/// batches close it.
const GUIDES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unknown,
    Asked,
    Known,
    /// Known, and all around it was asked for.
    Wall,
}

pub fn draw(sampler: &mut impl Sampler, tile: Cell, regions: Regions) {
    let mut states = vec![State::Unknown; TILE * tile.height];
    let mut wave = guides(tile, regions);
    while !wave.is_empty() {
        sampler.request(&wave);
        wave.iter().for_each(|&at| states[usize::from(at)] = State::Known);
        let counts = &sampler.flush().counts;
        let mut walls = Vec::new();
        for at in wave.drain(..).map(usize::from) {
            // A sample that is a region of its own differs from itself.
            if !regions.join(counts[at], counts[at]) {
                walls.push(at);
            }
            for other in around(tile, at) {
                let known = matches!(states[other], State::Known | State::Wall);
                if known && !regions.join(counts[at], counts[other]) {
                    walls.extend([at, other].into_iter().filter(|&at| states[at] == State::Known));
                }
            }
        }
        for wall in walls {
            if std::mem::replace(&mut states[wall], State::Wall) == State::Wall {
                continue;
            }
            for other in around(tile, wall) {
                if states[other] == State::Unknown {
                    states[other] = State::Asked;
                    wave.push(other as Place);
                }
            }
        }
    }
    // The left edge is known, and no sample next to an unknown one is a wall.
    let counts = &mut sampler.flush().counts;
    for at in (0..tile.height).flat_map(|y| y * TILE..y * TILE + tile.width) {
        if states[at] == State::Unknown {
            counts[at] = counts[at - 1];
        }
    }
}

/// The tile's edges, the guides, and a cross through the origin, which cuts every band that rings the set.
fn guides(tile: Cell, regions: Regions) -> Vec<Place> {
    let (column, row) = regions.origin_in(tile).unwrap_or((0, 0));
    let is_guide =
        |at: usize, side: usize, origin: usize| at.is_multiple_of(GUIDES) || at == side - 1 || at == origin;
    let columns: Vec<usize> = (0..tile.width).filter(|&x| is_guide(x, tile.width, column)).collect();
    let mut places = Vec::new();
    for y in 0..tile.height {
        if is_guide(y, tile.height, row) {
            Cell { y, height: 1, ..tile }.list(&mut places);
        } else {
            places.extend(columns.iter().map(|&x| place(x, y)));
        }
    }
    places
}

/// A sample and its eight neighbours, as far as they are in the tile.
fn around(tile: Cell, at: usize) -> impl Iterator<Item = usize> {
    let span = |at: usize, side: usize| at.saturating_sub(1)..side.min(at + 2);
    let columns = span(at % TILE, tile.width);
    span(at / TILE, tile.height).flat_map(move |y| columns.clone().map(move |x| y * TILE + x))
}
