//! Samples that wait for a kernel, packed in columns.

use fearless_simd::{mask64x8, prelude::*};

use super::{
    lanes::{LANES, Lanes, load},
    tag::Tags,
};

/// Eight samples on their way.
#[derive(Clone, Copy)]
pub struct Samples<S: Simd> {
    pub z: Lanes<S>,
    pub c: Lanes<S>,
    /// The derivative of `z` by the grid's `x`.
    pub slope: Lanes<S>,
    pub tags: Tags<S>,
}

/// Room for what is pushed between two looks at the length, and for reading whole vectors past the end.
pub const SPARE: usize = 136;

/// The capacity is a constant, so that one test of bounds serves all columns. The default has no room at all.
#[derive(Default)]
pub struct Queue<const SLOPE: bool, const CAPACITY: usize> {
    columns: Vec<[f64; CAPACITY]>,
    pub len: usize,
}

impl<const SLOPE: bool, const CAPACITY: usize> Queue<SLOPE, CAPACITY> {
    const COLUMNS: usize = if SLOPE { 7 } else { 5 };

    pub fn new() -> Self {
        Self { columns: vec![[0.0; CAPACITY]; Self::COLUMNS], len: 0 }
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, at: usize) -> Samples<S> {
        let columns = &self.columns[..Self::COLUMNS];
        Samples {
            z: Lanes::load(simd, &columns[0], &columns[1], at),
            c: Lanes::load(simd, &columns[2], &columns[3], at),
            tags: load(simd, &columns[4], at),
            slope: if SLOPE { Lanes::load(simd, &columns[5], &columns[6], at) } else { Lanes::zero(simd) },
        }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, samples: Samples<S>, mask: mask64x8<S>) {
        let Samples { z, c, slope, tags } = samples;
        let values = [z.re, z.im, c.re, c.im, tags, slope.re, slope.im];
        let (columns, at) = (&mut self.columns[..Self::COLUMNS], self.len);
        for column in 0..Self::COLUMNS {
            values[column].compress(mask).store_slice(&mut columns[column][at..at + LANES]);
        }
        self.len += mask.to_bitmask().count_ones() as usize;
    }
}
