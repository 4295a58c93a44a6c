//! The stretch that makes a place readable, at each depth.
//!
//! A fold only mirrors, so iteration alone skews nothing. But `c` is added at each step, mirrored or not, and so the
//! derivative of `zₙ` by `c` is skewed. A frame grows with it until it covers zero, where the next step wraps it
//! round. What the frame shows has the skew of that moment.

use std::iter;

use rug::Float;

use super::{
    exact::{BigOrbit, Iterate},
    float_exp::MatrixExp,
    formula::{Formula, Jacobian},
    stretch::Stretch,
};

/// An orbit is followed this far at most.
const MOST_ITERATIONS: usize = 1 << 20;
/// A cycle has caught an orbit whose derivative by `z₁` is below this power of two.
const CAUGHT: i32 = -64;
const SPARE_BITS: u32 = 128;
/// Frames down to this depth show much of the set, of which the centre tells nothing.
const WHOLE_SET: usize = 4;

/// For each whole depth from 0 to `deepest`, in doublings of zoom.
pub fn unskewing(formula: &Formula, centre: [&Float; 2], deepest: usize) -> Vec<Stretch> {
    let mut stretches = vec![Stretch::NONE; WHOLE_SET + 1];
    let mut last = Stretch::NONE;
    let mut orbit = BigOrbit::new(formula, centre, deepest as u32 + SPARE_BITS);
    let mut by_c = MatrixExp::ZERO;
    let mut by_first = MatrixExp::ONE;
    let mut operands = Vec::new();
    let can_skew = !formula.is_holomorphic() && formula.julia().is_none();
    let lines = formula.lines().iter().cycle().take(if can_skew { MOST_ITERATIONS } else { 0 });
    for (index, line) in lines.enumerate() {
        operands.clear();
        let z = orbit.iterate(line, &mut operands);
        let jacobian = Jacobian::of(line, &operands).matrix;
        by_c = jacobian * by_c + MatrixExp::ONE;
        by_first = if index > 0 { jacobian * by_first } else { by_first };
        // The deepest frame that covers zero now. It reaches `2 / zoom` from its centre.
        let ratio_sqr = by_c.mantissa.determinant().abs() / z.mantissa.norm_sqr();
        let depth = f64::from(by_c.exponent - z.exponent + 1) + libm::log2(ratio_sqr) / 2.0;
        if depth >= stretches.len() as f64 {
            // The adjugate is the inverse, but for its scale.
            last = Stretch::of(by_c.mantissa.adjugate());
            stretches.resize((depth as usize).min(deepest) + 1, last);
        }
        if stretches.len() > deepest || z.exponent >= 8 || by_first.exponent < CAUGHT {
            break;
        }
    }
    stretches.into_iter().chain(iter::repeat(last)).take(deepest + 1).collect()
}
