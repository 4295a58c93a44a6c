//! What a minibrot looks like, in coordinates in which it is upright and as large as the whole set.

use std::f64::consts::{LN_2, TAU};

use engine::{
    Formula, Matrix, Stretch,
    exact::{BigOrbit, Iterate},
};
use num_complex::Complex64;
use rug::Float;

use crate::{complex::BigComplex, general::GeneralOrbit, orbit::CriticalOrbit};

/// Every set lies within this distance of zero.
const RADIUS: f64 = 2.0;
/// Points that last this many iterations trace the outline, with the thicker of its hairs.
const OUTLINE_STEPS: usize = 10;
/// The log₂ of how far from the set a place at its edge lies.
const EDGE_LOG_DISTANCE: f64 = -7.5;
/// In another formula, so many such places are compared, and one of so many best is taken.
const COMPARED: usize = 48;
const CLEAREST: usize = 12;
const MOST_STEPS: u32 = 40;
/// A ray is followed in at most so many steps, each this share of the distance to the set.
const RAY_STEPS: usize = 60;
const RAY_STEP: f64 = 0.3;
const TRIES: usize = 200_000;

/// A kind of place at the edge of the Mandelbrot set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edge {
    /// From the tip of the needle to the valleys.
    Anywhere,
    /// One whose Julia set is full of spirals.
    Valley,
    /// One that is deep in a valley, behind many turns of a spiral.
    Spiral,
    /// One whose Julia set is long and thin, so that its morphs have clear arms.
    Slender,
    /// One with a low count, for a minibrot whose period is high already.
    Tip,
}

/// A point just outside a set.
#[derive(Debug, Clone, Copy, Default)]
pub struct EdgePoint {
    pub at: Complex64,
    /// The log₂ of about its distance to the set.
    pub log_distance: f64,
}

#[derive(Debug, Clone)]
pub enum Silhouette {
    Mandelbrot,
    /// The set of `formula`, whose `c` is `upright` times a point.
    Other {
        formula: Formula,
        upright: Matrix,
    },
}

impl Silhouette {
    pub fn centre(&self) -> Complex64 {
        const SAMPLES: i32 = 16;
        let Self::Other { formula, upright } = self else { return Complex64::new(-0.65, 0.0) };
        let axis = || (-SAMPLES..=SAMPLES).map(|n| RADIUS * f64::from(n) / f64::from(SAMPLES));
        let (mut least, mut most) = (Complex64::ZERO, Complex64::ZERO);
        for point in axis().flat_map(|re| axis().map(move |im| Complex64::new(re, im))) {
            if steps(formula, *upright * point, OUTLINE_STEPS) == OUTLINE_STEPS {
                least = Complex64::new(least.re.min(point.re), least.im.min(point.im));
                most = Complex64::new(most.re.max(point.re), most.im.max(point.im));
            }
        }
        (least + most) / 2.0
    }

    /// A rich place at its edge. Only the Mandelbrot set tells the kinds apart.
    pub fn edge_point(&self, kind: Edge, random: &mut fastrand::Rng) -> EdgePoint {
        let Self::Other { formula, upright } = self else { return mandelbrot_edge(kind, random) };
        let arrival = |_| {
            let (c, near) = towards_set(formula, Complex64::from_polar(2.0 * RADIUS, TAU * random.f64()))?;
            Some((EdgePoint { at: upright.inverse() * c, log_distance: near.log_distance }, near.dustiness))
        };
        let mut places = Vec::from_iter((0..4 * COMPARED).filter_map(arrival).take(COMPARED));
        places.sort_by(|a, b| a.1.total_cmp(&b.1));
        // Without folds there is no dust, and the places with the lowest counts are the barest.
        places.truncate(if formula.is_holomorphic() { COMPARED * 3 / 4 } else { CLEAREST });
        random.choice(places).unwrap_or_default().0
    }
}

/// What the orbit of a point outside a set says of the place.
struct Surroundings {
    /// The log₂ of about its distance to the set.
    log_distance: f64,
    /// Dust is where orbits wander long for the little that they spread, or spread in one direction only.
    dustiness: f64,
    /// Of length 1, away from the set.
    outwards: Complex64,
}

impl Surroundings {
    /// None if `c` does not escape soon.
    fn of(formula: &Formula, c: Complex64) -> Option<Self> {
        let [re, im] = [c.re, c.im].map(|part| Float::with_val(53, part));
        let mut orbit = GeneralOrbit::new(formula, &BigComplex::new(53, &re, &im));
        let steps = (1..MOST_STEPS).find(|_| {
            orbit.advance();
            orbit.log_magnitude() > 6.0
        })?;
        let unskewed = orbit.log_magnitude() - orbit.log_dz_dc();
        let skew = (orbit.log_distance(Stretch::NONE) - unskewed).abs();
        let (offset, _) = orbit.newton_step().split();
        Some(Self {
            log_distance: unskewed + (orbit.log_magnitude() * LN_2).log2(),
            dustiness: f64::from(steps) + 2.0 * skew,
            outwards: offset / offset.norm(),
        })
    }
}

/// Along an external ray from `c` to the edge. Such rays mostly end on tips and antennas, where the picture is clearest.
fn towards_set(formula: &Formula, mut c: Complex64) -> Option<(Complex64, Surroundings)> {
    for _ in 0..RAY_STEPS {
        let near = Surroundings::of(formula, c)?;
        if near.log_distance < EDGE_LOG_DISTANCE {
            return Some((c, near));
        }
        c -= near.outwards * RAY_STEP * near.log_distance.exp2().min(RADIUS);
    }
    None
}

/// Points are drawn by their count first. By area alone, nearly all would be of one kind.
fn mandelbrot_edge(kind: Edge, random: &mut fastrand::Rng) -> EdgePoint {
    let ([fewest, most], rightmost, height, farthest): ([f64; 2], f64, f64, f64) = match kind {
        Edge::Anywhere if random.u8(..5) == 0 => return mandelbrot_edge(Edge::Slender, random),
        Edge::Anywhere => ([10.0, 60.0], 0.5, 1.15, -7.0),
        Edge::Valley => ([22.0, 60.0], 0.5, 1.15, -6.5),
        Edge::Spiral => ([50.0, 130.0], 0.5, 1.15, -10.0),
        Edge::Slender => ([10.0, 24.0], -1.36, 0.12, -7.0),
        Edge::Tip => ([8.0, 15.0], 0.5, 1.15, -7.0),
    };
    let count = fewest * (most / fewest).powf(random.f64());
    let mut point =
        || Complex64::new(-2.0 + (rightmost + 2.0) * random.f64(), height * (2.0 * random.f64() - 1.0));
    let edge = |at: Complex64, count: f64| {
        let mut z = at;
        let mut dz = Complex64::ONE;
        let steps = (1..(1.2 * count) as usize + 4).find(|_| {
            (z, dz) = (z * z + at, 2.0 * z * dz + 1.0);
            z.norm_sqr() > 1e4
        })?;
        let log_distance = (z.norm() * z.norm().ln() / dz.norm()).log2();
        (steps as f64 >= count && (farthest - 2.5..farthest).contains(&log_distance))
            .then_some(EdgePoint { at, log_distance })
    };
    // High counts are rare so far from the edge, so the count is lowered as the tries go on.
    let found =
        (0..TRIES).find_map(|tried| edge(point(), count + (fewest - count) * tried as f64 / TRIES as f64));
    found.unwrap_or(EdgePoint { at: Complex64::new(-0.77, 0.12), log_distance: farthest })
}

/// How many iterations `c` lasts, up to `limit`.
fn steps(formula: &Formula, c: Complex64, limit: usize) -> usize {
    let [re, im] = [c.re, c.im].map(|part| Float::with_val(53, part));
    let mut orbit = BigOrbit::new(formula, [&re, &im], 53);
    let mut operands = Vec::new();
    let lines = formula.lines().iter().cycle().take(limit);
    lines.take_while(|line| orbit.iterate(line, &mut operands).in_units_of(0).norm() <= RADIUS).count()
}
