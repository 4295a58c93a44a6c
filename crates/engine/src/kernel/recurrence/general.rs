//! Any formula, from its steps.

use fearless_simd::Simd;

use super::{
    folds::{FoldedSquare, Folds},
    interface::Recurrence,
    quadratic::square,
    steps::{apply, differences},
};
use crate::{
    float_exp::{ComplexExp, power_of_two, rough_log2},
    formula::{Formula, Line},
    kernel::{bundle::Bundle, dual::Dual, perturbation::Perturbation},
    lanes::{LANES, Lanes},
    matrix::Matrix,
    orbit::{Branch, Points, Table},
};

/// Samples near zero go on in plain `f64` if their next `w` is above this power of two, as with `z² + c`.
const LEAST_PLAIN_POWER: f64 = -20.0;

pub struct General {
    lines: Vec<(Line, Option<[Folds; 2]>)>,
    /// The lines again, if they all are such.
    squares: Option<Vec<FoldedSquare>>,
    highest_degree: u32,
}

impl General {
    pub fn new(formula: &Formula) -> Self {
        let lines = formula.lines().iter().map(|line| (line.clone(), Folds::around_square(line)));
        let squares = lines.clone().map(|(_, folds)| folds.map(FoldedSquare::new)).collect();
        Self { lines: lines.collect(), squares, highest_degree: formula.highest_degree() }
    }
}

impl Recurrence for &General {
    type Linear = Matrix;
    const IS_QUADRATIC: bool = false;

    #[inline(always)]
    fn table(branch: &Branch) -> &Table<Matrix> {
        &branch.matrix_table
    }

    #[inline(always)]
    fn lines(self) -> usize {
        self.lines.len()
    }

    #[inline(always)]
    fn degree(self, line: usize) -> u32 {
        self.lines[line].0.degree()
    }

    #[inline(always)]
    fn effort(self) -> u64 {
        1 + u64::from(self.highest_degree.ilog2())
    }

    #[inline(always)]
    fn gain(self, line: usize, doubled_size: f64) -> f64 {
        let degree = f64::from(self.degree(line));
        rough_log2(degree) + (degree - 1.0) * (doubled_size - 1.0)
    }

    #[inline(always)]
    fn handover_at_zero(self, handover: f64) -> f64 {
        handover.max(LEAST_PLAIN_POWER / f64::from(self.highest_degree))
    }

    #[inline(always)]
    fn iterate<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        line: usize,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
    ) {
        apply(simd, &self.lines[line].0, z);
        for v in 0..V {
            z[v].z = z[v].z.add(c[v]);
            for d in 0..D {
                z[v].dz[d] = z[v].dz[d].add(dc[d]);
            }
        }
    }

    #[inline(always)]
    fn iterate_quickly<S: Simd, const V: usize, const D: usize>(
        self,
        _: S,
        z: &mut [Dual<S, D>; V],
        c: &[Lanes<S>; V],
        dc: &[Lanes<S>; D],
        steps: u64,
    ) -> bool {
        let Some(squares) = &self.squares else { return false };
        let mut line = 0;
        for _ in 0..steps {
            for v in 0..V {
                squares[line].iterate(&mut z[v], c[v], dc);
            }
            line = self.line_after(line);
        }
        true
    }

    #[inline(always)]
    fn perturb<S: Simd, const V: usize, const D: usize>(
        self,
        simd: S,
        bundle: &mut Bundle<S, V, D>,
        perturbation: &Perturbation,
        steps: u32,
        size: f64,
    ) {
        let points = &perturbation.branch(bundle.at.branch).points;
        let step = perturbation.layout.c_step();
        bundle.rescale(size as i32);
        let mut line = points.line_at(bundle.at.index);
        for index in bundle.at.index..bundle.at.index + steps.max(1) as usize {
            let operands = points.operands(index);
            match &self.lines[line] {
                (_, Some(folds)) => perturb_folded_square(simd, bundle, *folds, operands, step),
                (line, None) => {
                    let before = differences(simd, line, operands, &mut bundle.w, bundle.exponent);
                    bundle.exponent = before.max(bundle.delta_size as i32);
                    let own = power_of_two(before - bundle.exponent);
                    let share = power_of_two(step.exponent - bundle.exponent);
                    for v in 0..V {
                        bundle.w[v] = add_delta(simd, bundle.w[v].scale(own), bundle.delta[v], step, share);
                    }
                }
            }
            line = self.line_after(line);
        }
    }

    #[inline(always)]
    fn perturb_apart<S: Simd>(
        self,
        simd: S,
        line: usize,
        at: &[(&Points, usize); LANES],
        _: Lanes<S>,
        w: Lanes<S>,
        delta: Lanes<S>,
    ) -> Lanes<S> {
        let mut w = [Dual { z: w, dz: [] }];
        differences(simd, &self.lines[line].0, at, &mut w, 0);
        w[0].z.add(delta)
    }
}

/// `w + δc`, where `share` takes `δc` and the step to the units of `w`.
#[inline(always)]
fn add_delta<S: Simd, const D: usize>(
    simd: S,
    mut w: Dual<S, D>,
    delta: Lanes<S>,
    step: ComplexExp,
    share: f64,
) -> Dual<S, D> {
    let delta = Dual::<S, D>::holomorphic(delta, Lanes::splat(simd, step.mantissa * share));
    for d in 0..D {
        w.dz[d] = w.dz[d].add(delta.dz[d]);
    }
    Dual { z: delta.z.scale_add(share, w.z), ..w }
}

/// What [`differences`] and [`add_delta`] do, with each vector kept in registers through the whole line.
#[inline(always)]
fn perturb_folded_square<S: Simd, const V: usize, const D: usize>(
    simd: S,
    bundle: &mut Bundle<S, V, D>,
    [before, after]: [Folds; 2],
    operands: &[ComplexExp],
    step: ComplexExp,
) {
    let parts = |folds: Folds, first: usize, exponent: i32| {
        let part =
            |is_folded: bool, at: usize| if is_folded { operands[at].in_units_of(exponent).re } else { 0.0 };
        [part(folds.abs[0], first), part(folds.abs[1], first + usize::from(folds.abs[0]))]
    };
    let old = bundle.exponent;
    let at = usize::from(before.abs[0]) + usize::from(before.abs[1]);
    let new = (old + old.max(operands[at].exponent + 1)).max(bundle.delta_size as i32);
    let input = parts(before, 0, old);
    let output = parts(after, at + 1, new);
    let doubled = Lanes::splat(simd, operands[at].in_units_of(new - old - 1));
    let unit = power_of_two(2 * old - new);
    let share = power_of_two(step.exponent - new);
    for v in 0..V {
        let mut w = bundle.w[v];
        before.perturb(simd, &mut w, input);
        w = square::<S, D, true>(w, unit, doubled, Dual::zero(simd));
        after.perturb(simd, &mut w, output);
        bundle.w[v] = add_delta(simd, w, bundle.delta[v], step, share);
    }
    bundle.exponent = new;
}
