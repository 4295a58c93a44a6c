//! Bivariate linear approximation (BLA): spans of the orbit over which `w ← A·w + B·δc`.

use num_complex::Complex64;

use crate::{
    float_exp::{ComplexExp, FloatExp, Mantissa, rough_log2},
    formula::Jacobian,
    matrix::Matrix,
};

/// `log₂` of the largest `ε` that a table may be used with. Up to that, no sample within a radius crosses a fold.
pub const LARGEST_EPSILON: f64 = -24.0;
/// In bits: sizes are estimates, and `w` and `δc` may each use up their own radius at every level of the tree.
const FOLD_MARGIN: f64 = 4.0;
/// How far, in bits, `w` may shrink in a span that is iterated without rescaling.
const DEEPEST_UNSCALED_DIP: f32 = -300.0;

/// The radii are logarithms to base 2. If `|w| < ε·radius` at the start and `|δc| < ε·c_radius`, then
/// `|w| ≲ ε·|2Z|` at every step; so one table serves every depth and every `ε`.
#[derive(Debug, Clone, Copy)]
pub struct BlaStep<M> {
    pub a: FloatExp<M>,
    pub b: FloatExp<M>,
    pub radius: f32,
    pub(super) c_radius: f32,
    /// The sum of `log₂|2Z|` over the steps that shrink `w`.
    pub(super) dip: f32,
    /// The points that it spans. With a [repeat](super::points::Repeat) among them, the iterations are more.
    pub steps: u32,
    pub iterations: u64,
}

impl BlaStep<Matrix> {
    /// One iteration of any line from `z`.
    pub fn of_line(z: ComplexExp, degree: u32, Jacobian { matrix, fold_distance }: Jacobian) -> Self {
        // The first term that is dropped is `(degree − 1)·w / 2Z` of the one that is kept.
        let linear = z.doubled().size() - rough_log2(f64::from(degree - 1));
        let radius = linear.min(fold_distance - FOLD_MARGIN - LARGEST_EPSILON) as f32;
        Self::single(matrix, radius, 0.0)
    }
}

impl BlaStep<Complex64> {
    pub const EMPTY: Self = Self {
        a: ComplexExp::ONE,
        b: ComplexExp::ZERO,
        radius: f32::INFINITY,
        c_radius: f32::INFINITY,
        dip: 0.0,
        steps: 0,
        iterations: 0,
    };

    /// One iteration of `z² + c`.
    pub fn of_square(z: ComplexExp) -> Self {
        let a = z.doubled();
        let radius = a.size() as f32;
        Self::single(a, radius, radius.min(0.0))
    }

    /// What joining single steps gives, but quicker; nothing if the product of their `2Z` may not fit `f64`.
    #[inline]
    pub fn of_squares(doubled: &[Complex64]) -> Option<Self> {
        let size = |value: Complex64| 0.5 * rough_log2(value.norm_sqr()) as f32;
        let (mut a, mut b) = (Complex64::ONE, Complex64::ZERO);
        let mut radius = f32::INFINITY;
        let mut c_radius = f32::INFINITY;
        let mut dip = 0.0;
        for &factor in doubled {
            let own = size(factor);
            radius = radius.min(own - size(a));
            c_radius = c_radius.min(own - size(b));
            dip += own.min(0.0);
            (a, b) = (factor * a, factor * b + 1.0);
        }
        let a = ComplexExp::new(a, 0);
        let b = ComplexExp::new(b, 0);
        let steps = doubled.len() as u32;
        Some(Self { a, b, radius, c_radius, dip, steps, iterations: steps.into() }).filter(Self::fits_f64)
    }
}

impl<M: Mantissa> BlaStep<M> {
    /// One iteration, whose derivative by `z` is `a`.
    #[inline]
    fn single(a: FloatExp<M>, radius: f32, dip: f32) -> Self {
        Self { a, b: FloatExp::ONE, radius, c_radius: f32::INFINITY, dip, steps: 1, iterations: 1 }
    }
    #[inline]
    pub(super) fn then(self, next: Self) -> Self {
        Self {
            a: next.a * self.a,
            b: next.a * self.b + next.b,
            radius: self.radius.min(next.radius - self.a.size() as f32),
            c_radius: self.c_radius.min(next.c_radius).min(next.radius - self.b.size() as f32),
            dip: self.dip + next.dip,
            steps: self.steps + next.steps,
            iterations: self.iterations + next.iterations,
        }
    }

    /// Whether it holds for sizes of `w/ε` and `δc/ε`.
    #[inline]
    pub fn holds(&self, w: f32, c: f32) -> bool {
        w < self.radius && c < self.c_radius
    }

    #[inline]
    pub fn fits_f64(&self) -> bool {
        self.dip > DEEPEST_UNSCALED_DIP
    }
}
