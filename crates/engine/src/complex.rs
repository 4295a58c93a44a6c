//! Functions of one complex number. Those of `Complex64` use the system's library, whose last bits vary.

use num_complex::Complex64;
use rug::Float;

#[inline(always)]
pub fn abs(z: Complex64) -> f64 {
    z.norm_sqr().sqrt()
}

/// The square root whose larger part is positive.
#[inline]
pub fn sqrt(z: Complex64) -> Complex64 {
    let long = ((abs(z) + z.re.abs()) * 0.5).sqrt().max(f64::MIN_POSITIVE);
    let short = z.im / (long + long);
    if z.re < 0.0 { Complex64::new(short, long) } else { Complex64::new(long, short) }
}

pub fn rounded([re, im]: [&Float; 2]) -> Complex64 {
    Complex64::new(re.to_f64(), im.to_f64())
}
