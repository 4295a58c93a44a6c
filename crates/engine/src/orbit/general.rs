//! The reference orbits of every formula but the Mandelbrot set's own, in `rug`'s floats.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rug::Float;

use super::{
    points::{Ending, Points},
    tracer::{CAPTURED_BELOW, too_long, unless_cancelled},
};
use crate::{
    error::Result,
    exact::{BigOrbit, Iterate},
    float_exp::{ComplexExp, MatrixExp, rough_log2},
    formula::{Formula, Jacobian},
};

/// Rounding moves the orbit as a shift by `2^-GUARD_BITS` of the radius would. Half of it is for a skewed place,
/// which grows far more slowly in one direction than in the other.
const GUARD_BITS: i32 = 128;
/// All branches together have at most this many points and operands, which take about 2 GB.
const MOST_VALUES: usize = 1 << 26;

/// One branch for each line, which starts at `z = 0` with that line; and for a Julia set the orbit of `sample`.
/// `radius` is as for a [`Reference`](super::Reference).
pub fn trace(
    formula: &Formula,
    sample: [&Float; 2],
    radius: i32,
    length: usize,
    cancel: &AtomicBool,
    traced: &AtomicU64,
) -> Result<Vec<Points>> {
    let lines = formula.lines();
    let bits = (GUARD_BITS - radius.min(0)) as u32;
    let precision = formula.precision_for(bits) as i32;
    let mut room = MOST_VALUES;
    // Past this power of two, `|z|^degree` outgrows `c` for good.
    let escaped = formula.julia().map_or(2, |[re, im]| ComplexExp::from_floats(re, im).exponent.max(0) + 2);
    let branch = |which: usize| {
        let is_critical = which < lines.len();
        let mut orbit = BigOrbit::new(formula, sample, bits);
        let mut points = Points::new(formula, which.min(lines.len() - 1));
        if is_critical {
            orbit = orbit.critical();
        } else {
            // So `z₀` has the index 1, where BLA begins.
            points.push(ComplexExp::from_floats(sample[0], sample[1]));
        }
        // The derivatives by `c` and by the point of index 1.
        let mut by_c = MatrixExp::ZERO;
        let mut by_first = MatrixExp::ONE;
        // Where a cycle is certain. Elsewhere one close pass of zero also shrinks the derivative that much.
        let captured = if is_critical && lines.len() == 1 { CAPTURED_BELOW } else { -precision };
        loop {
            let index = points.last_index();
            let z = points.at(index);
            let frame = match formula.julia() {
                None => mean_size(by_c) + f64::from(radius),
                Some(_) if is_critical => f64::from(-precision),
                Some(_) => mean_size(by_first) + f64::from(radius),
            };
            if index > 0 && (z.exponent >= escaped || f64::from(z.exponent) <= frame) {
                points.ending = Ending::Restart;
            } else if by_first.exponent < captured {
                points.ending = Ending::Captured;
            }
            if points.ending != Ending::Cut || index >= length {
                return Ok(points);
            }
            unless_cancelled(cancel)?;
            room = room.checked_sub(1 + formula.most_operands()).ok_or_else(|| too_long(index as u64))?;
            let line = &lines[points.line_at(index)];
            let mut operands = Vec::new();
            points.push(orbit.iterate(line, &mut operands));
            let jacobian = Jacobian::of(line, &operands).matrix;
            points.set_operands(index, &operands);
            by_c = jacobian * by_c + MatrixExp::ONE;
            by_first = if index > 0 { jacobian * by_first } else { by_first };
            traced.fetch_max(index as u64 + 1, Ordering::Relaxed);
        }
    };
    (0..lines.len() + usize::from(formula.julia().is_some())).map(branch).collect()
}

/// `log₂` of how much a matrix enlarges a view that is stretched to suit it.
fn mean_size(matrix: MatrixExp) -> f64 {
    f64::from(matrix.exponent) + 0.5 * rough_log2(matrix.mantissa.determinant().abs().max(f64::EPSILON))
}
