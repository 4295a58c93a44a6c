//! Misiurewicz points of `z² + c`: those whose orbit lands exactly on a repelling cycle.
//!
//! Around one, the set repeats itself ever smaller. Each repeat is the cycle's multiplier times smaller, as a complex
//! number, and its counts are one period higher (Tan Lei, "Similarity between the Mandelbrot set and Julia sets", 1990).

use base::error::{Error, Result};
use model::{View, Zoom};
use num_complex::Complex64;

use crate::complex::BigComplex;

const LONGEST_ORBIT: usize = 20_000;
const LONGEST_PERIOD: usize = 128;
/// Two points of the orbit must be this near for Newton's first step to tell the distance.
const NEAR_RETURN: f64 = 0.2;
/// A cycle that repels less would take too many iterations for each doubling.
const LEAST_GROWTH: f64 = 1.001;
const MOST_TRIES: usize = 40;
/// The doublings that the point is good for, below the depth at which the repeats begin.
const DEPTH_SERVED: f64 = 200.0;

#[derive(Debug, Clone)]
pub struct Misiurewicz {
    /// Its zoom is the one from which on the repeats are exact to the eye.
    pub view: View,
    /// The iterations before the cycle, and those of the cycle.
    pub preperiod: usize,
    pub period: usize,
    pub multiplier: Complex64,
}

impl Misiurewicz {
    /// The simplest within `2^log_radius` of the view's centre, or else the nearest.
    pub fn near(view: &View, log_radius: f64) -> Result<Self> {
        let start = BigComplex::new(view.re.prec(), &view.re, &view.im);
        let orbit: Vec<(Complex64, Complex64)> = orbit(&start)
            .map(|(z, dz)| (z.ln().exp(), dz.ln()))
            .take(LONGEST_ORBIT)
            .take_while(|(z, _)| z.norm() <= 2.5)
            .collect();
        let mut candidates = Vec::new();
        for (from, (z, dz)) in orbit.iter().enumerate() {
            for (period, (later, later_dz)) in (1..=LONGEST_PERIOD).zip(&orbit[from + 1..]) {
                let growth = (later_dz - dz).exp();
                if (later - z).norm() < NEAR_RETURN && growth.norm() > 1.0 {
                    let log_distance = ((later - z) / (growth - 1.0)).norm().log2() - dz.re / 2f64.ln();
                    candidates.push((log_distance.max(log_radius), from + 1, period, dz.re / 2f64.ln()));
                }
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1 + 2 * a.2).cmp(&(b.1 + 2 * b.2))));
        let found =
            candidates.into_iter().take(MOST_TRIES).find_map(|(log_distance, preperiod, period, depth)| {
                let start = start.with_bits(Zoom::from_log2(depth + DEPTH_SERVED).bits());
                Self::measure(
                    &refine(&start, preperiod, period, log_distance + 2.0)?,
                    preperiod,
                    period,
                    view,
                )
            });
        found.ok_or_else(|| {
            Error::failed(
                "found no self-similar point near this place; try the middle of a spiral, or a branch point",
            )
        })
    }

    /// None unless `c` lands on a repelling cycle. Its true preperiod and period may be less than those given.
    fn measure(c: &BigComplex, preperiod: usize, period: usize, view: &View) -> Option<Self> {
        let points: Vec<(BigComplex, BigComplex)> = orbit(c).take(preperiod + period).collect();
        let returns = |from: usize, period: usize| {
            let mut difference = points[from - 1 + period].0.clone();
            difference.subtract(&points[from - 1].0);
            difference.log2() < -DEPTH_SERVED / 2.0
        };
        let period = (1..=period).find(|&shorter| returns(preperiod, shorter))?;
        let first = (1..=preperiod).find(|&from| returns(from, period))?;
        let cycle = points[first - 1..][..period].iter();
        let multiplier: Complex64 = cycle.map(|(z, _)| 2.0 * z.ln().exp()).product();
        // What is left of the set's own shape fades by half with each doubling below the first repeat.
        let zoom = Zoom::from_log2((points[first - 1].1.log2().max(0.0) + 18.0).round());
        let view = View { re: c.re.clone(), im: c.im.clone(), zoom, ..view.clone() };
        (multiplier.norm() > LEAST_GROWTH).then_some(Self { view, preperiod: first, period, multiplier })
    }
}

/// `z₁, z₂, …`, each with its derivative by `c`.
fn orbit(c: &BigComplex) -> impl Iterator<Item = (BigComplex, BigComplex)> {
    std::iter::successors(Some((c.clone(), BigComplex::real(c.bits(), 1))), move |(z, dz)| {
        let mut next = z.clone();
        let mut next_dz = dz.times(z);
        next_dz.double();
        next_dz.re += 1;
        next.iterate(c);
        (z.log2() < 64.0).then_some((next, next_dz))
    })
}

/// Newton's method on `z(preperiod + period) − z(preperiod)`. None if it goes farther than `2^reach`.
fn refine(start: &BigComplex, preperiod: usize, period: usize, reach: f64) -> Option<BigComplex> {
    let mut c = start.clone();
    for _ in 0..40 {
        let mut ends = orbit(&c).skip(preperiod - 1).step_by(period);
        let ((z, dz), (mut later, mut later_dz)) = (ends.next()?, ends.next()?);
        drop(ends);
        later.subtract(&z);
        later_dz.subtract(&dz);
        let step = later.times(&later_dz.inverse());
        c.subtract(&step);
        let mut moved = c.clone();
        moved.subtract(start);
        if !(f64::NEG_INFINITY..=reach).contains(&moved.log2()) {
            return None;
        }
        if step.log2() < 48.0 - f64::from(c.bits()) {
            return Some(c);
        }
    }
    None
}
