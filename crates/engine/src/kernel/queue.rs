//! Samples that wait for a kernel.

use fearless_simd::{mask64x8, prelude::*};
use num_complex::Complex64;

use super::{dual::Dual, tag::Tags};
use crate::{
    float_exp::ComplexExp,
    lanes::{LANES, Lanes, load, store_chosen},
};

/// Eight samples on their way.
#[derive(Clone, Copy)]
pub struct Samples<S: Simd, const D: usize> {
    pub z: Dual<S, D>,
    pub c: Lanes<S>,
    pub tags: Tags<S>,
}

impl<S: Simd, const D: usize> Samples<S, D> {
    /// The same without derivatives.
    #[inline(always)]
    pub fn values(&self) -> Samples<S, 0> {
        Samples { z: self.z.value(), c: self.c, tags: self.tags }
    }
}

/// One sample near zero, which waits at the start of the reference for others of its size.
pub struct Rebased<const D: usize> {
    pub z: ComplexExp,
    /// In units of `z`'s power of two.
    pub dz: [Complex64; D],
    pub tag: f64,
}

impl<const D: usize> Rebased<D> {
    /// One lane of values that are in units of `2^exponent`.
    #[inline(always)]
    pub fn of<S: Simd>(values: &Dual<S, D>, lane: usize, exponent: i32, tag: f64) -> Self {
        let z = ComplexExp::new(values.z.get(lane), exponent);
        let z = if z == ComplexExp::ZERO { ComplexExp { exponent, ..z } } else { z };
        let mut dz = [Complex64::ZERO; D];
        for d in 0..D {
            dz[d] = ComplexExp { mantissa: values.dz[d].get(lane), exponent }.in_units_of(z.exponent);
        }
        Self { z, dz, tag }
    }
}

/// Room for what is pushed between two looks at the length, and for reading whole vectors past the end.
pub const SPARE: usize = 136;

/// Samples packed in columns. The capacity is a constant, so that one test of bounds serves all columns. The
/// default has no room at all.
#[derive(Default)]
pub struct Queue<const D: usize, const CAPACITY: usize> {
    columns: Vec<[f64; CAPACITY]>,
    pub len: usize,
}

impl<const D: usize, const CAPACITY: usize> Queue<D, CAPACITY> {
    const COLUMNS: usize = 5 + 2 * D;

    #[inline(never)]
    pub fn new() -> Self {
        Self { columns: vec![[0.0; CAPACITY]; Self::COLUMNS], len: 0 }
    }

    /// Gives a default queue its room.
    #[inline(always)]
    pub fn allocate(&mut self) {
        if self.columns.is_empty() {
            *self = Self::new();
        }
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, at: usize) -> Samples<S, D> {
        let columns = &self.columns[..Self::COLUMNS];
        let mut z = Dual::constant(simd, Lanes::load(simd, &columns[0], &columns[1], at));
        for d in 0..D {
            z.dz[d] = Lanes::load(simd, &columns[5 + 2 * d], &columns[6 + 2 * d], at);
        }
        Samples { z, c: Lanes::load(simd, &columns[2], &columns[3], at), tags: load(simd, &columns[4], at) }
    }

    /// `V` vectors from `at` on.
    #[inline(always)]
    pub fn group<S: Simd, const V: usize>(&self, simd: S, at: usize) -> [Samples<S, D>; V] {
        let mut group = [self.get(simd, at); V];
        for v in 1..V {
            group[v] = self.get(simd, at + v * LANES);
        }
        group
    }

    pub fn columns(&mut self) -> Columns<'_> {
        Columns { values: self.columns.as_flattened_mut(), capacity: CAPACITY, len: self.len }
    }

    /// Overwrites `z` and the tags of a vector.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, at: usize, z: Lanes<S>, tags: Tags<S>) {
        for (column, values) in [(0, z.re), (1, z.im), (4, tags)] {
            values.store_slice(&mut self.columns[column][at..at + LANES]);
        }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, samples: &Samples<S, D>, mask: mask64x8<S>) {
        let Samples { z, c, tags } = samples;
        let columns = &mut self.columns[..Self::COLUMNS];
        let lanes = self.len..self.len + LANES;
        let values = [&z.z.re, &z.z.im, &c.re, &c.im, tags];
        for column in 0..5 {
            store_chosen(*values[column], mask, &mut columns[column][lanes.clone()]);
        }
        for d in 0..D {
            store_chosen(z.dz[d].re, mask, &mut columns[5 + 2 * d][lanes.clone()]);
            store_chosen(z.dz[d].im, mask, &mut columns[6 + 2 * d][lanes.clone()]);
        }
        self.len += mask.to_bitmask().count_ones() as usize;
    }
}

/// A queue of any kind, one sample at a time.
pub struct Columns<'a> {
    values: &'a mut [f64],
    capacity: usize,
    pub len: usize,
}

impl Columns<'_> {
    #[inline]
    fn pair(&self, column: usize, at: usize) -> Option<Complex64> {
        let part = |column: usize| self.values.get(column * self.capacity + at).copied();
        Some(Complex64::new(part(column)?, part(column + 1)?))
    }

    #[inline]
    pub fn z(&self, at: usize) -> Complex64 {
        self.pair(0, at).unwrap_or_default()
    }

    #[inline]
    pub fn c(&self, at: usize) -> Complex64 {
        self.pair(2, at).unwrap_or_default()
    }

    /// Each `z` and tag.
    #[inline]
    pub fn samples(&self) -> impl Iterator<Item = (Complex64, f64)> {
        let column = |column: usize| self.values[column * self.capacity..][..self.len].iter().copied();
        column(0).zip(column(1)).map(|(re, im)| Complex64::new(re, im)).zip(column(4))
    }

    /// The first derivative, if there is any.
    #[inline]
    pub fn dz(&self, at: usize) -> Option<Complex64> {
        self.pair(5, at)
    }

    #[inline]
    pub fn tag(&self, at: usize) -> f64 {
        self.values[4 * self.capacity + at]
    }

    #[inline]
    pub fn set(&mut self, at: usize, z: Complex64, dz: Complex64, tag: f64) {
        for (column, value) in [(0, z.re), (1, z.im), (4, tag), (5, dz.re), (6, dz.im)] {
            if let Some(own) = self.values.get_mut(column * self.capacity + at) {
                *own = value;
            }
        }
    }
}

/// The values of a group, and its `c`.
#[inline(always)]
pub fn unzip<S: Simd, const V: usize, const D: usize>(
    group: &[Samples<S, D>; V],
) -> ([Dual<S, D>; V], [Lanes<S>; V]) {
    let (mut z, mut c) = ([group[0].z; V], [group[0].c; V]);
    for v in 1..V {
        (z[v], c[v]) = (group[v].z, group[v].c);
    }
    (z, c)
}
