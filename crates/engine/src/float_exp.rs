//! Numbers with an exponent of their own, for values beyond the range of `f64`.

use std::ops::{Add, Div, Mul, Sub};

use num_complex::Complex64;
use rug::Float;

use super::matrix::Matrix;
use crate::key::keyed;

/// The exponent of zero: below any real one, and safe to add to itself.
pub const VANISHED: i32 = i32::MIN / 8;
/// Powers of two beyond this are cut off, which keeps clear of the slow subnormal range.
const LARGEST_POWER: i32 = 1000;

/// A linear map of the plane: a complex number or a matrix.
pub trait Mantissa:
    Copy
    + Default
    + Add<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Mul<Complex64, Output = Complex64>
{
    const ZERO: Self;
    const ONE: Self;

    fn largest_part(self) -> f64;
    /// The square of the most by which it enlarges, or up to half of that.
    fn gain_sqr(self) -> f64;
}

impl Mantissa for Complex64 {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    #[inline]
    fn largest_part(self) -> f64 {
        self.re.abs().max(self.im.abs())
    }

    #[inline]
    fn gain_sqr(self) -> f64 {
        self.norm_sqr()
    }
}

impl Mantissa for Matrix {
    const ZERO: Self = Self { x: Complex64::ZERO, y: Complex64::ZERO };
    const ONE: Self = Self::IDENTITY;

    #[inline]
    fn largest_part(self) -> f64 {
        self.x.largest_part().max(self.y.largest_part())
    }

    #[inline]
    fn gain_sqr(self) -> f64 {
        self.x.norm_sqr().max(self.y.norm_sqr())
    }
}

/// `mantissa · 2^exponent`, where the largest part of the mantissa is in `[1, 2)` or all are zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FloatExp<M> {
    pub mantissa: M,
    pub exponent: i32,
}

pub type ComplexExp = FloatExp<Complex64>;
pub type MatrixExp = FloatExp<Matrix>;
keyed!(ComplexExp { mantissa, exponent });

impl<M: Mantissa> FloatExp<M> {
    pub const ZERO: Self = Self { mantissa: M::ZERO, exponent: VANISHED };
    pub const ONE: Self = Self { mantissa: M::ONE, exponent: 0 };

    #[inline]
    pub fn new(mantissa: M, exponent: i32) -> Self {
        let shift = (mantissa.largest_part().to_bits() >> 52) as i32 - 1023;
        if shift < -LARGEST_POWER || exponent + shift <= VANISHED {
            return Self::ZERO;
        }
        Self { mantissa: mantissa * power_of_two(-shift), exponent: exponent + shift }
    }

    /// The value in units of `2^exponent`.
    #[inline]
    pub fn in_units_of(self, exponent: i32) -> M {
        self.mantissa * power_of_two(self.exponent - exponent)
    }

    #[inline]
    pub fn doubled(self) -> Self {
        Self { exponent: self.exponent + 1, ..self }
    }

    /// `log₂` of the magnitude, as [`rough_log2`] gives it.
    #[inline]
    pub fn size(self) -> f64 {
        f64::from(self.exponent) + 0.5 * rough_log2(self.mantissa.gain_sqr().max(1.0))
    }

    /// The complex number, where the map is a multiplication by one.
    #[inline]
    pub fn as_complex(self) -> ComplexExp {
        ComplexExp { mantissa: self.mantissa * Complex64::ONE, exponent: self.exponent }
    }
}

impl ComplexExp {
    /// Joins a real and an imaginary part that each come with an exponent.
    #[inline]
    pub fn from_parts(re: (f64, i32), im: (f64, i32)) -> Self {
        let exponent_of = |(value, exponent)| if value == 0.0 { VANISHED } else { exponent };
        let exponent = exponent_of(re).max(exponent_of(im));
        let scaled = |(value, own): (f64, i32)| value * power_of_two(own - exponent);
        Self::new(Complex64::new(scaled(re), scaled(im)), exponent)
    }

    pub fn from_floats(re: &Float, im: &Float) -> Self {
        Self::from_parts(re.to_f64_exp(), im.to_f64_exp())
    }

    /// The difference `(re + i·im) − (from_re + i·from_im)`.
    pub fn between(re: &Float, im: &Float, from_re: &Float, from_im: &Float) -> Self {
        Self::from_floats(&Float::with_val(53, re - from_re), &Float::with_val(53, im - from_im))
    }

    /// The number of magnitude `2^log2` that points `degrees` anticlockwise from the real axis.
    pub fn from_polar(log2: f64, degrees: f64) -> Self {
        let whole = log2.floor();
        Self::new(Complex64::from_polar((log2 - whole).exp2(), (degrees % 360.0).to_radians()), whole as i32)
    }

    /// The quotient, which must fit `f64`.
    pub fn ratio_to(self, divisor: Self) -> Complex64 {
        self.in_units_of(divisor.exponent) / divisor.mantissa
    }

    /// One of its `n`-th roots.
    pub fn root(self, n: u32) -> Self {
        let (whole, rest) = (self.exponent.div_euclid(n as i32), self.exponent.rem_euclid(n as i32));
        let mantissa = self.mantissa * power_of_two(rest);
        if n == 1 { self } else { Self::new(mantissa.powf(1.0 / f64::from(n)), whole) }
    }
}

impl From<Complex64> for ComplexExp {
    #[inline]
    fn from(value: Complex64) -> Self {
        Self::new(value, 0)
    }
}

impl From<ComplexExp> for MatrixExp {
    fn from(factor: ComplexExp) -> Self {
        Self { mantissa: factor.mantissa.into(), exponent: factor.exponent }
    }
}

impl<M: Mantissa> Mul for FloatExp<M> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl<M: Mantissa> Add for FloatExp<M> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.in_units_of(exponent) + other.in_units_of(exponent), exponent)
    }
}

impl Sub for ComplexExp {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + Self { mantissa: -other.mantissa, ..other }
    }
}

impl Div for ComplexExp {
    type Output = Self;

    #[inline]
    fn div(self, divisor: Self) -> Self {
        Self::new(self.mantissa / divisor.mantissa, self.exponent - divisor.exponent)
    }
}

/// `2^exponent`; zero when that is very small, and finite when it is very large.
#[inline]
pub fn power_of_two(exponent: i32) -> f64 {
    let biased = if exponent < -LARGEST_POWER { 0 } else { exponent.min(LARGEST_POWER) + 1023 };
    f64::from_bits((biased as u64) << 52)
}

/// `log₂` to within 0.09, from the bits alone: quick, and the same on every machine.
#[inline]
pub fn rough_log2(positive: f64) -> f64 {
    positive.to_bits() as i64 as f64 / (1u64 << 52) as f64 - 1023.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_sums_reach_far_past_f64() {
        let tiny = ComplexExp::new(Complex64::new(3.0, 4.0), -5000);
        assert_eq!((tiny * tiny).in_units_of(-10_000), Complex64::new(-7.0, 24.0));
        assert_eq!((tiny + tiny).in_units_of(-5000), Complex64::new(6.0, 8.0));
        assert_eq!(tiny + ComplexExp::ONE, ComplexExp::ONE);
        assert_eq!(tiny + ComplexExp::ZERO, tiny);
        assert_eq!(ComplexExp::ZERO * ComplexExp::ZERO, ComplexExp::ZERO);
        assert!((tiny.size() - (5f64.log2() - 5000.0)).abs() < 0.05);
    }
}
