//! Real 2×2 matrices. They are the derivatives of formulas with folds, where a complex number is not enough.

use std::ops::{Add, Mul};

use num_complex::Complex64;

/// A linear map of the plane, by its columns: the images of `1` and of `i`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Matrix {
    pub x: Complex64,
    pub y: Complex64,
}

impl Matrix {
    pub const IDENTITY: Self = Self { x: Complex64::ONE, y: Complex64::I };

    /// The matrix of a linear function.
    pub(super) fn of(map: impl Fn(Complex64) -> Complex64) -> Self {
        Self { x: map(Complex64::ONE), y: map(Complex64::I) }
    }

    pub fn diagonal(x: f64, y: f64) -> Self {
        Self { x: Complex64::new(x, 0.0), y: Complex64::new(0.0, y) }
    }

    pub fn transposed(self) -> Self {
        Self { x: Complex64::new(self.x.re, self.y.re), y: Complex64::new(self.x.im, self.y.im) }
    }

    /// The `a` and `b` with which it takes `z` to `a·z + b·z̄`.
    pub fn parts(self) -> [Complex64; 2] {
        let turned = self.y * Complex64::I;
        [(self.x - turned) / 2.0, (self.x + turned) / 2.0]
    }

    /// The degrees of the rotation that is left when its [stretch](super::Stretch::of) is undone.
    pub fn turn(self) -> f64 {
        self.parts()[0].arg().to_degrees()
    }

    pub fn adjugate(self) -> Self {
        Self { x: Complex64::new(self.y.im, -self.x.im), y: Complex64::new(-self.y.re, self.x.re) }
    }

    pub fn inverse(self) -> Self {
        self.adjugate() * self.determinant().recip()
    }

    pub fn determinant(self) -> f64 {
        self.x.re * self.y.im - self.x.im * self.y.re
    }
}

/// The multiplication by a complex number.
impl From<Complex64> for Matrix {
    fn from(factor: Complex64) -> Self {
        Self { x: factor, y: Complex64::new(-factor.im, factor.re) }
    }
}

impl Add for Matrix {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self { x: self * first.x, y: self * first.y }
    }
}

impl Mul<Complex64> for Matrix {
    type Output = Complex64;

    #[inline]
    fn mul(self, vector: Complex64) -> Complex64 {
        self.x * vector.re + self.y * vector.im
    }
}

impl Mul<f64> for Matrix {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
