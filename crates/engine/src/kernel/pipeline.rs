//! Feeds the samples that a method asks for to the kernels, and from each kernel to the next.

use fearless_simd::{dispatch, f64x8, prelude::*};
use num_complex::Complex64;

use super::{
    bundle::Cursor,
    checkpoint::Trailing,
    dual::Dual,
    fit::Outline,
    gates::Gates,
    laps::Laps,
    layout::Layout,
    perturbation::Perturbation,
    probe_circle::{Outcome, ProbeCircle},
    queue::Samples,
    recurrence::Recurrence,
    replay::Replay,
    return_map::{FEWEST_LAPS, ReturnMap},
    scheduler::{BUNDLE, Batch, Scheduler, V},
    seed::{Basis, Seed},
    tag,
    tail::Tail,
    valley::Traffic,
};
use crate::{
    bulbs,
    cell::Cell,
    grid::{Grid, Place, place},
    job::Job,
    lanes::{LANES, Lanes, lanes_before},
    log::Mark,
    orbit::Orbit,
    planes::Planes,
    sampler::Sampler,
};

pub struct Pipeline<'a, R, const D: usize> {
    job: Job<'a>,
    recurrence: R,
    layout: Layout,
    laps: Laps<D>,
    scheduler: Option<Scheduler<'a, R, D>>,
    tail: Tail<'a, R, D>,
    meets_bulbs: bool,
}

impl<'a, R: Recurrence, const D: usize> Pipeline<'a, R, D> {
    pub fn new(job: Job<'a>, recurrence: R, grid: &Grid, orbit: Option<&'a Orbit>, uses_maps: bool) -> Self {
        let sampling = job.sampling;
        let layout = Layout::new(grid, &sampling.formula);
        let mut perturbation = orbit.map(|orbit| Perturbation::new(grid, layout, orbit, sampling.limit));
        let mut spots =
            (0..25).map(|k| place((grid.width - 1) * (k % 5) / 4, (grid.height - 1) * (k / 5) / 4));
        let meets_bulbs = orbit.is_none()
            && sampling.formula.is_mandelbrot()
            && spots.any(|at| bulbs::contains(layout.sample(layout.position(at.into()))));
        let (longest, window) = (sampling.limit / FEWEST_LAPS, sampling.channels.reach());
        let maps = match uses_maps && !meets_bulbs {
            true => ReturnMap::near(job, recurrence, grid, perturbation.as_ref(), longest, window),
            false => Vec::new(),
        };
        let gates =
            Gates { job, layout, tile: Cell::of(grid), perturbation: perturbation.as_ref(), maps: &maps };
        let gates = sampling.formula.is_mandelbrot().then_some(&gates);
        let on_maps = (0..maps.len()).map(|which| gates?.of_map(which)).collect();
        let mut tail = Tail::new(job, recurrence, grid, layout, orbit.is_some());
        tail.traffic = gates.and_then(Gates::of_plain);
        if let Some((perturbation, Traffic { gate, .. })) = perturbation.as_mut().zip(tail.traffic.as_ref()) {
            perturbation.allow_for_gate(gate.passage, gate.parted);
        }
        let scheduler = perturbation.map(|mut perturbation| {
            perturbation.tolerances = ReturnMap::tolerances(&maps, perturbation.tolerances);
            Scheduler { perturbation, waiting: Vec::new(), recurrence, job }
        });
        Self { job, recurrence, layout, laps: Laps::new(maps, on_maps, job), scheduler, tail, meets_bulbs }
    }

    /// The gate of the smallest component that has one and reaches into the tile.
    fn innermost_traffic(&self) -> Option<&Traffic> {
        self.laps.traffic.iter().chain([&self.tail.traffic]).flatten().find(|traffic| traffic.meets_interior)
    }

    /// Adds the statistics of the orbit, once all counts are known.
    pub fn into_planes(self) -> Planes {
        let Self { job, recurrence, layout, .. } = self;
        let mut planes = self.tail.planes;
        if let Some(trail) = &self.tail.trail {
            let perturbation = self.scheduler.as_ref().map(|scheduler| &scheduler.perturbation);
            Replay { job, recurrence, layout, perturbation, checkpoints: &trail.checkpoints }
                .fill(&mut planes);
        }
        planes
    }

    /// Where all samples start.
    pub fn origin(&self) -> Seed {
        let Layout { step, origin, plain_step, .. } = self.layout;
        let exponent = step.exponent;
        let zeros = [Complex64::ZERO; 2];
        match (&self.scheduler, self.layout.julia) {
            _ if self.laps.maps.first().is_some_and(ReturnMap::resolves_grid) => {
                Seed::linear(Basis::Lapping(0), zeros)
            }
            (Some(_), None) => Seed::linear(Basis::Perturbed { at: Cursor::start(0), exponent }, zeros),
            (None, None) => Seed::linear(Basis::Plain, zeros),
            (Some(Scheduler { perturbation, .. }), Some(_)) => {
                let at = Cursor { branch: self.recurrence.lines(), index: 1 };
                let first = [step.mantissa * perturbation.offset, step.mantissa];
                Seed::linear(Basis::Perturbed { at, exponent }, first)
            }
            (None, Some(_)) => Seed::linear(Basis::Plain, [origin, plain_step]),
        }
    }

    /// Nothing unless the channels need a window of iterations.
    pub fn trailing(&self, origin: &Seed) -> Option<Trailing<Seed>> {
        self.tail.trail.as_ref().map(|trail| Trailing::new(origin.clone(), 0, trail.checkpoints.reach))
    }

    /// Iterates a cell as one, for as long as a fit holds. Nothing if none of its samples escapes.
    pub fn iterate_cell(
        &mut self,
        parent: &Seed,
        cell: Cell,
        trailing: Option<&mut Trailing<Seed>>,
    ) -> Option<Seed> {
        if self.innermost_traffic().is_some_and(|traffic| traffic.is_all_interior(cell)) {
            return None;
        }
        let Self { job, recurrence, ref layout, .. } = *self;
        let perturbation = self.scheduler.as_ref().map(|scheduler| &scheduler.perturbation);
        let circle = ProbeCircle {
            job,
            recurrence,
            layout,
            perturbation,
            maps: &self.laps.maps,
            on_maps: &self.laps.traffic,
            traffic: self.tail.traffic.as_ref(),
            outline: Outline::new(layout, cell, &job.sampling.formula),
        };
        match circle.run(parent, trailing) {
            Outcome::FitFailed(seed) => return Some(seed),
            Outcome::Interior => {}
            Outcome::AtLimit(effort) => {
                self.tail.planes.probe_effort += effort;
                self.tail.planes.reached_limit = true;
            }
        }
        None
    }

    /// Asks for samples that lie in the disc of `seed`.
    pub fn request_from(&mut self, seed: &Seed, places: &[Place]) {
        let outside: Vec<Place>;
        let mut places = places;
        let traffic = self.innermost_traffic();
        if self.meets_bulbs || traffic.is_some() {
            self.job.record(|log| log.mark(places, Mark::Formula));
            let is_interior = |place: Place| {
                (self.meets_bulbs && bulbs::contains(self.layout.sample(self.layout.position(place.into()))))
                    || traffic.is_some_and(|traffic| traffic.is_interior(place))
            };
            outside = places.iter().copied().filter(|&place| !is_interior(place)).collect();
            places = &outside;
        }
        self.job.record(|log| log.mark(places, Mark::Computed));
        dispatch!(self.job.level, simd => self.start(simd, seed, places));
    }

    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, seed: &Seed, places: &[Place]) {
        for places in places.chunks(BUNDLE) {
            let mut group =
                [Samples { z: Dual::zero(simd), c: Lanes::zero(simd), tags: f64x8::splat(simd, 0.0) }; V];
            let mut positions = [Lanes::zero(simd); V];
            for v in 0..V {
                group[v].tags =
                    tag::of_places(simd, &places[(v * LANES).min(places.len() - 1)..], seed.steps);
                positions[v] = self.layout.positions(simd, group[v].tags, Complex64::ZERO);
            }
            let z = seed.evaluate::<S, R, V, D>(simd, positions);
            for v in 0..V {
                (group[v].z, group[v].c) = (z[v], positions[v]);
            }
            self.enter(simd, seed.basis, group, places.len());
        }
    }

    /// Gives the first `len` samples to the kernel for their basis. They have their positions in place of `c`.
    #[inline(always)]
    fn enter<S: Simd>(&mut self, simd: S, basis: Basis, group: [Samples<S, D>; V], len: usize) {
        match (basis, &mut self.scheduler) {
            (Basis::Lapping(which), _) => {
                for (v, samples) in group.into_iter().enumerate() {
                    self.laps.push(which, samples, lanes_before(simd, v * LANES, len));
                }
            }
            (Basis::Perturbed { at, exponent }, Some(scheduler)) => {
                let mut batch = Batch::new(len, exponent, at, true);
                for (v, Samples { z, tags, .. }) in group.into_iter().enumerate() {
                    let tags =
                        lanes_before(simd, v * LANES, len).select(tags, f64x8::splat(simd, f64::INFINITY));
                    tags.store_slice(&mut batch.tags[v * LANES..(v + 1) * LANES]);
                    z.z.store(&mut batch.w, v * LANES);
                    for d in 0..D {
                        z.dz[d].store(&mut batch.dw[d], v * LANES);
                    }
                }
                scheduler.take(&batch, &mut self.laps, &mut self.tail);
            }
            _ => {
                for (v, samples) in group.into_iter().enumerate() {
                    let c = self.layout.c(simd, samples.c);
                    self.tail.push(Samples { c, ..samples }, lanes_before(simd, v * LANES, len));
                }
            }
        }
    }

    /// Takes on the samples that have left one of the return maps.
    #[inline(always)]
    fn take_leaving<S: Simd>(&mut self, simd: S, which: usize) {
        let (basis, unit) = self.laps.maps[which].exit(which, self.scheduler.is_some());
        let unit = Lanes::splat(simd, unit);
        let end = std::mem::take(&mut self.laps.leaving.len);
        for at in (0..end).step_by(BUNDLE) {
            let mut group = self.laps.leaving.group::<S, V>(simd, at);
            for samples in &mut group {
                samples.z = samples.z.times(unit);
            }
            self.enter(simd, basis, group, BUNDLE.min(end - at));
        }
    }
}

impl<R: Recurrence, const D: usize> Sampler for Pipeline<'_, R, D> {
    fn request(&mut self, places: &[Place]) {
        self.request_from(&self.origin(), places);
    }

    fn flush(&mut self) -> &mut Planes {
        loop {
            if let Some(scheduler) = &mut self.scheduler {
                scheduler.waiting.append(&mut self.tail.near_zero);
                scheduler.finish(&mut self.laps, &mut self.tail);
            }
            if let Some(which) = self.laps.next_busy() {
                self.tail.planes.effort += self.laps.finish(which, self.job.cancel);
                dispatch!(self.job.level, simd => self.take_leaving(simd, which));
                continue;
            }
            self.tail.finish();
            if self.tail.near_zero.is_empty() {
                self.tail.planes.reached_limit |= self.laps.reached_limit;
                return &mut self.tail.planes;
            }
        }
    }
}
