//! What the search needs to know of an orbit, whatever the formula.

use engine::Stretch;

use crate::complex::BigComplex;

/// The precision of derivatives, of which only the magnitude and the direction matter.
pub const DERIVATIVE_BITS: u32 = 53;
/// log₂ of a multiplier so small that its cycle passes through zero, as far as Newton's method has got.
const SUPERATTRACTING: f64 = -16.0;

/// The orbit of a point `c` from `z₁ = c` on, with its derivatives. Magnitudes are log₂, and that of a matrix is
/// the root of its determinant.
pub trait CriticalOrbit {
    fn advance(&mut self);
    fn log_magnitude(&self) -> f64;
    /// Of `∂z/∂z₁`, which falls without bound inside the set.
    fn log_dz_dz(&self) -> f64;
    fn log_dz_dc(&self) -> f64;
    /// The length of [`CriticalOrbit::newton_step`] in a view with this stretch.
    fn log_distance(&self, stretch: Stretch) -> f64;
    /// `(∂z/∂c)⁻¹ z`
    fn newton_step(&self) -> BigComplex;
}

/// Watches the orbit of a nucleus for a shorter period than was asked for.
#[derive(Default)]
pub struct Returns {
    least_magnitude: f64,
}

impl Returns {
    /// Whether this point is zero already; `log_dz_dz` is that of the step after it. The derivative alone does not
    /// tell: near a cusp it also gets tiny, while the orbit creeps past a fixed point.
    pub fn is_back(&mut self, log_magnitude: f64, log_dz_dz: f64) -> bool {
        let is_nearest = log_magnitude < self.least_magnitude + SUPERATTRACTING / 4.0;
        self.least_magnitude = self.least_magnitude.min(log_magnitude);
        is_nearest && log_dz_dz < SUPERATTRACTING
    }
}
