//! A point on its way under `z² + c`, in numbers that are as long as pixels need.
//!
//! An error at step `m` equals a shift of `c` by that error over `∂Zₘ/∂c`, so the precision falls as the derivative
//! grows.

use fearless_simd::Level;
use rug::{Assign, Float, Integer};

use super::{
    bytes::{read_complex, read_integer, take, write_complex, write_integer},
    fixed_point::FixedPoint,
    limbs::Limbs,
};
use crate::float_exp::ComplexExp;

/// Rounding moves the orbit as a shift of `c` by `2^-GUARD_BITS` of the radius would.
const GUARD_BITS: i32 = 64;

#[derive(Clone)]
pub struct Walker {
    /// `log₂` of the radius around `c` within which the pixels of the deepest frame lie.
    pub radius: i32,
    exact: Exact,
    pub rounded: ComplexExp,
    pub by_c: ComplexExp,
}

#[derive(Clone)]
enum Exact {
    Limbs(Limbs),
    Integers(Integers),
}

impl Exact {
    fn kind(&self) -> u8 {
        matches!(self, Self::Integers(_)).into()
    }
}

impl Walker {
    /// At `z = 0`.
    pub fn new(re: &Float, im: &Float, radius: i32) -> Self {
        let c = FixedPoint::new([re, im], GUARD_BITS - radius.min(0));
        let exact =
            Limbs::new(&c, Level::new()).map_or_else(|| Exact::Integers(Integers::new(c)), Exact::Limbs);
        Self { radius, exact, rounded: ComplexExp::ZERO, by_c: ComplexExp::ZERO }
    }

    /// The bits after the point that a `z` with this derivative needs.
    #[inline]
    pub fn bits_for(&self, by_c: ComplexExp) -> i32 {
        GUARD_BITS - (self.radius + by_c.exponent.max(0)).min(0)
    }

    #[inline]
    pub fn step(&mut self) {
        self.by_c = self.by_c * self.rounded.doubled() + ComplexExp::ONE;
        let bits = self.bits_for(self.by_c);
        self.rounded = match &mut self.exact {
            Exact::Limbs(limbs) => limbs.step(bits),
            Exact::Integers(integers) => integers.step(bits),
        };
    }

    pub fn z(&self) -> FixedPoint {
        match &self.exact {
            Exact::Limbs(limbs) => limbs.z(),
            Exact::Integers(integers) => integers.z.clone(),
        }
    }

    pub fn move_to(&mut self, z: FixedPoint, by_c: ComplexExp) {
        let z = z.with_bits(self.bits_for(by_c));
        (self.rounded, self.by_c) = (z.rounded(), by_c);
        match &mut self.exact {
            Exact::Limbs(limbs) => limbs.move_to(&z),
            Exact::Integers(integers) => integers.z = z,
        }
    }

    /// All that has changed since [`Walker::new`].
    pub fn write_state(&self, bytes: &mut Vec<u8>) {
        write_complex(self.rounded, bytes);
        write_complex(self.by_c, bytes);
        bytes.push(self.exact.kind());
        match &self.exact {
            Exact::Limbs(limbs) => limbs.write_state(bytes),
            Exact::Integers(Integers { z, .. }) => {
                bytes.extend(z.bits.to_le_bytes());
                z.parts.iter().for_each(|part| write_integer(part, bytes));
            }
        }
    }

    /// Moves a new walker to where one of the same orbit wrote its state.
    pub fn read_state(&mut self, bytes: &mut &[u8]) -> Option<()> {
        (self.rounded, self.by_c) = (read_complex(bytes)?, read_complex(bytes)?);
        take(bytes).filter(|&[kind]| kind == self.exact.kind())?;
        match &mut self.exact {
            Exact::Limbs(limbs) => limbs.read_state(bytes)?,
            Exact::Integers(Integers { z, .. }) => {
                z.bits = i32::from_le_bytes(take(bytes)?);
                z.parts = [read_integer(bytes)?, read_integer(bytes)?];
            }
        }
        Some(())
    }
}

/// As [`Limbs`], on GMP's multiplication, which is the quicker for very long numbers.
#[derive(Clone)]
struct Integers {
    c: FixedPoint,
    z: FixedPoint,
    scratch: [Integer; 4],
}

impl Integers {
    fn new(c: FixedPoint) -> Self {
        Self { z: FixedPoint { bits: c.bits, ..Default::default() }, c, scratch: Default::default() }
    }

    fn step(&mut self, bits: i32) -> ComplexExp {
        let [x, y] = &self.z.parts;
        let [sum, difference, real, cross] = &mut self.scratch;
        sum.assign(x + y);
        difference.assign(x - y);
        real.assign(&*sum * &*difference);
        cross.assign(x * y);
        *cross <<= 1;
        for ((z, c), product) in self.z.parts.iter_mut().zip(&self.c.parts).zip([real, cross]) {
            *product >>= 2 * self.z.bits - bits;
            z.assign(c >> (self.c.bits - bits));
            *z += &*product;
        }
        self.z.bits = bits;
        self.z.rounded()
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
            let c = FixedPoint { parts: [&digits - (Integer::from(2) << bits), digits >> (bits - 20)], bits };
            for level in [Level::new(), Level::baseline()] {
                let mut limbs = Limbs::new(&c, level).unwrap();
                let mut integers = Integers::new(c.clone());
                for step in 0..(bits - 60) / 2 {
                    let got = limbs.step(bits - step).in_units_of(0);
                    let expected = integers.step(bits).in_units_of(0);
                    assert!((got - expected).norm() < 1e-14, "{bits} bits, step {step}");
                    if step % 50 == 7 {
                        limbs.move_to(&limbs.z().with_bits(bits - step));
                    }
                }
            }
        }
    }
}
