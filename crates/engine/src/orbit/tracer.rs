//! Iterates a reference of the Mandelbrot set in arbitrary precision, and no further than pixels need it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use fearless_simd::Level;
use rug::{Assign, Float, Integer};

use super::{
    bytes::{read_complex, read_integer, take, write_complex, write_integer},
    limbs::Limbs,
    points::{Ending, Points},
};
use crate::{
    error::{Error, Result},
    float_exp::ComplexExp,
};

/// Rounding moves the orbit as a shift of `c` by `2^-GUARD_BITS` of the radius would.
const GUARD_BITS: i32 = 64;
/// An orbit that escapes through the narrowest gate in `n` steps shrinks `∂z/∂z₁` to about `1/n²`.
pub const CAPTURED_BELOW: i32 = -80;
/// With its table, a point takes 32 bytes.
const MOST_POINTS: usize = 1 << 28;

/// The exact state behind the last of some [`Points`], in fixed point.
///
/// An error at step `m` equals a shift of `c` by that error over `∂Zₘ/∂c`, so the precision falls as
/// the derivative grows.
pub struct Tracer {
    /// `log₂` of the radius around `c` within which the pixels of the deepest frame lie.
    radius: i32,
    exact: Exact,
    rounded: ComplexExp,
    by_c: ComplexExp,
    by_first: ComplexExp,
}

enum Exact {
    Limbs(Limbs),
    Integers(Integers),
}

impl Exact {
    fn kind(&self) -> u8 {
        matches!(self, Self::Integers(_)).into()
    }
}

impl Tracer {
    pub fn new(re: &Float, im: &Float, radius: i32) -> Self {
        let bits = bits_for(radius);
        let c = [re, im].map(|part| (part.clone() << bits).to_integer().unwrap_or_default());
        let exact = Limbs::new(&c, bits, Level::new())
            .map_or_else(|| Exact::Integers(Integers::new(c, bits)), Exact::Limbs);
        Self { radius, exact, rounded: ComplexExp::ZERO, by_c: ComplexExp::ZERO, by_first: ComplexExp::ONE }
    }

    /// All that has changed since [`Tracer::new`].
    pub fn write_state(&self, bytes: &mut Vec<u8>) {
        for value in [self.rounded, self.by_c, self.by_first] {
            write_complex(value, bytes);
        }
        bytes.push(self.exact.kind());
        match &self.exact {
            Exact::Limbs(limbs) => limbs.write_state(bytes),
            Exact::Integers(integers) => {
                bytes.extend(integers.z_bits.to_le_bytes());
                integers.z.iter().for_each(|part| write_integer(part, bytes));
            }
        }
    }

    /// A new tracer, moved to where one of the same orbit wrote its state.
    pub fn with_state(mut self, bytes: &mut &[u8]) -> Option<Self> {
        for value in [&mut self.rounded, &mut self.by_c, &mut self.by_first] {
            *value = read_complex(bytes)?;
        }
        take(bytes).filter(|&[kind]| kind == self.exact.kind())?;
        match &mut self.exact {
            Exact::Limbs(limbs) => limbs.read_state(bytes)?,
            Exact::Integers(integers) => {
                integers.z_bits = i32::from_le_bytes(take(bytes)?);
                integers.z = [read_integer(bytes)?, read_integer(bytes)?];
            }
        }
        Some(self)
    }

    /// Adds points until the last has index `length` or the orbit ends.
    pub fn extend(
        &mut self,
        points: &mut Points,
        length: usize,
        cancel: &AtomicBool,
        traced: &AtomicU64,
    ) -> Result<()> {
        while points.ending == Ending::Cut && points.last_index() < length {
            if cancel.load(Ordering::Relaxed) {
                return Err(Error::Interrupted);
            }
            if points.last_index() == MOST_POINTS {
                return Err(too_long(MOST_POINTS));
            }
            let factor = self.rounded.doubled();
            self.by_c = self.by_c * factor + ComplexExp::ONE;
            if points.last_index() > 0 {
                self.by_first = self.by_first * factor;
            }
            let bits = bits_for(self.radius + self.by_c.exponent.max(0));
            self.rounded = match &mut self.exact {
                Exact::Limbs(limbs) => limbs.step(bits),
                Exact::Integers(integers) => integers.step(bits),
            };
            points.push(self.rounded);
            traced.store(points.last_index() as u64, Ordering::Relaxed);
            if self.rounded.exponent >= 2 || self.rounded.exponent <= self.by_c.exponent + self.radius {
                points.ending = Ending::Restart;
            } else if self.by_first.exponent < CAPTURED_BELOW {
                points.ending = Ending::Captured;
            }
        }
        Ok(())
    }
}

pub fn too_long(steps: usize) -> Error {
    Error::failed(format!("a reference orbit is longer than {steps} steps; set fewer iterations"))
}

/// Bits after the point that resolve `2^size`.
fn bits_for(size: i32) -> i32 {
    GUARD_BITS - size.min(0)
}

/// As [`Limbs`], on GMP's multiplication, which is the quicker for very long numbers.
struct Integers {
    c: [Integer; 2],
    c_bits: i32,
    z: [Integer; 2],
    z_bits: i32,
    scratch: [Integer; 4],
}

impl Integers {
    fn new(c: [Integer; 2], bits: i32) -> Self {
        Self { c, c_bits: bits, z: Default::default(), z_bits: bits, scratch: Default::default() }
    }

    fn step(&mut self, bits: i32) -> ComplexExp {
        let ([x, y], [sum, difference, real, cross]) = (&self.z, &mut self.scratch);
        sum.assign(x + y);
        difference.assign(x - y);
        real.assign(&*sum * &*difference);
        cross.assign(x * y);
        *cross <<= 1;
        for ((z, c), product) in self.z.iter_mut().zip(&self.c).zip([real, cross]) {
            *product >>= 2 * self.z_bits - bits;
            z.assign(c >> (self.c_bits - bits));
            *z += &*product;
        }
        self.z_bits = bits;
        let [re, im] =
            self.z.each_ref().map(Integer::to_f64_exp).map(|(value, power)| (value, power as i32 - bits));
        ComplexExp::from_parts(re, im)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limbs_follow_a_chaotic_orbit_as_far_as_integers_do() {
        let mut random = fastrand::Rng::with_seed(5);
        for bits in [70, 100, 300, 700, 1500, 11_000] {
            // Beside -2 the orbit stays bounded, and loses at most two bits a step.
            let digits = (0..bits - 12).fold(Integer::new(), |digits, _| (digits << 1) + random.u8(..2));
            let c = [&digits - (Integer::from(2) << bits), digits >> (bits - 20)];
            for level in [Level::new(), Level::baseline()] {
                let (mut limbs, mut integers) =
                    (Limbs::new(&c, bits, level).unwrap(), Integers::new(c.clone(), bits));
                for step in 0..(bits - 60) / 2 {
                    let (got, expected) = (limbs.step(bits - step), integers.step(bits));
                    assert!(
                        (got.in_units_of(0) - expected.in_units_of(0)).norm() < 1e-14,
                        "{bits} bits, step {step}"
                    );
                }
            }
        }
    }
}
