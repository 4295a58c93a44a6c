//! Newton's method for the nucleus of a given period.

use base::error::Result;
use model::Zoom;

use crate::{
    complex::BigComplex,
    minibrot::Minibrot,
    plane::Plane,
    progress::{OnProgress, SearchProgress},
};

const MOST_STEPS: u32 = 48;
/// A nucleus is refined until a step is this many bits shorter than its minibrot.
const CONVERGED_BITS: f64 = 48.0;
const SPARE_BITS: f64 = 80.0;
/// With short derivatives a step gains only so many bits, so a deep nucleus takes many. Those that gain this much
/// do not count towards [`MOST_STEPS`].
const GOOD_GAIN: f64 = 16.0;

/// None if Newton's method goes farther than `2^reach` from `start` or does not settle, or if what it finds is a
/// disc on some larger component, or has a shorter period.
pub fn refine(
    plane: Plane,
    start: &BigComplex,
    period: u64,
    reach: f64,
    report: OnProgress,
) -> Result<Option<Minibrot>> {
    let mut c = start.clone();
    // The bits by which the next step is expected to cut the error. Each step doubles it, and more precision than
    // that asks for, in the point or in the derivative, would be wasted.
    let mut gain = 0.0;
    let mut previous = reach;
    let mut step = 0;
    let mut most_steps = MOST_STEPS;
    while step < most_steps {
        let derivative_bits = (gain + 60.0) as u32;
        let zoom = Zoom::from_log2(-previous);
        let (change, depth) = newton_step(plane, &c, period, derivative_bits, &|| {
            report(SearchProgress::Refining { period, step, zoom })
        })?;
        let length = plane.log_length(&change).max(-f64::from(c.bits()));
        let mut moved = c.clone();
        moved.subtract(&change);
        moved.subtract(start);
        if !depth.is_finite() || plane.log_length(&moved) > reach {
            return Ok(None);
        }
        let has_converged = -length > depth + CONVERGED_BITS;
        let to_go = (depth + 2.0 * CONVERGED_BITS + length).max(0.0);
        gain = (4.0 * (previous - length)).clamp(0.0, to_go);
        let bits = (1.5 * gain - length).clamp(0.0, depth.max(0.0) + CONVERGED_BITS) + SPARE_BITS;
        c = c.with_bits((bits as u32).max(c.bits()));
        c.subtract(&change);
        if has_converged {
            return Ok(plane.measure(c, period));
        }
        most_steps += u32::from(!plane.has_long_derivatives() && previous - length > GOOD_GAIN);
        (previous, step) = (length, step + 1);
    }
    Ok(None)
}

/// The step, and about how many doublings deep a minibrot of this period would be here.
fn newton_step(
    plane: Plane,
    c: &BigComplex,
    period: u64,
    derivative_bits: u32,
    report: &dyn Fn() -> Result<()>,
) -> Result<(BigComplex, f64)> {
    let mut orbit = plane.orbit(c, derivative_bits);
    for n in 1..period {
        if n % 4096 == 1 {
            report()?;
        }
        if orbit.log_magnitude() > 64.0 {
            return Ok((c.clone(), f64::NAN));
        }
        orbit.advance();
    }
    Ok((orbit.newton_step(), orbit.log_dz_dz() / (plane.degree() - 1.0) + orbit.log_dz_dc()))
}
