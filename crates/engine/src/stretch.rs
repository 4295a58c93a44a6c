//! A change of shape that keeps areas, which makes the skewed places of folded formulas readable.
//!
//! Keys hash stretches, so their functions come from `libm`, which is the same on every machine.

use std::{
    f64::consts::LN_2,
    hash::{Hash, Hasher},
};

use libm::{asinh, atan2, exp, hypot, log, sin, sincos, sinh};
use num_complex::Complex64;
use rug::Float;

use super::matrix::Matrix;
use crate::key::keyed;

/// `R(a) · diag(s, 1/s) · R(−a)` in the plane, with `R` a rotation, `s` the factor and `a` the degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub factor: f64,
    pub degrees: f64,
}
keyed!(Stretch { factor, degrees });

/// Its numbers are never NaN.
impl Eq for Stretch {}

impl Hash for Stretch {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.factor.to_bits().hash(state);
    }
}

impl Stretch {
    pub const NONE: Self = Self { factor: 1.0, degrees: 0.0 };
    /// The largest factor. Offsets are `f64`, and at this one they misplace a sample by about 0.002 steps.
    pub const MOST: f64 = 1e5;

    /// Its factor is cut to [`Stretch::MOST`].
    fn along(factor: f64, radians: f64) -> Self {
        match factor > 1.0 {
            true => Self { factor: factor.min(Self::MOST), degrees: radians.to_degrees() },
            false => Self::NONE,
        }
    }

    /// What is left of a matrix when a scale, a turn and perhaps a mirroring are taken out on its right.
    pub fn of(matrix: Matrix) -> Self {
        let [(a, a_angle), (b, b_angle)] =
            matrix.parts().map(|part| (hypot(part.re, part.im), atan2(part.im, part.re)));
        Self::along(((a + b) / (a - b).abs()).sqrt(), (a_angle + b_angle) / 2.0)
    }

    /// With no more digits than the eye needs. An error in the angle grows with the square of the factor.
    pub fn rounded(self) -> Self {
        if self.most() < 1.005 {
            return Self::NONE;
        }
        let scale = 10f64.powi(2 + (2.0 * libm::log10(self.most())).ceil() as i32);
        let factor = format!("{:.4e}", self.factor).parse().unwrap_or(self.factor);
        Self { factor, degrees: (self.degrees.rem_euclid(180.0) * scale).round() / scale }
    }

    pub fn is_none(self) -> bool {
        self.factor == 1.0
    }

    /// Whether it takes mirror images in the real axis to mirror images, exactly.
    pub fn is_symmetric(self) -> bool {
        self.is_none() || self.degrees % 360.0 == 0.0
    }

    fn axis(self) -> Complex64 {
        let (sin, cos) = sincos((self.degrees % 360.0).to_radians());
        Complex64::new(cos, sin)
    }

    pub fn apply(self, offset: Complex64) -> Complex64 {
        if self.is_none() {
            return offset;
        }
        let axis = self.axis();
        let along = offset * axis.conj();
        Complex64::new(along.re * self.factor, along.im / self.factor) * axis
    }

    pub fn matrix(self) -> Matrix {
        Matrix::of(|unit| self.apply(unit))
    }

    /// This stretch, and then the inverse of `other`.
    pub fn relative_to(self, other: Self) -> Matrix {
        other.inverse().matrix() * self.matrix()
    }

    /// As [`Stretch::apply`], with a precision of `bits`.
    pub fn apply_exactly(self, point: [Float; 2], bits: u32) -> [Float; 2] {
        self.scale_exactly(point, bits, |[along, across], _| [along * self.factor, across / self.factor])
    }

    /// The inverse of [`Stretch::apply_exactly`]. That of [`Stretch::inverse`] is so only to 53 bits.
    pub fn undo_exactly(self, point: [Float; 2], bits: u32) -> [Float; 2] {
        self.scale_exactly(point, bits, |[along, across], axis| {
            let [cos, sin] = [axis.re, axis.im].map(|part| Float::with_val(256, part).square());
            let gain = (Float::with_val(bits, cos) + sin).square();
            [along / self.factor / &gain, across * self.factor / &gain]
        })
    }

    fn scale_exactly(
        self,
        point: [Float; 2],
        bits: u32,
        scale: impl Fn([Float; 2], Complex64) -> [Float; 2],
    ) -> [Float; 2] {
        if self.is_none() {
            return point;
        }
        let turned = |[x, y]: [Float; 2], by: Complex64| {
            let times = |part: &Float, factor: f64| Float::with_val(bits, part * factor);
            [times(&x, by.re) - times(&y, by.im), times(&x, by.im) + times(&y, by.re)]
        };
        let axis = self.axis();
        turned(scale(turned(point, axis.conj()), axis), axis)
    }

    pub fn inverse(self) -> Self {
        Self { factor: self.factor.recip(), ..self }
    }

    /// The same stretch of the plane's mirror image in the real axis.
    pub fn mirrored(self) -> Self {
        Self { degrees: -self.degrees, ..self }
    }

    /// The most by which it lengthens or shortens an offset.
    pub fn most(self) -> f64 {
        self.factor.max(self.factor.recip())
    }

    /// Stretches form a hyperbolic plane around none. This is its distance from there, and half its polar angle.
    fn polar(self) -> (f64, f64) {
        let long_axis = self.degrees % 180.0 + if self.factor < 1.0 { 90.0 } else { 0.0 };
        (2.0 * log(self.most()), long_axis.to_radians())
    }

    /// `log₂` of the factor by which the picture is stretched on the way to `other`.
    pub fn doublings_to(self, other: Self) -> f64 {
        let [(a, a_angle), (b, b_angle)] = [self, other].map(Self::polar);
        // The law of haversines, which has no cancellation.
        let across = (sinh(a) * sinh(b)).sqrt() * sin(a_angle - b_angle);
        asinh(hypot(sinh((a - b) / 2.0), across)) / LN_2
    }

    /// A share of the shortest way to `other`. The logarithm of the matrix between the two grows evenly, so the
    /// picture changes at an even pace, and passes through no stretch without a spin.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let length = 2.0 * LN_2 * self.doublings_to(other);
        if share <= 0.0 || share >= 1.0 || length == 0.0 {
            return if share < 0.5 { self } else { other };
        }
        // On the hyperboloid, as slerp is on the sphere.
        let weighed = |end: Self, weight: f64| {
            let (radius, angle) = end.polar();
            let (sin, cos) = sincos(2.0 * angle);
            Complex64::new(cos, sin) * (sinh(radius) * sinh(weight * length) / sinh(length))
        };
        let Complex64 { re, im } = weighed(self, 1.0 - share) + weighed(other, share);
        Self::along(exp(asinh(hypot(re, im)) / 2.0), atan2(im, re) / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs() -> impl Iterator<Item = [Stretch; 2]> {
        let mut random = fastrand::Rng::with_seed(5);
        let mut any = move || Stretch {
            factor: Stretch::MOST.powf((2.0 * random.f64() - 1.0).powi(3)),
            degrees: 720.0 * random.f64() - 360.0,
        };
        (0..500).map(move |_| [any(), any()])
    }

    #[test]
    fn the_picture_changes_evenly_on_the_way() {
        for [from, to] in pairs() {
            let step = from.doublings_to(to) / 8.0;
            for eighth in 0..8 {
                let [a, b] = [eighth, eighth + 1].map(|at| from.towards(to, f64::from(at) / 8.0));
                let seen = Stretch::of(b.relative_to(a)).factor.log2();
                assert!((seen - step).abs() < 1e-3, "{seen} for {step} from {from:?} to {to:?}");
            }
        }
    }

    #[test]
    fn crossed_stretches_meet_at_none() {
        let [from, to] = [30.0, 120.0].map(|degrees| Stretch { factor: 16.0, degrees });
        let [early, middle] = [0.25, 0.5].map(|share| from.towards(to, share));
        assert!((early.factor - 4.0).abs() + (early.degrees - 30.0).abs() + middle.factor - 1.0 < 1e-9);
    }

    #[test]
    fn it_is_undone_at_any_depth() {
        for [stretch, _] in pairs() {
            let point = [0.3, -1.7].map(|part| Float::with_val(1000, part));
            let there = stretch.apply_exactly(point.clone(), 1000);
            let rounded = stretch.apply(Complex64::new(0.3, -1.7));
            assert!((Complex64::new(there[0].to_f64(), there[1].to_f64()) - rounded).norm() < 1e-9);
            for (back, part) in stretch.undo_exactly(there, 1000).into_iter().zip(point) {
                assert!((back - part).abs() << 950u32 < 1);
            }
        }
    }
}
