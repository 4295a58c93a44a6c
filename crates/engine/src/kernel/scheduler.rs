//! Takes bundles of samples along the reference until plain `f64` can finish them.
//!
//! A sample that must rebase apart from its bundle waits at the start of the orbit, where those of like size make
//! new, full bundles.

use fearless_simd::{dispatch, f64x8, prelude::*};
use num_complex::Complex64;

use super::{
    advance::{Bounds, Move, NEAR_ZERO},
    bundle::{Bundle, Cursor},
    checkpoint::{BundleTrail, Trailing},
    cycle::Visits,
    dual::Dual,
    laps::Laps,
    perturbation::Perturbation,
    queue::{Rebased, Samples},
    recurrence::Recurrence,
    tag::{self, Tags},
    tail::{FINEST_SAMPLE_STEP, Tail},
};
use crate::{
    float_exp::ComplexExp,
    job::Job,
    lanes::{LANES, Lanes, each_lane, lanes_of, load},
    orbit::Ending,
};

pub const V: usize = 4;
pub const BUNDLE: usize = V * LANES;
const LONGEST_RUN: u32 = 64;
/// A move takes about as long as this many plain iterations, and two more for each true iteration in it.
const MOVE_EFFORT: u32 = 16;
/// Lanes within this many bits of the size at which one must leave go with it, and so may lose as many.
const COMPANY: f64 = 5.0;
/// Lanes further apart than this many bits slow each other down, and in the end underflow.
const WIDEST_SPREAD: i32 = 16;
/// The handover of samples that plain `f64` tells apart from their first step.
const AT_ONCE: f64 = -200.0;

/// The real and the imaginary parts of one number for each sample.
type Parts = [[f64; BUNDLE]; 2];

/// Up to a bundle of samples at one point of the reference.
pub struct Batch<const D: usize> {
    pub w: Parts,
    pub dw: [Parts; D],
    pub tags: [f64; BUNDLE],
    len: usize,
    exponent: i32,
    at: Cursor,
    /// Whether it comes from another stage.
    is_new: bool,
}

impl<const D: usize> Batch<D> {
    pub fn new(len: usize, exponent: i32, at: Cursor, is_new: bool) -> Self {
        let zeros = [[0.0; BUNDLE]; 2];
        Self { w: zeros, dw: [zeros; D], tags: [f64::INFINITY; BUNDLE], len, exponent, at, is_new }
    }
}

pub struct Scheduler<'a, R, const D: usize> {
    pub perturbation: Perturbation<'a>,
    pub waiting: Vec<Rebased<D>>,
    pub recurrence: R,
    pub job: Job<'a>,
}

impl<R: Recurrence, const D: usize> Scheduler<'_, R, D> {
    #[inline(never)]
    pub fn take(&mut self, batch: &Batch<D>, laps: &mut Laps<D>, tail: &mut Tail<R, D>) {
        dispatch!(self.job.level, simd => self.follow(simd, batch, laps, tail));
    }

    /// Sees the waiting samples through, and those that they leave.
    pub fn finish(&mut self, laps: &mut Laps<D>, tail: &mut Tail<R, D>) {
        let recurrence = self.recurrence;
        let line = |sample: &Rebased<D>| (tag::steps_of(sample.tag) % recurrence.lines() as u64) as usize;
        while !self.waiting.is_empty() {
            let mut waiting = std::mem::take(&mut self.waiting);
            waiting.sort_by_key(|sample| (line(sample), -sample.z.exponent));
            let mut rest = &waiting[..];
            while let Some(first) = rest.first() {
                let exponent = first.z.exponent;
                let at = Cursor::start(line(first));
                let alike =
                    |it: &&Rebased<D>| line(it) == at.branch && exponent - it.z.exponent <= WIDEST_SPREAD;
                let mut batch =
                    Batch::new(rest.iter().take(BUNDLE).take_while(alike).count(), exponent, at, false);
                for (lane, sample) in rest[..batch.len].iter().enumerate() {
                    let z = sample.z.in_units_of(exponent);
                    (batch.w[0][lane], batch.w[1][lane], batch.tags[lane]) = (z.re, z.im, sample.tag);
                    for (columns, mantissa) in batch.dw.iter_mut().zip(sample.dz) {
                        let dz = ComplexExp { mantissa, ..sample.z }.in_units_of(exponent);
                        (columns[0][lane], columns[1][lane]) = (dz.re, dz.im);
                    }
                }
                self.take(&batch, laps, tail);
                rest = &rest[batch.len..];
            }
        }
    }

    #[inline(always)]
    fn bundle<S: Simd>(&self, simd: S, batch: &Batch<D>) -> (Bundle<S, V, D>, [Tags<S>; V]) {
        let Perturbation { ref layout, offset, .. } = self.perturbation;
        let mut tags = [f64x8::splat(simd, 0.0); V];
        let mut positions = [Lanes::zero(simd); V];
        let mut w = [Dual::zero(simd); V];
        for v in 0..V {
            tags[v] = load(simd, &batch.tags, v * LANES);
            positions[v] = layout.positions(simd, tags[v], offset);
            w[v].z = Lanes::load(simd, &batch.w[0], &batch.w[1], v * LANES);
            for d in 0..D {
                w[v].dz[d] = Lanes::load(simd, &batch.dw[d][0], &batch.dw[d][1], v * LANES);
            }
        }
        (Bundle::new(simd, &self.perturbation, positions, w, batch.exponent, batch.at, 0), tags)
    }

    #[inline(always)]
    fn follow<S: Simd>(&mut self, simd: S, batch: &Batch<D>, laps: &mut Laps<D>, tail: &mut Tail<R, D>) {
        let Self { perturbation, recurrence, .. } = *self;
        let limit = self.job.sampling.limit;
        let (mut bundle, tags) = self.bundle(simd, batch);
        let mut live = u64::MAX >> (64 - batch.len);
        let youngest = tags.into_iter().fold(tags[0], |a, b| a.min(b)).reduce_min();
        let fullest = if batch.at.index == 0 { batch.len } else { BUNDLE };
        bundle.keep(simd, live);
        let layout = &perturbation.layout;
        let handover = perturbation.tolerances.handover;
        let is_resolved = layout.step.exponent >= FINEST_SAMPLE_STEP && layout.julia.is_none();
        let bounds = Bounds::new(LONGEST_RUN, if is_resolved { AT_ONCE } else { handover });
        let mut visits = Visits::new();
        let mut trailing = None;
        if let Some(trail) = &tail.trail {
            let states = Trailing::new(bundle.values(), 0, trail.checkpoints.reach);
            trailing = Some(BundleTrail { states, tags, is_new: batch.is_new });
        }
        while live != 0 && youngest + tag::span(bundle.steps) < tag::at(limit) {
            let made = bundle.advance(simd, recurrence, &perturbation, bounds);
            let steps = if let Move::Iterated(steps) = made { steps } else { 0 };
            tail.planes.effort +=
                u64::from(live.count_ones() * (2 * steps + MOVE_EFFORT)) * recurrence.effort();
            if let Some(trailing) = trailing.as_mut().filter(|it| it.states.is_due(bundle.steps)) {
                trailing.states.push(bundle.values(), bundle.steps);
            }
            let (mut leaving, ready) = match made {
                Move::Skipped | Move::Iterated(_) => continue,
                Move::Large(size) => (live & bundle.lanes_above(size - COMPANY / 2.0), true),
                Move::NearZero(size) => (live & bundle.lanes_above(size + NEAR_ZERO - COMPANY), false),
                Move::Ended(Ending::Restart) => (live, false),
                Move::Ended(Ending::Captured) => return,
                Move::Ended(Ending::Cut) => break,
            };
            let mut rebased = bundle;
            rebased.rebase(simd, &perturbation);
            live &= !leaving;
            leaving &= !laps.offer(simd, layout, &rebased, &tags, leaving);
            rebased.keep(simd, leaving);
            let large =
                if ready { leaving } else { rebased.lanes_above(recurrence.handover_at_zero(handover)) };
            let mut small = leaving & !large;
            if large != 0 {
                self.note(simd, &mut trailing, tail, bundle.steps, large, live | leaving);
                self.hand_over(simd, &rebased, &tags, large, tail);
            }
            if live == 0 && small != 0 {
                // The whole bundle is back at the start. It goes on as it is, unless new ones would do better.
                small &= !visits.repeated::<R, D>(&rebased, layout);
                rebased.keep(simd, small);
                let close = rebased.lanes_above(rebased.size() - f64::from(WIDEST_SPREAD + 2)) == small;
                if close && 2 * small.count_ones() as usize > fullest {
                    (bundle, live, small) = (rebased, small, 0);
                }
            }
            if small != 0 {
                self.note(simd, &mut trailing, tail, bundle.steps, small, live | small);
            }
            if self.job.is_cancelled() {
                return;
            }
            for (v, lane) in each_lane(small) {
                match tags[v][lane] + tag::span(rebased.steps) {
                    tag if tag < tag::at(limit) => {
                        self.waiting.push(Rebased::of(&rebased.w[v], lane, rebased.exponent, tag))
                    }
                    _ => tail.planes.reached_limit = true,
                }
            }
            bundle.keep(simd, live);
        }
        tail.planes.reached_limit |= live != 0;
    }

    /// Leaves checkpoints for the `leaving` lanes of a bundle that has taken `steps`, if it can vouch for a window.
    #[inline(always)]
    fn note<S: Simd>(
        &self,
        simd: S,
        trailing: &mut Option<BundleTrail<S, V>>,
        tail: &mut Tail<R, D>,
        steps: u64,
        leaving: u64,
        in_use: u64,
    ) {
        if let Some((trailing, trail)) = trailing.as_mut().zip(tail.trail.as_mut())
            && (trailing.is_new || steps >= trail.checkpoints.reach)
        {
            trailing.states.older.keep(simd, in_use);
            let steps = steps.saturating_sub(trail.checkpoints.reach);
            let Self { recurrence, ref perturbation, .. } = *self;
            trail.checkpoints.note_bundle(simd, recurrence, perturbation, trailing, steps, leaving);
        }
    }

    #[inline(always)]
    fn hand_over<S: Simd>(
        &self,
        simd: S,
        rebased: &Bundle<S, V, D>,
        tags: &[Tags<S>; V],
        lanes: u64,
        tail: &mut Tail<R, D>,
    ) {
        let mut whole = *rebased;
        let layout = &self.perturbation.layout;
        let line = if R::IS_QUADRATIC { 0 } else { rebased.at.branch };
        whole.rescale(0);
        for (v, &tags) in tags.iter().enumerate() {
            let c = layout.c(simd, layout.positions(simd, tags, Complex64::ZERO));
            let samples = Samples { z: whole.w[v], c, tags: tags + tag::span(whole.steps) };
            let mask = lanes_of(simd, lanes, v);
            if line == 0 { tail.push(samples, mask) } else { tail.push_out_of_line(samples, mask) }
        }
        if line > 0 {
            tail.line_up(line);
        }
    }
}
