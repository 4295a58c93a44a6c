//! The 256 colours that suit a picture, and the search for the nearest of them.

use std::ops::Range;

pub const COLOURS: usize = 256;
/// The eye is keenest for green, and least so for blue.
const WEIGHTS: [f32; 3] = [2.0, 4.0, 1.0];
const REFINEMENTS: usize = 2;
/// The side of a cell of the colour cube, in levels.
const CELL: usize = 8;
const CELLS_A_SIDE: usize = 256 / CELL;

/// Red, green and blue, from 0 to 255.
pub type CubePoint = [f32; 3];

/// The search is Heckbert's ("Color image quantization for frame buffer display", 1982): the colour cube is cut into
/// cells, and each lists the few colours that can be nearest to a point in it.
pub struct ColourTable {
    /// Whole levels.
    pub colours: Vec<CubePoint>,
    /// Each cell's stretch of `candidates`. It is empty until the cell is needed, as most never are.
    cells: Vec<Range<u32>>,
    candidates: Vec<u8>,
}

impl ColourTable {
    /// Splits the samples into groups, always the one whose mean stands worst for it. There is at least one sample.
    pub fn fitted_to(samples: &mut [CubePoint]) -> Self {
        let mut groups = vec![Group::of(samples)];
        while groups.len() < COLOURS {
            let worst = (0..groups.len()).max_by(|&a, &b| groups[a].error.total_cmp(&groups[b].error));
            let Some(worst) = worst.filter(|&worst| groups[worst].error > 0.0) else { break };
            let halves = groups.swap_remove(worst).halves();
            groups.extend(halves.map(Group::of));
        }
        let first = Self::new(groups.iter().map(|group| group.mean.map(f32::round)).collect());
        (0..REFINEMENTS).fold(first, |palette, _| palette.refined(samples))
    }

    /// Of at least one colour, and at most [`COLOURS`].
    pub fn new(colours: Vec<CubePoint>) -> Self {
        Self { colours, cells: vec![0..0; CELLS_A_SIDE.pow(3)], candidates: Vec::new() }
    }

    /// A step of k-means: each colour moves to the mean of the samples that it is nearest to.
    fn refined(mut self, samples: &[CubePoint]) -> Self {
        let mut clusters = [([0.0; 3], 0.0); COLOURS];
        for sample in samples {
            let (sums, count) = &mut clusters[self.nearest(*sample)];
            *sums = [0, 1, 2].map(|part| sums[part] + sample[part]);
            *count += 1.0;
        }
        for (colour, (sums, count)) in self.colours.iter_mut().zip(clusters) {
            if count > 0.0 {
                *colour = sums.map(|sum| (sum / count).round());
            }
        }
        Self::new(self.colours)
    }

    /// Its place in `colours`.
    pub fn nearest(&mut self, colour: CubePoint) -> usize {
        let place = colour.map(|level| usize::from(level as u8) / CELL);
        let cell = (place[0] * CELLS_A_SIDE + place[1]) * CELLS_A_SIDE + place[2];
        if self.cells[cell].is_empty() {
            self.cells[cell] = self.list_candidates(place);
        }
        let Range { start, end } = self.cells[cell];
        // Positive floats are ordered as their bits are. With the index in the lowest, one minimum finds both.
        let ranked = |&index: &u8| {
            distance(self.colours[usize::from(index)], colour).to_bits() & !0xff | u32::from(index)
        };
        (self.candidates[start as usize..end as usize].iter().map(ranked).fold(u32::MAX, u32::min) & 0xff)
            as usize
    }

    /// Leaves out each colour that, all over the cell, is further away than the one nearest to the cell's centre.
    fn list_candidates(&mut self, place: [usize; 3]) -> Range<u32> {
        const HALF: f32 = CELL as f32 / 2.0;
        let centre = place.map(|part| (part * CELL) as f32 + HALF);
        let mut distances = [f32::INFINITY; COLOURS];
        distances.iter_mut().zip(&self.colours).for_each(|(to, &colour)| *to = distance(colour, centre));
        let best = (0..self.colours.len()).min_by_key(|&index| distances[index].to_bits()).unwrap_or(0);
        // The difference of two squared distances is linear in the point, so it changes by at most this in the cell.
        let leeway = |colour: CubePoint| {
            let apart = |part: usize| WEIGHTS[part] * (colour[part] - self.colours[best][part]).abs();
            2.0 * HALF * (apart(0) + apart(1) + apart(2))
        };
        let start = self.candidates.len() as u32;
        for (index, &colour) in self.colours.iter().enumerate() {
            if distances[index] - distances[best] <= leeway(colour) {
                self.candidates.push(index as u8);
            }
        }
        start..self.candidates.len() as u32
    }
}

/// Squared.
fn distance(one: CubePoint, other: CubePoint) -> f32 {
    let square = |part: usize| WEIGHTS[part] * (one[part] - other[part]) * (one[part] - other[part]);
    square(0) + square(1) + square(2)
}

/// Samples that one colour stands for.
struct Group<'a> {
    samples: &'a mut [CubePoint],
    mean: CubePoint,
    /// The primary in which they differ most.
    widest: usize,
    /// The sum of their squared distances from the mean, or 0 if no split would help.
    error: f32,
}

impl<'a> Group<'a> {
    fn of(samples: &'a mut [CubePoint]) -> Self {
        let mut sums = [0.0; 3];
        let mut squares = [0.0; 3];
        for sample in &*samples {
            for (part, level) in sample.map(f64::from).into_iter().enumerate() {
                sums[part] += level;
                squares[part] += level * level;
            }
        }
        let count = samples.len() as f64;
        let mean = sums.map(|sum| (sum / count) as f32);
        let errors =
            [0, 1, 2].map(|part| WEIGHTS[part] * (squares[part] - sums[part] * sums[part] / count) as f32);
        let widest = (0..3).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
        let is_below = |sample: &CubePoint| sample[widest] < mean[widest];
        let can_split = samples.iter().any(is_below) && !samples.iter().all(is_below);
        Self { samples, mean, widest, error: if can_split { errors.iter().sum() } else { 0.0 } }
    }

    /// Those below the mean, and the others.
    fn halves(self) -> [&'a mut [CubePoint]; 2] {
        let mut below = 0;
        for at in 0..self.samples.len() {
            let is_below = self.samples[at][self.widest] < self.mean[self.widest];
            self.samples.swap(at, below);
            below += usize::from(is_below);
        }
        self.samples.split_at_mut(below).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_find_what_a_full_search_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut colour = |range: f32| [0; 3].map(|_| range * random.f32());
        for range in [40.0, 255.0] {
            let mut palette = ColourTable::fitted_to(&mut Vec::from_iter((0..2000).map(|_| colour(range))));
            for wanted in (0..5000).map(|_| colour(255.0)) {
                let least = palette.colours.iter().map(|&it| distance(it, wanted)).fold(f32::MAX, f32::min);
                let found = palette.nearest(wanted);
                assert!(distance(palette.colours[found], wanted) <= least * 1.0001, "{wanted:?}");
            }
        }
    }

    #[test]
    fn a_few_colours_are_all_kept_however_rare() {
        let mut samples = vec![[10.0, 20.0, 30.0]; 5000];
        samples.extend([[255.0, 0.0, 0.0], [11.0, 20.0, 30.0]]);
        let palette = ColourTable::fitted_to(&mut samples.clone());
        assert!(samples.iter().all(|sample| palette.colours.contains(sample)));
    }
}
