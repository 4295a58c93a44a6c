//! The reference orbit: one point iterated in arbitrary precision, and no further than pixels need it.

use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex64;
use rug::{Assign, Float, Integer};

use crate::engine::wide::Wide;
use crate::error::{Error, Result};

/// Rounding moves the orbit as a shift of `c` by `2^-GUARD_BITS` of the radius would.
const GUARD_BITS: i32 = 64;
const LIMB_BITS: i32 = 64;
/// Points smaller than this power of two are stored with their exponent.
const SMALLEST_PLAIN: i32 = -900;
/// An orbit that escapes through the narrowest gate in `n` steps shrinks `∂z/∂z₁` to about `1/n²`.
const CAPTURED_BELOW: i32 = -80;

/// Why an orbit has no further points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// It has as many as were asked for, and can go on.
    Cut,
    /// It escaped, or came so near to zero that pixels can start it again without loss.
    Restart,
    /// It fell into an attracting cycle, and so does whatever has stayed with it.
    Captured,
}

/// The points `Z₀ = 0, Z₁, …`, rounded.
#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    /// `2·Z`, as the kernels want it; zero where it does not fit.
    pub doubled: Vec<Complex64>,
    /// The points that do not fit, by ascending index.
    pub tiny: Vec<(usize, Wide)>,
    pub ending: Ending,
}

impl Points {
    pub fn last_index(&self) -> usize {
        self.doubled.len() - 1
    }

    #[inline]
    pub fn at(&self, index: usize) -> Wide {
        let doubled = self.doubled[index];
        if doubled != Complex64::ZERO {
            return Wide::new(doubled, -1);
        }
        self.tiny.binary_search_by_key(&index, |point| point.0).map_or(Wide::ZERO, |found| self.tiny[found].1)
    }

    fn push(&mut self, z: Wide) {
        let fits = z.exponent >= SMALLEST_PLAIN;
        if !fits {
            self.tiny.push((self.doubled.len(), z));
        }
        self.doubled.push(if fits { z.in_units_of(-1) } else { Complex64::ZERO });
    }
}

impl Default for Points {
    fn default() -> Self {
        Self { doubled: vec![Complex64::ZERO], tiny: Vec::new(), ending: Ending::Cut }
    }
}

/// The exact state behind the last of some [`Points`], in fixed point.
///
/// An error at step `m` equals a shift of `c` by that error over `∂Zₘ/∂c`, so the precision falls as
/// the derivative grows. That saves about two thirds of the work.
pub struct Tracer {
    /// `log₂` of the radius around `c` within which the pixels of the deepest frame lie.
    radius: i32,
    full_c: [Integer; 2],
    full_bits: i32,
    c: [Integer; 2],
    z: [Integer; 2],
    bits: i32,
    rounded: Wide,
    by_c: Wide,
    by_first: Wide,
}

impl Tracer {
    pub fn new(re: &Float, im: &Float, radius: i32) -> Self {
        let full_bits = bits_for(radius);
        let full_c = [re, im].map(|part| (part.clone() << full_bits).to_integer().unwrap_or_default());
        Self {
            radius,
            c: full_c.clone(),
            full_c,
            full_bits,
            z: Default::default(),
            bits: full_bits,
            rounded: Wide::ZERO,
            by_c: Wide::ZERO,
            by_first: Wide::ONE,
        }
    }

    /// Adds points until the last has index `length` or the orbit ends.
    pub fn extend(&mut self, points: &mut Points, length: usize, cancel: &AtomicBool) -> Result<()> {
        let mut scratch: [Integer; 4] = Default::default();
        while points.ending == Ending::Cut && points.last_index() < length {
            if cancel.load(Ordering::Relaxed) {
                return Err(Error::Interrupted);
            }
            let factor = self.rounded.doubled();
            self.by_c = self.by_c * factor + Wide::ONE;
            if points.last_index() > 0 {
                self.by_first = self.by_first * factor;
            }
            self.step(&mut scratch);
            points.push(self.rounded);
            if self.rounded.exponent >= 2 || self.rounded.exponent <= self.by_c.exponent + self.radius {
                points.ending = Ending::Restart;
            } else if self.by_first.exponent < CAPTURED_BELOW {
                points.ending = Ending::Captured;
            }
        }
        Ok(())
    }

    fn step(&mut self, [sum, difference, real, cross]: &mut [Integer; 4]) {
        let bits = bits_for(self.radius + self.by_c.exponent.max(0));
        if bits != self.bits {
            for (c, full) in self.c.iter_mut().zip(&self.full_c) {
                c.assign(full >> (self.full_bits - bits));
            }
        }
        let [x, y] = &mut self.z;
        sum.assign(&*x + &*y);
        difference.assign(&*x - &*y);
        real.assign(&*sum * &*difference);
        cross.assign(&*x * &*y);
        let shift = 2 * self.bits - bits;
        x.assign(&*real >> shift);
        y.assign(&*cross >> (shift - 1));
        *x += &self.c[0];
        *y += &self.c[1];
        self.bits = bits;
        let part = |value: &Integer| {
            let (mantissa, exponent) = value.to_f64_exp();
            (mantissa, exponent as i32 - bits)
        };
        self.rounded = Wide::from_parts(part(x), part(y));
    }
}

/// Fraction bits that resolve `2^size`; with the whole bits they fill their limbs.
fn bits_for(size: i32) -> i32 {
    const WHOLE_BITS: i32 = 4;
    ((GUARD_BITS - size.min(0) + WHOLE_BITS) as u32).next_multiple_of(LIMB_BITS as u32) as i32 - WHOLE_BITS
}
