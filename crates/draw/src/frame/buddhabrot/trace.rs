//! Follows every orbit of a frame and counts where it goes, in SIMD lanes on all cores.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use base::error::{Error, Result};
use engine::THIRD_BULB;
use fearless_simd::{Level, dispatch, prelude::*};
use model::{Formula, OrbitRules, Orbits};
use num_complex::Complex64;
use rayon::prelude::*;

use super::{
    batch::{FULL, MOST_LANES, Mask, OrbitBatch, OrbitLanes, ROOM, first_lanes, lane_numbers},
    counters::{BANDS, Counters, Queues, band_of},
    formula::TO_LOW_BITS,
    starts::{StartRow, Starts},
    viewport::Viewport,
};

/// Neighbouring rows mark neighbouring pixels, so a thread takes several at a time.
const ROWS_AT_ONCE: usize = 16;

/// All that decides a frame's counters.
#[derive(Clone, Copy)]
pub struct Trace<'a> {
    pub(super) rules: OrbitRules,
    pub(super) starts: &'a Starts,
    /// The `j` and `k` parts of every starting point.
    pub(super) slice: [f64; 2],
    pub(super) viewport: Viewport,
}

/// What a trace did, from which its time can be told.
#[derive(Debug, Clone, Copy, Default)]
pub struct Effort {
    pub steps: usize,
    pub marks: usize,
}

impl Trace<'_> {
    /// How far the slice lies from the complex plane.
    pub(super) fn distance(&self) -> f64 {
        self.slice[0].hypot(self.slice[1])
    }

    pub(super) fn starts_a_pixel(&self) -> f64 {
        self.starts.density * self.viewport.pixel_area()
    }

    pub fn count(&self, cancel: &AtomicBool) -> Result<Counters> {
        Ok(self.count_on(rayon::current_num_threads(), Level::new(), cancel)?.0)
    }

    pub(super) fn count_on(
        &self,
        threads: usize,
        level: Level,
        cancel: &AtomicBool,
    ) -> Result<(Counters, Effort)> {
        let mut counters = Counters::new(self.viewport, self.rules.limits);
        let tally = counters.tally();
        let next = AtomicUsize::new(0);
        let work = |_| {
            let claim = || self.starts.rows.chunks(ROWS_AT_ONCE).nth(next.fetch_add(1, Relaxed));
            let mut tracer = TraceWorker::new(self, tally.queues(), cancel);
            dispatch!(level, simd => tracer.run(simd, std::iter::from_fn(claim).flatten()));
            tracer.work
        };
        let add = |a: Effort, b: Effort| Effort { steps: a.steps + b.steps, marks: a.marks + b.marks };
        let work = (0..threads).into_par_iter().map(work).reduce(Effort::default, add);
        if cancel.load(Relaxed) { Err(Error::Interrupted) } else { Ok((counters, work)) }
    }
}

type Bands = [OrbitBatch; BANDS];

/// One thread's share of a trace.
struct TraceWorker<'t, 'a> {
    trace: &'t Trace<'t>,
    cancel: &'t AtomicBool,
    queues: Queues<'t, 'a>,
    /// Marks of one step, mirror images included.
    marks: Vec<u64>,
    work: Effort,
}

impl<'t, 'a> TraceWorker<'t, 'a> {
    fn new(trace: &'t Trace<'t>, queues: Queues<'t, 'a>, cancel: &'t AtomicBool) -> Self {
        Self { trace, cancel, queues, marks: vec![0; 2 * ROOM + MOST_LANES], work: Effort::default() }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, rows: impl Iterator<Item = &'t StartRow>) {
        let [mut undecided, mut escaped]: [Bands; 2] =
            [(); 2].map(|()| std::array::from_fn(|_| OrbitBatch::new()));
        for row in rows {
            for first in (0..row.count).step_by(FULL) {
                if self.cancel.load(Relaxed) {
                    return;
                }
                self.seed(simd, row, first, &mut undecided[0]);
                self.follow(simd, &mut undecided, &mut escaped, FULL / 2);
            }
        }
        self.follow(simd, &mut undecided, &mut escaped, 1);
    }

    /// Adds up to `FULL` of a row's points to `fresh`.
    #[inline(always)]
    fn seed<S: Simd>(&self, simd: S, row: &StartRow, first: usize, fresh: &mut OrbitBatch) {
        let Trace { rules, slice: [j, k], .. } = *self.trace;
        let height = (row.i * row.i + j * j + k * k).sqrt();
        let im = S::f64s::splat(simd, height);
        let tilt = S::f64s::splat(simd, row.i / height);
        let mut at = first;
        let end = row.count.min(first + FULL);
        while at < end {
            let re = (lane_numbers(simd) + f64::from(at as u32)) * row.spacing + row.first;
            let mut chosen = first_lanes(simd, end - at);
            if rules.formula == Formula::Square && rules.orbits == Orbits::Escaping {
                chosen &= !in_largest_bulbs::<S>(re, im);
            }
            fresh.start::<S>([re, im], tilt, chosen);
            at += S::f64s::LEN;
        }
    }

    /// Runs each batch that has at least `least` orbits. The few that outlast a band wait for others of their
    /// kind, so that long orbits too fill the lanes.
    #[inline(always)]
    fn follow<S: Simd>(&mut self, simd: S, undecided: &mut Bands, escaped: &mut Bands, least: usize) {
        if self.trace.rules.orbits == Orbits::All {
            if undecided[0].len() >= least {
                self.mark(simd, &mut undecided[0], None);
            }
            return;
        }
        for (band, escaped) in escaped.iter_mut().enumerate() {
            let [batch, later @ ..] = &mut undecided[band..] else { break };
            if batch.len() >= least {
                self.sift(simd, band, batch, escaped);
                match later.first_mut() {
                    Some(next) => next.append(batch),
                    None => batch.clear(),
                }
            }
            if escaped.len() >= least {
                self.mark(simd, escaped, Some(band));
            }
        }
    }

    /// Takes a band's steps, and moves the orbits that end in it to `escaped`, to be iterated again. That is
    /// cheaper than keeping the points of every orbit until its fate is known.
    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, band: usize, batch: &mut OrbitBatch, escaped: &mut OrbitBatch) {
        let rules = self.trace.rules;
        let mut ends = [0, rules.limits[0], rules.limits[1], rules.limits[2]];
        ends.sort_unstable();
        for iteration in ends[band] + 1..=ends[band + 1] {
            if batch.len() == 0 {
                break;
            }
            self.work.steps += batch.len();
            let leaves_marks = iteration > rules.skip + 1;
            batch.advance(
                simd,
                rules.formula,
                rules.bound(),
                #[inline(always)]
                |lanes, _, ended| {
                    if leaves_marks {
                        escaped.start::<S>(lanes.c, lanes.tilt, ended);
                    }
                },
            );
        }
    }

    /// Marks the points of a batch's orbits in `band`, or else in the band of each point's own iteration.
    #[inline(always)]
    fn mark<S: Simd>(&mut self, simd: S, batch: &mut OrbitBatch, band: Option<usize>) {
        let Trace { rules, viewport, .. } = *self.trace;
        let mirrors = viewport.fold().is_none();
        for iteration in 1..=rules.highest_limit() {
            if batch.len() == 0 {
                break;
            }
            self.work.steps += batch.len();
            let band = band.unwrap_or(band_of(iteration, rules.limits));
            let marks = self.marks.as_mut_slice();
            let mut made = 0;
            batch.advance(
                simd,
                rules.formula,
                rules.bound(),
                #[inline(always)]
                |OrbitLanes { z: [re, im], tilt, .. }, going, _| {
                    if iteration > rules.skip {
                        made += project::<S>(&viewport, [re, im * tilt], going, band, &mut marks[made..]);
                        if mirrors {
                            made +=
                                project::<S>(&viewport, [re, -im * tilt], going, band, &mut marks[made..]);
                        }
                    }
                },
            );
            self.queues.add(&self.marks[..made]);
            self.work.marks += made;
        }
        batch.clear();
    }
}

/// Writes the marks of the chosen points that are in the frame, and returns their number.
#[inline(always)]
fn project<S: Simd>(
    onto: &Viewport,
    [real, i]: [S::f64s; 2],
    chosen: Mask<S>,
    band: usize,
    marks: &mut [u64],
) -> usize {
    let column = real * onto.across[0] + i * onto.across[1] + onto.across[2];
    let row = real * onto.down[0] + i * onto.down[1] + onto.down[2];
    let (width, height) = (onto.width as f64, onto.height as f64);
    let seen = chosen & column.simd_ge(0.0) & column.simd_lt(width) & row.simd_ge(0.0) & row.simd_lt(height);
    let mark = (row.floor() * width + column.floor()) * BANDS as f64 + (TO_LOW_BITS + band as f64);
    mark.compress(seen).to_bits().store_slice(&mut marks[..S::f64s::LEN]);
    seen.to_bitmask().count_ones() as usize
}

/// The largest parts of the Mandelbrot set's upper half, from which no orbit escapes.
#[inline(always)]
fn in_largest_bulbs<S: Simd>(re: S::f64s, im: S::f64s) -> Mask<S> {
    let from_cusp = (re - 0.25) * (re - 0.25) + im * im;
    let mut inside = (from_cusp * (from_cusp + re - 0.25)).simd_lt(im * im * 0.25);
    for (centre, radius) in [(-Complex64::ONE, 0.25), THIRD_BULB] {
        let (across, up) = (re - centre.re, im - centre.im);
        inside |= (across * across + up * up).simd_lt(radius * radius);
    }
    inside
}
