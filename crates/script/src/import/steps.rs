//! Other programs' ways to spell an iteration, as our steps.

use engine::{
    Formula,
    formula::{DEGREES, LARGEST_JULIA, Line, MOST_LINES, Step, raised},
};
use model::Decimal;

/// Whether to take the absolute value of x and of y, and then whether to negate x and y.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct FoldFlags(pub [bool; 4]);

impl FoldFlags {
    /// The steps `before`, these folds, and a power.
    pub fn raised(self, mut before: Vec<Step>, power: u32) -> Result<Vec<Step>, String> {
        if !(1..=*DEGREES.end()).contains(&power) {
            return Err(format!("a power is {power}; it must be from 1 to {}", DEGREES.end()));
        }
        let folds = [Step::AbsX, Step::AbsY, Step::NegX, Step::NegY].into_iter().zip(self.0);
        before.extend(folds.filter_map(|(step, is_taken)| is_taken.then_some(step)));
        Ok(raised(&before, power))
    }
}

pub fn formula_of(lines: &[Line]) -> Result<Formula, String> {
    Formula::new(lines)
        .ok_or_else(|| format!("the formula has {} lines; it must have 1 to {MOST_LINES}", lines.len()))
}

/// `None` if the constant is too large.
pub fn julia_set(formula: &Formula, constant: &[Decimal; 2]) -> Option<Formula> {
    /// As a scene's constant has.
    const BITS: u32 = 4096;
    let [re, im] = constant.each_ref().map(|part| part.to_float(BITS));
    [&re, &im].iter().all(|part| part.to_f64().abs() <= LARGEST_JULIA).then_some(())?;
    Some(formula.with_julia(re, im))
}
