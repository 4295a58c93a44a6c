//! What a minibrot looks like, in coordinates in which it is upright and as large as the whole set.

use engine::{
    Formula, Matrix,
    exact::{BigOrbit, Iterate},
};
use num_complex::Complex64;
use rug::Float;

/// Every set lies within this distance of zero.
const RADIUS: f64 = 2.0;
/// Points that last this many iterations trace the outline, with the thicker of its hairs.
const OUTLINE_STEPS: usize = 10;
/// Points that escape after this many iterations lie among detail, and still have room around them.
const VALLEY_STEPS: std::ops::Range<usize> = 24..64;

/// The log₂ of the distance to the set that such a point is taken to have.
const VALLEY_LOG_DISTANCE: f64 = -7.0;
const TRIES: usize = 200_000;

/// A kind of place at the edge of the Mandelbrot set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edge {
    /// From the tip of the needle to the valleys.
    Anywhere,
    /// One whose Julia set is full of spirals.
    Valley,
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
        let mut part = || RADIUS * (2.0 * random.f64() - 1.0);
        let mut points = (0..TRIES).map(|_| Complex64::new(part(), part()));
        let is_rich =
            |point: &Complex64| VALLEY_STEPS.contains(&steps(formula, *upright * *point, VALLEY_STEPS.end));
        EdgePoint { at: points.find(is_rich).unwrap_or_default(), log_distance: VALLEY_LOG_DISTANCE }
    }
}

/// Points are drawn by their count first. By area alone, nearly all would be of one kind.
fn mandelbrot_edge(kind: Edge, random: &mut fastrand::Rng) -> EdgePoint {
    let ([fewest, most], rightmost, height, farthest): ([f64; 2], f64, f64, f64) = match kind {
        Edge::Anywhere if random.u8(..5) == 0 => return mandelbrot_edge(Edge::Slender, random),
        Edge::Anywhere => ([10.0, 60.0], 0.5, 1.15, -7.0),
        Edge::Valley => ([22.0, 60.0], 0.5, 1.15, -6.5),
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
