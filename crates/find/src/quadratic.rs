//! The orbit and the minibrots of `z² + c`, whose derivatives are complex numbers of any precision.
//!
//! The size estimate is from Hunt and Ott, "Structure in the parameter dependence of order and chaos for the
//! quadratic map" (1997); the test of shape is from Dolotin and Morozov, "On the shapes of elementary domains" (2008).

use engine::Stretch;
use model::Zoom;
use num_complex::Complex64;

use crate::{
    complex::{BigComplex, log_length},
    minibrot::Minibrot,
    orbit::{CriticalOrbit, DERIVATIVE_BITS, Returns},
    shape::Silhouette,
};

pub struct QuadraticOrbit<'a> {
    c: &'a BigComplex,
    z: BigComplex,
    rounded_z: BigComplex,
    log_magnitude: f64,
    dz_dc: BigComplex,
    log_dz_dz: f64,
}

impl<'a> QuadraticOrbit<'a> {
    pub fn new(c: &'a BigComplex, derivative_bits: u32) -> Self {
        let rounded_z = c.with_bits(derivative_bits);
        let dz_dc = BigComplex::real(derivative_bits, 1);
        Self { c, z: c.clone(), log_magnitude: rounded_z.log2(), rounded_z, dz_dc, log_dz_dz: 0.0 }
    }
}

impl CriticalOrbit for QuadraticOrbit<'_> {
    fn advance(&mut self) {
        self.log_dz_dz += self.log_magnitude + 1.0;
        self.dz_dc.multiply(&self.rounded_z);
        self.dz_dc.double();
        self.dz_dc.re += 1;
        self.z.iterate(self.c);
        self.rounded_z.set(&self.z);
        self.log_magnitude = self.rounded_z.log2();
    }

    fn log_magnitude(&self) -> f64 {
        self.log_magnitude
    }

    fn log_dz_dz(&self) -> f64 {
        self.log_dz_dz
    }

    fn log_dz_dc(&self) -> f64 {
        self.dz_dc.log2()
    }

    fn log_distance(&self, stretch: Stretch) -> f64 {
        let direction = || self.rounded_z.split().0 / self.dz_dc.split().0;
        let lengthening =
            if stretch.is_none() { 0.0 } else { log_length((Complex64::cis(direction().arg()), 0), stretch) };
        self.log_magnitude - self.log_dz_dc() + lengthening
    }

    fn newton_step(&self) -> BigComplex {
        self.z.times(&self.dz_dc.inverse())
    }
}

/// The natural logarithm of `∂z/∂z₁` at the period.
pub fn log_multiplier(nucleus: &BigComplex, period: u64) -> Complex64 {
    let mut z = nucleus.clone();
    let [mut product, mut rounded_z] = [1, 0].map(|n| BigComplex::real(DERIVATIVE_BITS, n));
    for _ in 1..period {
        rounded_z.set(&z);
        product.multiply(&rounded_z);
        product.double();
        z.iterate(nucleus);
    }
    product.ln()
}

/// None for a disc on some larger component, and for a shorter period.
pub fn measure(nucleus: BigComplex, period: u64) -> Option<Minibrot> {
    let mut z = nucleus.clone();
    // The derivatives of z by c and by z₁, and those of the first by each.
    let [mut dz_dc, mut dz_dz, mut d2z_dc2, mut d2z_dcdz, mut rounded_z, mut term] =
        [1, 1, 0, 0, 0, 0].map(|n| BigComplex::real(DERIVATIVE_BITS, n));
    let mut returns = Returns::default();
    for _ in 1..period {
        rounded_z.set(&z);
        let magnitude = rounded_z.log2();
        for (second, first) in [(&mut d2z_dc2, &dz_dc), (&mut d2z_dcdz, &dz_dz)] {
            term.set(first);
            term.multiply(&dz_dc);
            second.multiply(&rounded_z);
            second.add(&term);
            second.double();
        }
        rounded_z.double();
        dz_dc.multiply(&rounded_z);
        dz_dc.re += 1;
        dz_dz.multiply(&rounded_z);
        if returns.is_back(magnitude, dz_dz.log2()) {
            return None;
        }
        z.iterate(&nucleus);
    }
    let size = dz_dc.times(&dz_dz).inverse();

    dz_dc.double();
    let mut bend = d2z_dc2.times(&dz_dc.inverse());
    bend.add(&d2z_dcdz.times(&dz_dz.inverse()));
    // Near 0 for a cardioid, and near −1 for a disc.
    let is_cardioid = bend.times(&size).re > -0.5;
    let zoom = Zoom::from_log2(-size.log2());
    let degrees = size.split().0.arg().to_degrees();
    is_cardioid.then(|| Minibrot::new(nucleus, period, zoom, degrees, Stretch::NONE, Silhouette::Mandelbrot))
}
