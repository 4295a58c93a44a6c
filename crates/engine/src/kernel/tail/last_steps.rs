//! Finds the very iteration at which samples escaped.

use fearless_simd::{f64x8, mask64x8, prelude::*};

use super::state::Tail;
use crate::{
    formula::MOST_LINES,
    kernel::{
        dual::Dual,
        queue::{Rebased, Samples, unzip},
        recurrence::Recurrence,
        tag,
    },
    lanes::{LANES, Lanes, each_lane, in_memory, lanes_before},
    planes::ESCAPE_NORM_SQR,
};

impl<S: Simd, const D: usize> Samples<S, D> {
    /// Takes over the lanes of `later`, which is `steps` ahead, that have not escaped.
    #[inline(always)]
    pub(super) fn accept(&mut self, later: Dual<S, D>, steps: u64) {
        let inside = later.z.norm_sqr().simd_lt(ESCAPE_NORM_SQR);
        self.z = later.where_else(inside, self.z);
        self.tags = inside.select(self.tags + tag::span(steps), self.tags);
    }
}

impl<R: Recurrence, const D: usize> Tail<'_, R, D> {
    /// For a formula of one line: brings samples that stop within `gap` iterations to the last before that.
    #[inline(always)]
    fn halve<S: Simd, const V: usize>(
        &self,
        simd: S,
        group: &mut [Samples<S, D>; V],
        dc: &[Lanes<S>; D],
        gap: u64,
    ) {
        for halvings in 1..=gap.ilog2() {
            let (mut later, c) = unzip(group);
            self.advance(simd, &mut later, &c, dc, gap >> halvings);
            for v in 0..V {
                group[v].accept(later[v], gap >> halvings);
            }
        }
    }

    /// For `z² + c`, whose samples all escape within `gap` iterations.
    #[inline(always)]
    pub(super) fn bisect<S: Simd>(&mut self, simd: S, gap: u64) {
        // As many vectors as fit the registers.
        if const { D > 0 && S::f64s::LEN < LANES } {
            self.bisect_vectors::<S, 1>(simd, gap);
        } else if const { S::f64s::LEN < LANES } {
            self.bisect_vectors::<S, 2>(simd, gap);
        } else {
            self.bisect_vectors::<S, 6>(simd, gap);
        }
    }

    #[inline(always)]
    fn bisect_vectors<S: Simd, const V: usize>(&mut self, simd: S, gap: u64) {
        let end = std::mem::take(&mut self.escaping.len);
        let dc = self.dc(simd);
        for at in (0..end).step_by(V * LANES) {
            let mut group = self.escaping.group::<S, V>(simd, at);
            self.halve(simd, &mut group, &dc, gap);
            let (mut z, c) = unzip(&group);
            self.advance(simd, &mut z, &c, &dc, 1);
            for v in 0..V {
                (group[v].z, group[v].tags) = (z[v], group[v].tags + tag::span(1));
            }
            for (v, samples) in in_memory(group).iter().enumerate() {
                let used = (1 << end.saturating_sub(at + v * LANES).min(LANES)) - 1;
                self.record_escapes(samples, None, used);
            }
        }
    }

    /// For any formula: takes the samples through up to `steps` iterations from `first_line` on, with a test before
    /// each. Those that neither escape nor come near zero run on.
    #[inline(always)]
    pub(super) fn step_singly<S: Simd>(&mut self, simd: S, first_line: usize, steps: u64) {
        // Values that do not fit the registers would be selected by masked stores, which are slow.
        if const { D > 0 && S::f64s::LEN < LANES } {
            self.step_vectors::<S, 1>(simd, first_line, steps);
        } else {
            self.step_vectors::<S, 2>(simd, first_line, steps);
        }
    }

    #[inline(always)]
    fn step_vectors<S: Simd, const V: usize>(&mut self, simd: S, first_line: usize, steps: u64) {
        let end = std::mem::take(&mut self.escaping.len);
        let dc = self.dc(simd);
        let recurrence = self.recurrence;
        let mut per_log_degree = [0.0; MOST_LINES];
        for line in 0..recurrence.lines() {
            per_log_degree[line] = f64::from(recurrence.degree(line)).log2().recip();
        }
        let line_before = (first_line + recurrence.lines() - 1) % recurrence.lines();
        for at in (0..end).step_by(V * LANES) {
            let mut group = self.escaping.group::<S, V>(simd, at);
            let mut line = first_line;
            let mut factors = [f64x8::splat(simd, per_log_degree[line_before]); V];
            if recurrence.lines() == 1 {
                self.halve(simd, &mut group, &dc, steps);
            }
            for _ in 0..if recurrence.lines() == 1 { 1 } else { steps } {
                let (mut next, c) = unzip(&group);
                recurrence.iterate(simd, line, &mut next, &c, &dc);
                for v in 0..V {
                    let Samples { z, tags, .. } = group[v];
                    let going = self.goes_on(group[v].z);
                    group[v].z = next[v].where_else(going, z);
                    group[v].tags = going.select(tags + tag::span(1), tags);
                    factors[v] = going.select(f64x8::splat(simd, per_log_degree[line]), factors[v]);
                }
                line = recurrence.line_after(line);
            }
            let factors = in_memory(factors);
            for (v, samples) in in_memory(group).iter().enumerate() {
                let used = lanes_before(simd, at + v * LANES, end);
                let going = self.goes_on(samples.z);
                let near_zero = samples.z.z.norm_sqr().simd_lt(self.least_norm_sqr);
                self.enqueue(samples, used & going);
                for (_, lane) in each_lane((used & near_zero).to_bitmask()) {
                    self.near_zero.push(Rebased::of(&samples.z, lane, 0, samples.tags[lane]));
                }
                self.record_escapes(samples, Some(factors[v]), (used & !going & !near_zero).to_bitmask());
            }
        }
    }

    #[inline(always)]
    fn goes_on<S: Simd>(&self, z: Dual<S, D>) -> mask64x8<S> {
        let size = z.z.norm_sqr();
        size.simd_lt(ESCAPE_NORM_SQR) & size.simd_ge(self.least_norm_sqr)
    }
}
