//! The test of whether a polynomial through a cell's probes gives every sample inside.
//!
//! `zₙ` is a polynomial in `c`, so the error of a fit is holomorphic and greatest on the circle. The probes'
//! Fourier transform is the fit, and its last coefficients bound that error.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::{
    bundle::Bundle,
    layout::Disc,
    probes::{self, PROBES, Probes, TOLERANCE, V, least_chord, transform},
    seed::{Basis, Polynomial, Seed},
};
use crate::{float_exp::power_of_two, lanes::LANES};

/// Probes at which the fit held.
#[derive(Clone, Copy)]
pub struct Fit<S: Simd> {
    disc: Disc,
    pub coefficients: Probes<S>,
    /// The least distance between the values of neighbouring samples.
    pub separation: f64,
    basis: Basis,
    pub steps: u64,
}

impl<S: Simd> Fit<S> {
    #[inline(always)]
    pub fn of(simd: S, disc: Disc, probes: &Probes<S>, basis: Basis, steps: u64) -> Option<Self> {
        let separation = least_chord(probes)? * PROBES as f64 / (TAU * disc.radius);
        let coefficients = transform(simd, probes);
        let last = coefficients[V - 1].norm_sqr();
        let allowed = TOLERANCE * separation;
        let holds = last[LANES - 1] + last[LANES - 2] < allowed * allowed;
        holds.then_some(Self { disc, coefficients, separation, basis, steps })
    }

    #[inline(always)]
    pub fn of_bundle(simd: S, disc: Disc, bundle: &Bundle<S, V, 0>) -> Option<Self> {
        // The test squares the probes, so they must be near 1.
        let exponent = bundle.size() as i32;
        let mut probes = probes::of(&bundle.w);
        for lanes in &mut probes {
            *lanes = lanes.scale(power_of_two(bundle.exponent - exponent));
        }
        Self::of(simd, disc, &probes, Basis::Perturbed { at: bundle.at, exponent }, bundle.steps)
    }

    #[inline(always)]
    pub fn seed(&self) -> Seed {
        let polynomial = Polynomial::new(self.disc, probes::to_array(&self.coefficients), self.separation);
        Seed { basis: self.basis, steps: self.steps, polynomial }
    }
}
