//! The three ways to take one sample's jet along its orbit: plainly, on a return map, and by perturbation.

use num_complex::Complex64;

use super::jet::{Jet, Scalar};
use crate::{
    float_exp::ComplexExp,
    kernel::{
        layout::Layout,
        perturbation::Perturbation,
        recurrence::Recurrence,
        return_map::{MOST_TERMS, ReturnMap},
    },
};

/// An orbit on its way.
#[derive(Clone, Copy)]
pub struct Walk<N> {
    pub jet: Jet<N>,
    pub steps: u64,
    /// For perturbation: the difference from the reference at an index.
    w: N,
    index: usize,
}

impl<N: Scalar> Walk<N> {
    pub fn new(z: N) -> Self {
        Self { jet: Jet::at(z), steps: 0, w: z, index: 0 }
    }
}

pub trait Stepper {
    type Scalar: Scalar;

    /// Makes one move, to no more than `end` iterations. False if the orbit has left what this can follow.
    /// Unless it may `pass_zero`, it stops wherever the orbit may be nearer to zero than before.
    fn advance(&self, walk: &mut Walk<Self::Scalar>, end: u64, pass_zero: bool) -> bool;
}

/// A polynomial in `z^degree`.
pub struct PlainMap {
    /// The coefficients, and their derivatives by the position.
    terms: [(Complex64, Complex64); MOST_TERMS],
    len: usize,
    degree: u32,
    /// The iterations that it stands for, and the `|z|²` up to which it does.
    steps: u64,
    domain: f64,
}

impl PlainMap {
    pub fn plain(layout: &Layout, degree: u32, position: Complex64) -> Self {
        let mut terms = [(Complex64::ONE, Complex64::ZERO); MOST_TERMS];
        terms[0] = (layout.sample(position), layout.plain_step);
        Self { terms, len: 2, degree, steps: 1, domain: 16.0 }
    }

    pub fn of_map(map: &ReturnMap, position: Complex64) -> Self {
        let terms =
            std::array::from_fn(|k| map.terms.get(k).map(|term| term.at(position)).unwrap_or_default());
        Self { terms, len: map.terms.len(), degree: map.degree, steps: map.period, domain: 1.0 }
    }
}

impl Stepper for PlainMap {
    type Scalar = Complex64;

    #[inline]
    fn advance(&self, walk: &mut Walk<Complex64>, _: u64, _: bool) -> bool {
        let (power, zero) = (Jet::power(walk.jet.value, self.degree), Complex64::ZERO);
        let (&(value, by_c), u) = (&self.terms[self.len - 1], power.value);
        let last = Jet { value, by_z: zero, by_c, by_zz: zero, by_zc: zero };
        let sum = self.terms[..self.len - 1].iter().rfold(last, |sum, &(term, by_c)| Jet {
            value: sum.value * u + term,
            by_z: sum.by_z * u + sum.value,
            by_c: sum.by_c * u + by_c,
            by_zz: sum.by_zz * u + 2.0 * sum.by_z,
            by_zc: sum.by_zc * u + sum.by_c,
        });
        (walk.jet, walk.steps) = (walk.jet.then(power.then(sum)), walk.steps + self.steps);
        sum.value.norm_sqr() < self.domain
    }
}

pub struct Perturbed<'a, R> {
    recurrence: R,
    perturbation: &'a Perturbation<'a>,
    minima: &'a [usize],
    delta: ComplexExp,
}

/// The first indices at which the reference is nearer to zero than before.
pub fn minima(perturbation: &Perturbation) -> Vec<usize> {
    /// An orbit that has more is creeping towards a cycle whose period is among these.
    const MOST: usize = 256;
    let (points, mut least) = (&perturbation.branch(0).points, f64::INFINITY);
    let is_least = |&index: &usize| {
        let size = points.at(index).size();
        let is_least = size < least;
        least = least.min(size);
        is_least
    };
    (1..=perturbation.end(0)).filter(is_least).take(MOST).collect()
}

impl<'a, R> Perturbed<'a, R> {
    pub fn new(
        recurrence: R,
        perturbation: &'a Perturbation<'a>,
        minima: &'a [usize],
        position: Complex64,
    ) -> Self {
        let delta = perturbation.layout.step * ComplexExp::from(perturbation.offset + position);
        Self { recurrence, perturbation, minima, delta }
    }
}

impl<R: Recurrence> Stepper for Perturbed<'_, R> {
    type Scalar = ComplexExp;

    fn advance(&self, walk: &mut Walk<ComplexExp>, end: u64, pass_zero: bool) -> bool {
        let Perturbation { layout, tolerances, .. } = self.perturbation;
        let (branch, last) = (self.perturbation.branch(0), self.perturbation.end(0));
        if walk.index == last || walk.jet.value.size() < walk.w.size() {
            (walk.w, walk.index) = (walk.jet.value, 0);
        }
        let Walk { jet, w, index, .. } = *walk;
        let minimum = self.minima.get(self.minima.partition_point(|&at| at <= index)).filter(|_| !pass_zero);
        let room = (*minimum.unwrap_or(&last) - index).min((end - walk.steps) as usize);
        let epsilon = tolerances.epsilon - tolerances.valley;
        let sizes = (w.size() as f32 - epsilon, self.delta.size() as f32 - epsilon);
        let skips = R::table(branch).starting_at(index);
        let (next, steps) =
            match skips.take_while(|it| it.steps as usize <= room && it.holds(sizes.0, sizes.1)).last() {
                Some(skip) => {
                    let (a, b) = (skip.a.as_complex(), skip.b.as_complex());
                    walk.w = a * w + b * self.delta;
                    (Jet { by_z: a, by_c: b * layout.step, ..Jet::at(w) }, skip.steps as usize)
                }
                None => {
                    // `zⁿ − Zⁿ = w·(zⁿ⁻¹ + zⁿ⁻²·Z + … + Zⁿ⁻¹)`.
                    let (degree, reference, one) =
                        (self.recurrence.degree(0), branch.points.at(index), ComplexExp::ONE);
                    let (sum, _) = (1..degree).fold((one, reference), |(sum, power), _| {
                        (sum * jet.value + power, power * reference)
                    });
                    walk.w = sum * w + self.delta;
                    (Jet { by_c: layout.step, ..Jet::power(jet.value, degree) }, 1)
                }
            };
        (walk.index, walk.steps) = (index + steps, walk.steps + steps as u64);
        walk.jet = jet.then(Jet { value: branch.points.at(walk.index) + walk.w, ..next });
        walk.jet.value.exponent < 2
    }
}
