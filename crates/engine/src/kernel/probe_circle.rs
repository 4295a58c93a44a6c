//! Simultaneous orbit iteration for one cell: probe points on the circle around it are iterated for as long
//! as a polynomial through them gives every sample inside.

use std::ops::ControlFlow::{self, Break, Continue};

use fearless_simd::{dispatch, prelude::*};

use super::{
    advance::{Bounds, Move},
    attractor::{Cycles, Dynamics, PlainDynamics},
    bundle::{Bundle, Cursor},
    checkpoint::Trailing,
    cycle::{Schedule, Visits, tile_tolerance},
    fit::{Fit, Outline},
    layout::Layout,
    perturbation::Perturbation,
    probes::{self, PROBES, Probes, V, are_alike, are_within, times},
    recurrence::Recurrence,
    return_map::{MOST_VISITS, ReturnMap},
    seed::{Basis, Seed},
    terms::Terms,
    valley::{Crossing, Traffic},
};
use crate::{complex::abs, float_exp::rough_log2, job::Job, lanes::Lanes, orbit::Ending};

/// True steps between two tests of the fit.
const STRIDE: u32 = 32;
/// The same in laps of a return map.
const LAP_STRIDE: u32 = 8;
/// Probes also go on in plain `f64` once neighbouring samples are within this many bits of the handover apart.
const PLAIN_SEPARATION: f64 = -10.0;
/// No sample of a seed may have escaped.
const LARGEST_NORM_SQR: f64 = 100.0;
/// A stride, or a move along the reference, takes about as long as this many plain steps of one sample.
const MOVE_EFFORT: u64 = 512;

// A box around the seed would cost an allocation for each cell.
#[allow(clippy::large_enum_variant)]
pub enum Outcome {
    /// No sample of the cell ever escapes.
    Interior,
    /// None does within the limit, which took this much effort to find.
    AtLimit(u64),
    /// The last fit that held.
    FitFailed(Seed),
}

pub struct ProbeCircle<'a, R> {
    pub job: Job<'a>,
    pub recurrence: R,
    pub layout: &'a Layout,
    pub perturbation: Option<&'a Perturbation<'a>>,
    pub maps: &'a [ReturnMap],
    /// The gates of the maps, and of the plain iteration.
    pub on_maps: &'a [Option<Traffic>],
    pub traffic: Option<&'a Traffic>,
    pub outline: Outline,
}

/// The probes on their way.
struct Progress<'a, S: Simd> {
    positions: Probes<S>,
    probes: Probes<S>,
    steps: u64,
    /// The last fit that held; before the first, the parent's does.
    good: Option<Fit<S>>,
    parent: &'a Seed,
    trailing: Option<&'a mut Trailing<Seed>>,
    /// How often the probes have been on a return map.
    visits: usize,
    moves: u64,
}

/// How the probes go on, or what became of the cell.
type Next = ControlFlow<Outcome, Basis>;

impl<R: Recurrence> ProbeCircle<'_, R> {
    #[inline(never)]
    pub fn run(&self, parent: &Seed, trailing: Option<&mut Trailing<Seed>>) -> Outcome {
        dispatch!(self.job.level, simd => self.iterate(simd, parent, trailing))
    }

    #[inline(always)]
    fn iterate<S: Simd>(&self, simd: S, parent: &Seed, trailing: Option<&mut Trailing<Seed>>) -> Outcome {
        let positions = self.outline.positions(simd);
        let probes = probes::of(&parent.evaluate::<S, R, V, 0>(simd, positions));
        let steps = parent.steps;
        let mut basis = parent.basis;
        let mut progress =
            Progress { positions, probes, steps, good: None, parent, trailing, visits: 0, moves: 0 };
        loop {
            let next = match (basis, self.perturbation) {
                (Basis::Lapping(map), _) => self.iterate_laps(simd, map, &mut progress),
                (Basis::Perturbed { at, exponent }, Some(perturbation)) => {
                    self.iterate_perturbed(simd, perturbation, at, exponent, &mut progress)
                }
                _ => return self.iterate_plain(simd, &mut progress),
            };
            match next {
                Break(outcome) => return outcome,
                Continue(next) => basis = next,
            }
            // The tail takes samples only before the first line.
            if progress.steps.is_multiple_of(self.recurrence.lines() as u64)
                && let Some(fit) = self.outline.fit::<S, R>(simd, &progress.probes, basis, progress.steps)
            {
                progress.accept(fit);
            }
        }
    }

    #[inline(always)]
    fn iterate_laps<S: Simd>(&self, simd: S, which: usize, progress: &mut Progress<S>) -> Next {
        let map = &self.maps[which];
        progress.visits += 1;
        let mut terms = Terms::<S, V, 0>::new(simd, map);
        terms.move_to(simd, progress.positions);
        let mut probes = progress.probes;
        let tolerance = map.cycle_tolerance();
        let mut earlier = probes;
        let mut schedule = Schedule::default();
        let mut strides = 0;
        let mut crossing = Crossing::new(self.on_maps[which].as_ref(), LAP_STRIDE);
        loop {
            let mut laps = 0;
            let mut cyclic = false;
            while laps < crossing.stride && are_within(&probes, 1.0) {
                probes = probes::of::<S, 0>(&terms.lap(simd, &probes::to_duals(simd, probes)));
                laps += 1;
                cyclic |= are_alike(&probes, &earlier, tolerance);
            }
            progress.steps += u64::from(laps) * map.period;
            if R::IS_QUADRATIC && laps == crossing.stride {
                let Some(jumped) = crossing.carry(simd, &mut probes, &progress.positions) else {
                    return Break(progress.failed());
                };
                progress.steps += jumped;
            }
            let Some(fit) = self.outline.fit::<S, R>(simd, &probes, Basis::Lapping(which), progress.steps)
            else {
                return Break(progress.failed());
            };
            progress.accept(fit);
            if laps < crossing.stride {
                // Samples that may yet stay with the minibrot must not lose the map.
                let [middle, others @ ..] = probes::to_array(&fit.coefficients).map(abs);
                if middle - others.iter().sum::<f64>() < map.julia_radius() {
                    return Break(progress.failed());
                }
                let (exit, unit) = map.exit(which, self.perturbation.is_some());
                progress.probes = times(simd, probes, unit);
                return Continue(exit);
            }
            progress.moves += 1;
            if let Some(outcome) = self.ending(cyclic, progress) {
                return Break(outcome);
            }
            strides += 1;
            if map.resolves_grid()
                && let Some(outcome) = self.seek_cycles(simd, &terms, probes, strides, LAP_STRIDE, progress)
            {
                return Break(outcome);
            }
            if schedule.is_due() {
                earlier = probes;
            }
        }
    }

    #[inline(always)]
    fn iterate_perturbed<S: Simd>(
        &self,
        simd: S,
        perturbation: &Perturbation,
        at: Cursor,
        exponent: i32,
        progress: &mut Progress<S>,
    ) -> Next {
        let mut from_reference = progress.positions;
        for position in &mut from_reference {
            *position = position.add(Lanes::splat(simd, perturbation.offset));
        }
        let start = probes::to_duals(simd, progress.probes);
        let handover = perturbation.tolerances.handover;
        let mut bundle = Bundle::new(simd, perturbation, from_reference, start, exponent, at, progress.steps);
        let mut visits = Visits::new();
        let mut untested = 0;
        loop {
            let mut plain = false;
            let before = bundle;
            progress.moves += 1;
            let made = bundle.advance(simd, self.recurrence, perturbation, Bounds::new(STRIDE, handover));
            match made {
                Move::Skipped => {}
                Move::Iterated(steps) => untested += steps,
                Move::Ended(Ending::Cut | Ending::Captured) => untested += STRIDE,
                Move::Large(_) => plain = true,
                Move::NearZero(_) | Move::Ended(Ending::Restart) => {
                    bundle.rebase(simd, perturbation);
                    untested += STRIDE;
                }
            }
            // A test just before the true steps that follow a BLA step keeps what that gained.
            let fitted = progress.good.as_ref().map_or(progress.parent.steps, |fit| fit.steps);
            if made == Move::Iterated(untested)
                && before.steps > fitted
                && let Some(fit) = self.outline.fit_bundle::<S, R>(simd, &before)
            {
                progress.accept(fit);
            }
            if !plain && untested < STRIDE && bundle.steps < self.job.sampling.limit {
                continue;
            }
            let Some(fit) = self.outline.fit_bundle::<S, R>(simd, &bundle) else {
                return Break(progress.failed());
            };
            progress.accept(fit);
            (progress.steps, untested) = (bundle.steps, 0);
            match made {
                Move::Ended(Ending::Captured) => return Break(Outcome::Interior),
                Move::Ended(Ending::Cut) => return Break(progress.at_limit()),
                _ => {}
            }
            if let Some(outcome) = self.ending(false, progress) {
                return Break(outcome);
            }
            if plain
                || rough_log2(fit.separation) + f64::from(bundle.size() as i32) > handover + PLAIN_SEPARATION
            {
                bundle.rebase(simd, perturbation);
                bundle.rescale(0);
                progress.probes = probes::of(&bundle.w);
                return Continue(Basis::Plain);
            }
            if bundle.at.index == 0 {
                if visits.repeated::<R, 0>(&bundle, self.layout).count_ones() as usize == PROBES {
                    return Break(Outcome::Interior);
                }
                for (which, map) in self.maps.iter().enumerate().filter(|_| progress.visits < MOST_VISITS) {
                    if let Some((admitted, lanes)) = map.admit(simd, &bundle)
                        && lanes.count_ones() as usize == PROBES
                    {
                        progress.probes = probes::of(&admitted);
                        return Continue(Basis::Lapping(which));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn iterate_plain<S: Simd>(&self, simd: S, progress: &mut Progress<S>) -> Outcome {
        let mut z = progress.probes;
        let mut c = progress.positions;
        let tolerance = tile_tolerance(self.layout, self.job.sampling.limit);
        for position in &mut c {
            *position = self.layout.c(simd, *position);
        }
        let mut earlier = z;
        let mut schedule = Schedule::default();
        let dynamics = PlainDynamics { recurrence: self.recurrence, c };
        let seeks_cycles = self.perturbation.is_none() && self.job.sampling.formula.is_multibrot();
        let mut strides = 0;
        let mut crossing = Crossing::new(self.traffic, STRIDE);
        loop {
            let mut later = probes::to_duals(simd, z);
            let lines = self.recurrence.lines() as u64;
            let mut line = (progress.steps % lines) as usize;
            let end = progress.steps + u64::from(crossing.stride);
            for _ in progress.steps..end.next_multiple_of(lines) {
                self.recurrence.iterate(simd, line, &mut later, &c, &[]);
                line = self.recurrence.line_after(line);
            }
            z = probes::of(&later);
            progress.steps = end.next_multiple_of(lines);
            if R::IS_QUADRATIC {
                let Some(jumped) = crossing.carry(simd, &mut z, &progress.positions) else {
                    return progress.failed();
                };
                progress.steps += jumped;
            }
            match self.outline.fit::<S, R>(simd, &z, Basis::Plain, progress.steps) {
                Some(fit) if are_within(&z, LARGEST_NORM_SQR) => progress.accept(fit),
                _ => return progress.failed(),
            }
            progress.moves += 1;
            if let Some(outcome) = self.ending(are_alike(&z, &earlier, tolerance), progress) {
                return outcome;
            }
            strides += 1;
            if seeks_cycles
                && let Some(outcome) = self.seek_cycles(simd, &dynamics, z, strides, STRIDE, progress)
            {
                return outcome;
            }
            if schedule.is_due() {
                earlier = z;
            }
        }
    }

    /// Each time that the probes have gone twice as far, ends a cell whose probes all have an attracting cycle.
    #[inline(always)]
    fn seek_cycles<S: Simd>(
        &self,
        simd: S,
        dynamics: &impl Dynamics<S>,
        probes: Probes<S>,
        strides: u64,
        stride: u32,
        progress: &Progress<S>,
    ) -> Option<Outcome> {
        if strides < 8 || !strides.is_power_of_two() {
            return None;
        }
        let cycles = Cycles::seek(simd, dynamics, probes, strides * u64::from(stride) / 2)?;
        match cycles.all_attract() {
            true if cycles.fill_the_disc(simd) => Some(Outcome::Interior),
            true => Some(progress.failed()),
            false => None,
        }
    }

    #[inline(always)]
    fn ending<S: Simd>(&self, cyclic: bool, progress: &Progress<S>) -> Option<Outcome> {
        let is_over = progress.steps >= self.job.sampling.limit || self.job.is_cancelled();
        if cyclic { Some(Outcome::Interior) } else { is_over.then(|| progress.at_limit()) }
    }
}

impl<S: Simd> Progress<'_, S> {
    #[inline(always)]
    fn accept(&mut self, fit: Fit<S>) {
        if let Some(trailing) = self.trailing.as_mut().filter(|trailing| trailing.is_due(fit.steps)) {
            trailing.push(fit.seed(), fit.steps);
        }
        self.good = Some(fit);
    }

    #[inline(always)]
    fn failed(&self) -> Outcome {
        Outcome::FitFailed(self.good.as_ref().map_or_else(|| self.parent.clone(), Fit::seed))
    }

    fn at_limit(&self) -> Outcome {
        Outcome::AtLimit(self.moves * MOVE_EFFORT)
    }
}
