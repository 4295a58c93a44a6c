//! Where the samples of a cell start: a polynomial that gives `z`, or `w`, after the steps they share.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::{
    bundle::Cursor,
    dual::Dual,
    layout::Disc,
    probes::{PROBES, TOLERANCE},
    recurrence::Recurrence,
    surface::Surface,
};
use crate::lanes::Lanes;

/// The share of a fit's tolerance that each of the terms which are left out may take.
const NEGLIGIBLE: f64 = 0.1;

/// What a polynomial's values are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    /// `z` itself.
    Plain,
    /// `w` at a place on the reference orbit, in units of `2^exponent`.
    Perturbed { at: Cursor, exponent: i32 },
    /// The variable of the tile's return map of this index.
    Lapping(usize),
}

#[derive(Debug, Clone)]
pub struct Seed {
    pub basis: Basis,
    pub steps: u64,
    pub values: Approximant,
}

// A box would cost an allocation for each cell.
#[allow(clippy::large_enum_variant)]
#[derive(Debug, Clone)]
pub enum Approximant {
    Holomorphic(Polynomial),
    Real(Surface),
}

impl Seed {
    /// The start of the orbits, with the coefficients of 1 and of the position.
    pub fn linear(basis: Basis, first: [Complex64; 2]) -> Self {
        Self { basis, steps: 0, values: Approximant::Holomorphic(Polynomial::linear(first)) }
    }

    #[inline(always)]
    pub fn evaluate<S: Simd, R: Recurrence, const V: usize, const D: usize>(
        &self,
        simd: S,
        positions: [Lanes<S>; V],
    ) -> [Dual<S, D>; V] {
        let mut values = [Dual::zero(simd); V];
        match &self.values {
            Approximant::Holomorphic(polynomial) => values = polynomial.evaluate(simd, positions),
            Approximant::Real(_) if R::IS_QUADRATIC => {}
            Approximant::Real(surface) => {
                for v in 0..V {
                    values[v] = surface.evaluate(simd, positions[v]);
                }
            }
        }
        values
    }
}

/// Its variable is `(position − centre) / radius`.
#[derive(Debug, Clone)]
pub struct Polynomial {
    disc: Disc,
    coefficients: [Complex64; PROBES],
    /// The coefficients from here on are negligible.
    pub terms: usize,
}

impl Polynomial {
    /// `separation` is the least distance between the values of neighbouring samples.
    pub fn new(disc: Disc, coefficients: [Complex64; PROBES], separation: f64) -> Self {
        let last = coefficients.iter().rposition(|term| !is_negligible(*term, separation));
        Self { disc, coefficients, terms: last.map_or(1, |k| k + 1) }
    }

    /// With the coefficients of 1 and of the position.
    pub fn linear(first: [Complex64; 2]) -> Self {
        let disc = Disc { centre: Complex64::ZERO, radius: 1.0 };
        Self::new(disc, std::array::from_fn(|k| first.get(k).copied().unwrap_or_default()), 0.0)
    }

    pub fn is_negligible(&self, separation: f64) -> bool {
        self.coefficients.iter().all(|&term| is_negligible(term, separation))
    }

    /// The values at `V` vectors of positions.
    #[inline(always)]
    pub fn evaluate<S: Simd, const V: usize, const D: usize>(
        &self,
        simd: S,
        mut positions: [Lanes<S>; V],
    ) -> [Dual<S, D>; V] {
        let per_radius = 1.0 / self.disc.radius;
        for position in &mut positions {
            *position = position.sub(Lanes::splat(simd, self.disc.centre)).scale(per_radius);
        }
        let mut values = [Lanes::splat(simd, self.coefficients[self.terms - 1]); V];
        let mut derivatives = [Lanes::zero(simd); V];
        for &coefficient in self.coefficients[..self.terms - 1].iter().rev() {
            for v in 0..V {
                if D > 0 {
                    derivatives[v] = derivatives[v].mul_add(positions[v], values[v]);
                }
                values[v] = values[v].mul_add(positions[v], Lanes::splat(simd, coefficient));
            }
        }
        let mut duals = [Dual::zero(simd); V];
        for v in 0..V {
            duals[v] = Dual::holomorphic(values[v], derivatives[v].scale(per_radius));
        }
        duals
    }

    /// The value at one position, and its derivative.
    pub fn at(&self, position: Complex64) -> (Complex64, Complex64) {
        let x = (position - self.disc.centre) / self.disc.radius;
        let zero = Complex64::ZERO;
        let terms = self.coefficients[..self.terms].iter().rev();
        let (value, derivative) =
            terms.fold((zero, zero), |(sum, derivative), term| (sum * x + term, derivative * x + sum));
        (value, derivative / self.disc.radius)
    }
}

pub fn is_negligible(term: Complex64, separation: f64) -> bool {
    term.l1_norm() <= NEGLIGIBLE * TOLERANCE * separation
}
