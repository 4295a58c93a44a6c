//! The little complex arithmetic that the search needs, in place and at any precision.

use engine::Stretch;
use num_complex::Complex64;
use rug::{Assign, Float};

/// log₂ of the length of `mantissa · 2^exponent`, as a view with this stretch shows it; minus infinity for zero.
pub fn log_length((mantissa, exponent): (Complex64, i32), stretch: Stretch) -> f64 {
    stretch.inverse().apply(mantissa).norm_sqr().log2() / 2.0 + f64::from(exponent)
}

#[derive(Debug, Clone)]
pub struct BigComplex {
    pub re: Float,
    pub im: Float,
    spare: Float,
}

impl BigComplex {
    pub fn new(bits: u32, re: &Float, im: &Float) -> Self {
        Self { re: Float::with_val(bits, re), im: Float::with_val(bits, im), spare: Float::new(bits) }
    }

    pub fn real(bits: u32, value: u32) -> Self {
        Self { re: Float::with_val(bits, value), im: Float::new(bits), spare: Float::new(bits) }
    }

    pub fn bits(&self) -> u32 {
        self.re.prec()
    }

    pub fn with_bits(&self, bits: u32) -> Self {
        Self::new(bits, &self.re, &self.im)
    }

    /// Rounds `other` to this number's precision.
    pub fn set(&mut self, other: &Self) {
        self.re.assign(&other.re);
        self.im.assign(&other.im);
    }

    pub fn add(&mut self, other: &Self) {
        self.re += &other.re;
        self.im += &other.im;
    }

    pub fn subtract(&mut self, other: &Self) {
        self.re -= &other.re;
        self.im -= &other.im;
    }

    pub fn double(&mut self) {
        self.re <<= 1;
        self.im <<= 1;
    }

    pub fn multiply(&mut self, by: &Self) {
        self.spare.assign(&self.re * &by.re - &self.im * &by.im);
        self.im.mul_add_mul_mut(&by.re, &self.re, &by.im);
        std::mem::swap(&mut self.re, &mut self.spare);
    }

    pub fn times(&self, by: &Self) -> Self {
        let mut product = self.clone();
        product.multiply(by);
        product
    }

    pub fn inverse(&self) -> Self {
        let norm = Float::with_val(self.bits(), &self.re * &self.re + &self.im * &self.im);
        Self { re: self.re.clone() / &norm, im: -self.im.clone() / &norm, spare: norm }
    }

    /// `z ← z² + c`, in two products.
    pub fn iterate(&mut self, c: &Self) {
        self.spare.assign(&self.re * &self.im);
        self.re += &self.im;
        self.im <<= 1;
        // (x + y) − 2y is x − y.
        rug::ops::SubFrom::sub_from(&mut self.im, &self.re);
        self.re *= &self.im;
        self.re += &c.re;
        self.spare <<= 1;
        self.im.assign(&self.spare + &c.im);
    }

    /// `self + by · 2^log2`
    pub fn moved(&self, by: Complex64, log2: f64) -> Self {
        let part = |from: &Float, by: f64| {
            let shift = Float::with_val(53, by * log2.fract().exp2()) << log2.trunc() as i32;
            Float::with_val(self.bits(), from + &shift)
        };
        Self { re: part(&self.re, by.re), im: part(&self.im, by.im), spare: self.spare.clone() }
    }

    /// log₂ of the magnitude; minus infinity for zero.
    pub fn log2(&self) -> f64 {
        log_length(self.split(), Stretch::NONE)
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Complex64 {
        let (mantissa, exponent) = self.split();
        mantissa.ln() + f64::from(exponent) * std::f64::consts::LN_2
    }

    /// As `mantissa · 2^exponent`.
    pub fn split(&self) -> (Complex64, i32) {
        let exponent = self.re.get_exp().max(self.im.get_exp()).unwrap_or(0);
        let part = |part: &Float| {
            let (mantissa, own) = part.to_f64_exp();
            mantissa * 2f64.powi((own.saturating_sub(exponent)).clamp(-2000, 0))
        };
        (Complex64::new(part(&self.re), part(&self.im)), exponent)
    }
}
