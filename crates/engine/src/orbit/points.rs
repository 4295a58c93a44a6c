//! The reference orbit as the kernels read it.

use num_complex::Complex64;

use crate::{channel::WINDOWS, float_exp::ComplexExp, formula::Formula};

/// Points smaller than this power of two are stored with their exponent.
const SMALLEST_PLAIN: i32 = -900;

/// The last points of a lap are never left out. A sample that escapes soon after needs them for its statistics.
pub const SPELLED_OUT: usize = 136;
const _: () = assert!(SPELLED_OUT > *WINDOWS.end() as usize + 4);

/// One point that stands for many iterations, in which the orbit repeats its beginning. Samples cross it by BLA; one
/// that is too far off for that has been rebased just before.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Repeat {
    pub index: usize,
    /// It stands for the points from index 1 to before this one.
    pub source: usize,
    /// The iterations at which it starts and ends.
    start: u64,
    end: u64,
}

/// Why an orbit has no further points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// It has as many as were asked for, and can go on.
    Cut,
    /// It escaped, or came so near to zero that pixels can start it again without loss.
    Restart,
    /// It fell into an attracting cycle, and so does whatever has stayed with it.
    Captured,
}

/// The points `Z₀ = 0, Z₁, …`, rounded. A point's index is its iteration, less what the repeats before it leave out.
#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    /// `2·Z`, as the kernels want it; zero where it does not fit, and at a repeat.
    pub doubled: Vec<Complex64>,
    /// Those points, by ascending index.
    pub tiny: Vec<(usize, ComplexExp)>,
    pub repeats: Vec<Repeat>,
    pub ending: Ending,
    /// What the steps of each iteration work on, `stride` values for each. `z² + c` needs only the points.
    operands: Vec<ComplexExp>,
    stride: usize,
    /// The line that follows `Z₀`, and how many the formula has.
    first_line: usize,
    lines: usize,
}

impl Points {
    pub fn new(formula: &Formula, first_line: usize) -> Self {
        Self {
            doubled: vec![Complex64::ZERO],
            tiny: Vec::new(),
            repeats: Vec::new(),
            ending: Ending::Cut,
            operands: Vec::new(),
            stride: if formula.is_quadratic() { 0 } else { formula.most_operands() },
            first_line,
            lines: formula.lines().len(),
        }
    }

    /// The line that follows a point.
    #[inline]
    pub fn line_at(&self, index: usize) -> usize {
        if self.lines == 1 { 0 } else { (self.first_line + index) % self.lines }
    }

    #[inline]
    pub fn operands(&self, index: usize) -> &[ComplexExp] {
        &self.operands[index * self.stride..][..self.stride]
    }

    /// `index` must be past all that have theirs.
    pub fn set_operands(&mut self, index: usize, operands: &[ComplexExp]) {
        self.operands.resize(index * self.stride, ComplexExp::ZERO);
        self.operands.extend(operands);
        self.operands.resize((index + 1) * self.stride, ComplexExp::ZERO);
    }

    pub fn weight(&self) -> usize {
        self.last_index() * (1 + self.stride)
    }

    pub fn last_index(&self) -> usize {
        self.doubled.len() - 1
    }

    pub fn iteration(&self, index: usize) -> u64 {
        let before = self.repeats[..self.repeats.partition_point(|repeat| repeat.index < index)].last();
        before.map_or(index as u64, |repeat| repeat.end + (index - repeat.index - 1) as u64)
    }

    /// That of the last point.
    #[inline]
    pub fn iterations(&self) -> u64 {
        let last = self.last_index();
        self.repeats.last().map_or(last as u64, |repeat| repeat.end + (last - repeat.index - 1) as u64)
    }

    /// The first index that is at an iteration or past it, if the orbit were long enough.
    pub fn index_reaching(&self, iteration: u64) -> usize {
        let before = self.repeats[..self.repeats.partition_point(|repeat| repeat.start < iteration)].last();
        before.map_or(iteration as usize, |it| it.index + 1 + iteration.saturating_sub(it.end) as usize)
    }

    /// Nothing if a repeat leaves it out.
    pub fn index_of(&self, iteration: u64) -> Option<usize> {
        Some(self.index_reaching(iteration)).filter(|&index| self.iteration(index) == iteration)
    }

    #[inline]
    pub fn repeat_at(&self, index: usize) -> Option<&Repeat> {
        if self.repeats.is_empty() || self.doubled.get(index) != Some(&Complex64::ZERO) {
            return None;
        }
        self.repeats.binary_search_by_key(&index, |repeat| repeat.index).ok().map(|at| &self.repeats[at])
    }

    /// Adds the points from index 1 to before `period`, most of them as a repeat.
    pub fn repeat(&mut self, period: usize) {
        let index = self.doubled.len();
        let source = period - SPELLED_OUT;
        let start = self.iterations() + 1;
        self.repeats.push(Repeat { index, source, start, end: start + self.iteration(source) - 1 });
        self.tiny.push((index, self.at(1)));
        self.doubled.push(Complex64::ZERO);
        (source..period).for_each(|index| self.push(self.at(index)));
    }

    /// The indices up to `last` at which `|Z|` is about `margin` bits less than at all before.
    pub(crate) fn minima(&self, last: usize, margin: f64) -> impl Iterator<Item = usize> {
        let mut least = f64::INFINITY;
        (1..=last).filter(move |&index| {
            let size = self.at(index).size();
            let is_least = size < least - margin;
            least = least.min(size);
            is_least
        })
    }

    /// `Z` at every iteration, as far as `f64` holds it.
    pub fn unrolled(&self) -> Vec<Complex64> {
        let mut all = Vec::new();
        for (index, doubled) in self.doubled.iter().enumerate() {
            match self.repeat_at(index) {
                Some(repeat) => all.extend_from_within(1..self.iteration(repeat.source) as usize),
                None => all.push(doubled / 2.0),
            }
        }
        all
    }

    #[inline]
    pub fn at(&self, index: usize) -> ComplexExp {
        let doubled = self.doubled[index];
        if doubled != Complex64::ZERO {
            return ComplexExp::new(doubled, -1);
        }
        let found = self.tiny.binary_search_by_key(&index, |point| point.0);
        found.map_or(ComplexExp::ZERO, |at| self.tiny[at].1)
    }

    #[inline]
    pub fn push(&mut self, z: ComplexExp) {
        let fits = z.exponent >= SMALLEST_PLAIN;
        if !fits {
            self.tiny.push((self.doubled.len(), z));
        }
        self.doubled.push(if fits { z.in_units_of(-1) } else { Complex64::ZERO });
    }
}

impl Default for Points {
    fn default() -> Self {
        Self::new(&Formula::default(), 0)
    }
}
