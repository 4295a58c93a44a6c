//! One sample's iteration, or its lap of a return map, in plain `f64`.

use num_complex::Complex64;

use super::{layout::Layout, probes::MOST_TERMS, seed::Polynomial};
use crate::jet::Jet;

/// The coefficients of `c + z^degree`, by the position.
pub fn plain_terms(layout: &Layout) -> [Polynomial; 2] {
    [[layout.origin, layout.plain_step], [Complex64::ONE, Complex64::ZERO]].map(Polynomial::linear)
}

/// A polynomial in `z^degree`.
pub struct PlainMap {
    /// The coefficients, and their derivatives by the position.
    terms: [(Complex64, Complex64); MOST_TERMS],
    len: usize,
    degree: u32,
}

impl PlainMap {
    /// `terms` give the coefficients by the position.
    pub fn new(terms: &[Polynomial], degree: u32, position: Complex64) -> Self {
        let at = |k: usize| terms.get(k).map(|term| term.at(position)).unwrap_or_default();
        Self { terms: std::array::from_fn(at), len: terms.len(), degree }
    }

    /// The coefficient of `z^degree`.
    pub fn leading(&self) -> Complex64 {
        self.terms[1].0
    }

    /// Where `z` is after some steps.
    pub fn iterate(&self, z: Complex64, steps: u64) -> Complex64 {
        (0..steps).fold(z, |z, _| {
            let power = (1..self.degree).fold(z, |power, _| power * z);
            let others = self.terms[..self.len - 1].iter();
            others.rfold(self.terms[self.len - 1].0, |sum, term| sum * power + term.0)
        })
    }

    /// Takes a jet one step on.
    #[inline]
    pub fn step(&self, jet: Jet<Complex64>) -> Jet<Complex64> {
        let power = Jet::power(jet.value, self.degree);
        let zero = Complex64::ZERO;
        let (value, by_c) = self.terms[self.len - 1];
        let u = power.value;
        let last = Jet { value, by_z: zero, by_c, by_zz: zero, by_zc: zero };
        let sum = self.terms[..self.len - 1].iter().rfold(last, |sum, &(term, by_c)| Jet {
            value: sum.value * u + term,
            by_z: sum.by_z * u + sum.value,
            by_c: sum.by_c * u + by_c,
            by_zz: sum.by_zz * u + 2.0 * sum.by_z,
            by_zc: sum.by_zc * u + sum.by_c,
        });
        jet.then(power.then(sum))
    }

    /// The jet of some steps from `z`.
    pub fn jet(&self, z: Complex64, steps: u64) -> Jet<Complex64> {
        (0..steps).fold(Jet::at(z), |jet, _| self.step(jet))
    }
}
