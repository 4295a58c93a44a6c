//! Long complex numbers in fixed point, on GMP's integers.

use rug::{Float, Integer};

use crate::float_exp::ComplexExp;

/// Its parts are in units of `2^-bits`.
#[derive(Clone, Default)]
pub struct FixedPoint {
    pub parts: [Integer; 2],
    pub bits: i32,
}

impl FixedPoint {
    pub fn new(parts: [&Float; 2], bits: i32) -> Self {
        Self { parts: parts.map(|part| (part.clone() << bits).to_integer().unwrap_or_default()), bits }
    }

    pub fn with_bits(self, bits: i32) -> Self {
        Self { parts: self.parts.map(|part| part << (bits - self.bits)), bits }
    }

    /// The product with `2^exponent`.
    pub fn scaled(self, exponent: i32) -> Self {
        Self { bits: self.bits - exponent, ..self }
    }

    /// The exact product.
    pub fn times(&self, other: &Self) -> Self {
        let [a, b] = &self.parts;
        let [c, d] = &other.parts;
        let parts = [Integer::from(a * c) - b * d, Integer::from(a * d) + b * c];
        Self { parts, bits: self.bits + other.bits }
    }

    /// With the bits of `other`.
    pub fn plus(self, other: &Self) -> Self {
        let [re, im] = self.with_bits(other.bits).parts;
        Self { parts: [re + &other.parts[0], im + &other.parts[1]], bits: other.bits }
    }

    pub fn rounded(&self) -> ComplexExp {
        let [re, im] = self
            .parts
            .each_ref()
            .map(Integer::to_f64_exp)
            .map(|(value, power)| (value, power as i32 - self.bits));
        ComplexExp::from_parts(re, im)
    }
}
