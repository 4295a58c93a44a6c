//! One number for each cell of a grid, with blurring and interpolation.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

pub struct Map {
    pub columns: usize,
    pub rows: usize,
    pub values: Vec<f32>,
}

impl Map {
    /// `fill` gets each row's number and its values, which start as zero.
    pub fn by_rows(columns: usize, rows: usize, fill: impl Fn(usize, &mut [f32]) + Sync) -> Self {
        let mut values = vec![0.0; columns * rows];
        values.par_chunks_mut(columns).enumerate().for_each(|(row, values)| fill(row, values));
        Self { columns, rows, values }
    }

    /// Past the ends, the last row goes on.
    pub fn row(&self, row: isize) -> &[f32] {
        &self.values[row.clamp(0, self.rows as isize - 1) as usize * self.columns..][..self.columns]
    }

    /// The mean under a bell that ends `radius` cells away, at every `stride`-th column and row.
    pub fn blurred(&self, radius: f64, stride: usize) -> Self {
        let reach = radius as isize;
        let bell = |offset: isize| (1.0 - (offset as f64 / radius).powi(2)).powi(2) as f32;
        let total: f32 = (-reach..=reach).map(bell).sum();
        let weights: Vec<f32> = (-reach..=reach).map(|offset| bell(offset) / total).collect();
        let level = Level::new();
        let add = |sums: &mut [f32], values: &[f32], weight: f32| {
            dispatch!(level, _ => for (sum, value) in sums.iter_mut().zip(values) {
            *sum += weight * value;
            });
        };
        Self::by_rows(self.columns.div_ceil(stride), self.rows.div_ceil(stride), |row, out| {
            let pad = reach as usize;
            let mut line = vec![0.0; self.columns + 2 * reach as usize];
            for (offset, &weight) in (-reach..).zip(&weights) {
                add(&mut line[pad..], self.row((row * stride) as isize + offset), weight);
            }
            let (first, last) = (line[pad], line[pad + self.columns - 1]);
            line[..pad].fill(first);
            line[pad + self.columns..].fill(last);
            let mut sums = vec![0.0; self.columns];
            weights.iter().enumerate().for_each(|(at, &weight)| add(&mut sums, &line[at..], weight));
            out.iter_mut().zip(sums.into_iter().step_by(stride)).for_each(|(out, sum)| *out = sum);
        })
    }

    /// The values along a line between two rows, from column `first` on and `step` columns apart.
    pub fn along(&self, row: f64, first: f64, step: f64) -> impl Iterator<Item = f32> {
        let (near, far) = (self.row(row.floor() as isize), self.row(row.floor() as isize + 1));
        let share = (row - row.floor()) as f32;
        let mut line: Vec<f32> =
            near.iter().zip(far).map(|(near, far)| near + share * (far - near)).collect();
        line.push(line[self.columns - 1]);
        let first = first as f32;
        let step = step as f32;
        let last = (self.columns - 1) as f32;
        (0..).map(move |index: i32| {
            let at = (first + step * index as f32).max(0.0).min(last);
            let whole = at as i32;
            let pair = &line[whole as usize..][..2];
            pair[0] + (at - whole as f32) * (pair[1] - pair[0])
        })
    }
}
