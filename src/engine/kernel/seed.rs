//! Where the samples of a cell start: a polynomial that gives `z`, or `w`, after the steps they share.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::{
    keys::{KEYS, TOLERANCE},
    lanes::Lanes,
};

/// What a polynomial's values are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    /// `z` itself.
    Plain,
    /// `w` at a place on the reference orbit, in units of `2^exponent`.
    Perturbed { index: usize, exponent: i32 },
    /// The variable of the tile's return map of this index.
    Lapping(usize),
}

#[derive(Debug, Clone)]
pub struct Seed {
    pub basis: Basis,
    pub steps: u64,
    pub polynomial: Polynomial,
}

impl Seed {
    /// The start of all orbits, `z₀ = 0`.
    pub fn origin(basis: Basis) -> Self {
        let disc = Disc { centre: Complex64::ZERO, radius: 1.0 };
        Self { basis, steps: 0, polynomial: Polynomial::new(disc, [Complex64::ZERO; KEYS], 0.0) }
    }
}

/// A part of a tile, in positions `x − i·y`.
#[derive(Debug, Clone, Copy)]
pub struct Disc {
    pub centre: Complex64,
    pub radius: f64,
}

/// Its variable is `(position − centre) / radius`.
#[derive(Debug, Clone)]
pub struct Polynomial {
    disc: Disc,
    coefficients: [Complex64; KEYS],
    /// The coefficients from here on are negligible.
    pub terms: usize,
}

impl Polynomial {
    /// `separation` is the least distance between the values of neighbouring samples.
    pub fn new(disc: Disc, coefficients: [Complex64; KEYS], separation: f64) -> Self {
        let last = coefficients.iter().rposition(|term| !is_negligible(*term, separation));
        Self { disc, coefficients, terms: last.map_or(1, |k| k + 1) }
    }

    /// The values at `V` vectors of positions and, if `SLOPE`, their derivatives by the position.
    #[inline(always)]
    pub fn evaluate<S: Simd, const V: usize, const SLOPE: bool>(
        &self,
        simd: S,
        mut positions: [Lanes<S>; V],
    ) -> ([Lanes<S>; V], [Lanes<S>; V]) {
        let per_radius = 1.0 / self.disc.radius;
        for position in &mut positions {
            *position = position.sub(Lanes::splat(simd, self.disc.centre)).scale(per_radius);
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

pub fn is_negligible(term: Complex64, separation: f64) -> bool {
    term.l1_norm() <= 0.1 * TOLERANCE * separation
}
