//! Finds the samples of a queue that are deep in a spiral, and moves them on.

use std::{cmp::Reverse, ops::RangeInclusive};

use fearless_simd::{dispatch, prelude::*};
use num_complex::Complex64;

use super::linearisation::Linearisation;
use crate::{
    complex::{abs, sqrt},
    grid::TILE,
    job::Job,
    kernel::{layout::Layout, queue::Columns, tag},
    lanes::{LANES, Lanes, each_lane},
};

/// With a greater `ln|λ|`, a spiral is as quick step by step.
const FASTEST_GROWTH: f64 = 3e-5;
/// What each step of a jump may be off by, as a share of the grid's step. Were all steps off alike, that would be a
/// shift of `c`; they mostly cancel.
const SHARE_OF_STEP: f64 = 1.0 / 128.0;
/// Its bounds. The least is like the rounding of `f64`.
const TOLERANCES: (f64, f64) = (4.0 * f64::EPSILON, 2e-9);
const TERMS: RangeInclusive<usize> = 64..=4096;
/// No disc was found to have a greater radius. That of the golden mean has 0.326.
const WIDEST_DISC: f64 = 0.34;
/// The estimate of where a sample is takes an iteration for so many terms, twice.
const TERMS_PER_AVERAGED: usize = 4;
/// Its relative error is below this, over the terms.
const ESTIMATE_ERROR: f64 = 6.0;

/// For the Mandelbrot set itself.
pub struct Spirals<'a> {
    job: Job<'a>,
    /// The derivative of `c` by the position.
    dc: Complex64,
    tolerance: f64,
    /// `−ln` of that.
    digits: f64,
    /// By the place: the radius of the sample's disc, as far as its last series showed.
    radii: Vec<f64>,
    /// By the place: the sample's `λ`, or NaN until it is first needed.
    multipliers: Vec<Complex64>,
}

/// A sample whose fixed point repels slowly.
struct Candidate {
    /// In the queue.
    at: usize,
    multiplier: Complex64,
    /// `ln|λ|`.
    growth: f64,
    /// Those of the series that suits it.
    terms: usize,
    /// `z − α`.
    u: Complex64,
    /// Its coordinate, where `ψ′(0) = 1`. NaN if it is in no spiral.
    estimate: Complex64,
}

impl<'a> Spirals<'a> {
    pub fn new(job: Job<'a>, layout: &Layout) -> Self {
        let dc = layout.plain_step;
        let tolerance = (abs(dc) * SHARE_OF_STEP).clamp(TOLERANCES.0, TOLERANCES.1);
        Self { job, dc, tolerance, digits: -libm::log(tolerance), radii: Vec::new(), multipliers: Vec::new() }
    }

    /// Returns the effort. `trail` gets the samples' new state too.
    pub fn carry(&mut self, mut queue: Columns, mut trail: Option<Columns>) -> u64 {
        self.multipliers.resize(TILE * TILE, f64::NAN.into());
        let mut candidates: Vec<_> = (0..queue.len).filter_map(|at| self.candidate(&queue, at)).collect();
        if candidates.is_empty() {
            return 0;
        }
        self.radii.resize(TILE * TILE, WIDEST_DISC);
        candidates.sort_by_key(|it| Reverse(it.terms));
        let mut effort = candidates.iter().map(|it| 6 * (it.terms / TERMS_PER_AVERAGED) as u64).sum();
        let job = self.job;
        dispatch!(job.level, simd => estimate(simd, &mut candidates));
        candidates.retain(|it| {
            // In `ln` of the radius. Here `1 + x` stands for `eˣ`.
            let least_gain = (ESTIMATE_ERROR / it.terms as f64).max(it.growth * jump_effort(it.terms) as f64);
            let radius = self.radii[tag::place(queue.tag(it.at))] * self.share_of_disc(it.terms);
            abs(it.estimate) * (1.0 + least_gain) < radius
        });
        for group in candidates.chunks(LANES).take_while(|_| !job.is_cancelled()) {
            let terms = group[(group.len() - 1) / 2].terms;
            effort += group.len() as u64 * jump_effort(terms);
            dispatch!(job.level, simd => self.jump(simd, group, terms, &mut queue, &mut trail));
        }
        effort
    }

    /// A series holds within about `tolerance^(1 / terms)` of the disc's radius.
    fn share_of_disc(&self, terms: usize) -> f64 {
        (1.0 + self.digits / terms as f64).recip()
    }

    fn candidate(&mut self, queue: &Columns, at: usize) -> Option<Candidate> {
        // One that has ended in a cycle has lost its place.
        let tag = Some(queue.tag(at)).filter(|&tag| tag != f64::INFINITY)?;
        let known = &mut self.multipliers[tag::place(tag)];
        if known.re.is_nan() {
            *known = multiplier(queue.c(at));
        }
        let multiplier = *known;
        let excess = multiplier.norm_sqr() - 1.0;
        let growth = excess / 2.0 * (1.0 - excess / 2.0);
        if excess <= 0.0 || excess > 2.0 * FASTEST_GROWTH {
            return None;
        }
        // `n` terms cost `n² / 3` steps, and leave `digits / (n·growth)` to the rim. This makes the sum about least.
        let best = libm::cbrt(self.digits / growth) as usize;
        // A series may be in vain, so it must cost less than the steps so far, and than those left.
        let steps = tag::steps_of(tag);
        let affordable = steps.min(self.job.sampling.limit.saturating_sub(steps) / 2).isqrt() as usize;
        let terms = best.min(affordable).min(*TERMS.end());
        let u = queue.z(at) - multiplier / 2.0;
        let candidate = Candidate { at, multiplier, growth, terms, u, estimate: Complex64::ZERO };
        TERMS.contains(&terms).then_some(candidate)
    }

    #[inline(always)]
    fn jump<S: Simd>(
        &mut self,
        simd: S,
        group: &[Candidate],
        terms: usize,
        queue: &mut Columns,
        trail: &mut Option<Columns>,
    ) {
        let own = |lane: usize| &group[lane.min(group.len() - 1)];
        let multiplier = Lanes::gather(simd, |lane| own(lane).multiplier);
        let series = Linearisation::new(simd, multiplier, terms, self.tolerance);
        let radii = series.radius();
        let guess = Lanes::gather(simd, |lane| own(lane).estimate / radii[lane]);
        let (start, solved) = series.invert(simd, Lanes::gather(simd, |lane| own(lane).u), guess);
        let mut steps = [0; LANES];
        let solved = solved.to_bitmask();
        for (lane, it) in group.iter().enumerate() {
            let tag = queue.tag(it.at);
            let mut radius = abs(it.estimate);
            if solved >> lane & 1 == 1 {
                let to_rim = -0.5 * libm::log(start.get(lane).norm_sqr()) / it.growth;
                steps[lane] =
                    to_rim.min(self.job.sampling.limit.saturating_sub(tag::steps_of(tag)) as f64) as u32;
                radius = f64::INFINITY;
            }
            self.radii[tag::place(tag)] = radius.min(radii[lane]) / self.share_of_disc(terms);
        }
        if solved == 0 {
            return;
        }
        let power = Lanes::gather(simd, |lane| own(lane).multiplier.powu(steps[lane]));
        let end = start.mul(power);
        let (u, slope) = series.at(simd, end);
        let mut dz = Lanes::zero(simd);
        if queue.dz(0).is_some() {
            // `c = λ/2 − λ²/4`, `z = λ/2 + ψ(x)`, and `x` ends as `λⁿx`.
            let d_multiplier = Lanes::gather(simd, |lane| 2.0 * self.dc / (1.0 - own(lane).multiplier));
            let partial = series.by_multiplier(simd);
            let half = Lanes::splat(simd, 0.5.into());
            let at_start = partial.at(simd, start).0.add(half).mul(d_multiplier);
            let at_end = partial.at(simd, end).0.add(half).mul(d_multiplier);
            dz = Lanes::gather(simd, |lane| queue.dz(own(lane).at).unwrap_or_default());
            let dx = dz.sub(at_start).div(series.at(simd, start).1);
            let turning = Lanes::gather(simd, |lane| f64::from(steps[lane]) / own(lane).multiplier);
            dz = slope.mul_add(turning.mul(d_multiplier).mul_add(end, dx.mul(power)), at_end);
        }
        for (_, lane) in each_lane(solved).filter(|&(_, lane)| steps[lane] > 0) {
            let Candidate { at, multiplier, .. } = group[lane];
            let z = multiplier / 2.0 + u.get(lane);
            let tag = queue.tag(at) + tag::span(steps[lane].into());
            queue.set(at, z, dz.get(lane), tag);
            trail.iter_mut().for_each(|trail| trail.set(at, z, dz.get(lane), tag));
        }
    }
}

/// `λ = 1 − √(1 − 4c)`, with the principal root.
fn multiplier(c: Complex64) -> Complex64 {
    let root = sqrt(1.0 - 4.0 * c);
    1.0 - if root.re.is_sign_negative() { -root } else { root }
}

/// In plain steps: the series, and Newton's method on it.
fn jump_effort(terms: usize) -> u64 {
    (terms * terms / 3 + 30 * terms) as u64
}

/// In the mean of `uₖ / λᵏ`, all terms of `ψ` but the first cancel. A smooth window makes them do so sooner.
#[inline(always)]
fn estimate<S: Simd>(simd: S, candidates: &mut [Candidate]) {
    for group in candidates.chunks_mut(LANES) {
        let own = |lane: usize| &group[lane.min(group.len() - 1)];
        let multiplier = Lanes::gather(simd, |lane| own(lane).multiplier);
        let mut u = Lanes::gather(simd, |lane| own(lane).u);
        let mut turn = Lanes::splat(simd, Complex64::ONE);
        let averaged = group[0].terms / TERMS_PER_AVERAGED;
        let share = 1.0 / averaged as f64;
        let mut means = [Lanes::zero(simd); 2];
        let back = multiplier.recip();
        for mean in &mut means {
            for step in 0..averaged {
                let time = (step as f64 + 0.5) * share;
                let weight = 30.0 * share * (time * (1.0 - time)) * (time * (1.0 - time));
                *mean = u.mul(turn).scale_add(weight, *mean);
                (u, turn) = (u.add(multiplier).mul(u), turn.mul(back));
            }
        }
        for (lane, it) in group.iter_mut().enumerate() {
            let (first, second) = (means[0].get(lane), means[1].get(lane));
            let error = ESTIMATE_ERROR / it.terms as f64;
            let agree = (first - second).norm_sqr() < error * error * first.norm_sqr();
            it.estimate = if agree { (first + second) / 2.0 } else { f64::NAN.into() };
        }
    }
}
