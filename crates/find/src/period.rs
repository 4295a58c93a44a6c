//! Which periods have a nucleus near a point, read from the point's own orbit.

use crate::{complex::BigComplex, orbit::DERIVATIVE_BITS, plane::Plane};

/// log₂ of a `∂z/∂z₁` so small that the orbit has settled into a cycle.
const SETTLED: f64 = -40.0;

/// What step `period` of an orbit says about the nucleus of that period. Lengths are log₂.
#[derive(Debug, Clone, Copy)]
pub struct OrbitStep {
    pub period: u64,
    /// |z / z′|. A ball of this radius around the point has an image that covers zero.
    pub log_distance: f64,
    /// |z|. Where no earlier step has less, the point lies in this period's atom domain.
    pub log_magnitude: f64,
}

/// Each step up to `longest` that can be a period, until the orbit escapes or has settled into a cycle.
pub fn periods<'a>(
    plane: Plane<'a>,
    c: &'a BigComplex,
    longest: u64,
) -> impl Iterator<Item = OrbitStep> + 'a {
    let mut orbit = plane.orbit(c, DERIVATIVE_BITS);
    // With folds, whole regions neither escape nor settle. There the orbit soon tells only of rounding errors.
    let lost = if plane.formula.is_holomorphic() { f64::INFINITY } else { f64::from(c.bits()) };
    let step = move |period| {
        if period > 1 {
            orbit.advance();
        }
        let log_magnitude = orbit.log_magnitude();
        let goes_on = period == 1 || (log_magnitude < 2.0 && (SETTLED..lost).contains(&orbit.log_dz_dz()));
        goes_on.then(|| OrbitStep { period, log_distance: orbit.log_distance(plane.stretch), log_magnitude })
    };
    (1..=longest).map_while(step).filter(move |step| plane.has_period(step.period))
}
