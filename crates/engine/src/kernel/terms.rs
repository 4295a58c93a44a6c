//! A return map, made ready for some vectors of samples.

use fearless_simd::Simd;

use super::{
    attractor::Dynamics,
    dual::Dual,
    probes::{MOST_TERMS, Probes, V},
    return_map::ReturnMap,
};
use crate::lanes::Lanes;

/// A map's coefficients for `N` vectors of samples.
pub struct Terms<'a, S: Simd, const N: usize, const D: usize> {
    map: &'a ReturnMap,
    values: [[Dual<S, D>; N]; MOST_TERMS],
}

impl<'a, S: Simd, const N: usize, const D: usize> Terms<'a, S, N, D> {
    #[inline(always)]
    pub fn new(simd: S, map: &'a ReturnMap) -> Self {
        Self { map, values: [[Dual::zero(simd); N]; MOST_TERMS] }
    }

    #[inline(always)]
    pub fn move_to(&mut self, simd: S, positions: [Lanes<S>; N]) {
        for (values, term) in self.values.iter_mut().zip(&self.map.terms) {
            *values = term.evaluate(simd, positions);
        }
    }

    /// `v` after one more lap. Where the terms have no derivatives, those of `v` are by an earlier `v`.
    #[inline(always)]
    pub fn lap<const E: usize>(&self, simd: S, from: &[Dual<S, E>; N]) -> [Dual<S, E>; N] {
        let mut powers = *from;
        let last = self.map.terms.len() - 1;
        for _ in 2..self.map.degree {
            for v in 0..N {
                powers[v].z = powers[v].z.mul(from[v].z);
            }
        }
        let mut sums = *from;
        for v in 0..N {
            for d in 0..E {
                powers[v].dz[d] = powers[v].z.scale(f64::from(self.map.degree)).mul(from[v].dz[d]);
            }
            (powers[v].z, sums[v]) = (powers[v].z.mul(from[v].z), self.term(simd, last, v));
        }
        for k in (0..last).rev() {
            for v in 0..N {
                let sum = &mut sums[v];
                let term = self.term::<E>(simd, k, v);
                for d in 0..E {
                    sum.dz[d] = sum.dz[d].mul_add(powers[v].z, sum.z.mul_add(powers[v].dz[d], term.dz[d]));
                }
                sum.z = sum.z.mul_add(powers[v].z, term.z);
            }
        }
        sums
    }

    #[inline(always)]
    fn term<const E: usize>(&self, simd: S, k: usize, v: usize) -> Dual<S, E> {
        let mut term = Dual::constant(simd, self.values[k][v].z);
        for d in 0..D.min(E) {
            term.dz[d] = self.values[k][v].dz[d];
        }
        term
    }
}

impl<S: Simd> Dynamics<S> for Terms<'_, S, V, 0> {
    #[inline(always)]
    fn degree(&self) -> u32 {
        self.map.degree
    }

    #[inline(always)]
    fn move_to(&mut self, simd: S, positions: Probes<S>) {
        Terms::move_to(self, simd, positions);
    }

    #[inline(always)]
    fn step(&self, simd: S, z: &mut [Dual<S, 1>; V]) {
        *z = self.lap(simd, z);
    }
}
