//! The steps of any line, interpreted. Each works on several vectors, which hides the cost of choosing it.

use fearless_simd::{f64x8, prelude::*};

use super::{
    folds::{fold_difference, mirror},
    quadratic::square,
};
use crate::{
    float_exp::{ComplexExp, power_of_two},
    formula::{Line, Step},
    kernel::dual::Dual,
    lanes::{LANES, Lanes},
    orbit::Points,
};

/// `z ← f(z)`.
#[inline(always)]
pub fn apply<S: Simd, const V: usize, const D: usize>(simd: S, line: &Line, z: &mut [Dual<S, D>; V]) {
    // A copy that nothing reads would still take as many registers again.
    let mut stored = None;
    if line.multiplies() {
        stored = Some(*z);
    }
    for step in line.steps() {
        match (*step, &stored) {
            (Step::Square, _) => {
                for z in &mut *z {
                    *z = Dual { z: z.z.square(), ..z.times(z.z.add(z.z)) };
                }
            }
            (Step::Store, _) => stored = Some(*z),
            (Step::Multiply, Some(stored)) => {
                for v in 0..V {
                    z[v] = product(z[v], stored[v].z, &stored[v], z[v].z, z[v].z.mul(stored[v].z));
                }
            }
            (Step::AbsX, _) => {
                for z in &mut *z {
                    mirror::<S, D, false>(z, z.z.re);
                }
            }
            (Step::AbsY, _) => {
                for z in &mut *z {
                    mirror::<S, D, true>(z, z.z.im);
                }
            }
            _ => move_rigidly(simd, *step, z),
        }
    }
}

/// The reference's [operands](Step::operands) in one iteration.
pub trait Operands {
    /// Whether `w` has an exponent.
    const SCALED: bool;

    fn exponent(&self, operand: usize) -> i32;
    fn in_units_of<S: Simd>(&self, simd: S, operand: usize, exponent: i32) -> Lanes<S>;
}

impl Operands for [ComplexExp] {
    const SCALED: bool = true;

    #[inline(always)]
    fn exponent(&self, operand: usize) -> i32 {
        self[operand].exponent
    }

    #[inline(always)]
    fn in_units_of<S: Simd>(&self, simd: S, operand: usize, exponent: i32) -> Lanes<S> {
        Lanes::splat(simd, self[operand].in_units_of(exponent))
    }
}

impl Operands for [(&Points, usize); LANES] {
    const SCALED: bool = false;

    #[inline(always)]
    fn exponent(&self, _: usize) -> i32 {
        0
    }

    #[inline(always)]
    fn in_units_of<S: Simd>(&self, simd: S, operand: usize, exponent: i32) -> Lanes<S> {
        Lanes::gather(simd, |lane| self[lane].0.operands(self[lane].1)[operand].in_units_of(exponent))
    }
}

/// `w ← f(Z + w) − f(Z)`, with no cancellation. `w` is in units of `2^exponent`; returns its new exponent.
#[inline(always)]
pub fn differences<S: Simd, const V: usize, const D: usize, O: Operands + ?Sized>(
    simd: S,
    line: &Line,
    operands: &O,
    w: &mut [Dual<S, D>; V],
    mut exponent: i32,
) -> i32 {
    let mut stored = *w;
    let mut stored_exponent = exponent;
    let mut next = 0;
    for &step in line.steps() {
        match step {
            Step::Square => {
                let growth = if O::SCALED { exponent.max(operands.exponent(next) + 1) } else { 0 };
                let doubled = operands.in_units_of(simd, next, growth - 1);
                let unit = power_of_two(exponent - growth);
                for w in &mut *w {
                    *w = square::<S, D, true>(*w, unit, doubled, Dual::zero(simd));
                }
                exponent += growth;
            }
            Step::Store => (stored, stored_exponent) = (*w, exponent),
            // `(Z + w)(S + s) − Z·S = (Z + w)·s + S·w`.
            Step::Multiply => {
                let both = exponent + stored_exponent;
                let new = both
                    .max(operands.exponent(next) + stored_exponent)
                    .max(operands.exponent(next + 1) + exponent);
                let own = operands.in_units_of(simd, next, new - stored_exponent);
                let unit = power_of_two(both - new);
                let other = operands.in_units_of(simd, next + 1, new - exponent);
                for v in 0..V {
                    let (first, second) = (w[v].z.scale_add(unit, own), stored[v].z.scale_add(unit, other));
                    let value = first.mul_add(stored[v].z, other.mul(w[v].z));
                    w[v] = product(w[v], second, &stored[v], first, value);
                }
                exponent = new;
            }
            Step::AbsX | Step::AbsY => {
                let reference = operands.in_units_of(simd, next, exponent).re;
                for w in &mut *w {
                    match step {
                        Step::AbsX => fold_difference::<S, D, false>(w, reference),
                        _ => fold_difference::<S, D, true>(w, reference),
                    }
                }
            }
            Step::NegX | Step::NegY | Step::Rotate(_) => move_rigidly(simd, step, w),
        }
        next += step.operands();
    }
    exponent
}

/// `value`, with the derivatives `by_a·da + by_b·db`.
#[inline(always)]
fn product<S: Simd, const D: usize>(
    mut a: Dual<S, D>,
    by_a: Lanes<S>,
    b: &Dual<S, D>,
    by_b: Lanes<S>,
    value: Lanes<S>,
) -> Dual<S, D> {
    for d in 0..D {
        a.dz[d] = by_a.mul_add(a.dz[d], by_b.mul(b.dz[d]));
    }
    Dual { z: value, ..a }
}

/// The steps that are linear, and so the same for `z` and for `w`.
#[inline(always)]
fn move_rigidly<S: Simd, const V: usize, const D: usize>(simd: S, step: Step, z: &mut [Dual<S, D>; V]) {
    let minus = f64x8::splat(simd, -0.0);
    for z in z {
        match step {
            Step::NegX => mirror::<S, D, false>(z, minus),
            Step::NegY => mirror::<S, D, true>(z, minus),
            Step::Rotate(angle) => *z = z.times(Lanes::splat(simd, angle.turn)),
            _ => {}
        }
    }
}
