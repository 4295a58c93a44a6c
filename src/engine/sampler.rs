//! Feeds the samples that a method asks for to the kernels.

use fearless_simd::{dispatch, prelude::*};
use num_complex::Complex64;

use super::{
    Job, Mark, bulbs,
    field::Field,
    grid::{Grid, Place, Plane, place},
    kernel::{
        bundle::Course,
        lanes::{LANES, Lanes},
        perturbed::{BUNDLE, Escort, Party},
        plain::{Samples, Tail, lanes_before},
        rim::{Fate, Rim},
        seed::{Basis, Seed},
        tag,
    },
    orbit::Orbit,
    wide::rough_log2,
};

/// What a drawing method works with. Samples that it never asks for stay interior.
pub trait Sampler {
    /// Asks for samples, each from its first step.
    fn request(&mut self, places: &[Place]);
    /// Computes all that was asked for. A call has a fixed cost, so batches should be large.
    fn flush(&mut self) -> &mut Field;
}

pub struct Kernels<'a, const SLOPE: bool> {
    job: &'a Job<'a>,
    plane: Plane,
    escort: Option<Escort<'a>>,
    tail: Tail<'a, SLOPE>,
    meets_bulbs: bool,
}

impl<'a, const SLOPE: bool> Kernels<'a, SLOPE> {
    pub fn new(job: &'a Job, grid: &Grid, orbit: Option<&'a Orbit>) -> Self {
        let plane = grid.plane();
        let escort =
            orbit.map(|orbit| Escort::new(course(grid, orbit), plane, job.limit, job.level, job.cancel));
        let field = Field::new(grid.width, grid.height, SLOPE);
        let tail = Tail::new(field, plane.step, job.limit, job.level, job.cancel);
        let mut probes =
            (0..25).map(|k| place((grid.width - 1) * (k % 5) / 4, (grid.height - 1) * (k / 5) / 4));
        let meets_bulbs = orbit.is_none() && probes.any(|probe| bulbs::contains(plane.c(probe)));
        Self { job, plane, escort, tail, meets_bulbs }
    }

    pub fn into_field(self) -> Field {
        self.tail.field
    }

    pub fn origin(&self) -> Seed {
        Seed::origin(match &self.escort {
            Some(escort) => Basis::Perturbed { index: 0, exponent: escort.course.step.exponent },
            None => Basis::Plain,
        })
    }

    /// Iterates the disc around `centre`, a position `x − i·y`, as one.
    pub fn iterate_disc(&self, parent: &Seed, centre: Complex64, radius: f64) -> Fate {
        let course = self.escort.as_ref().map(|escort| &escort.course);
        let rim =
            Rim { plane: self.plane, course, centre, radius, limit: self.job.limit, cancel: self.job.cancel };
        dispatch!(self.job.level, simd => rim.iterate(simd, parent))
    }

    /// Asks for samples that lie in the disc of `seed`.
    pub fn request_from(&mut self, seed: &Seed, places: &[Place]) {
        let outside: Vec<Place>;
        let mut places = places;
        if self.meets_bulbs {
            self.job.record(|log| log.mark(places, Mark::Formula));
            outside = places.iter().copied().filter(|&place| !bulbs::contains(self.plane.c(place))).collect();
            places = &outside;
        }
        self.job.record(|log| log.mark(places, Mark::Computed));
        dispatch!(self.job.level, simd => self.start(simd, seed, places));
    }

    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, seed: &Seed, places: &[Place]) {
        const V: usize = BUNDLE / LANES;
        for places in places.chunks(BUNDLE) {
            let mut tags = [tag::of_places(simd, places, seed.steps); V];
            let mut positions = [Lanes::zero(simd); V];
            for (v, (tags, position)) in tags.iter_mut().zip(&mut positions).enumerate() {
                *tags = tag::of_places(simd, &places[(v * LANES).min(places.len() - 1)..], seed.steps);
                *position = tag::position(*tags, Complex64::ZERO);
            }
            let (values, slopes) = seed.evaluate::<S, V, SLOPE>(simd, positions);
            if let (Basis::Perturbed { index, exponent }, Some(escort)) = (seed.basis, &mut self.escort) {
                let mut party = Party::new(places.len(), exponent, index);
                for v in 0..V {
                    let lanes = v * LANES..(v + 1) * LANES;
                    tags[v].store_slice(&mut party.tags[lanes.clone()]);
                    for (columns, value) in [(&mut party.w, values[v]), (&mut party.slope, slopes[v])] {
                        value.re.store_slice(&mut columns[0][lanes.clone()]);
                        value.im.store_slice(&mut columns[1][lanes.clone()]);
                    }
                }
                escort.take(&party, &mut self.tail);
            } else {
                for v in 0..V {
                    let c = self.plane.c_at(simd, positions[v]);
                    let samples = Samples { z: values[v], slope: slopes[v], c, tags: tags[v] };
                    self.tail.push(samples, lanes_before(simd, v * LANES, places.len()));
                }
            }
        }
    }
}

impl<const SLOPE: bool> Sampler for Kernels<'_, SLOPE> {
    fn request(&mut self, places: &[Place]) {
        self.request_from(&self.origin(), places);
    }

    fn flush(&mut self) -> &mut Field {
        if let Some(escort) = &mut self.escort {
            escort.finish(&mut self.tail);
        }
        self.tail.finish();
        &mut self.tail.field
    }
}

fn course<'a>(grid: &Grid, orbit: &'a Orbit) -> Course<'a> {
    // A sample exactly on the reference would have `w = 0` for good, and no size to scale its slope by.
    const NUDGE: f64 = 1.0 / (1u64 << 30) as f64;
    let offset = grid.offset_from(&orbit.re, &orbit.im).ratio_to(grid.step) + NUDGE;
    // Dropping `w²` moves a sample by about `ε` times its distance from the reference.
    let distance = rough_log2(offset.l1_norm() + 1024.0);
    Course { orbit, step: grid.step, offset, epsilon: (-14.0 - distance) as f32 }
}
