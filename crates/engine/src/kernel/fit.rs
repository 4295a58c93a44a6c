//! The test of whether a polynomial through a cell's probes gives every sample inside.
//!
//! `zₙ` is a polynomial in `c`, so the error of a fit is holomorphic and greatest on the circle. The probes'
//! Fourier transform is the fit, and its last coefficients bound that error. A formula with folds has
//! [another fit](super::surface).

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::{
    bundle::Bundle,
    layout::{Disc, Layout},
    probes::{self, PROBES, Probes, TOLERANCE, V, least_chord, transform},
    recurrence::Recurrence,
    seed::{Approximant, Basis, Polynomial, Seed},
    surface::{Rectangle, Surface},
};
use crate::{
    cell::Cell,
    float_exp::power_of_two,
    formula::Formula,
    lanes::{LANES, Lanes},
};

/// Where a cell's probes lie.
pub struct Outline {
    disc: Disc,
    /// In place of the disc, for a formula with folds.
    rectangle: Option<Rectangle>,
}

/// Probes at which the fit held.
#[derive(Clone, Copy)]
pub struct Fit<S: Simd> {
    disc: Disc,
    /// Unless there is a surface.
    pub coefficients: Probes<S>,
    surface: Option<Surface>,
    /// The least distance between the values of neighbouring samples.
    pub separation: f64,
    basis: Basis,
    pub steps: u64,
}

impl Outline {
    pub fn new(layout: &Layout, cell: Cell, formula: &Formula) -> Self {
        let rectangle = (!formula.is_holomorphic()).then(|| Rectangle::new(layout, cell));
        Self { disc: layout.disc(cell), rectangle }
    }

    #[inline(always)]
    pub fn positions<S: Simd>(&self, simd: S) -> Probes<S> {
        if let Some(rectangle) = &self.rectangle {
            return probes::from_array(simd, &rectangle.probes());
        }
        let mut positions = probes::roots(simd);
        for position in &mut positions {
            *position = position.scale_add(self.disc.radius, Lanes::splat(simd, self.disc.centre));
        }
        positions
    }

    #[inline(always)]
    pub fn fit<S: Simd, R: Recurrence>(
        &self,
        simd: S,
        probes: &Probes<S>,
        basis: Basis,
        steps: u64,
    ) -> Option<Fit<S>> {
        let disc = self.disc;
        if let Some(rectangle) = self.rectangle.as_ref().filter(|_| !R::IS_QUADRATIC) {
            let (surface, separation) = Surface::through(rectangle, &probes::to_array(probes))?;
            let surface = Some(surface);
            return Some(Fit { disc, coefficients: *probes, surface, separation, basis, steps });
        }
        let separation = least_chord(probes)? * PROBES as f64 / (TAU * disc.radius);
        let coefficients = transform(simd, probes);
        let last = coefficients[V - 1].norm_sqr();
        let allowed = TOLERANCE * separation;
        let holds = last[LANES - 1] + last[LANES - 2] < allowed * allowed;
        holds.then_some(Fit { disc, coefficients, surface: None, separation, basis, steps })
    }

    #[inline(always)]
    pub fn fit_bundle<S: Simd, R: Recurrence>(&self, simd: S, bundle: &Bundle<S, V, 0>) -> Option<Fit<S>> {
        // The test squares the probes, so they must be near 1.
        let exponent = bundle.size() as i32;
        let mut probes = probes::of(&bundle.w);
        for lanes in &mut probes {
            *lanes = lanes.scale(power_of_two(bundle.exponent - exponent));
        }
        self.fit::<S, R>(simd, &probes, Basis::Perturbed { at: bundle.at, exponent }, bundle.steps)
    }
}

impl<S: Simd> Fit<S> {
    #[inline(always)]
    pub fn seed(&self) -> Seed {
        let values = match self.surface {
            Some(surface) => Approximant::Real(surface),
            None => {
                let coefficients = probes::to_array(&self.coefficients);
                Approximant::Holomorphic(Polynomial::new(self.disc, coefficients, self.separation))
            }
        };
        Seed { basis: self.basis, steps: self.steps, values }
    }
}
