//! Simultaneous orbit iteration: cells share their iterations for as long as they can, then split in four.

use crate::{
    cell::Cell,
    kernel::{
        checkpoint::Trailing,
        pipeline::Pipeline,
        recurrence::Recurrence,
        seed::{Basis, Seed},
    },
    sampler::Sampler,
};

/// The probes of a smaller cell would cost more than they save. Plain iterations are cheap, so with those it is twice as wide.
const SMALLEST: usize = 8;

/// A cell whose samples go on separately; without a seed, none escapes.
type Leaf = (Cell, Option<Seed>);

/// Returns the cells in which it ended.
pub fn draw<R: Recurrence, const D: usize>(pipeline: &mut Pipeline<R, D>, tile: Cell) -> Vec<Cell> {
    let mut leaves = Vec::new();
    let mut places = Vec::new();
    let origin = pipeline.origin();
    descend(pipeline, tile, &origin, pipeline.trailing(&origin), false, &mut leaves);
    for (cell, seed) in leaves.iter().filter_map(|(cell, seed)| Some((cell, seed.as_ref()?))) {
        places.clear();
        cell.list(&mut places);
        pipeline.request_from(seed, &places);
    }
    pipeline.flush();
    leaves.into_iter().map(|leaf| leaf.0).collect()
}

/// With `trailing`, samples start so early that they still have their window of iterations before them.
fn descend<R: Recurrence, const D: usize>(
    pipeline: &mut Pipeline<R, D>,
    cell: Cell,
    parent: &Seed,
    mut trailing: Option<Trailing<Seed>>,
    parent_stalled: bool,
    leaves: &mut Vec<Leaf>,
) {
    let Some(seed) = pipeline.iterate_cell(parent, cell, trailing.as_mut()) else {
        return leaves.push((cell, None));
    };
    let stalled = seed.basis == Basis::Plain && seed.steps == parent.steps;
    let smallest = if seed.basis == Basis::Plain { 2 * SMALLEST } else { SMALLEST };
    if cell.width.max(cell.height) <= smallest || (stalled && parent_stalled) {
        return leaves.push((cell, Some(trailing.map_or(seed, |trailing| trailing.older))));
    }
    for (y, height) in halves(cell.y, cell.height, smallest) {
        for (x, width) in halves(cell.x, cell.width, smallest) {
            descend(pipeline, Cell { x, y, width, height }, &seed, trailing.clone(), stalled, leaves);
        }
    }
}

fn halves(start: usize, length: usize, smallest: usize) -> impl Iterator<Item = (usize, usize)> {
    let first = length.div_ceil(2).next_multiple_of(smallest).min(length);
    [(start, first), (start + first, length - first)].into_iter().filter(|half| half.1 > 0)
}
