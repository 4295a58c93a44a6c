//! Where a search takes place.

use engine::{Formula, Stretch};

use crate::{
    complex::{BigComplex, log_length},
    general::{self, GeneralOrbit},
    minibrot::Minibrot,
    orbit::CriticalOrbit,
    quadratic::{self, QuadraticOrbit},
};

/// The plane of a formula, in which lengths are measured as a view with this stretch shows them.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub formula: &'a Formula,
    pub stretch: Stretch,
}

impl<'a> Plane<'a> {
    pub fn log_length(self, offset: &BigComplex) -> f64 {
        log_length(offset.split(), self.stretch)
    }

    /// That of the first line, which is the one that meets zero.
    pub fn degree(self) -> f64 {
        f64::from(self.formula.lines()[0].degree())
    }

    /// A minibrot is this many times as deep as the pattern around it begins.
    pub fn depth_ratio(self) -> f64 {
        self.degree() / (self.degree() - 1.0)
    }

    /// A hybrid's orbit repeats only with its lines, except for that of zero itself.
    pub fn has_period(self, period: u64) -> bool {
        period == 1 || period.is_multiple_of(self.formula.lines().len() as u64)
    }

    /// Whether derivatives have the precision that [`Plane::orbit`] is asked for. Otherwise they have 53 bits.
    pub fn has_long_derivatives(self) -> bool {
        self.formula.is_quadratic()
    }

    pub fn orbit(self, c: &'a BigComplex, derivative_bits: u32) -> Box<dyn CriticalOrbit + 'a> {
        if self.formula.is_quadratic() {
            Box::new(QuadraticOrbit::new(c, derivative_bits))
        } else {
            Box::new(GeneralOrbit::new(self.formula, c))
        }
    }

    /// None for a disc on some larger component, and for a shorter period.
    pub fn measure(self, nucleus: BigComplex, period: u64) -> Option<Minibrot> {
        let found = match self.formula.is_quadratic() {
            true => quadratic::measure(nucleus, period),
            false => general::measure(self.formula, nucleus, period),
        };
        // Beside the nucleus of a shorter period the derivatives vanish, and the size comes out above the whole set's.
        found.filter(|it| period == 1 || it.zoom.log2() > -2.0)
    }
}
