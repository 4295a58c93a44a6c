//! Fits the coordinate `x`, so that `Ψ` grows by 1 with each step on a circle around the gate. The error of that is
//! holomorphic, and so is least inside.

use num_complex::Complex64;

use super::{
    elementary::{circle, log_ratio},
    least_squares::LeastSquares,
    root::Root,
};
use crate::{
    complex::{abs, sqrt},
    kernel::plain_map::PlainMap,
};

/// From the rim, an orbit needs about this many turns around the petals to get away. Nearer in, the fit is better,
/// but more steps are left to iterate.
const DEPTH: f64 = 32.0;
const MOST_ROUNDS: usize = 10;

/// The disc in which the form holds. Its variable is `v = (z − centre) / radius`.
#[derive(Clone, Copy)]
pub struct Rim {
    pub centre: Complex64,
    pub radius: f64,
    pub period: u64,
    pub petals: u32,
    /// `C`, which is chosen so that `x` is about `v`.
    pub factor: Complex64,
}

/// The form for one position, or with `T` as a function of it.
#[derive(Clone)]
pub struct NormalForm<T> {
    /// `s`, or at a cusp `s²`.
    pub parameter: T,
    /// `a`, the iterative residue.
    pub residue: T,
    /// The coefficients of `x` as a polynomial in `v`, and the reverse.
    pub forward: Vec<T>,
    pub backward: Vec<T>,
}

impl<T> NormalForm<T> {
    pub fn map<U>(&self, each: impl Fn(&T) -> U) -> NormalForm<U> {
        NormalForm {
            parameter: each(&self.parameter),
            residue: each(&self.residue),
            forward: self.forward.iter().map(&each).collect(),
            backward: self.backward.iter().map(&each).collect(),
        }
    }
}

pub fn horner(coefficients: &[Complex64], at: Complex64) -> Complex64 {
    coefficients.iter().rfold(Complex64::ZERO, |sum, term| sum * at + term)
}

impl Rim {
    pub fn around(root: &Root, map: &PlainMap) -> Self {
        let &Root { period, petals, point: centre, .. } = root;
        let mut rim =
            Self { centre, radius: 1.0 / (DEPTH * root.scale), period, petals, factor: Complex64::ONE };
        let points = circle(8 * petals as usize);
        let turn = root.multiplier.powu(petals);
        for _ in 0..8 {
            // In a turn around the petals, `x` grows by the share `t`.
            let growth = |&v: &Complex64| {
                let x = rim.rough(root, map, v);
                (x, rim.rough(root, map, rim.step(map, v, petals)) / x - turn)
            };
            let growths: Vec<_> = points.iter().map(growth).collect();
            let depth = growths.iter().map(|it| abs(it.1)).fold(0.0, f64::max).recip() / f64::from(petals);
            rim.factor =
                growths.iter().map(|(x, t)| t / x.powu(petals)).sum::<Complex64>() / points.len() as f64;
            if (0.9..1.2).contains(&(depth / DEPTH)) {
                break;
            }
            let change = libm::pow(depth / DEPTH, 0.8 / f64::from(petals)).clamp(0.25, 4.0);
            (rim.radius, rim.factor) = (rim.radius * change, rim.factor * change.powi(petals as i32));
        }
        rim
    }

    fn step(&self, map: &PlainMap, v: Complex64, steps: u32) -> Complex64 {
        (map.iterate(self.centre + v * self.radius, self.period * u64::from(steps)) - self.centre)
            / self.radius
    }

    /// The mean over the petals, which is `x` up to the order `q`.
    fn rough(&self, root: &Root, map: &PlainMap, mut v: Complex64) -> Complex64 {
        let mut sum = v;
        let mut turn = Complex64::ONE;
        for _ in 1..self.petals {
            (v, turn) = (self.step(map, v, 1), turn * root.multiplier);
            sum += v / turn;
        }
        sum / f64::from(self.petals)
    }

    pub fn s(&self, parameter: Complex64) -> Complex64 {
        if self.petals == 1 { sqrt(parameter) } else { parameter }
    }

    /// `N` and `P`.
    pub fn factors(&self, x: Complex64, s: Complex64) -> [Complex64; 2] {
        let first =
            self.factor * x.powu(self.petals) - if self.petals == 1 { s / 2.0 } else { Complex64::ZERO };
        [first, first + s]
    }

    /// `dΨ/dx`.
    pub fn speed(&self, x: Complex64, s: Complex64, residue: Complex64) -> Complex64 {
        let [n, p] = self.factors(x, s);
        (1.0 + residue * (n + p) / 2.0) / (n * p)
            * self.factor
            * x.powu(self.petals - 1)
            * f64::from(self.petals)
    }

    /// The two terms of what `Ψ` gains between nearby points; the second is without `a`.
    fn gains(&self, [from, to]: [Complex64; 2], s: Complex64) -> [Complex64; 2] {
        let ([n, p], [later_n, later_p]) = (self.factors(from, s), self.factors(to, s));
        let time = (later_n - n) / (later_p * n);
        let growth = (later_n * later_p) / (n * p) - 1.0;
        [time * log_ratio(s * time), growth * log_ratio(growth) / 2.0]
    }
}

/// The method of Gauss and Newton, for one position after another.
pub struct Fitter {
    rim: Rim,
    points: Vec<Complex64>,
    /// The last that was needed. It serves nearby positions too.
    jacobian: Option<LeastSquares>,
}

impl Fitter {
    /// For a polynomial of this many `terms`. Also returns a form to start from.
    pub fn new(rim: Rim, root: &Root, map: &PlainMap, terms: usize) -> (Self, NormalForm<Complex64>) {
        let points = circle(2 * terms + 4);
        let rough: Vec<_> = points.iter().map(|&v| rim.rough(root, map, v)).collect();
        let forward = (0..terms).map(|order| coefficient(&rough, &points, order)).collect();
        let form =
            NormalForm { parameter: root.parameter, residue: Complex64::ONE, forward, backward: Vec::new() };
        (Self { rim, points, jacobian: None }, form)
    }

    /// The least `|x|` on the rim.
    pub fn inner_radius(&self, form: &NormalForm<Complex64>) -> f64 {
        self.points.iter().map(|&v| abs(horner(&form.forward, v))).fold(f64::INFINITY, f64::min)
    }

    fn images(&self, map: &PlainMap) -> Vec<[Complex64; 2]> {
        self.points.iter().map(|&v| [v, self.rim.step(map, v, 1)]).collect()
    }

    /// By how much `Ψ` gains less than 1.
    fn shortfalls(&self, form: &NormalForm<Complex64>, images: &[[Complex64; 2]]) -> Vec<Complex64> {
        let s = self.rim.s(form.parameter);
        let gains = images.iter().map(|pair| self.rim.gains(pair.map(|v| horner(&form.forward, v)), s));
        gains.map(|[time, growth]| 1.0 - time - form.residue * growth).collect()
    }

    /// The coefficients that are fitted. A change of the one that is left out would only add a constant to `Ψ`.
    fn orders(&self, terms: usize) -> impl Iterator<Item = usize> + use<> {
        let fixed = self.rim.petals as usize + 1;
        (0..terms).filter(move |&order| order != fixed)
    }

    fn linearised(&self, form: &NormalForm<Complex64>, images: &[[Complex64; 2]]) -> LeastSquares {
        let rim = &self.rim;
        let s = self.rim.s(form.parameter);
        let xs: Vec<_> = images.iter().map(|pair| pair.map(|v| horner(&form.forward, v))).collect();
        let nudge = 1e-6 * abs(rim.factor).powi(if rim.petals == 1 { 2 } else { 1 });
        let nudged =
            self.shortfalls(&NormalForm { parameter: form.parameter + nudge, ..form.clone() }, images);
        let by_parameter =
            self.shortfalls(form, images).into_iter().zip(nudged).map(|(a, b)| (a - b) / nudge);
        let by_residue = xs.iter().map(|&pair| rim.gains(pair, s)[1]);
        let speeds: Vec<_> = xs.iter().map(|pair| pair.map(|x| rim.speed(x, s, form.residue))).collect();
        let by_coefficient = |order: usize| {
            let gain = |([from, to], [before, after]): (&[Complex64; 2], &[Complex64; 2])| {
                after * to.powu(order as u32) - before * from.powu(order as u32)
            };
            images.iter().zip(&speeds).map(gain).collect()
        };
        let first = [by_parameter.collect(), by_residue.collect()];
        LeastSquares::new(first.into_iter().chain(self.orders(form.forward.len()).map(by_coefficient)))
    }

    /// Improves a form for as long as that goes quickly.
    pub fn fit(&mut self, mut form: NormalForm<Complex64>, map: &PlainMap) -> NormalForm<Complex64> {
        /// Below this shortfall, a round that gains little has met the error of the fit itself.
        const SETTLED: f64 = 1e-9;
        let images = self.images(map);
        let mut last = f64::INFINITY;
        for _ in 0..MOST_ROUNDS {
            let shortfalls = self.shortfalls(&form, &images);
            let error = largest(&shortfalls);
            if error > last / 2.0 && error < SETTLED {
                break;
            }
            let known = self.jacobian.take().filter(|_| error < last / 64.0 || error < SETTLED);
            let jacobian = known.unwrap_or_else(|| self.linearised(&form, &images));
            let changes = jacobian.solve(shortfalls);
            (form.parameter, form.residue) = (form.parameter + changes[0], form.residue + changes[1]);
            let orders = self.orders(form.forward.len());
            orders.zip(&changes[2..]).for_each(|(order, change)| form.forward[order] += change);
            (self.jacobian, last) = (Some(jacobian), error);
        }
        let xs: Vec<_> = self.points.iter().map(|&v| horner(&form.forward, v)).collect();
        let powers = (0..form.forward.len() as u32).map(|order| xs.iter().map(|x| x.powu(order)).collect());
        NormalForm { backward: LeastSquares::new(powers).solve(self.points.clone()), ..form }
    }

    /// About the error of `Ψ` in a jump.
    pub fn error(&self, form: &NormalForm<Complex64>, map: &PlainMap) -> f64 {
        let s = self.rim.s(form.parameter);
        let there_and_back = |&v: &Complex64| {
            let x = horner(&form.forward, v);
            (horner(&form.backward, x) - v) * self.rim.speed(x, s, form.residue)
        };
        // The shortfall is of a high order in `v`, so it counts only for the first few turns from the rim.
        let turns = DEPTH / 8.0 * f64::from(self.rim.petals);
        largest(&self.shortfalls(form, &self.images(map))) * turns
            + largest(&self.points.iter().map(there_and_back).collect::<Vec<_>>())
    }
}

/// Of the polynomial that has these values at the `points` of the unit circle.
pub fn coefficient(values: &[Complex64], points: &[Complex64], order: usize) -> Complex64 {
    // The constant part is taken out first, lest its rounding errors spread over the small terms.
    let turned =
        |(k, value): (usize, &Complex64)| (value - values[0]) * points[k * order % points.len()].conj();
    let mean = values.iter().enumerate().map(turned).sum::<Complex64>() / points.len() as f64;
    if order == 0 { mean + values[0] } else { mean }
}

/// Infinite if one is not a number.
fn largest(values: &[Complex64]) -> f64 {
    values.iter().map(|value| if value.is_finite() { abs(*value) } else { f64::INFINITY }).fold(0.0, f64::max)
}
