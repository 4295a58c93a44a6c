//! Newton's method for the nucleus of a given period, and the size and shape of what lies around it.
//!
//! The size estimate is from Hunt and Ott, "Structure in the parameter dependence of order and chaos for the
//! quadratic map" (1997); the test of shape is from Dolotin and Morozov, "On the shapes of elementary domains" (2008).

use super::{Minibrot, Progress, Report, big::Big, period::ROUGH};
use crate::{error::Result, scene::Zoom};

const MOST_STEPS: u32 = 48;
/// A nucleus is refined until a step is this many bits shorter than its minibrot.
const SHARP: f64 = 48.0;
const SPARE_BITS: f64 = 80.0;

/// None if Newton's method goes farther than `2^reach` from `start` or does not settle, or if what it finds is a
/// disc on some larger component, or has a shorter period.
pub fn refine(start: &Big, period: u64, reach: f64, report: Report) -> Result<Option<Minibrot>> {
    let mut c = start.clone();
    // The bits by which the next step is expected to cut the error. Each step doubles it, and more precision than
    // that asks for, in the point or in the derivative, would be wasted.
    let (mut gain, mut previous) = (0.0, reach);
    for step in 0..MOST_STEPS {
        let (slope_bits, zoom) = ((gain + 60.0) as u32, Zoom::from_log2(-previous));
        let (change, depth) =
            newton_step(&c, period, slope_bits, &|| report(Progress::Refining { period, step, zoom }))?;
        let length = change.log2().max(-f64::from(c.bits()));
        let mut moved = c.clone();
        moved.subtract(&change);
        moved.subtract(start);
        if !depth.is_finite() || moved.log2() > reach {
            return Ok(None);
        }
        let is_sharp = -length > depth + SHARP;
        let to_go = (depth + 2.0 * SHARP + length).max(0.0);
        gain = (4.0 * (previous - length)).clamp(0.0, to_go);
        let bits = (1.5 * gain - length).clamp(0.0, depth.max(0.0) + SHARP) + SPARE_BITS;
        c = c.with_bits((bits as u32).max(c.bits()));
        c.subtract(&change);
        if is_sharp {
            return Ok(measure(c, period));
        }
        previous = length;
    }
    Ok(None)
}

/// `z / z′`, and about how many doublings deep a minibrot of this period would be here.
fn newton_step(c: &Big, period: u64, slope_bits: u32, report: &dyn Fn() -> Result<()>) -> Result<(Big, f64)> {
    let (mut z, mut stretch) = (c.clone(), 0.0);
    let [mut slope, mut rough] = [1, 0].map(|n| Big::real(slope_bits, n));
    for n in 1..period {
        if n % 4096 == 1 {
            report()?;
        }
        rough.set(&z);
        let magnitude = rough.log2();
        if magnitude > 64.0 {
            return Ok((z, f64::NAN));
        }
        stretch += magnitude + 1.0;
        slope.multiply(&rough);
        slope.double();
        slope.re += 1;
        z.iterate(c);
    }
    Ok((z.times(&slope.inverse()), stretch + slope.log2()))
}

fn measure(nucleus: Big, period: u64) -> Option<Minibrot> {
    let mut z = nucleus.clone();
    // The derivatives of z by c and by z₁, and those of the first by each.
    let [mut by_c, mut by_z, mut by_cc, mut by_cz, mut rough, mut term] =
        [1, 1, 0, 0, 0, 0].map(|n| Big::real(ROUGH, n));
    for _ in 1..period {
        rough.set(&z);
        for (second, first) in [(&mut by_cc, &by_c), (&mut by_cz, &by_z)] {
            term.set(first);
            term.multiply(&by_c);
            second.multiply(&rough);
            second.add(&term);
            second.double();
        }
        rough.double();
        by_c.multiply(&rough);
        by_c.re += 1;
        by_z.multiply(&rough);
        // At a true nucleus this stays large; it collapses where the orbit has already come back to zero.
        if by_z.log2() < -16.0 {
            return None;
        }
        z.iterate(&nucleus);
    }
    let size = by_c.times(&by_z).inverse();

    by_c.double();
    let mut shape = by_cc.times(&by_c.inverse());
    shape.add(&by_cz.times(&by_z.inverse()));
    // Near 0 for a cardioid, and near −1 for a disc.
    let is_cardioid = shape.times(&size).re > -0.5;
    let rotation = (size.split().0.arg().to_degrees() * 1e6).round() / 1e6 + 0.0;
    is_cardioid.then(|| Minibrot { nucleus, period, zoom: Zoom::from_log2(-size.log2()), rotation })
}
