//! One number for each cell of a grid, with blurring and interpolation.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use rayon::prelude::*;

use crate::srgb::RUN;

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

    /// From two of one size, cell by cell.
    pub fn combined([one, other]: [&Self; 2], join: impl Fn([f32; 2]) -> f32 + Sync) -> Self {
        Self::by_rows(one.columns, one.rows, |row, out| {
            let pairs = one.row(row as isize).iter().zip(other.row(row as isize));
            dispatch!(Level::new(), _ => out.iter_mut().zip(pairs).for_each(|(out, (&a, &b))| *out = join([a, b])));
        })
    }

    /// The means over squares of `cell` pixels a side. `read` fills a row of pixels, which has room for whole [runs](RUN).
    pub fn of_pixels(
        [width, height]: [usize; 2],
        cell: usize,
        read: impl Fn(usize, &mut [f32]) + Sync,
    ) -> Self {
        Self::by_rows(width.div_ceil(cell), height.div_ceil(cell), |row, out| {
            let [mut sums, mut line] = [0; 2].map(|_| vec![0.0; width.next_multiple_of(RUN)]);
            let rows = row * cell..height.min((row + 1) * cell);
            let share = 1.0 / rows.len() as f32;
            for y in rows {
                read(y, &mut line);
                sums.iter_mut().zip(&line).for_each(|(sum, value)| *sum += value * share);
            }
            for phase in 0..cell {
                out.iter_mut()
                    .zip(sums[..width].chunks_exact(cell))
                    .for_each(|(out, sums)| *out += sums[phase] * (1.0 / cell as f32));
            }
            let rest = &sums[width / cell * cell..width];
            out[width / cell..].fill(rest.iter().sum::<f32>() / rest.len() as f32);
        })
    }

    /// With a value for each of `cell` pixels across a cell, in whole [runs](RUN).
    pub fn widened(&self, cell: usize) -> Self {
        Self::by_rows((self.columns * cell).next_multiple_of(RUN), self.rows, |row, out| {
            let own = self.row(row as isize);
            let (start, rest) = out.split_at_mut(cell / 2);
            let (between, end) = rest.split_at_mut((own.len() - 1) * cell);
            start.fill(own[0]);
            end.fill(own[own.len() - 1]);
            interpolate(own, cell, (cell / 2) as f32 + 0.5 - cell as f32 / 2.0, between);
        })
    }

    /// The rows above and below a row of pixels, of which a cell has `cell`; and how near the lower one is.
    #[inline]
    pub fn around(&self, y: usize, cell: usize) -> ([&[f32]; 2], f32) {
        let row = (y as f32 + 0.5) / cell as f32 - 0.5;
        ([0, 1].map(|below| self.row(row.floor() as isize + below)), row - row.floor())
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
        let pad = reach as usize;
        Self::by_rows(self.columns.div_ceil(stride), self.rows.div_ceil(stride), |row, out| {
            let mut line = vec![0.0; self.columns + 2 * pad];
            let rows =
                Vec::from_iter((-reach..=reach).map(|offset| self.row((row * stride) as isize + offset)));
            weigh(&rows, &weights, &mut line[pad..][..self.columns]);
            let (first, last) = (line[pad], line[pad + self.columns - 1]);
            line[..pad].fill(first);
            line[pad + self.columns..].fill(last);
            let shifted = Vec::from_iter((0..weights.len()).map(|at| &line[at..]));
            if stride == 1 {
                return weigh(&shifted, &weights, out);
            }
            let mut sums = vec![0.0; self.columns];
            weigh(&shifted, &weights, &mut sums);
            out.iter_mut().zip(sums.chunks(stride)).for_each(|(out, sums)| *out = sums[0]);
        })
    }

    /// With `margin` more columns on each side, which go on round the frame.
    pub fn continued(&self, margin: usize) -> Self {
        let first = margin.next_multiple_of(self.columns) - margin;
        Self::by_rows(self.columns + 2 * margin, self.rows, |row, out| {
            let round = self.row(row as isize).iter().cycle().skip(first);
            out.iter_mut().zip(round).for_each(|(out, value)| *out = *value);
        })
    }

    /// The values between two rows.
    pub fn between(&self, row: f64) -> Vec<f32> {
        let (near, far) = (self.row(row.floor() as isize), self.row(row.floor() as isize + 1));
        let share = (row - row.floor()) as f32;
        near.iter().zip(far).map(|(near, far)| near + share * (far - near)).collect()
    }

    /// Undoes a `stride`: at least `len` values of a row of the map that this was taken from.
    pub fn unstrided(&self, row: usize, stride: usize, len: usize) -> Vec<f32> {
        let line = self.between(row as f64 / stride as f64);
        let mut out = vec![line[self.columns - 1]; len.max(self.columns * stride)];
        interpolate(&line, stride, 0.0, &mut out);
        out
    }

    /// The values along a line between two rows, from column `first` on and `step` columns apart.
    pub fn along(&self, row: f64, first: f64, step: f64) -> impl Iterator<Item = f32> {
        let mut line = self.between(row);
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

/// `steps` values from each of `values` to the next, of which the first lies `start` steps on.
fn interpolate(values: &[f32], steps: usize, start: f32, out: &mut [f32]) {
    for step in 0..steps {
        let share = (step as f32 + start) / steps as f32;
        for (out, pair) in out.chunks_exact_mut(steps).zip(values.windows(2)) {
            out[step] = pair[0] + share * (pair[1] - pair[0]);
        }
    }
}

/// The sum of `rows` under their `weights`.
fn weigh(rows: &[&[f32]], weights: &[f32], out: &mut [f32]) {
    // As many as stay in the registers.
    const WIDTH: usize = 4 * RUN;
    let (chunks, rest) = out.as_chunks_mut::<WIDTH>();
    dispatch!(Level::new(), simd => for (chunk, at) in chunks.iter_mut().zip((0..).step_by(WIDTH)) {
        let mut sums = [f32x16::splat(simd, 0.0); WIDTH / RUN];
        for (row, &weight) in rows.iter().zip(weights) {
            for (sum, values) in sums.iter_mut().zip(row[at..at + WIDTH].as_chunks().0) {
                *sum = f32x16::load_array_ref(simd, values).mul_add(weight, *sum);
            }
        }
        chunk.as_chunks_mut().0.iter_mut().zip(sums).for_each(|(out, sum)| *out = sum.to_array());
    });
    rest.fill(0.0);
    for (row, &weight) in rows.iter().zip(weights) {
        rest.iter_mut().zip(&row[chunks.len() * WIDTH..]).for_each(|(sum, value)| *sum += weight * value);
    }
}
