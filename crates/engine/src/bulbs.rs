//! The parts of the interior that a formula gives.

use num_complex::Complex64;

/// A circle inside the period-3 bulb in the upper half plane, which is not quite round.
pub const THIRD_BULB: (Complex64, f64) = (Complex64::new(-0.1249, 0.744), 0.094);

/// Whether `c` is in the main cardioid or in one of the three largest discs on it.
pub fn contains(c: Complex64) -> bool {
    let from_cusp = (c - 0.25).norm_sqr();
    from_cusp * (from_cusp + c.re - 0.25) < 0.25 * c.im * c.im
        || (c + 1.0).norm_sqr() < 1.0 / 16.0
        || (Complex64::new(c.re, c.im.abs()) - THIRD_BULB.0).norm_sqr() < THIRD_BULB.1 * THIRD_BULB.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_point_that_they_hold_escapes() {
        let mut random = fastrand::Rng::with_seed(1);
        let rim =
            (0..720).map(|k| THIRD_BULB.0 + Complex64::from_polar(THIRD_BULB.1 - 1e-9, f64::from(k) / 100.0));
        let scattered = (0..5000).map(|_| Complex64::new(2.0 * random.f64() - 1.4, 2.0 * random.f64() - 1.0));
        let held: Vec<_> = rim.chain(scattered).filter(|&c| contains(c)).collect();
        assert!(held.len() > 2000);
        for c in held {
            assert!((0..5000).fold(Complex64::ZERO, |z, _| z * z + c).norm() < 2.0, "{c}");
        }
    }
}
