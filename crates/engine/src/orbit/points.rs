//! The reference orbit as the kernels read it.

use num_complex::Complex64;

use crate::{float_exp::ComplexExp, formula::Formula};

/// Points smaller than this power of two are stored with their exponent.
const SMALLEST_PLAIN: i32 = -900;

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

/// The points `Z₀ = 0, Z₁, …`, rounded.
#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    /// `2·Z`, as the kernels want it; zero where it does not fit.
    pub doubled: Vec<Complex64>,
    /// The points that do not fit, by ascending index.
    pub tiny: Vec<(usize, ComplexExp)>,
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
        let (doubled, tiny, lines) = (vec![Complex64::ZERO], Vec::new(), formula.lines().len());
        let stride = if formula.is_quadratic() { 0 } else { formula.most_operands() };
        Self { doubled, tiny, ending: Ending::Cut, operands: Vec::new(), stride, first_line, lines }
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

    #[inline]
    pub fn at(&self, index: usize) -> ComplexExp {
        let doubled = self.doubled[index];
        if doubled != Complex64::ZERO {
            return ComplexExp::new(doubled, -1);
        }
        self.tiny
            .binary_search_by_key(&index, |point| point.0)
            .map_or(ComplexExp::ZERO, |found| self.tiny[found].1)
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
