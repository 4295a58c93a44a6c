//! Iteration in 128-bit fixed point. It shares no code with perturbation or with `rug`'s floats.

use num_complex::Complex64;
use rug::Float;

use super::{complex::rounded, exact::Iterate, float_exp::ComplexExp, formula::Line};

/// Bits after the point, which leaves the range ±16.
const POINT: u32 = 123;
/// As a power of ten. At this zoom a pixel of the tallest frame is still 2¹¹ units in the last place.
pub const DEEPEST: u32 = 30;
/// While `|z|` and `|c|` are within 3, no step overflows. Past that, the orbit only grows, and `f64` will do.
const ROOM_SQR: f64 = 9.0;

/// An orbit of `z² + c`, whatever line it is given.
pub struct FixedOrbit {
    z: [i128; 2],
    c: [i128; 2],
    rounded_z: Complex64,
    rounded_c: Complex64,
    fits: bool,
}

impl FixedOrbit {
    pub fn new(re: &Float, im: &Float) -> Self {
        let rounded_c = rounded([re, im]);
        let c =
            [re, im].map(|part| (part.clone() << POINT).to_integer().unwrap_or_default().to_i128_wrapping());
        Self { z: [0; 2], c, rounded_z: Complex64::ZERO, rounded_c, fits: rounded_c.norm_sqr() < ROOM_SQR }
    }
}

impl Iterate for FixedOrbit {
    fn iterate(&mut self, _: &Line, operands: &mut Vec<ComplexExp>) -> ComplexExp {
        let [re, im] = self.z;
        let z = self.rounded_z;
        operands.push(z.into());
        self.fits &= z.norm_sqr() < ROOM_SQR;
        self.rounded_z = if self.fits {
            self.z = [product(re + im, re - im) + self.c[0], product(2 * re, im) + self.c[1]];
            Complex64::new(self.z[0] as f64, self.z[1] as f64) / (1u128 << POINT) as f64
        } else {
            z * z + self.rounded_c
        };
        self.rounded_z.into()
    }
}

/// Rounded towards zero, so that conjugate orbits stay conjugate.
fn product(a: i128, b: i128) -> i128 {
    let halves = |value: i128| (value.unsigned_abs() >> 64, value.unsigned_abs() & u128::from(u64::MAX));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let middle = a_high * b_low + a_low * b_high + ((a_low * b_low) >> 64);
    let size = (((a_high * b_high) << (128 - POINT)) + (middle >> (POINT - 64))) as i128;
    if (a < 0) == (b < 0) { size } else { -size }
}

#[cfg(test)]
mod tests {
    use rug::Integer;

    use super::*;

    #[test]
    fn products_are_those_of_big_integers() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..5000 {
            let [a, b] = [0; 2].map(|_| random.i128(-(4 << POINT) + 1..4 << POINT) >> random.u32(..70));
            assert_eq!(product(a, b), Integer::from(a) * b / (Integer::from(1) << POINT));
        }
    }
}
