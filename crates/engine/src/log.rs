//! A record of a method's work on one tile.

use super::{
    cell::Cell,
    grid::{Place, TILE},
};

/// How a sample got its count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// From its neighbours, or with its whole SOI cell.
    Filled,
    /// It is in the cardioid or one of the largest discs, or beside a valley in either of its components.
    Formula,
    Computed,
}

#[derive(Debug, Clone)]
pub struct Log {
    /// In rows of [`TILE`].
    pub marks: Vec<Mark>,
    /// The cells in which SOI ended.
    pub cells: Vec<Cell>,
}

impl Default for Log {
    fn default() -> Self {
        Self { marks: vec![Mark::Filled; TILE * TILE], cells: Vec::new() }
    }
}

impl Log {
    pub(super) fn mark(&mut self, places: &[Place], mark: Mark) {
        places.iter().for_each(|&place| self.marks[usize::from(place)] = mark);
    }

    /// How many samples were iterated.
    pub fn computed(&self) -> usize {
        self.marks.iter().filter(|&&mark| mark == Mark::Computed).count()
    }
}
