//! Values that carry their derivatives along.

use fearless_simd::{Simd, mask64x8};

use crate::lanes::Lanes;

/// `D` is 0 where no distance is wanted. With 1, `dz` is the complex derivative by a sample's position; with 2,
/// it is those by the position's two parts, as a formula with folds needs.
#[derive(Clone, Copy)]
pub struct Dual<S: Simd, const D: usize> {
    pub z: Lanes<S>,
    pub dz: [Lanes<S>; D],
}

impl<S: Simd, const D: usize> Dual<S, D> {
    #[inline(always)]
    pub fn constant(simd: S, z: Lanes<S>) -> Self {
        Self { z, dz: [Lanes::zero(simd); D] }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::constant(simd, Lanes::zero(simd))
    }

    /// A value with this complex derivative.
    #[inline(always)]
    pub fn holomorphic(z: Lanes<S>, derivative: Lanes<S>) -> Self {
        let mut dz = [derivative; D];
        if let Some(across) = dz.get_mut(1) {
            *across = Lanes { re: -derivative.im, im: derivative.re };
        }
        Self { z, dz }
    }

    #[inline(always)]
    pub fn value(self) -> Dual<S, 0> {
        Dual { z: self.z, dz: [] }
    }

    #[inline(always)]
    pub fn scale(mut self, factor: f64) -> Self {
        for dz in &mut self.dz {
            *dz = dz.scale(factor);
        }
        Self { z: self.z.scale(factor), ..self }
    }

    /// The product with a constant.
    #[inline(always)]
    pub fn times(mut self, factor: Lanes<S>) -> Self {
        for dz in &mut self.dz {
            *dz = dz.mul(factor);
        }
        Self { z: self.z.mul(factor), ..self }
    }

    /// `self` where `mask` is set, and `other` elsewhere.
    #[inline(always)]
    pub fn where_else(mut self, mask: mask64x8<S>, other: Self) -> Self {
        for d in 0..D {
            self.dz[d] = self.dz[d].where_else(mask, other.dz[d]);
        }
        Self { z: self.z.where_else(mask, other.z), ..self }
    }
}
