//! One iteration as a line of steps, such as `absx absy sqr add`.

use std::{fmt, ops::Range, ops::RangeInclusive, str::FromStr};

use num_complex::Complex64;
use rug::{Float, float::Constant};

use crate::key::{KeyHasher, Keyed, keyed};

/// The degrees that a line may have. One more iteration from the escape radius must fit `f64` when squared.
pub const DEGREES: RangeInclusive<u32> = 2..=16;
/// A line has at most this many steps before its `add`.
const MOST_STEPS: usize = 32;

/// What a step does to `z = x + i·y`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Square,
    /// Remembers it.
    Store,
    /// Multiplies it by what was remembered, at first the line's input.
    Multiply,
    AbsX,
    AbsY,
    NegX,
    NegY,
    Rotate(Angle),
}
keyed! { enum Step {
    Square = 0, Store = 1, Multiply = 2, AbsX = 3, AbsY = 4, NegX = 5, NegY = 6, Rotate(angle) = 7
} }

/// An anticlockwise turn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Angle {
    degrees: f64,
    /// Its cosine and sine.
    pub turn: Complex64,
    /// Whether `turn` is all there is to it, as with `rotf`.
    is_single: bool,
}
keyed!(Angle { degrees, turn, is_single });

impl Angle {
    /// `degrees` must be finite, and stand for the shortest decimal number that rounds to them.
    pub fn new(degrees: f64) -> Self {
        let angle = Self { degrees, turn: Complex64::ONE, is_single: false };
        let [re, im] = angle.exact_turn(64).map(|part| part.to_f64());
        Self { turn: Complex64::new(re, im), ..angle }
    }

    /// In single precision, as Fraktaler 3 turns. A deep place of its formula exists only with the same rounding.
    fn single(degrees: f64) -> Self {
        let radians = Float::with_val(24, (degrees as f32).clamp(-1e30, 1e30) * std::f32::consts::PI / 180.0);
        let turn = Complex64::new(radians.clone().cos().to_f64(), radians.sin().to_f64());
        Self { degrees, turn, is_single: true }
    }

    pub fn exact_turn(self, precision: u32) -> [Float; 2] {
        if self.is_single {
            return [self.turn.re, self.turn.im].map(|part| Float::with_val(precision, part));
        }
        let typed = Float::parse(self.degrees.to_string());
        let degrees =
            typed.map_or(Float::new(precision), |typed| Float::with_val(precision + 1100, typed) % 360u32);
        let radians = degrees * Float::with_val(precision, Constant::Pi) / 180u32;
        [Float::with_val(precision, radians.cos_ref()), Float::with_val(precision, radians.sin_ref())]
    }
}

const WORDS: [(&str, Step); 7] = [
    ("sqr", Step::Square),
    ("store", Step::Store),
    ("mul", Step::Multiply),
    ("absx", Step::AbsX),
    ("absy", Step::AbsY),
    ("negx", Step::NegX),
    ("negy", Step::NegY),
];

impl Step {
    /// Whether it mirrors the plane, or half of it.
    pub fn is_fold(self) -> bool {
        matches!(self, Self::AbsX | Self::AbsY | Self::NegX | Self::NegY)
    }

    /// How many values of the reference orbit its perturbed form needs: a square its input, a product its input
    /// and what was remembered, and an absolute value the part that it folds, as a real number.
    #[inline]
    pub fn operands(self) -> usize {
        match self {
            Self::Square | Self::AbsX | Self::AbsY => 1,
            Self::Multiply => 2,
            _ => 0,
        }
    }

    fn parse(word: &str) -> Result<Self, String> {
        if let Some(rest) = word.strip_prefix("rot") {
            let (rest, is_single) = rest.strip_prefix('f').map_or((rest, false), |rest| (rest, true));
            let degrees = rest.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')?.parse::<f64>().ok());
            let cause = || "`rot` needs its degrees in braces, as in rot{30}".into();
            return degrees
                .filter(|degrees| degrees.is_finite())
                .map(if is_single { Angle::single } else { Angle::new })
                .map(Self::Rotate)
                .ok_or_else(cause);
        }
        WORDS.iter().find(|known| known.0 == word).map(|known| known.1).ok_or_else(|| {
            let known = WORDS.map(|known| known.0).join(", ");
            format!("`{word:.24}` is not a step; the steps are {known}, rot{{DEGREES}} and add")
        })
    }
}

/// Steps, after which `c` is added. Each keeps, squares or multiplies sizes, so `|f(z)| = |z|^degree`.
#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    steps: Vec<Step>,
    degree: u32,
    multiplies: bool,
}

impl Keyed for Line {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.steps).add(&self.degree);
    }
}

/// What is wrong with a line, and in which of its bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LineError {
    pub span: Range<usize>,
    pub cause: String,
}

impl Line {
    pub(super) fn square() -> Self {
        Self { steps: vec![Step::Square], degree: 2, multiplies: false }
    }

    pub fn new(steps: Vec<Step>) -> Result<Self, String> {
        if steps.len() > MOST_STEPS {
            return Err(format!(
                "this line has {} steps before `add`; the most is {MOST_STEPS}",
                steps.len()
            ));
        }
        let (degree, _) = steps.iter().fold((1u64, 1), |(degree, stored), step| match step {
            Step::Square => (2 * degree, stored),
            Step::Store => (degree, degree),
            Step::Multiply => (degree + stored, stored),
            _ => (degree, stored),
        });
        let (least, most) = DEGREES.into_inner();
        match u32::try_from(degree).ok().filter(|degree| DEGREES.contains(degree)) {
            Some(2) if !steps.iter().any(|step| step.is_fold() || matches!(step, Step::Rotate(_))) => {
                Ok(Self::square())
            }
            Some(degree) => Ok(Self { multiplies: steps.contains(&Step::Multiply), steps, degree }),
            None => Err(format!("this line has degree {degree}; it must be from {least} to {most}")),
        }
    }

    #[inline]
    pub fn multiplies(&self) -> bool {
        self.multiplies
    }

    #[inline]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    #[inline]
    pub fn degree(&self) -> u32 {
        self.degree
    }
}

impl FromStr for Line {
    type Err = LineError;

    fn from_str(text: &str) -> Result<Self, LineError> {
        let whole = |cause| LineError { span: 0..text.len(), cause };
        let mut steps = Vec::new();
        let mut is_ended = false;
        let mut end = 0;
        for word in text.split_whitespace() {
            let start = end + text[end..].find(word).unwrap_or(0);
            end = start + word.len();
            let here = |cause| LineError { span: start..end, cause };
            match word {
                _ if is_ended => return Err(here("`add` ends a line; put what follows in the next".into())),
                "add" => is_ended = true,
                _ => steps.push(Step::parse(word).map_err(here)?),
            }
        }
        if is_ended {
            Self::new(steps).map_err(whole)
        } else {
            Err(whole("a line must end with `add`".into()))
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for step in &self.steps {
            match step {
                Step::Rotate(Angle { degrees, is_single, .. }) => {
                    write!(f, "rot{}{{{degrees}}} ", if *is_single { "f" } else { "" })?
                }
                _ => {
                    WORDS.iter().filter(|known| known.1 == *step).try_for_each(|it| write!(f, "{} ", it.0))?
                }
            }
        }
        f.write_str("add")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_have_their_degree_and_come_back_as_text() {
        for (text, degree) in
            [("sqr mul add", 3), ("absx sqr store sqr mul rot{-22.5} add", 6), ("sqr rotf{1} add", 2)]
        {
            let line: Line = text.parse().unwrap();
            assert_eq!((line.degree(), line.to_string().as_str()), (degree, text));
        }
        assert_eq!("store  mul add".parse(), Ok(Line::square()));
    }

    #[test]
    fn mistakes_are_refused_with_their_place() {
        for (text, span, cause) in [
            ("sqr sq add", 4..6, "`sq` is not a step"),
            ("sqr", 0..3, "must end with `add`"),
            ("", 0..0, "must end with `add`"),
            ("sqr add sqr add", 8..11, "`add` ends a line"),
            ("rot{nan} sqr add", 0..8, "degrees in braces"),
            ("absx add", 0..8, "degree 1;"),
            ("sqr sqr sqr sqr mul add", 0..23, "degree 17;"),
            (&("sqr ".repeat(99) + "add"), 0..399, "99 steps"),
        ] {
            let error = text.parse::<Line>().unwrap_err();
            assert!(error.span == span && error.cause.contains(cause), "{text}: {error:?}");
        }
    }
}
