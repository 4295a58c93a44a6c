//! The sampler for the numbers that the kernels do not have.

use std::{collections::VecDeque, sync::atomic::AtomicBool};

use num_complex::Complex64;
use rug::Float;

use super::{
    channel::{Channel, History},
    complex::rounded,
    exact::{BigOrbit, Escape, Iterate},
    fixed::FixedOrbit,
    formula::Formula,
    grid::{Grid, Place, TILE},
    job::Job,
    log::Mark,
    planes::{Planes, bounded_distance, bounded_z},
    sampler::Sampler,
    sampling::{Arithmetic, Sampling},
};

impl Arithmetic {
    /// Iterates the point `(x, y)` of a grid on its own, with no shortcut. Fixed point has only the Mandelbrot
    /// set; all else is left to `rug`.
    pub fn iterate(
        self,
        formula: &Formula,
        grid: &Grid,
        at: (f64, f64),
        limit: u64,
        cancel: &AtomicBool,
    ) -> Option<Escape> {
        let (re, im) = grid.point(at.0, at.1);
        Escape::of(&mut *self.orbit(formula, &re, &im), formula, grid, limit, cancel, |_| ())
    }

    fn orbit(self, formula: &Formula, re: &Float, im: &Float) -> Box<dyn Iterate> {
        match self {
            Self::Fixed128 if formula.is_mandelbrot() => Box::new(FixedOrbit::new(re, im)),
            _ => Box::new(BigOrbit::new(formula, [re, im], re.prec())),
        }
    }
}

pub struct OneByOne<'a> {
    job: Job<'a>,
    grid: &'a Grid,
    pub planes: Planes,
}

impl<'a> OneByOne<'a> {
    pub fn new(job: Job<'a>, grid: &'a Grid) -> Self {
        Self { job, grid, planes: Planes::new(grid.width, grid.height, &job.sampling.channels) }
    }

    fn sample(&mut self, at: usize) {
        let Sampling { ref formula, ref channels, arithmetic, limit, .. } = *self.job.sampling;
        let reach = channels.reach() as usize;
        let (re, im) = self.grid.point((at % TILE) as f64, (at / TILE) as f64);
        let sample = rounded([&re, &im]);
        let (first, c) =
            formula.julia().map_or((Complex64::ZERO, sample), |c| (sample, rounded(c.each_ref())));
        let mut latest = VecDeque::from([first]);
        let mut steps = 0;
        let remember = |z| {
            latest.push_front(z);
            latest.truncate(reach + 1);
            steps += 1;
        };
        let orbit = &mut *arithmetic.orbit(formula, &re, &im);
        let Some(escape) = Escape::of(orbit, formula, self.grid, limit, self.job.cancel, remember) else {
            return;
        };
        self.planes.counts[at] = escape.count;
        self.planes.set(Channel::FinalZ, at, bounded_z(escape.end));
        self.planes.set(Channel::Distance, at, bounded_distance(escape.distance, Complex64::ZERO));
        let history = History::of_one(latest.into_iter().skip(1), reach, steps, escape.count, c);
        for channel in channels.iter() {
            let Some(values) = channel.measure(self.job.level, &history) else { continue };
            for (plane, lanes) in self.planes.of_mut(channel).iter_mut().zip(values) {
                plane[at] = lanes[0];
            }
        }
    }
}

impl Sampler for OneByOne<'_> {
    fn request(&mut self, places: &[Place]) {
        self.job.record(|log| log.mark(places, Mark::Computed));
        places.iter().for_each(|&at| self.sample(at.into()));
    }

    fn flush(&mut self) -> &mut Planes {
        &mut self.planes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        ComplexExp,
        tests::spot::{Spot, distance},
    };

    /// The value is from an article on fast Mandelbrot programs for old hardware.
    #[test]
    fn the_cusp_creeps_to_a_known_value() {
        let (re, im) = (Float::with_val(100, 0.25), Float::new(100));
        let formula = Formula::default();
        for orbit in [
            &mut FixedOrbit::new(&re, &im) as &mut dyn Iterate,
            &mut BigOrbit::new(&formula, [&re, &im], 100),
        ] {
            let z = std::iter::repeat_with(|| orbit.iterate(&formula.lines()[0], &mut Vec::new())).nth(254);
            assert!((z.unwrap().in_units_of(0) - 0.496_188_090_413_988).norm() < 1e-15);
        }
    }

    /// The three arithmetics on a frame of 12 by 8 pixels at a zoom of `10^power`.
    fn agree(re: &str, im: &str, power: f64, limit: u64) {
        let [re, im] = [re, im].map(|text| Float::with_val(256, Float::parse(text).unwrap()));
        let step = ComplexExp::from_polar(-1.0 - power * std::f64::consts::LOG2_10, 25.0);
        let grid = Grid::centred(&re, &im, step, 12, 8);
        let spot = Spot { grid, ..Spot::new(&re, &im, -step.size(), 25.0, limit) };
        let [perturbed, fixed, rug] = spot.in_each_arithmetic(&[Channel::Distance].into());
        let clear = |&at: &usize| rug.counts[at].is_finite() && distance(&rug, at).norm() > 1e-3;
        let compared: Vec<usize> = (0..rug.counts.len()).filter(clear).collect();
        assert!(compared.len() > 24, "only {} samples at 1e{power}", compared.len());
        for at in compared {
            let count = rug.counts[at];
            let outward = distance(&rug, at);
            for (other, pixels) in [(&fixed, 1e-5), (&perturbed, 1e-2)] {
                let shift = (other.counts[at] - count).abs() * outward.norm();
                assert!(shift < pixels, "{} for {count} at 1e{power}", other.counts[at]);
            }
            assert!((distance(&fixed, at) / outward - 1.0).norm() < 0.01);
        }
    }

    #[test]
    fn fixed_point_rug_and_perturbation_agree() {
        agree("-0.743643887037158704752191506114774", "0.131825904205311970493132056385139", 20.0, 20_000);
        agree("0", "1", 20.0, 1000);
        agree("-2", "0", f64::from(crate::fixed::DEEPEST), 1000);
        agree("-0.75", "0", -0.5, 100);
        agree("0", "0", -2.0, 100);
    }
}
