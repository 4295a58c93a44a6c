//! Reference orbits, ready for the kernels.

use num_complex::Complex64;
use rug::Float;

use super::{
    bla::BlaStep,
    leaps::Leaps,
    points::{Ending, Points},
    returns::{self, Return},
    table::Table,
};
use crate::{
    formula::{Formula, Jacobian},
    matrix::Matrix,
};

/// One orbit that samples can follow, with its BLA table of the kind that the formula needs. The other is empty.
#[derive(Debug)]
pub struct Branch {
    pub points: Points,
    pub complex_table: Table<Complex64>,
    pub matrix_table: Table<Matrix>,
    /// Only `z² + c` has any.
    pub leaps: Leaps,
}

/// All that samples need of a reference.
#[derive(Debug)]
pub struct Orbit {
    pub re: Float,
    pub im: Float,
    /// Branch `k` starts at `z = 0` with line `k`, and takes the samples that are rebased before that line. A
    /// Julia set has one more. Samples start on that, or else on the first.
    pub branches: Vec<Branch>,
    pub returns: Vec<Return>,
}

impl Orbit {
    pub(super) fn new(formula: &Formula, re: Float, im: Float, branches: Vec<Points>) -> Self {
        let mut returns = Vec::new();
        let degree = formula.highest_degree();
        let branch = |points: Points| {
            let (mut complex_table, mut matrix_table) = (Table::default(), Table::default());
            let single = |index: usize| {
                let line = &formula.lines()[points.line_at(index)];
                BlaStep::of_line(points.at(index), line.degree(), Jacobian::of(line, points.operands(index)))
            };
            let square = |index: usize| BlaStep::of_square(points.at(index));
            match formula.is_quadratic() {
                true => complex_table = Table::new(&points, BlaStep::of_squares, square),
                false => matrix_table = Table::new(&points, |_| None, single),
            }
            if formula.is_mandelbrot() {
                returns = returns::list(&points, degree, |end| complex_table.up_to(&points, end, square));
            } else if formula.is_multibrot() {
                returns = returns::list(&points, degree, |end| matrix_table.up_to(&points, end, single));
            }
            Branch { leaps: Leaps::new(&points, &complex_table), points, complex_table, matrix_table }
        };
        Self { re, im, branches: branches.into_iter().map(branch).collect(), returns }
    }

    /// Whether it serves any limit as it is.
    pub fn has_ended(&self) -> bool {
        self.branches.iter().all(|branch| branch.points.ending != Ending::Cut)
    }

    /// The memory that it takes, in units of about 32 bytes.
    pub fn weight(&self) -> usize {
        self.branches.iter().map(|branch| branch.points.weight()).sum()
    }

    /// The most [slowness](Table::slowness) of any branch, up to an index.
    pub fn slowness(&self, index: usize) -> f32 {
        let of =
            |branch: &Branch| branch.complex_table.slowness(index).max(branch.matrix_table.slowness(index));
        self.branches.iter().map(of).fold(0.0, f32::max)
    }

    /// An orbit of `z² + c` in plain `f64`, up to its last return that bears on all within `radius` of `c`.
    pub fn of_returns(c: Complex64, radius: f64) -> Option<Self> {
        const LONGEST: usize = 1 << 13;
        /// An orbit whose derivative by `z₁` is smaller has fallen into a cycle.
        const CAPTURED: f64 = 1e-15;
        let mut points = Points::default();
        let mut z = c;
        let mut spread = Complex64::from(radius);
        let mut by_z = Complex64::ONE;
        while points.last_index() < LONGEST
            && z.norm_sqr() < 4.0
            && spread.norm_sqr() < 1.0
            && by_z.l1_norm() > CAPTURED
        {
            points.doubled.push(2.0 * z);
            (z, spread, by_z) = (z * z + c, 2.0 * z * spread + radius, 2.0 * z * by_z);
        }
        let last = returns::periods(&points).last()?;
        points.doubled.truncate(last + 1);
        let [re, im] = [c.re, c.im].map(|part| Float::with_val(53, part));
        Some(Self::new(&Formula::default(), re, im, vec![points]))
    }
}
