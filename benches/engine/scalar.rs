//! The yardstick: one sample at a time, by perturbation with rebasing and BLA, in plain `f64`.

use engine::{Grid, Orbit};
use num_complex::Complex64;

const EPSILON: f64 = 1.0 / (1 << 24) as f64;
const LOWEST_LEVEL: usize = 2;

#[derive(Clone, Copy)]
struct BlaStep {
    a: Complex64,
    b: Complex64,
    radius: f64,
}

pub struct Scalar {
    points: Vec<Complex64>,
    levels: Vec<Vec<BlaStep>>,
    origin: Complex64,
    step: Complex64,
}

impl Scalar {
    pub fn new(grid: &Grid, orbit: &Orbit) -> Self {
        let points = orbit.branches[0].points.unrolled();
        let origin = grid.offset_from(&orbit.re, &orbit.im).in_units_of(0);
        let single =
            |z: &Complex64| BlaStep { a: 2.0 * z, b: Complex64::ONE, radius: EPSILON * 2.0 * z.norm() };
        let mut levels = vec![points[1..points.len() - 1].iter().map(single).collect::<Vec<_>>()];
        while let Some(below) = levels.last().filter(|level| level.len() > 1) {
            let join = |pair: &[BlaStep]| BlaStep {
                a: pair[1].a * pair[0].a,
                b: pair[1].a * pair[0].b + pair[1].b,
                radius: pair[0]
                    .radius
                    .min((pair[1].radius - pair[0].b.norm() * origin.norm()) / pair[0].a.norm()),
            };
            levels.push(below.chunks_exact(2).map(join).collect());
        }
        Self { points, levels, origin, step: grid.step.in_units_of(0) }
    }

    pub fn count(&self, x: usize, y: usize, limit: u64) -> f64 {
        let delta = self.origin + self.step * Complex64::new(x as f64, -(y as f64));
        let mut w = Complex64::ZERO;
        let mut index = 0;
        let mut steps = 0;
        while steps < limit {
            let (skip, length) = self.longest_skip(index, w.l1_norm());
            w = skip.map_or_else(|| (2.0 * self.points[index] + w) * w + delta, |s| s.a * w + s.b * delta);
            (index, steps) = (index + length, steps + length as u64);
            let z = self.points[index] + w;
            if z.norm_sqr() >= 65536.0 {
                return steps as f64 - z.norm().log2().log2();
            }
            if z.l1_norm() < w.l1_norm() || index + 1 == self.points.len() {
                (w, index) = (z, 0);
            }
        }
        f64::INFINITY
    }

    fn longest_skip(&self, index: usize, size: f64) -> (Option<&BlaStep>, usize) {
        let offset = index.wrapping_sub(1);
        let levels = LOWEST_LEVEL..self.levels.len().min(offset.trailing_zeros() as usize + 1);
        let valid = |level: usize| {
            Some((self.levels[level].get(offset >> level).filter(|s| size < s.radius)?, level))
        };
        levels.map_while(valid).last().map_or((None, 1), |(skip, level)| (Some(skip), 1 << level))
    }
}
