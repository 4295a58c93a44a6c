//! The three ways to take one sample's jet along its orbit: plainly, on a return map, and by perturbation.

use num_complex::Complex64;

use crate::{
    float_exp::ComplexExp,
    jet::{Jet, Scalar},
    kernel::{
        perturbation::Perturbation, plain_map::PlainMap, recurrence::Recurrence, return_map::ReturnMap,
        seed::Polynomial,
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

pub trait Stepper<N> {
    /// Makes one move, to no more than `end` iterations. False if the orbit has left what this can follow.
    /// Unless it may `pass_zero`, it stops wherever the orbit may be nearer to zero than before.
    fn advance(&self, walk: &mut Walk<N>, end: u64, pass_zero: bool) -> bool;
}

pub struct Plain {
    map: PlainMap,
    /// The iterations that it stands for, and the `|z|²` up to which it does.
    steps: u64,
    domain: f64,
}

impl Plain {
    pub fn new(terms: &[Polynomial], degree: u32, position: Complex64) -> Self {
        Self { map: PlainMap::new(terms, degree, position), steps: 1, domain: 16.0 }
    }

    pub fn of_map(map: &ReturnMap, position: Complex64) -> Self {
        Self { map: PlainMap::new(&map.terms, map.degree, position), steps: map.period, domain: 1.0 }
    }
}

impl Stepper<Complex64> for Plain {
    #[inline]
    fn advance(&self, walk: &mut Walk<Complex64>, _: u64, _: bool) -> bool {
        (walk.jet, walk.steps) = (self.map.step(walk.jet), walk.steps + self.steps);
        walk.jet.value.norm_sqr() < self.domain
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
    perturbation.branch(0).points.minima(perturbation.end(0), 0.0).take(MOST).collect()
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

impl<R: Recurrence> Stepper<ComplexExp> for Perturbed<'_, R> {
    fn advance(&self, walk: &mut Walk<ComplexExp>, end: u64, pass_zero: bool) -> bool {
        let Perturbation { layout, tolerances, .. } = self.perturbation;
        let branch = self.perturbation.branch(0);
        let last = self.perturbation.end(0);
        // A repeat holds only for a `w` that is no larger than the reference before it.
        let margin = if branch.points.repeat_at(walk.index + 1).is_some() { 2.0 } else { 0.0 };
        if walk.index == last || walk.jet.value.size() < walk.w.size() + margin {
            (walk.w, walk.index) = (walk.jet.value, 0);
        }
        let Walk { jet, w, index, .. } = *walk;
        let minimum = self.minima.get(self.minima.partition_point(|&at| at <= index)).filter(|_| !pass_zero);
        let room = *minimum.unwrap_or(&last) - index;
        let left = end - walk.steps;
        let epsilon = tolerances.epsilon - tolerances.valley;
        let w_size = w.size() as f32 - epsilon;
        let c_size = self.delta.size() as f32 - epsilon;
        let skips = R::table(branch)
            .starting_at(index)
            .take_while(|it| it.steps as usize <= room && it.iterations <= left && it.holds(w_size, c_size));
        let skip = skips.last().or(R::table(branch).repeat_at(&branch.points, index));
        let (next, steps, iterations) = match skip {
            Some(skip) => {
                let (a, b) = (skip.a.as_complex(), skip.b.as_complex());
                walk.w = a * w + b * self.delta;
                (Jet { by_z: a, by_c: b * layout.step, ..Jet::at(w) }, skip.steps as usize, skip.iterations)
            }
            None => {
                // `zⁿ − Zⁿ = w·(zⁿ⁻¹ + zⁿ⁻²·Z + … + Zⁿ⁻¹)`.
                let degree = self.recurrence.degree(0);
                let reference = branch.points.at(index);
                let one = ComplexExp::ONE;
                let (sum, _) = (1..degree)
                    .fold((one, reference), |(sum, power), _| (sum * jet.value + power, power * reference));
                walk.w = sum * w + self.delta;
                (Jet { by_c: layout.step, ..Jet::power(jet.value, degree) }, 1, 1)
            }
        };
        (walk.index, walk.steps) = (index + steps, walk.steps + iterations);
        walk.jet = jet.then(Jet { value: branch.points.at(walk.index) + walk.w, ..next });
        walk.jet.value.exponent < 2 && walk.steps <= end
    }
}
