//! The passes over the tail's queue, and how long they are.

use fearless_simd::{dispatch, f64x8, mask64x8, prelude::*};

use super::state::{BLOCK, FINEST_SAMPLE_STEP, FULL, Tail};
use crate::{
    float_exp::power_of_two,
    job::Job,
    kernel::{
        attractor::{PlainDynamics, drop_attracted},
        cycle::end_cyclic,
        dual::Dual,
        queue::{Samples, unzip},
        recurrence::Recurrence,
        tag,
    },
    lanes::{LANES, Lanes, in_memory, lanes_before, lanes_of},
    planes::ESCAPE_NORM_SQR,
};

/// Passes this long also look for cycles; where they are shorter, samples still escape often.
const CYCLE_PASS: u64 = 256;
/// From here on, only the speed of the iterations themselves counts.
const LONG_PASS: u64 = 1024;
/// Passes this long make up for the searches for spirals and for long cycles between them.
const SEARCH_PASS: u64 = 4096;
const LONGEST_PASS: u64 = 1 << 20;
/// The passes from one of the dearer searches for cycles to the next.
const SEARCH_INTERVAL: usize = 5;

impl<R: Recurrence, const D: usize> Tail<'_, R, D> {
    /// Takes samples that are before the first line.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, samples: Samples<S, D>, mask: mask64x8<S>) {
        self.enqueue(&samples, mask);
        self.make_room();
    }

    /// Takes samples that are before another line. They wait for [`Tail::line_up`].
    #[inline(always)]
    pub fn push_out_of_line<S: Simd>(&mut self, samples: Samples<S, D>, mask: mask64x8<S>) {
        self.escaping.push(&samples, mask);
    }

    /// Brings those from `line` to the first.
    pub fn line_up(&mut self, line: usize) {
        self.resolve(line, (self.recurrence.lines() - line) as u64);
        self.make_room();
    }

    pub fn finish(&mut self) {
        self.work_down_to(0);
        self.pass = 2 * BLOCK;
    }

    #[inline(always)]
    fn make_room(&mut self) {
        if self.running.len >= FULL {
            self.work_down_to(FULL / 2);
        }
    }

    #[inline(never)]
    fn resolve(&mut self, line: usize, steps: u64) {
        if R::IS_QUADRATIC {
            dispatch!(self.job.level, simd => self.bisect(simd, steps));
        } else {
            dispatch!(self.job.level, simd => self.step_singly(simd, line, steps));
        }
    }

    #[inline(never)]
    fn work_down_to(&mut self, len: usize) {
        let Job { level, sampling, .. } = self.job;
        while self.running.len > len {
            if self.job.is_cancelled() {
                self.running.len = 0;
            }
            let trail = self.trail.as_mut().map(|trail| trail.older.columns());
            if let Some(traffic) = &mut self.traffic {
                self.planes.effort += traffic.carry(self.running.columns(), trail);
                self.pass = traffic.gate.pass().next_multiple_of(BLOCK);
            } else if let Some(spirals) = self.spirals.as_mut().filter(|_| self.pass >= SEARCH_PASS) {
                self.planes.effort += spirals.carry(self.running.columns(), trail);
            }
            let before = self.running.len;
            self.planes.effort += before as u64 * self.pass * self.recurrence.effort();
            dispatch!(level, simd => self.run_pass(simd));
            self.resolve(0, self.gap());
            if let Some(trail) = &mut self.trail {
                dispatch!(level, simd => trail.settle(simd, &self.planes.counts));
            }
            let ended = (before - self.running.len) as u64;
            self.seek_cycles();
            // Packing costs about one block of `z² + c`, and a lane that ends idles for half a pass on average.
            let step_effort = if R::IS_QUADRATIC { 1 } else { self.recurrence.effort() * (2 + D as u64) };
            let idle_steps = step_effort * ended * self.pass / (2 * before.max(1) as u64);
            if idle_steps > 2 * BLOCK && ended * 4 > before as u64 {
                self.pass = BLOCK.max(self.pass / 2);
            } else if idle_steps < BLOCK / 2 || ended * 16 < before as u64 {
                // A cycle is found against the start of a pass, so long passes grow gently.
                let longer = self.pass + (self.pass / 4).max(self.pass.min(LONG_PASS));
                self.pass = longer.min(LONGEST_PASS).min(sampling.limit.div_ceil(4 * BLOCK) * BLOCK);
            }
        }
    }

    /// The searches for interior samples that follow a pass.
    fn seek_cycles(&mut self) {
        if self.pass < CYCLE_PASS || self.running.len == 0 || self.traffic.is_some() {
            return;
        }
        self.passes += 1;
        let Job { level, sampling, .. } = self.job;
        let is_due = self.passes.is_multiple_of(SEARCH_INTERVAL);
        let is_resolved = self.layout.plain_step.l1_norm() > power_of_two(FINEST_SAMPLE_STEP);
        // Newton's method takes as long for one sample as for many.
        if is_resolved && sampling.formula.is_multibrot() && (is_due || self.running.len > 4 * LANES) {
            let trail = self.trail.as_mut().map(|trail| &mut trail.older);
            self.planes.effort += dispatch!(level, simd => {
                let mut dynamics = PlainDynamics { recurrence: self.recurrence, c: [Lanes::zero(simd); 2] };
                drop_attracted(simd, &mut dynamics, &mut self.running, trail, self.passes, self.pass / 4)
            });
        }
        if sampling.formula.is_mandelbrot() && is_due && self.pass > SEARCH_PASS {
            let steps = self.pass / 6;
            self.planes.effort += 2 * steps * self.running.len as u64;
            end_cyclic(level, self.running.columns(), steps, self.cycle_tolerance);
        }
    }

    /// A sample that escapes takes as many iterations again, which only a long pass makes up for.
    #[inline(always)]
    fn blocks_between_tests(&self) -> u64 {
        match self.pass {
            ..CYCLE_PASS => 1,
            CYCLE_PASS..LONG_PASS => 2,
            pass if pass < 2 * LONG_PASS => 4,
            _ => 8,
        }
    }

    /// The iterations between two tests. A block is rounded up to a multiple of the formula's lines.
    #[inline(always)]
    fn gap(&self) -> u64 {
        self.blocks_between_tests() * BLOCK.next_multiple_of(self.recurrence.lines() as u64)
    }

    #[inline(always)]
    fn run_pass<S: Simd>(&mut self, simd: S) {
        let end = std::mem::take(&mut self.running.len);
        let mut at = 0;
        if let Some(trail) = &mut self.trail {
            trail.older.len = 0;
        }
        while at < end {
            // As many vectors as hide the latency of an iteration and still fit the registers.
            at += if R::IS_QUADRATIC && end - at <= LANES {
                self.run::<S, 1>(simd, at, end)
            } else if const { S::f64s::LEN < LANES } {
                if const { D > 0 } {
                    self.run::<S, 1>(simd, at, end)
                } else {
                    self.run::<S, 3>(simd, at, end)
                }
            } else if const { D > 1 } {
                self.run::<S, 2>(simd, at, end)
            } else if const { D > 0 } {
                self.run::<S, 4>(simd, at, end)
            } else if R::IS_QUADRATIC && self.pass >= LONG_PASS && end - at > 6 * LANES {
                self.run::<S, 8>(simd, at, end)
            } else {
                self.run::<S, 6>(simd, at, end)
            };
        }
    }

    /// One pass for `V` vectors; returns how many lanes that is.
    #[inline(always)]
    fn run<S: Simd, const V: usize>(&mut self, simd: S, at: usize, end: usize) -> usize {
        let mut kept = self.running.group::<S, V>(simd, at);
        let (start, c) = unzip(&kept);
        let dc = self.dc(simd);
        let limit = self.job.sampling.limit;
        let mut now = start;
        let tolerance = self.cycle_tolerance;
        let gap = self.gap();
        let mut gaps = self.pass.div_ceil(self.blocks_between_tests() * BLOCK);
        // In gaps: from one note of the trail to the next, and until that one.
        let mut between_notes = 0;
        let mut next_note = 0;
        if let Some(trail) = &mut self.trail {
            between_notes = trail.checkpoints.reach.div_ceil(gap);
            (next_note, gaps) = (between_notes, gaps.next_multiple_of(between_notes));
            trail.note(simd, at, &in_memory(kept), None);
        }
        for done in 1..=gaps {
            self.advance(simd, &mut now, &c, &dc, gap);
            for v in 0..V {
                kept[v].accept(now[v], gap);
            }
            if let Some(trail) = self.trail.as_mut().filter(|_| done == next_note) {
                next_note += between_notes;
                trail.note(simd, at, &in_memory(kept), Some(inside(&now)));
            }
            if self.pass < CYCLE_PASS {
                if inside(&now) == 0 {
                    break;
                }
                continue;
            }
            // The real parts alone rule out a cycle nearly always.
            let mut nearest = f64x8::splat(simd, tolerance);
            for v in 0..V {
                nearest = nearest.min_precise((now[v].z.re - start[v].z.re).abs());
            }
            if nearest.simd_lt(tolerance).any_true() || done % 8 == 0 {
                let mut any_running = false;
                for v in 0..V {
                    let moved = now[v].z.sub(start[v].z);
                    let cyclic = (moved.re.abs() + moved.im.abs()).simd_lt(tolerance);
                    kept[v].tags = cyclic.select(f64x8::splat(simd, f64::INFINITY), kept[v].tags);
                    let running = moved.re.is_finite() & kept[v].tags.simd_lt(tag::at(limit));
                    any_running |= (running & lanes_before(simd, at + v * LANES, end)).any_true();
                }
                if !any_running {
                    break;
                }
            }
        }
        if let Some(traffic) = self.traffic.as_ref().filter(|_| R::IS_QUADRATIC) {
            for _ in gaps * gap..traffic.gate.between_tests(gaps * gap) {
                self.advance(simd, &mut now, &c, &dc, 1);
                for v in 0..V {
                    kept[v].accept(now[v], 1);
                }
            }
        }
        let inside = inside(&now);
        for (v, samples) in in_memory(kept).iter().enumerate() {
            let used = lanes_before(simd, at + v * LANES, end);
            let inside = lanes_of(simd, inside, v);
            let open = samples.tags.simd_lt(tag::at(limit)) & used;
            if open.to_bitmask() != used.to_bitmask() {
                self.planes.reached_limit |= tag::any_reached(samples.tags, used & !open);
            }
            self.running.push(samples, open & inside);
            self.escaping.push(samples, open & !inside);
            if let Some(trail) = &mut self.trail {
                trail.pack(simd, at + v * LANES, open & inside, open & !inside);
            }
        }
        V * LANES
    }
}

/// One bit for each lane that has not escaped.
#[inline(always)]
fn inside<S: Simd, const V: usize, const D: usize>(z: &[Dual<S, D>; V]) -> u64 {
    let mut lanes = 0;
    for v in 0..V {
        lanes |= z[v].z.norm_sqr().simd_lt(ESCAPE_NORM_SQR).to_bitmask() << (v * LANES);
    }
    lanes
}
