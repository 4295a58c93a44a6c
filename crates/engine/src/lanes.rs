//! Eight complex numbers at a time. A CPU with narrower vectors takes several per operation, so that
//! every CPU groups the samples alike and gets the same bits.

use std::ops::Mul;

use fearless_simd::{ExtractToken, f64x8, mask64x8, prelude::*, u64x8};
use num_complex::Complex64;

use super::matrix::Matrix;

pub const LANES: usize = 8;

/// A complex number in each lane of the vector `F`.
#[derive(Debug, Clone, Copy)]
pub struct ComplexVector<F> {
    pub re: F,
    pub im: F,
}

pub type Lanes<S> = ComplexVector<f64x8<S>>;

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Complex64) -> Self {
        Self { re: f64x8::splat(simd, value.re), im: f64x8::splat(simd, value.im) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Complex64::ZERO)
    }

    #[inline(always)]
    pub fn load(simd: S, re: &[f64], im: &[f64], at: usize) -> Self {
        Self { re: load(simd, re, at), im: load(simd, im, at) }
    }

    #[inline(always)]
    pub fn gather(simd: S, value: impl Fn(usize) -> Complex64) -> Self {
        let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
        for (lane, (re, im)) in re.iter_mut().zip(&mut im).enumerate() {
            Complex64 { re: *re, im: *im } = value(lane);
        }
        Self::load(simd, &re, &im, 0)
    }

    #[inline(always)]
    pub fn store<const N: usize>(self, [re, im]: &mut [[f64; N]; 2], at: usize) {
        self.re.store_slice(&mut re[at..at + LANES]);
        self.im.store_slice(&mut im[at..at + LANES]);
    }

    /// The imaginary part if `Y`, and else the real one.
    #[inline(always)]
    pub fn part<const Y: bool>(&mut self) -> &mut f64x8<S> {
        if Y { &mut self.im } else { &mut self.re }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub fn div(self, divisor: Self) -> Self {
        self.mul(divisor.recip())
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        let share = self.norm_sqr().recip();
        Self { re: self.re * share, im: -self.im * share }
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self {
            re: self.re.mul_add(factor.re, (-self.im).mul_add(factor.im, addend.re)),
            im: self.re.mul_add(factor.im, self.im.mul_add(factor.re, addend.im)),
        }
    }

    /// `matrix·self + addend`.
    #[inline(always)]
    pub fn transform_add(self, Matrix { x, y }: Matrix, addend: Self) -> Self {
        Self {
            re: self.re.mul_add(x.re, self.im.mul_add(y.re, addend.re)),
            im: self.re.mul_add(x.im, self.im.mul_add(y.im, addend.im)),
        }
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        Self { re: self.re.mul_sub(self.re, self.im * self.im), im: (self.re + self.re) * self.im }
    }

    /// `self² + addend`, in three fused operations and one addition.
    #[inline(always)]
    pub fn square_add(self, addend: Self) -> Self {
        // In this order, the tail's loop stays within the registers of AVX2.
        let im = (self.re + self.re).mul_add(self.im, addend.im);
        Self { re: self.re.mul_add(self.re, (-self.im).mul_add(self.im, addend.re)), im }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// The larger of the two parts: near the magnitude, and it cannot underflow.
    #[inline(always)]
    pub fn extent(self) -> f64x8<S> {
        self.re.abs().max(self.im.abs())
    }

    /// `self` where `mask` is set, and `other` elsewhere.
    #[inline(always)]
    pub fn where_else(self, mask: mask64x8<S>, other: Self) -> Self {
        Self { re: mask.select(self.re, other.re), im: mask.select(self.im, other.im) }
    }
}

/// What holds in any precision.
impl<S: Simd, F: SimdFloat<S> + ExtractToken<S = S>> ComplexVector<F> {
    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }

    /// The real factor is one number, or one for each lane.
    #[inline(always)]
    pub fn scale<T: Copy>(self, factor: T) -> Self
    where
        F: Mul<T, Output = F>,
    {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self · factor + addend`, for such a factor.
    #[inline(always)]
    pub fn scale_add(self, factor: impl SimdInto<F, S> + Copy, addend: Self) -> Self {
        Self { re: self.re.mul_add(factor, addend.re), im: self.im.mul_add(factor, addend.im) }
    }

    #[inline(always)]
    pub fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> F {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn abs(self) -> F {
        self.norm_sqr().sqrt()
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f64], at: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &values[at..at + LANES])
}

/// Writes the lanes of `mask` to the start of eight places, and anything to the rest.
#[inline(always)]
pub fn store_chosen<S: Simd>(values: f64x8<S>, mask: mask64x8<S>, places: &mut [f64]) {
    if const { S::f64s::LEN == LANES / 2 } {
        // Two stores that overlap are quicker than joining the halves.
        let (low, high) = values.split();
        let (in_low, in_high) = values.simd.split_mask64x8(mask);
        low.compress(in_low).store_slice(&mut places[..LANES / 2]);
        let after = (in_low.to_bitmask() & 0xf).count_ones() as usize;
        high.compress(in_high).store_slice(&mut places[after..][..LANES / 2]);
    } else {
        values.compress(mask).store_slice(places);
    }
}

/// `value`, negated where `sign` is negative.
#[inline(always)]
pub fn with_sign_of<S: Simd>(value: f64x8<S>, sign: f64x8<S>) -> f64x8<S> {
    f64x8::from_bits(value.to_bits() ^ (sign.to_bits() & (1 << 63)))
}

/// A copy for a loop that is too long to be unrolled. Were it to index the original, that could not stay in
/// registers, and each selection in a hot loop would become a masked store, which is a tenth slower on AVX2.
#[inline(always)]
pub fn in_memory<T>(vectors: T) -> T {
    std::hint::black_box(vectors)
}

/// The vector and the lane of each bit that is set.
#[inline(always)]
pub fn each_lane(mut lanes: u64) -> impl Iterator<Item = (usize, usize)> {
    std::iter::from_fn(move || {
        let at = (lanes != 0).then_some(lanes.trailing_zeros() as usize)?;
        lanes &= lanes - 1;
        Some((at / LANES, at % LANES))
    })
}

/// Which of the eight lanes from `at` lie before `end`.
#[inline(always)]
pub fn lanes_before<S: Simd>(simd: S, at: usize, end: usize) -> mask64x8<S> {
    mask64x8::from_bitmask(simd, (1 << end.saturating_sub(at).min(LANES)) - 1)
}

/// Vector `v`'s share of a group's `lanes`, which has one bit for each.
#[inline(always)]
pub fn lanes_of<S: Simd>(simd: S, lanes: u64, v: usize) -> mask64x8<S> {
    mask64x8::from_bitmask(simd, lanes >> (v * LANES) & 0xff)
}

/// Whole numbers below `2⁵²` appear unchanged in the low bits of their sum with this.
pub const INTEGER_BIAS: f64 = (1u64 << 52) as f64;

/// Converts whole numbers below `2⁵²`, which AVX2 has no instruction for.
#[inline(always)]
pub fn to_float<S: Simd>(whole: u64x8<S>) -> f64x8<S> {
    f64x8::from_bits(whole | INTEGER_BIAS.to_bits()) - INTEGER_BIAS
}

/// Positive, normal numbers as a mantissa within a factor of `√2` of 1, and the exponent.
#[inline(always)]
pub fn split_exponent<S: Simd>(value: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    let lowest = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let shifted = value.to_bits() + (1f64.to_bits() - lowest);
    (f64x8::from_bits((shifted & ((1 << 52) - 1)) + lowest), to_float(shifted >> 52) - 1023.0)
}

/// `log₂` of positive, normal numbers to 2e-9, by the series of `atanh`.
#[inline(always)]
pub fn log2<S: Simd>(value: f64x8<S>) -> f64x8<S> {
    let (mantissa, exponent) = split_exponent(value);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let mut series = square.mul_add(1.0 / 9.0, 1.0 / 7.0);
    for coefficient in [1.0 / 5.0, 1.0 / 3.0, 1.0] {
        series = series.mul_add(square, coefficient);
    }
    (series * ratio).mul_add(2.0 * std::f64::consts::LOG2_E, exponent)
}
