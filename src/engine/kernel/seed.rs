//! Where the samples of a cell start: a polynomial that gives `z`, or `w`, after the steps they share.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::lanes::Lanes;

/// Key points on a cell's rim, and so terms of its polynomial.
pub const KEYS: usize = 16;

/// What a polynomial's values are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    /// `z` itself.
    Plain,
    /// `w` at a place on the reference orbit, in units of `2^exponent`.
    Perturbed { index: usize, exponent: i32 },
}

#[derive(Debug, Clone)]
pub struct Seed {
    pub basis: Basis,
    pub steps: u64,
    /// The variable is `(x − i·y − centre) / radius`.
    pub centre: Complex64,
    pub radius: f64,
    pub coefficients: [Complex64; KEYS],
    /// The coefficients from here on are negligible.
    pub terms: usize,
}

impl Seed {
    /// The start of all orbits, `z₀ = 0`.
    pub fn origin(basis: Basis) -> Self {
        let (centre, coefficients) = (Complex64::ZERO, [Complex64::ZERO; KEYS]);
        Self { basis, steps: 0, centre, radius: 1.0, coefficients, terms: 1 }
    }

    /// The values at `V` vectors of positions and, if `SLOPE`, their derivatives by the position.
    #[inline(always)]
    pub fn evaluate<S: Simd, const V: usize, const SLOPE: bool>(
        &self,
        simd: S,
        mut positions: [Lanes<S>; V],
    ) -> ([Lanes<S>; V], [Lanes<S>; V]) {
        let per_radius = 1.0 / self.radius;
        for position in &mut positions {
            *position = position.sub(Lanes::splat(simd, self.centre)).scale(per_radius);
        }
        let mut values = [Lanes::splat(simd, self.coefficients[self.terms - 1]); V];
        let mut slopes = [Lanes::zero(simd); V];
        for &coefficient in self.coefficients[..self.terms - 1].iter().rev() {
            for v in 0..V {
                if SLOPE {
                    slopes[v] = slopes[v].mul_add(positions[v], values[v]);
                }
                values[v] = values[v].mul_add(positions[v], Lanes::splat(simd, coefficient));
            }
        }
        for slope in &mut slopes {
            *slope = slope.scale(per_radius);
        }
        (values, slopes)
    }
}
