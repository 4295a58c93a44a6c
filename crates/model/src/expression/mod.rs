//! Formulas that users type, such as `0.5 + sin(time) / 4`. One is compiled once, and then runs on whole rows of
//! values. It has no loop and reads nothing but its variables, so its cost follows from its length.

mod operation;
mod parse;

use std::sync::Arc;

use base::key::{KeyHasher, Keyed};

use self::operation::{Instruction, Operation};

pub use self::parse::Mistake;
/// The most values that are computed at once.
pub const ROW: usize = 128;

/// Room for the values on the way to a result.
#[derive(Default)]
pub struct Stack(Vec<[f64; ROW]>);

/// `V` names its variables. A clone is cheap.
#[derive(Debug, Clone)]
pub struct Expression<V> {
    text: Arc<str>,
    /// In postfix order.
    steps: Arc<[Instruction<V>]>,
}

impl<V: Copy> Expression<V> {
    pub fn parse(text: &str, variables: &[(&str, V)]) -> Result<Self, Mistake> {
        Ok(Self { text: text.trim().into(), steps: parse::steps(text, variables)?.into() })
    }

    /// Whether `name` is that of one of the `variables`, of a constant or of a function.
    pub fn knows(name: &str, variables: &[(&str, V)]) -> bool {
        Self::parse(name, variables).is_ok() || operation::FUNCTIONS.iter().any(|function| function.0 == name)
    }

    /// Each as often as it is read.
    pub fn variables(&self) -> impl Iterator<Item = V> {
        self.steps.iter().filter_map(|step| {
            if let Instruction::Variable(variable) = step { Some(*variable) } else { None }
        })
    }

    /// `len` values, up to a [`ROW`], with `load` giving those of a variable. What is no finite number is 0.
    #[inline(always)]
    pub fn evaluate<'a>(
        &self,
        len: usize,
        stack: &'a mut Stack,
        load: impl FnMut(V, &mut [f64]),
    ) -> &'a [f64] {
        let values = self.evaluate_plainly(len, stack, load);
        values.iter_mut().for_each(|value| *value = if value.is_finite() { *value } else { 0.0 });
        values
    }

    /// The same, with infinities and NaN left as they are.
    #[inline(always)]
    pub fn evaluate_plainly<'a>(
        &self,
        len: usize,
        Stack(rows): &'a mut Stack,
        mut load: impl FnMut(V, &mut [f64]),
    ) -> &'a mut [f64] {
        let mut height = 0;
        for &step in &*self.steps {
            if height == rows.len() {
                rows.push([0.0; ROW]);
            }
            match step {
                Instruction::Number(number) => rows[height][..len].fill(number),
                Instruction::Variable(variable) => load(variable, &mut rows[height][..len]),
                Instruction::Apply(operation) => {
                    height -= operation.arity();
                    operation.apply(&mut rows[height..], len);
                }
            }
            height += 1;
        }
        &mut rows[0][..len]
    }

    /// The slope and the value at 0, if it reads one variable once and is a straight line in that.
    pub fn line(&self) -> Option<[f64; 2]> {
        let is_straight = |step: &Instruction<V>| match step {
            Instruction::Apply(operation) => {
                [Operation::Negate, Operation::Add, Operation::Subtract, Operation::Multiply]
                    .contains(operation)
            }
            _ => true,
        };
        let start = self.value(|_| 0.0);
        (self.variables().count() == 1 && self.steps.iter().all(is_straight))
            .then(|| [self.value(|_| 1.0) - start, start])
    }

    pub fn value(&self, variable: impl Fn(V) -> f64) -> f64 {
        self.evaluate(1, &mut Stack::default(), |name, row| row.fill(variable(name)))[0]
    }
}

impl<V> PartialEq for Expression<V> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl<V> Keyed for Expression<V> {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Expression<usize>, Mistake> {
        Expression::parse(text, &[("time", 0), ("depth", 1)])
    }

    #[test]
    fn it_follows_the_rules_of_arithmetic() {
        let time = 2.5_f64;
        let depth = 40.0_f64;
        for (text, value) in [
            ("1 + 2 * 3 - 4 / 8", 6.5),
            ("-2^2 + 2^-1 + 2^3^2", 508.5),
            ("10 − 2 × TIME - 1", 4.0),
            ("-7 % 3 + .5e1", 7.0),
            ("sin(time) + cos(depth * 1e3) * pi", time.sin() + (depth * 1e3).cos() * std::f64::consts::PI),
            ("mix(2, 4, smoothstep(0, 5, time)) + clamp(depth, 0, 1)", 4.0),
            ("(time > 2) + (time < 2) + step(3, time) + fract(-0.25)", 1.75),
            ("atan2(1, -1) + log2(8) + min(time, max(1, 2))", 0.75 * std::f64::consts::PI + 5.0),
            ("atan(depth) + atan(-0.3)", depth.atan() - 0.3_f64.atan()),
            ("1 + sqrt(1 + sin(0.75 * tau)) + sqrt(1 - cos(0))", 1.0),
            ("1 / 0", 0.0),
            ("sqrt(-1)", 0.0),
        ] {
            let got = parse(text).unwrap().value(|variable| [time, depth][variable]);
            assert!((got - value).abs() < 1e-8, "{text} is {got}");
        }
    }

    #[test]
    fn a_mistake_has_its_column() {
        for (text, column, words) in [
            ("1 + tmie", 5, "did you mean `time`?"),
            ("sin(time", 9, "`)` is missing"),
            ("2 time", 3, "an operator"),
            ("min(1)", 1, "takes 2 values"),
            ("é + 1 *", 1, "unknown"),
            ("1 *", 4, "a value"),
            ("0,5", 2, "a point"),
            ("sin + 1", 5, "`(`"),
            (&"(".repeat(500), 65, "nested"),
            (&"1+".repeat(2000), 2001, "2000 characters"),
        ] {
            let mistake = parse(text).unwrap_err();
            assert!(mistake.column == column && mistake.cause.contains(words), "{text}: {mistake:?}");
        }
    }

    #[test]
    fn no_text_makes_it_panic_and_a_row_is_its_single_values() {
        let words = [
            "time", "1", "0.3", "(", ")", "+", "-", "*", "/", "^", ",", "sin(", "mix(", "max(", "e", ".",
            "é", " ",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..30_000 {
            let text: String = (0..random.usize(..9)).map(|_| words[random.usize(..words.len())]).collect();
            let Ok(expression) = parse(&text) else { continue };
            let load = |_, row: &mut [f64]| row.copy_from_slice(&[0.0, 1.0, 2.0]);
            let singly = [0.0, 1.0, 2.0].map(|time| expression.value(|_| time));
            assert_eq!(expression.evaluate(3, &mut Stack::default(), load), singly, "{text}");
            accepted += 1;
        }
        assert!(accepted > 500, "{accepted}");
    }
}
