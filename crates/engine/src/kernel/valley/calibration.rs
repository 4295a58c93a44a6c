//! A fit in `f64` gives the parameter to about 1e-15, and the length of a passage needs it far better. The reference
//! orbit has been through the gate in long numbers, so the parameter is set to agree with that.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{
    elementary::{log_of, log_ratio},
    normal_form::{NormalForm, Rim, horner},
    setting::Setting,
};
use crate::complex::abs;

/// Each stage follows the reference this many times as far as the one before, which has told what to expect.
const GROWTH: u64 = 8;
const ROUNDS: usize = 4;
/// The error of a point of the reference, as `x`.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub struct Calibration {
    pub parameter: Complex64,
    /// Its error.
    pub blur: f64,
}

/// `form` is that of the reference's own position. Up to `depth` steps from the rim it is not used. Nothing if the
/// reference does not go into the gate.
pub fn calibrate(
    setting: &Setting,
    rim: &Rim,
    form: &NormalForm<Complex64>,
    depth: f64,
) -> Option<Calibration> {
    let x = |steps: u64| {
        let v = (setting.reference(steps * rim.period)? - rim.centre) / rim.radius;
        (v.norm_sqr() < 1.0).then(|| horner(&form.forward, v))
    };
    let entry = depth as u64;
    let mut steps = entry;
    let from = x(entry)?;
    let mut known = Calibration { parameter: form.parameter, blur: f64::INFINITY };
    loop {
        let passage = (TAU / abs(rim.s(known.parameter)) - 2.5 * depth) as u64;
        let wanted = passage.min(GROWTH * steps);
        // Where the reference ends first, the last stage is shorter.
        let mut tries = (0..GROWTH.ilog2()).map(|halvings| wanted >> halvings);
        let Some((length, to)) = tries.find_map(|length| Some((length, x(entry + length)?))) else { break };
        let lateness = |parameter| lateness(rim, rim.s(parameter), form.residue, [from, to], length as f64);
        // The lateness bends over a change of the parameter by this much.
        let scale = abs(known.parameter).max((length as f64).powi(if rim.petals == 1 { -2 } else { -1 }));
        for _ in 0..ROUNDS {
            let now = lateness(known.parameter);
            let nudge = 1e-6 * scale;
            let slope = (lateness(known.parameter + nudge) - now) / nudge;
            let speed = abs(rim.speed(to, rim.s(known.parameter), form.residue));
            let blur = (ROUNDING * speed + abs(now) * 1e-5) / abs(slope);
            known = Calibration { parameter: known.parameter - now / slope, blur };
        }
        if length < GROWTH * steps {
            break;
        }
        steps = length;
    }
    known.blur.is_finite().then_some(known)
}

/// By how much `Ψ` gains more than `steps` between two points, less than a turn apart.
fn lateness(rim: &Rim, mut s: Complex64, residue: Complex64, xs: [Complex64; 2], steps: f64) -> Complex64 {
    let [mut from, mut to] = xs.map(|x| rim.factors(x, s));
    // With `N` the smaller at the end, the path does not go around the zero of `P`.
    if to[0].norm_sqr() > to[1].norm_sqr() {
        (from, to, s) = ([from[1], from[0]], [to[1], to[0]], -s);
    }
    let [start, end] = [from, to].map(|[_, p]| -s / p * log_ratio(-s / p));
    let rate = s.inv() + residue / 2.0;
    let turns = (((steps / rate).im - (end - start).im) / TAU).round();
    let gain = rate * (end - start + Complex64::new(0.0, TAU * turns));
    gain - residue * (log_of(s / to[1]) - log_of(s / from[1])) - steps
}
