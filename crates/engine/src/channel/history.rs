//! The last iterations of sixteen samples, from which all statistics of the orbit are taken.
//!
//! The *age* of `zₙ` is `count + 3 − n`: how long before the escape it was, with the fraction. It is continuous
//! from one band of counts to the next, and so is whatever weighs its terms by their age alone.

use std::ops::Range;

use fearless_simd::{f32x16, mask32x16, prelude::*};
use num_complex::Complex64;

use crate::lanes::ComplexVector;

pub const WIDTH: usize = 16;
/// Added to a divisor that may be zero.
pub const TINY: f32 = 1e-30;

/// The real and the imaginary parts of one number for each sample.
pub type Row = [[f32; WIDTH]; 2];

#[derive(Clone)]
pub struct History {
    /// From the latest back. Rows before a sample's start or after its escape may hold anything.
    pub rows: Vec<Row>,
    /// The age of the first row; NaN for a sample that has no history.
    pub first_age: [f32; WIDTH],
    /// The first row's `n`.
    pub first_index: [f32; WIDTH],
    pub c: Row,
}

/// Sixteen complex numbers.
pub type Values<S> = ComplexVector<f32x16<S>>;

impl<S: Simd> Values<S> {
    #[inline(always)]
    pub fn load(simd: S, [re, im]: &Row) -> Self {
        Self { re: f32x16::from_slice(simd, re), im: f32x16::from_slice(simd, im) }
    }
}

/// What an average sums up.
pub trait Term: Copy {
    /// The first `n` that has one.
    const FIRST: f32;

    /// That of `zₙ`, which is in `row`, for up to two planes.
    fn at<S: Simd>(self, simd: S, history: &History, row: usize) -> [f32x16<S>; 2];
}

impl History {
    pub fn new(rows: usize) -> Self {
        let zeros = [[0.0; WIDTH]; 2];
        Self { rows: vec![zeros; rows], first_age: [f32::NAN; WIDTH], first_index: [0.0; WIDTH], c: zeros }
    }

    /// One sample's, from the `z` before its escape at iteration `steps` backwards.
    pub fn of_one(
        latest: impl Iterator<Item = Complex64>,
        rows: usize,
        steps: u64,
        count: f64,
        c: Complex64,
    ) -> Self {
        let splat = |z: Complex64| [[z.re as f32; WIDTH], [z.im as f32; WIDTH]];
        let rows = latest.chain(std::iter::repeat(Complex64::ZERO)).take(rows);
        let first_index = steps as f64 - 1.0;
        Self {
            rows: rows.map(splat).collect(),
            first_age: [(count + 3.0 - first_index) as f32; WIDTH],
            first_index: [first_index as f32; WIDTH],
            c: splat(c),
        }
    }

    #[inline(always)]
    pub fn z<S: Simd>(&self, simd: S, row: usize) -> Values<S> {
        Values::load(simd, &self.rows[row])
    }

    /// A row's age, and for which samples it is within the window and has an `n` of at least `first`.
    #[inline(always)]
    pub fn age<S: Simd>(&self, simd: S, row: usize, window: f32, first: f32) -> (f32x16<S>, mask32x16<S>) {
        let age = f32x16::from_slice(simd, &self.first_age) + row as f32;
        let exists = f32x16::from_slice(simd, &self.first_index).simd_ge(first + row as f32);
        (age, age.simd_gt(0.0) & age.simd_lt(window) & exists)
    }

    /// The rows that count for all samples, at an age of at least 1. They need no test.
    #[inline(always)]
    fn whole_rows<S: Simd>(&self, simd: S, window: f32, first: f32) -> Range<usize> {
        let age = f32x16::from_slice(simd, &self.first_age);
        let index = f32x16::from_slice(simd, &self.first_index);
        let has_one = age.is_finite();
        let far = f32x16::splat(simd, window);
        let youngest = has_one.select(age, far).reduce_min();
        let left = has_one.select((-age + window).min(index - first + 1.0), far).reduce_min();
        (2.0 - youngest) as usize..left as usize
    }

    /// The mean of a term over `rows`. Its weight rises during the last iteration, and then falls to nothing at
    /// the age of `window`.
    #[inline(always)]
    pub fn mean<S: Simd, T: Term>(&self, simd: S, term: T, rows: usize, window: f32) -> [f32x16<S>; 2] {
        let zero = f32x16::splat(simd, 0.0);
        let mut sums = [zero; 2];
        let mut total = zero;
        let whole = self.whole_rows(simd, window, T::FIRST);
        for row in 0..rows {
            let terms = term.at(simd, self, row);
            let (age, counts) = self.age(simd, row, window, T::FIRST);
            let weight = age.mul_add(-1.0 / window, 1.0);
            if whole.contains(&row) {
                sums = [terms[0].mul_add(weight, sums[0]), terms[1].mul_add(weight, sums[1])];
                total += weight;
                continue;
            }
            let weight = weight * age.min(1.0);
            sums[0] = counts.select(terms[0].mul_add(weight, sums[0]), sums[0]);
            sums[1] = counts.select(terms[1].mul_add(weight, sums[1]), sums[1]);
            total = counts.select(total + weight, total);
        }
        // An orbit's very first term fades in from nothing.
        let total = total.max(0.5);
        [sums[0] / total, sums[1] / total]
    }
}
