//! The operators and functions. None uses the system's maths library, so all give the same bits on every machine.

use std::f64::consts::TAU;

use Operation::*;

#[derive(Debug, Clone, Copy, PartialEq)]
#[rustfmt::skip]
pub enum Operation {
    Negate, Sin, Cos, Tan, Atan, Abs, Sqrt, Exp, Ln, Log2, Log10, Floor, Round, Fract,
    Add, Subtract, Multiply, Divide, Modulo, Power, Less, Greater, Min, Max, Atan2, Step,
    Clamp, Mix, Smoothstep,
}
#[rustfmt::skip]
pub const FUNCTIONS: [(&str, Operation); 23] = [
    ("sin", Sin), ("cos", Cos), ("tan", Tan), ("atan", Atan), ("abs", Abs), ("sqrt", Sqrt), ("exp", Exp), ("ln", Ln),
    ("log", Ln), ("log2", Log2), ("log10", Log10), ("floor", Floor), ("round", Round), ("fract", Fract),
    ("mod", Modulo), ("pow", Power), ("min", Min), ("max", Max), ("atan2", Atan2), ("step", Step),
    ("clamp", Clamp), ("mix", Mix), ("smoothstep", Smoothstep),
];

impl Operation {
    pub fn arity(self) -> usize {
        1 + usize::from(self as u8 >= Add as u8) + usize::from(self as u8 >= Clamp as u8)
    }

    /// Replaces the first of `rows` by the result for it and those after it.
    #[inline(always)]
    pub fn apply<const N: usize>(self, rows: &mut [[f64; N]], len: usize) {
        let Some((first, rest)) = rows.split_first_mut() else { return };
        macro_rules! each {
            (|$a:ident| $result:expr) => {
                for slot in &mut first[..len] {
                    let $a = *slot;
                    *slot = $result;
                }
            };
            (|$a:ident, $b:ident| $result:expr) => {
                for (slot, &$b) in first[..len].iter_mut().zip(&rest[0]) {
                    let $a = *slot;
                    *slot = $result;
                }
            };
            (|$a:ident, $b:ident, $c:ident| $result:expr) => {
                for ((slot, &$b), &$c) in first[..len].iter_mut().zip(&rest[0]).zip(&rest[1]) {
                    let $a = *slot;
                    *slot = $result;
                }
            };
        }
        match self {
            Negate => each!(|a| -a),
            // The series passes 1 by a hair, where `sqrt(1 + sin(x))` would be no number.
            Sin => each!(|a| sine_of_turns(a * (1.0 / TAU)).clamp(-1.0, 1.0)),
            Cos => each!(|a| sine_of_turns(a * (1.0 / TAU) + 0.25).clamp(-1.0, 1.0)),
            Tan => each!(|a| libm::tan(a)),
            Atan => each!(|a| arctangent(a)),
            Abs => each!(|a| a.abs()),
            Sqrt => each!(|a| a.sqrt()),
            Exp => each!(|a| libm::exp(a)),
            Ln => each!(|a| libm::log(a)),
            Log2 => each!(|a| libm::log2(a)),
            Log10 => each!(|a| libm::log10(a)),
            Floor => each!(|a| a.floor()),
            Round => each!(|a| (a + 0.5).floor()),
            Fract => each!(|a| a - a.floor()),
            Add => each!(|a, b| a + b),
            Subtract => each!(|a, b| a - b),
            Multiply => each!(|a, b| a * b),
            Divide => each!(|a, b| a / b),
            Modulo => each!(|a, b| a - b * (a / b).floor()),
            Power => each!(|a, b| libm::pow(a, b)),
            Less => each!(|a, b| f64::from(a < b)),
            Greater => each!(|a, b| f64::from(a > b)),
            Min => each!(|a, b| a.min(b)),
            Max => each!(|a, b| a.max(b)),
            Atan2 => each!(|y, x| libm::atan2(y, x)),
            Step => each!(|edge, x| f64::from(x >= edge)),
            Clamp => each!(|x, low, high| x.max(low).min(high)),
            Mix => each!(|from, to, share| from + (to - from) * share),
            Smoothstep => each!(|from, to, x| {
                let share = ((x - from) / (to - from)).clamp(0.0, 1.0);
                share * share * (3.0 - 2.0 * share)
            }),
        }
    }
}

/// `sin(2π·turns)` to within 1e-9, by Taylor's series on a quarter turn. It has no branch, so loops over it vectorise.
#[inline(always)]
fn sine_of_turns(turns: f64) -> f64 {
    let within = turns - (turns + 0.5).floor();
    let angle = (0.25 - (within.abs() - 0.25).abs()).copysign(within) * TAU;
    let square = angle * angle;
    let mut sum = 1.0 / 6_227_020_800.0;
    for factorial in [39_916_800.0, 362_880.0, 5040.0, 120.0, 6.0, 1.0] {
        sum = 1.0 / factorial - square * sum;
    }
    angle * sum
}

/// To within 1e-9, by halving the angle three times and then taking its series. It has no branch either.
#[inline(always)]
fn arctangent(tangent: f64) -> f64 {
    let small = (0..3)
        .fold(tangent.clamp(-1e100, 1e100), |tangent, _| tangent / (1.0 + (1.0 + tangent * tangent).sqrt()));
    8.0 * small
        * [13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0]
            .into_iter()
            .fold(0.0, |sum, odd: f64| 1.0 / odd - small * small * sum)
}

#[derive(Debug, Clone, Copy)]
pub enum Instruction<V> {
    Number(f64),
    Variable(V),
    Apply(Operation),
}
