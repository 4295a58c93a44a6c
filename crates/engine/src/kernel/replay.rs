//! Statistics of the orbit. Once its count is known, a sample is iterated again from its checkpoint, with no skip.
//!
//! The samples of a group are lined up by their ends, so that they all pass through their windows together.

use fearless_simd::{dispatch, f64x8, mask64x8, prelude::*, u64x8};
use num_complex::Complex64;

use super::{
    checkpoint::{Checkpoints, PackedCursor},
    dual::Dual,
    layout::Layout,
    perturbation::Perturbation,
    recurrence::Recurrence,
    tag,
};
use crate::{
    channel::{History, Row, WIDTH},
    float_exp::power_of_two,
    job::Job,
    lanes::{LANES, Lanes, each_lane, in_memory, load, log2, to_float},
    orbit::Points,
    planes::Planes,
};

const V: usize = 4;
const GROUP: usize = V * LANES;
/// A plain replay of a perturbed sample must give its count to this. Its last `z` is then right to a hundredth, and
/// each earlier one at least twice as well.
const COUNT_TOLERANCE: f64 = 1e-3;
/// From a smaller `|w|` it seldom does, and is not tried.
const LEAST_PLAIN: f64 = 1e-12;
/// An iteration by perturbation, with each lane at its own point, takes about as long as this many plain ones.
const APART_EFFORT: u64 = 8;

pub struct Replay<'a, R> {
    pub job: Job<'a>,
    pub recurrence: R,
    pub layout: Layout,
    pub perturbation: Option<&'a Perturbation<'a>>,
    pub checkpoints: &'a Checkpoints,
}

/// Neighbours in a row of the tile.
struct Group<S: Simd> {
    first: usize,
    positions: [Lanes<S>; V],
    /// How many iterations each has from its checkpoint to its end: the first multiple of the formula's lines from
    /// its escape on.
    lengths: [f64x8<S>; V],
    /// The age at the end, which is 0 or less.
    last_ages: [f64x8<S>; V],
    /// How many iterations before their ends all have begun, and the first begins; and with which line.
    shortest: usize,
    longest: usize,
    line: usize,
}

type Histories = [History; GROUP / WIDTH];

impl<R: Recurrence> Replay<'_, R> {
    pub fn fill(&self, planes: &mut Planes) {
        let rows = self.checkpoints.reach as usize + self.recurrence.lines() - 1;
        let mut histories = [0; _].map(|_| History::new(rows));
        for first in (0..planes.counts.len()).step_by(GROUP).take_while(|_| !self.job.is_cancelled()) {
            let counts = &planes.counts[first..first + GROUP];
            if counts.iter().all(|count| count.is_infinite()) {
                continue;
            }
            let steps = dispatch!(self.job.level, simd => self.replay(simd, first, counts, &mut histories));
            planes.effort += steps * GROUP as u64 * self.recurrence.effort();
            for channel in self.job.sampling.channels.iter() {
                for (history, at) in histories.iter().zip((first..).step_by(WIDTH)) {
                    let Some(values) = channel.measure(self.job.level, history) else { break };
                    for (plane, lanes) in planes.of_mut(channel).iter_mut().zip(&values) {
                        plane[at..at + WIDTH].copy_from_slice(lanes);
                    }
                }
            }
        }
    }

    /// Returns the effort for each lane.
    #[inline(always)]
    fn replay<S: Simd>(&self, simd: S, first: usize, counts: &[f64], histories: &mut Histories) -> u64 {
        let group = self.group(simd, first, counts, histories);
        let Checkpoints { values, cursors, .. } = self.checkpoints;
        let mut starts = [[0.0; GROUP]; 2];
        for part in 0..2 {
            starts[part].copy_from_slice(&values[part][first..first + GROUP]);
        }
        let mut late = 0;
        for lane in 0..GROUP {
            late |= u64::from((cursors[first + lane] != PackedCursor::NONE) & (counts[lane] < f64::INFINITY))
                << lane;
        }
        let Some(perturbation) = self.perturbation.filter(|_| late != 0) else {
            self.plain(simd, &group, &starts, histories);
            return group.longest as u64;
        };
        let mut sums = starts;
        let mut may_do = self.recurrence.lines() == 1;
        for lane in each_lane(late).map(|(v, lane)| v * LANES + lane) {
            let Some(at) = cursors[first + lane].get() else { continue };
            let doubled = perturbation.branch(at.branch).points.doubled[at.index];
            may_do &= starts[0][lane].abs() + starts[1][lane].abs() > LEAST_PLAIN;
            sums[0][lane] += 0.5 * doubled.re;
            sums[1][lane] += 0.5 * doubled.im;
        }
        if may_do && late & !self.end_as_counted(&group, &self.plain(simd, &group, &sums, histories)) == 0 {
            return group.longest as u64;
        }
        self.perturbed(simd, perturbation, &group, &starts, histories);
        group.longest as u64 * APART_EFFORT
    }

    /// Also gives the histories all but their rows.
    #[inline(always)]
    fn group<S: Simd>(&self, simd: S, first: usize, counts: &[f64], histories: &mut Histories) -> Group<S> {
        let zero = f64x8::splat(simd, 0.0);
        let lines = self.recurrence.lines();
        let mut positions = [Lanes::zero(simd); V];
        let mut lengths = [zero; V];
        let mut ends = [zero; V];
        let mut last_ages = [zero; V];
        let mut shortest = f64x8::splat(simd, f64::INFINITY);
        let mut longest = zero + histories[0].rows.len() as f64;
        for v in 0..V {
            let at = first + v * LANES;
            let count = load(simd, counts, v * LANES);
            let places = u64x8::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + at as u64;
            positions[v] = self.layout.positions(simd, to_float(places) + tag::at(0), Complex64::ZERO);
            ends[v] = (((count + 3.0).ceil().max(0.0)) / lines as f64).ceil() * lines as f64;
            last_ages[v] = count + 3.0 - ends[v];
            let escaped = count.is_finite();
            let length = ends[v] - load(simd, &self.checkpoints.steps, at);
            lengths[v] = escaped.select(length.max(0.0), zero);
            shortest = escaped.select(shortest.min(lengths[v]), shortest);
            longest = longest.max(lengths[v]);
        }
        for (half, history) in histories.iter_mut().enumerate() {
            let (low, high) = (2 * half, 2 * half + 1);
            store(self.layout.c(simd, positions[low]), self.layout.c(simd, positions[high]), &mut history.c);
            (last_ages[low] + 1.0).narrow(last_ages[high] + 1.0).store_slice(&mut history.first_age);
            (ends[low] - 1.0).narrow(ends[high] - 1.0).store_slice(&mut history.first_index);
        }
        let (shortest, longest) = (shortest.reduce_min() as usize, longest.reduce_max() as usize);
        let line = longest.next_multiple_of(lines) - longest;
        Group { first, positions, lengths, last_ages, shortest, longest, line }
    }

    /// Returns `z` at the ends.
    #[inline(always)]
    fn plain<S: Simd>(
        &self,
        simd: S,
        group: &Group<S>,
        [re, im]: &[[f64; GROUP]; 2],
        histories: &mut Histories,
    ) -> [Dual<S, 0>; V] {
        let mut z = [Dual::<S, 0>::zero(simd); V];
        let mut c = group.positions;
        let mut line = group.line;
        for v in 0..V {
            (z[v].z, c[v]) = (Lanes::load(simd, re, im, v * LANES), self.layout.c(simd, c[v]));
        }
        for left in (group.shortest + 1..group.longest + 1).rev() {
            remember(&z, left - 1, histories);
            let mut next = z;
            self.recurrence.iterate(simd, line, &mut next, &c, &[]);
            for v in 0..V {
                z[v] = next[v].where_else(group.have_begun(v, left), z[v]);
            }
            line = self.recurrence.line_after(line);
        }
        for row in (0..group.shortest).rev() {
            remember(&z, row, histories);
            self.recurrence.iterate(simd, line, &mut z, &c, &[]);
            line = self.recurrence.line_after(line);
        }
        in_memory(z)
    }

    /// One bit for each lane whose last `z` gives its count. The formula must have one line.
    #[inline(always)]
    fn end_as_counted<S: Simd>(&self, group: &Group<S>, z: &[Dual<S, 0>; V]) -> u64 {
        let mut lanes = 0;
        let per_log_degree = f64::from(self.recurrence.degree(0)).log2().recip();
        for v in 0..V {
            let size = z[v].z.norm_sqr();
            let error = log2(log2(size) / 16.0).mul_add(per_log_degree, group.last_ages[v]);
            lanes |= (error.abs().simd_lt(COUNT_TOLERANCE) & size.simd_gt(1.0)).to_bitmask() << (v * LANES);
        }
        lanes
    }

    /// For samples that left the reference less than a window before their escape. Each follows it on its own.
    #[inline(always)]
    fn perturbed<S: Simd>(
        &self,
        simd: S,
        perturbation: &Perturbation,
        group: &Group<S>,
        [re, im]: &[[f64; GROUP]; 2],
        histories: &mut Histories,
    ) {
        let mut line = group.line;
        let step = self.layout.c_step();
        let points = |branch: usize| &perturbation.branch(branch).points;
        let mut at: [[(&Points, usize); LANES]; V] = [[(points(0), 0); LANES]; V];
        for (at, place) in at.as_flattened_mut().iter_mut().zip(group.first..) {
            let line = || self.checkpoints.steps[place] as usize % self.recurrence.lines();
            *at = self.checkpoints.cursors[place]
                .get()
                .map_or_else(|| (points(line()), 0), |at| (points(at.branch), at.index));
        }
        let mut w = [Lanes::zero(simd); V];
        let mut delta = group.positions;
        for v in 0..V {
            w[v] = Lanes::load(simd, re, im, v * LANES);
            let from_reference = delta[v].add(Lanes::splat(simd, perturbation.offset));
            delta[v] =
                from_reference.mul(Lanes::splat(simd, step.mantissa)).scale(power_of_two(step.exponent));
        }
        for left in (1..group.longest + 1).rev() {
            let mut z = [Dual::<S, 0>::zero(simd); V];
            for v in 0..V {
                let at = &mut at[v];
                let begun = group.have_begun(v, left);
                let mut doubled = Lanes::gather(simd, |lane| at[lane].0.doubled[at[lane].1]);
                z[v].z = doubled.scale_add(0.5, w[v]);
                let mut rebased = z[v].z.extent().simd_lt(w[v].extent()).to_bitmask();
                for lane in 0..LANES {
                    let (points, index) = at[lane];
                    let is_at_end = index == points.last_index() || points.repeat_at(index + 1).is_some();
                    rebased |= u64::from(is_at_end) << lane;
                }
                if rebased != 0 {
                    for (_, lane) in each_lane(rebased) {
                        at[lane] = (points(at[lane].0.line_at(at[lane].1)), 0);
                    }
                    let rebased = mask64x8::from_bitmask(simd, rebased);
                    w[v] = z[v].z.where_else(rebased, w[v]);
                    doubled = Lanes::zero(simd).where_else(rebased, doubled);
                }
                let next = self.recurrence.perturb_apart(simd, line, at, doubled, w[v], delta[v]);
                w[v] = next.where_else(begun, w[v]);
                let begun = begun.to_bitmask() as usize;
                for lane in 0..LANES {
                    at[lane].1 += begun >> lane & 1;
                }
            }
            remember(&z, left - 1, histories);
            line = self.recurrence.line_after(line);
        }
    }
}

impl<S: Simd> Group<S> {
    /// The lanes of a vector that are on their way when so many iterations are `left`.
    #[inline(always)]
    fn have_begun(&self, v: usize, left: usize) -> mask64x8<S> {
        self.lengths[v].simd_ge(left as i64 as f64)
    }
}

#[inline(always)]
fn remember<S: Simd>(z: &[Dual<S, 0>; V], row: usize, histories: &mut Histories) {
    for (half, history) in histories.iter_mut().enumerate() {
        if let Some(row) = history.rows.get_mut(row) {
            store(z[2 * half].z, z[2 * half + 1].z, row);
        }
    }
}

#[inline(always)]
fn store<S: Simd>(low: Lanes<S>, high: Lanes<S>, [re, im]: &mut Row) {
    low.re.narrow(high.re).store_slice(re);
    low.im.narrow(high.im).store_slice(im);
}
