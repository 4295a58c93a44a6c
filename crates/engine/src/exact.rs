//! Plain iteration in arbitrary precision. It shares no shortcut with the kernels, and so can judge them.

use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex64;
use rug::{Assign, Float, ops::NegAssign};

use super::{
    float_exp::{ComplexExp, MatrixExp},
    formula::{Angle, Formula, Jacobian, Line, Step},
    grid::Grid,
    matrix::Matrix,
    planes::ESCAPE_NORM_SQR,
};

/// An orbit in numbers that are long enough for it.
pub trait Iterate {
    /// Takes one iteration, appends the [operands](Step::operands) of its steps, and returns the new `z`.
    fn iterate(&mut self, line: &Line, operands: &mut Vec<ComplexExp>) -> ComplexExp;
}

/// How a sample escaped.
#[derive(Debug, Clone, Copy)]
pub struct Escape {
    pub count: f64,
    pub end: Complex64,
    /// As in [`Channel::Distance`](super::Channel::Distance).
    pub distance: Complex64,
    /// That of the last iteration.
    degree: f64,
}

impl Escape {
    /// Follows a sample of `grid`, and shows `z₁`, `z₂`, … to `visit`.
    pub fn of(
        orbit: &mut dyn Iterate,
        formula: &Formula,
        grid: &Grid,
        limit: u64,
        cancel: &AtomicBool,
        mut visit: impl FnMut(Complex64),
    ) -> Option<Self> {
        let axes = Matrix::of(|unit| grid.stretch.apply(grid.step.mantissa * unit));
        let axes = MatrixExp::new(axes, grid.step.exponent);
        let (mut derivative, by_c) =
            if formula.julia().is_some() { (axes, MatrixExp::ZERO) } else { (MatrixExp::ZERO, axes) };
        let mut operands = Vec::new();
        let lines = formula.lines().iter().cycle();
        for (steps, line) in (1..=limit).zip(lines).take_while(|_| !cancel.load(Ordering::Relaxed)) {
            operands.clear();
            let end = orbit.iterate(line, &mut operands).in_units_of(0);
            derivative = Jacobian::of(line, &operands).matrix * derivative + by_c;
            visit(end);
            if end.norm_sqr() >= ESCAPE_NORM_SQR {
                let size = end.norm();
                let degree = f64::from(line.degree());
                let count = steps as f64 - 3.0 - (size.log2() / 8.0).log(degree);
                let gradient = ComplexExp::new(derivative.mantissa.transposed() * end, derivative.exponent);
                let distance =
                    ComplexExp::from(Complex64::from(size * size * size.ln())).ratio_to(gradient).conj();
                return Some(Self { count, end, distance, degree });
            }
        }
        None
    }

    /// By how many steps of the grid the sample would have to move for `count` to be its count.
    pub fn shift_to_explain(&self, count: f64) -> f64 {
        /// Counts this close are alike to the eye, and to `f64` after 2³¹ steps.
        const ALIKE: f64 = 0.002;
        ((count - self.count).abs() - ALIKE).max(0.0) * self.distance.norm() * self.degree.ln()
    }
}

/// An orbit in `rug`'s floats.
pub struct BigOrbit {
    z: [Float; 2],
    c: [Float; 2],
    stored: [Float; 2],
    scratch: [Float; 2],
    turns: Vec<(Angle, [Float; 2])>,
}

impl BigOrbit {
    /// The orbit of a sample, with `bits` for telling it from its neighbours.
    pub fn new(formula: &Formula, sample: [&Float; 2], bits: u32) -> Self {
        let precision = formula.precision_for(bits);
        let zero = Float::new(53);
        let rounded = |parts: [&Float; 2]| parts.map(|part| Float::with_val(precision, part));
        let (z, c) = formula.julia().map_or(([&zero; 2], sample), |c| (sample, c.each_ref()));
        let turns = formula.steps().filter_map(|step| match *step {
            Step::Rotate(angle) => Some((angle, angle.exact_turn(precision))),
            _ => None,
        });
        Self { z: rounded(z), c: rounded(c), stored: rounded(z), scratch: rounded(z), turns: turns.collect() }
    }

    /// The orbit of `z = 0`, for the same `c`.
    pub fn critical(mut self) -> Self {
        self.z.iter_mut().for_each(|part| part.assign(0));
        self
    }
}

fn multiply([x, y]: &mut [Float; 2], [re, im]: &[Float; 2], [a, b]: &mut [Float; 2]) {
    a.assign(&*y * im);
    b.assign(&*x * im);
    *x *= re;
    *x -= &*a;
    *y *= re;
    *y += &*b;
}

impl Iterate for BigOrbit {
    fn iterate(&mut self, line: &Line, operands: &mut Vec<ComplexExp>) -> ComplexExp {
        let Self { z, c, stored, scratch, turns } = self;
        let round = |[re, im]: &[Float; 2]| ComplexExp::from_floats(re, im);
        let copy =
            |from: &[Float; 2], to: &mut [Float; 2]| (0..2).for_each(|part| to[part].assign(&from[part]));
        copy(z, stored);
        for &step in line.steps() {
            match step {
                Step::Square => {
                    operands.push(round(z));
                    let [x, y] = &mut *z;
                    let y_squared = &mut scratch[0];
                    y_squared.assign(y.square_ref());
                    *y *= &*x;
                    *y <<= 1;
                    x.square_mut();
                    *x -= &*y_squared;
                }
                Step::Store => copy(z, stored),
                Step::Multiply => {
                    operands.extend([round(z), round(stored)]);
                    multiply(z, stored, scratch);
                }
                Step::AbsX | Step::AbsY => {
                    let part = &mut z[usize::from(step == Step::AbsY)];
                    operands.push(ComplexExp::from_parts(part.to_f64_exp(), (0.0, 0)));
                    part.abs_mut();
                }
                Step::NegX | Step::NegY => z[usize::from(step == Step::NegY)].neg_assign(),
                Step::Rotate(angle) => {
                    if let Some((_, turn)) = turns.iter().find(|known| known.0 == angle) {
                        multiply(z, turn, scratch);
                    }
                }
            }
        }
        (0..2).for_each(|part| z[part] += &c[part]);
        round(z)
    }
}
