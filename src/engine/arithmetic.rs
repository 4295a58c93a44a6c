//! The choice of numbers, and the sampler for those that the kernels do not have.

use std::sync::atomic::AtomicBool;

use num_complex::{Complex32, Complex64};
use rug::Float;

use super::{
    Job, Mark,
    exact::{self, Escape},
    field::{Detail, Field},
    fixed,
    grid::{Grid, Place, TILE},
    sampler::Sampler,
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `f64`, and perturbation where that is too coarse.
    #[default]
    Auto,
    /// Integers of 128 bits with an implied binary point.
    Fixed128,
    /// As many bits as the depth needs, for every step of every sample.
    Rug,
}

impl Arithmetic {
    /// The deepest zoom that it resolves, as a power of ten.
    pub fn deepest(self) -> Option<u32> {
        (self == Self::Fixed128).then_some(fixed::DEEPEST)
    }

    /// Whether it resolves a zoom of `10^power`.
    pub fn resolves(self, power: f64) -> bool {
        // The slack is for the rounding of the logarithm.
        self.deepest().is_none_or(|deepest| power <= f64::from(deepest) + 1e-9)
    }

    /// Iterates the point `(x, y)` of a grid on its own, with no shortcut. Without the kernels, the automatic
    /// choice is `rug`.
    pub fn iterate(self, grid: &Grid, (x, y): (f64, f64), limit: u64, cancel: &AtomicBool) -> Option<Escape> {
        let (re, im): (Float, Float) = grid.point(x, y);
        match self {
            Self::Fixed128 => Escape::of(fixed::orbit(&re, &im), grid.step, limit, cancel),
            Self::Auto | Self::Rug => Escape::of(exact::orbit(&re, &im), grid.step, limit, cancel),
        }
    }
}

pub struct OneByOne<'a> {
    job: &'a Job<'a>,
    grid: &'a Grid,
    pub field: Field,
}

impl<'a> OneByOne<'a> {
    pub fn new(job: &'a Job, grid: &'a Grid) -> Self {
        Self { job, grid, field: Field::new(grid.width, grid.height, job.details) }
    }
}

impl Sampler for OneByOne<'_> {
    fn request(&mut self, places: &[Place]) {
        let Job { arithmetic, limit, cancel, .. } = *self.job;
        self.job.record(|log| log.mark(places, Mark::Computed));
        for at in places.iter().copied().map(usize::from) {
            let point = ((at % TILE) as f64, (at / TILE) as f64);
            let Some(Escape { count, end, outward }) = arithmetic.iterate(self.grid, point, limit, cancel)
            else {
                continue;
            };
            self.field.counts[at] = count;
            if let Some(detail) = self.field.details.get_mut(at) {
                // A wide derivative never overflows, so a distance out of range is a great one.
                *detail = Detail::new(Complex32::new(end.re as f32, end.im as f32), outward, Complex64::ZERO);
            }
        }
    }

    fn flush(&mut self) -> &mut Field {
        &mut self.field
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Method, Reference, Wide};

    static GO_ON: AtomicBool = AtomicBool::new(false);

    /// The value is from an article on fast Mandelbrot programs for old hardware.
    #[test]
    fn the_cusp_creeps_to_a_known_value() {
        let (re, im) = (Float::with_val(100, 0.25), Float::new(100));
        for z in [fixed::orbit(&re, &im).nth(254), exact::orbit(&re, &im).nth(254)] {
            assert!((z.unwrap().in_units_of(0) - 0.496_188_090_413_988).norm() < 1e-15);
        }
    }

    /// The three arithmetics on a frame of 12 by 8 pixels at a zoom of `10^power`.
    fn agree(re: &str, im: &str, power: f64, limit: u64) {
        let [re, im] = [re, im].map(|text| Float::with_val(256, Float::parse(text).unwrap()));
        let step = Wide::from_polar(-1.0 - power * std::f64::consts::LOG2_10, 25.0);
        let grid = Grid::centred(&re, &im, step, 12, 8);
        let orbit =
            grid.needs_reference().then(|| Reference::new(re, im, step.exponent + 8).orbit(limit, &GO_ON));
        let orbit = orbit.transpose().unwrap();
        let [perturbed, fixed, rug] =
            [Arithmetic::Auto, Arithmetic::Fixed128, Arithmetic::Rug].map(|arithmetic| {
                let job = Job { arithmetic, details: true, ..Job::new(Method::Auto, limit, &GO_ON) };
                job.fill(&grid, orbit.as_deref()).unwrap()
            });
        let clear = |&at: &usize| rug.counts[at].is_finite() && rug.details[at].outward.norm() > 1e-3;
        let compared: Vec<usize> = (0..rug.counts.len()).filter(clear).collect();
        assert!(compared.len() > 24, "only {} samples at 1e{power}", compared.len());
        for at in compared {
            let (count, outward) = (rug.counts[at], rug.details[at].outward);
            for (other, pixels) in [(&fixed, 1e-5), (&perturbed, 1e-2)] {
                let shift = (other.counts[at] - count).abs() * f64::from(outward.norm());
                assert!(shift < pixels, "{} for {count} at 1e{power}", other.counts[at]);
            }
            assert!((fixed.details[at].outward / outward - 1.0).norm() < 0.01);
        }
    }

    #[test]
    fn fixed_point_rug_and_perturbation_agree() {
        agree("-0.743643887037158704752191506114774", "0.131825904205311970493132056385139", 20.0, 20_000);
        agree("0", "1", 20.0, 1000);
        agree("-2", "0", f64::from(fixed::DEEPEST), 1000);
        agree("-0.75", "0", -0.5, 100);
        agree("0", "0", -2.0, 100);
    }
}
