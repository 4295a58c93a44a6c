//! Takes a queue of samples round a return map, a pass at a time, until they cycle or leave it.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::{Level, dispatch, f64x8, mask64x8, prelude::*};
use num_complex::Complex64;

use super::{
    attractor::drop_attracted,
    bundle::Bundle,
    layout::Layout,
    queue::{Queue, SPARE, Samples, unzip},
    return_map::{MOST_VISITS, ReturnMap},
    tag::{self, Tags},
    terms::Terms,
    valley::Traffic,
};
use crate::{
    grid::TILE,
    job::Job,
    lanes::{LANES, in_memory, lanes_before, lanes_of},
};

const SHORTEST_PASS: u64 = 8;
/// Passes this long are followed by a search for attracting cycles.
const ATTRACTOR_PASS: u64 = 32;
const LONGEST_PASS: u64 = 1 << 16;
const CAPACITY: usize = TILE * TILE + SPARE;

/// A tile's return maps, and the samples that wait for each. Those have their positions in place of `c`.
pub struct Laps<const D: usize> {
    pub maps: Vec<ReturnMap>,
    /// For each map, if the tile is in one of its valleys.
    pub traffic: Vec<Option<Traffic>>,
    running: Vec<Queue<D, CAPACITY>>,
    /// The samples that have left the map that ran last.
    pub leaving: Queue<D, CAPACITY>,
    /// How often samples have come back to the maps since the queues were last all empty, and the map that ran last.
    visits: usize,
    last: Option<usize>,
    pub reached_limit: bool,
    /// Whether samples leave before their last lap, so that they still have their window before them.
    leaves_early: bool,
    limit: u64,
    level: Level,
}

impl<const D: usize> Laps<D> {
    pub fn new(maps: Vec<ReturnMap>, traffic: Vec<Option<Traffic>>, job: Job) -> Self {
        Self {
            running: maps.iter().map(|_| Queue::default()).collect(),
            maps,
            traffic,
            leaving: Queue::default(),
            visits: 0,
            last: None,
            reached_limit: false,
            leaves_early: job.sampling.channels.reach() > 0,
            limit: job.sampling.limit,
            level: job.level,
        }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, which: usize, samples: Samples<S, D>, mask: mask64x8<S>) {
        self.running[which].allocate();
        self.running[which].push(&samples, mask);
    }

    /// Takes those of the `lanes` of a bundle, just rebased, that may use a map, and returns them.
    #[inline(always)]
    pub fn offer<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        layout: &Layout,
        rebased: &Bundle<S, N, D>,
        tags: &[Tags<S>; N],
        lanes: u64,
    ) -> u64 {
        if self.visits >= MOST_VISITS {
            return 0;
        }
        let mut taken = 0;
        for which in 0..self.maps.len() {
            let Some((admitted, able)) = self.maps[which].admit(simd, rebased) else { continue };
            let chosen = able & lanes & !taken;
            if chosen == 0 {
                continue;
            }
            for v in 0..N {
                let c = layout.positions(simd, tags[v], Complex64::ZERO);
                let tags = tags[v] + tag::span(rebased.steps);
                let samples = Samples { z: admitted[v], c, tags };
                self.push(which, samples, lanes_of(simd, chosen, v));
            }
            taken |= chosen;
        }
        taken
    }

    /// The first map that samples wait for.
    pub fn next_busy(&mut self) -> Option<usize> {
        let busy = self.running.iter().position(|queue| queue.len > 0);
        let goes_on = self.last.is_some_and(|last| self.maps[last].next.is_some());
        (self.visits, self.last) = (busy.map_or(0, |_| self.visits + usize::from(!goes_on)), busy);
        busy
    }

    /// Goes on until every sample of a map has ended or is leaving, and returns the effort.
    #[inline(never)]
    pub fn finish(&mut self, which: usize, cancel: &AtomicBool) -> u64 {
        let mut pass = SHORTEST_PASS;
        let mut steps = 0;
        let mut jumps = 0;
        let mut turn = 0;
        self.leaving.allocate();
        while self.running[which].len > 0 {
            if let Some(traffic) = &mut self.traffic[which] {
                jumps += traffic.carry(self.running[which].columns(), None);
                pass = traffic.gate.between_tests(traffic.gate.pass());
            }
            let before = self.running[which].len;
            steps += dispatch!(self.level, simd => self.run_pass(simd, which, pass, cancel)) * LANES as u64;
            let map = &self.maps[which];
            let queue = &mut self.running[which];
            let is_slow = 4 * queue.len > 3 * before;
            turn += 1;
            if pass >= ATTRACTOR_PASS && queue.len > 0 && map.resolves_grid() && self.traffic[which].is_none()
            {
                steps += dispatch!(self.level, simd => {
                    drop_attracted(simd, &mut Terms::<_, 2, 0>::new(simd, map), queue, None, turn, pass / 2)
                });
            }
            if is_slow {
                pass = LONGEST_PASS.min(pass + pass / 2);
            }
        }
        steps * self.maps[which].effort() + jumps
    }

    /// Returns the laps, summed over the vectors.
    #[inline(always)]
    fn run_pass<S: Simd>(&mut self, simd: S, which: usize, pass: u64, cancel: &AtomicBool) -> u64 {
        // As many vectors as hide the latency of a term and still fit the registers.
        if const { S::f64s::LEN < LANES && D > 0 } {
            self.run_vectors::<S, 1>(simd, which, pass, cancel)
        } else if const { S::f64s::LEN < LANES || D > 0 } {
            self.run_vectors::<S, 2>(simd, which, pass, cancel)
        } else {
            self.run_vectors::<S, 4>(simd, which, pass, cancel)
        }
    }

    #[inline(always)]
    fn run_vectors<S: Simd, const V: usize>(
        &mut self,
        simd: S,
        which: usize,
        pass: u64,
        cancel: &AtomicBool,
    ) -> u64 {
        let map = &self.maps[which];
        let queue = &mut self.running[which];
        let end = std::mem::take(&mut queue.len);
        let mut terms = Terms::<S, V, D>::new(simd, map);
        let mut laps = 0;
        let span = tag::span(map.period);
        let limit = tag::at(self.limit);
        let never = f64x8::splat(simd, f64::INFINITY);
        let tolerance = map.cycle_tolerance();
        for at in (0..end).step_by(V * LANES).take_while(|_| !cancel.load(Ordering::Relaxed)) {
            let group = queue.group::<S, V>(simd, at);
            let (start, positions) = unzip(&group);
            let mut tags = [never; V];
            for v in 0..V {
                tags[v] = lanes_before(simd, at + v * LANES, end).select(group[v].tags, never);
            }
            terms.move_to(simd, positions);
            let mut z = start;
            let mut staying = [lanes_before(simd, 0, LANES); V];
            for _ in 0..pass {
                let next = terms.lap(simd, &z);
                let mut any_running = false;
                if self.leaves_early {
                    for v in 0..V {
                        staying[v] = next[v].z.norm_sqr().simd_lt(1.0);
                    }
                }
                for v in 0..V {
                    let running = z[v].z.norm_sqr().simd_lt(1.0) & staying[v] & tags[v].simd_lt(limit);
                    let cyclic = next[v].z.sub(start[v].z).extent().simd_lt(tolerance);
                    z[v] = next[v].where_else(running, z[v]);
                    tags[v] = running.select(cyclic.select(never, tags[v] + span), tags[v]);
                    any_running |= running.any_true();
                    laps += u64::from(running.any_true());
                }
                if !any_running {
                    break;
                }
            }
            let (z, tags, staying) = in_memory((z, tags, staying));
            for v in 0..V {
                let open = tags[v].simd_lt(limit);
                let inside = z[v].z.norm_sqr().simd_lt(1.0) & staying[v];
                let samples = Samples { z: z[v], c: positions[v], tags: tags[v] };
                self.reached_limit |= tag::any_reached(tags[v], !open);
                queue.push(&samples, open & inside);
                self.leaving.push(&samples, open & !inside);
            }
        }
        laps
    }
}
