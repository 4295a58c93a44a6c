//! A point of an orbit with the derivatives that its cycle is described by.

use std::ops::{Add, Div, Mul, Sub};

use num_complex::Complex64;

use crate::float_exp::{ComplexExp, rough_log2};

pub trait Scalar:
    Copy + From<Complex64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// About `log₂` of the magnitude, and rising with it.
    fn size(self) -> f64;
    fn plain(self) -> Complex64;

    #[inline]
    fn real(value: f64) -> Self {
        Complex64::from(value).into()
    }
}

impl Scalar for Complex64 {
    #[inline]
    fn size(self) -> f64 {
        0.5 * rough_log2(self.norm_sqr())
    }

    #[inline]
    fn plain(self) -> Complex64 {
        self
    }
}

impl Scalar for ComplexExp {
    #[inline]
    fn size(self) -> f64 {
        ComplexExp::size(self)
    }

    #[inline]
    fn plain(self) -> Complex64 {
        self.in_units_of(0)
    }
}

/// A function of an earlier `z` and of the sample's position `c`, with its derivatives by them.
#[derive(Clone, Copy)]
pub struct Jet<N> {
    pub value: N,
    pub by_z: N,
    pub by_c: N,
    pub by_zz: N,
    pub by_zc: N,
}

impl<N: Scalar> Jet<N> {
    /// `z` itself.
    #[inline]
    pub fn at(z: N) -> Self {
        let zero = N::real(0.0);
        Self { value: z, by_z: N::real(1.0), by_c: zero, by_zz: zero, by_zc: zero }
    }

    /// `z^degree`.
    #[inline]
    pub fn power(z: N, degree: u32) -> Self {
        let degree_less_one = f64::from(degree - 1);
        let zero = N::real(0.0);
        let lowest = (2..degree).fold(N::real(1.0), |power, _| power * z);
        let times_degree = lowest * N::real(degree_less_one + 1.0);
        let by_zz = times_degree * N::real(degree_less_one);
        Self { value: lowest * z * z, by_z: times_degree * z, by_c: zero, by_zz, by_zc: zero }
    }

    /// The chain rule, for a function `next` that was taken at this value.
    #[inline]
    pub fn then(self, next: Self) -> Self {
        let bent = next.by_zz * self.by_z;
        Self {
            value: next.value,
            by_z: next.by_z * self.by_z,
            by_c: next.by_z * self.by_c + next.by_c,
            by_zz: next.by_z * self.by_zz + bent * self.by_z,
            by_zc: next.by_z * self.by_zc + bent * self.by_c + next.by_zc * self.by_z,
        }
    }
}
