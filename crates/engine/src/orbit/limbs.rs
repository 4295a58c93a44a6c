//! Long fixed-point numbers on the vector unit. A limb is a small whole number held in an `f64`, so sums
//! of products are exact, need no carries until the end, and come out the same on every CPU.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use rug::Integer;

use super::{bytes::take, fixed_point::FixedPoint};
use crate::{
    float_exp::ComplexExp,
    lanes::{LANES, load},
};

const LIMB_BITS: i32 = 22;
const BASE: f64 = (1 << LIMB_BITS) as f64;
/// Limbs are within `±BASE/2`, their sums within `±BASE`, and this many products of sums within `2⁵³`.
const MOST_LIMBS: usize = 504;
/// The whole part takes a limb, and leaving out the low half of a product spoils two.
const SPARE_LIMBS: usize = 3;
/// Vectors of a product that are summed at once.
const BLOCK: usize = 4;
/// Zeros before the first limb, so that a product's loops need no edge cases.
const PAD: usize = (BLOCK + 1) * LANES;

/// Limb `k`, at index `PAD + k`, counts `BASE⁻ᵏ`.
type Number = Vec<f64>;

/// A point `z` on the orbit of `c`.
#[derive(Clone)]
pub struct Limbs {
    c: [Number; 2],
    z: [Number; 2],
    /// `x + y` and `x − y`.
    sums: [Number; 2],
    /// The limbs of `z` that are not zero.
    len: usize,
    level: Level,
}

fn len_for(bits: i32) -> usize {
    ((bits as u32).div_ceil(LIMB_BITS as u32) as usize + SPARE_LIMBS).next_multiple_of(LANES)
}

/// Writes a number in units of `2^-bits` into as many limbs as there are.
fn split(number: &Integer, bits: i32, limbs: &mut [f64]) {
    let mut rest = Integer::from(number << ((limbs.len() as i32 - 1) * LIMB_BITS - bits));
    for limb in limbs.iter_mut().rev() {
        let low = rest.to_i32_wrapping() << (32 - LIMB_BITS) >> (32 - LIMB_BITS);
        rest = (rest - low) >> LIMB_BITS;
        *limb = low.into();
    }
}

impl Limbs {
    /// At `z = 0`. Nothing if `c` has too many bits, where GMP is as quick, or is so far out that it needs none.
    pub fn new(c: &FixedPoint, level: Level) -> Option<Self> {
        let len = len_for(c.bits);
        let zeros = || [0; 2].map(|_| vec![0.0; PAD + len]);
        let fits =
            len <= MOST_LIMBS && c.parts.iter().all(|part| part.significant_bits() as i32 <= c.bits + 8);
        let mut limbs = fits.then(|| Self { c: zeros(), z: zeros(), sums: zeros(), len: 0, level })?;
        limbs.c.iter_mut().zip(&c.parts).for_each(|(own, part)| split(part, c.bits, &mut own[PAD..]));
        Some(limbs)
    }

    pub fn z(&self) -> FixedPoint {
        let joined = |part: &Number| {
            let limbs = &part[PAD..PAD + self.len];
            limbs.iter().fold(Integer::new(), |sum, &limb| (sum << LIMB_BITS) + limb as i32)
        };
        FixedPoint { parts: self.z.each_ref().map(joined), bits: (self.len as i32 - 1) * LIMB_BITS }
    }

    /// `z` may have no more bits than `c`.
    pub fn move_to(&mut self, z: &FixedPoint) {
        self.len = len_for(z.bits);
        for (own, part) in self.z.iter_mut().zip(&z.parts) {
            own.fill(0.0);
            split(part, z.bits, &mut own[PAD..PAD + self.len]);
        }
    }

    /// The very limbs of `z`: others of the same sum would round differently.
    pub fn write_state(&self, bytes: &mut Vec<u8>) {
        bytes.extend((self.len as u32).to_le_bytes());
        let limbs = self.z.iter().flat_map(|part| &part[PAD..PAD + self.len]);
        bytes.extend(limbs.flat_map(|limb| limb.to_le_bytes()));
    }

    /// Only before the first step.
    pub fn read_state(&mut self, bytes: &mut &[u8]) -> Option<()> {
        self.len = u32::from_le_bytes(take(bytes)?) as usize;
        for part in &mut self.z {
            for limb in part[PAD..].get_mut(..self.len)? {
                *limb = f64::from_le_bytes(take(bytes)?);
            }
        }
        Some(())
    }

    /// `z ← z² + c` to `bits` bits after the point. `z` must be less than 16.
    pub fn step(&mut self, bits: i32) -> ComplexExp {
        let len = len_for(bits);
        dispatch!(self.level, simd => self.square_add(simd, len));
        if len < self.len {
            self.z.iter_mut().for_each(|part| part[PAD + len..PAD + self.len].fill(0.0));
        }
        self.len = len;
        let [re, im] = self.z.each_ref().map(|part| rounded(&part[PAD..PAD + len]));
        ComplexExp::from_parts(re, im)
    }

    #[inline(always)]
    fn square_add<S: Simd>(&mut self, simd: S, len: usize) {
        for at in (PAD..PAD + len).step_by(LANES) {
            let (x, y) = (load(simd, &self.z[0], at), load(simd, &self.z[1], at));
            (x + y).store_slice(&mut self.sums[0][at..at + LANES]);
            (x - y).store_slice(&mut self.sums[1][at..at + LANES]);
        }
        // From the last limb to the first: carries run that way, and a product's limb needs none after it.
        let mut carries = [[f64x8::splat(simd, 0.0); 2]; 2];
        let mut end = len;
        while end > 0 {
            end -= match end / LANES {
                1 => self.block::<S, 1>(simd, end, &mut carries),
                2 => self.block::<S, 2>(simd, end, &mut carries),
                3 => self.block::<S, 3>(simd, end, &mut carries),
                _ => self.block::<S, BLOCK>(simd, end, &mut carries),
            };
        }
    }

    /// Replaces the `V` vectors of limbs before `end`, and returns how many limbs that is.
    #[inline(always)]
    fn block<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        end: usize,
        carries: &mut [[f64x8<S>; 2]; 2],
    ) -> usize {
        let start = end - V * LANES;
        let real = products::<S, V>(simd, &self.sums[0], &self.sums[1], start);
        let cross = products::<S, V>(simd, &self.z[0], &self.z[1], start);
        for v in (0..V).rev() {
            let at = PAD + start + v * LANES;
            for (part, product) in [real[v], cross[v] + cross[v]].into_iter().enumerate() {
                let mut limbs = product + load(simd, &self.c[part], at);
                for carry in &mut carries[part] {
                    let high = (limbs * (1.0 / BASE)).round_ties_even();
                    limbs = high.mul_add(-BASE, limbs) + high.slide::<1>(*carry);
                    *carry = high;
                }
                limbs.store_slice(&mut self.z[part][at..at + LANES]);
            }
        }
        V * LANES
    }
}

/// `V` vectors of the product's limbs from `start` on, without carries.
#[inline(always)]
fn products<S: Simd, const V: usize>(simd: S, a: &[f64], b: &[f64], start: usize) -> [f64x8<S>; V] {
    // Each window of `b` is loaded once, and meets one limb of `a` for each vector of the product.
    let span = (V - 1) * LANES;
    let windows = b[PAD + 1 - LANES..PAD + start + span + LANES].windows(LANES);
    let factors = a[PAD - span..PAD + start + span + LANES].windows(span + 1).rev();
    let mut sums = [[f64x8::splat(simd, 0.0); V]; 2];
    let mut terms = windows.zip(factors);
    while let (Some(even), Some(odd)) = (terms.next(), terms.next()) {
        for (set, (window, factors)) in [even, odd].into_iter().enumerate() {
            // Eight chains of sums hide the latency, and more would not fit the registers.
            let sums = &mut sums[if const { V * LANES / S::f64s::LEN < 8 } { set } else { 0 }];
            let window = f64x8::from_slice(simd, window);
            for (v, sum) in sums.iter_mut().enumerate() {
                *sum = window.mul_add(factors[v * LANES], *sum);
            }
        }
    }
    let [mut total, odd] = sums;
    for (total, odd) in total.iter_mut().zip(odd) {
        *total += odd;
    }
    total
}

/// As a mantissa and a power of two.
#[inline]
fn rounded(limbs: &[f64]) -> (f64, i32) {
    let first = limbs.iter().position(|&limb| limb != 0.0).unwrap_or(0);
    let limb = |k: usize| limbs.get(first + k).copied().unwrap_or(0.0);
    ((limb(0) * BASE + limb(1)) + (limb(2) * BASE + limb(3)) / (BASE * BASE), -LIMB_BITS * (first as i32 + 1))
}
