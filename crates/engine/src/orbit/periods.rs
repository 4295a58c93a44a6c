//! Where the orbit comes very near to zero, it repeats its own beginning for a whole period. Such a lap needs no
//! points, and once there have been enough of them, a [`Series`] does the long arithmetic too.

use std::sync::{Arc, atomic::AtomicBool};

use super::{
    bytes::{read_complex, take, write_complex},
    points::Points,
    series::{Demand, Series},
    tracer::unless_cancelled,
    walker::Walker,
};
use crate::{error::Result, float_exp::ComplexExp};

/// In bits: how far below a period's radii a lap must start, to have the same points in `f64` as the first.
const ALIKE: i32 = 58;
/// A shorter period would save little beside the points that are [spelled out](super::points::SPELLED_OUT).
const SHORTEST: u64 = 1024;
/// The transform of a series costs the square of its terms.
const MOST_TERMS: usize = 256;
/// In bits: with less between a `z²` and the radius, a series would have too many terms.
const LEAST_DECAY: i32 = 16;
/// In bits: how much less than its radius a series is taken to converge for, and again after each that fails.
const CAUTION: i32 = 6;

/// What the orbit from `Z₁` up to a point does to a small difference.
#[derive(Clone, Copy)]
pub struct Span {
    pub by_first: ComplexExp,
    /// As those of a [BLA step](super::BlaStep), in whole bits.
    radius: i32,
    c_radius: i32,
}

/// The orbit up to a point that is nearer to zero than all before.
#[derive(Clone)]
struct Period {
    index: usize,
    iterations: u64,
    span: Span,
    by_c: ComplexExp,
    series: Vec<Arc<Series>>,
    /// The laps that no series served, and the radius that the next will assume.
    unserved: Vec<Demand>,
    convergence: i32,
}

#[derive(Clone)]
pub struct Periods {
    pub span: Span,
    /// The exponent of the least point so far.
    least: i32,
    /// The shortest first, and so with falling radii.
    all: Vec<Period>,
}

impl Default for Periods {
    fn default() -> Self {
        let span = Span { by_first: ComplexExp::ONE, radius: 0, c_radius: 0 };
        Self { span, least: 0, all: Vec::new() }
    }
}

impl Period {
    fn new(index: usize, iterations: u64, span: Span, by_c: ComplexExp) -> Self {
        let convergence = span.radius - CAUTION;
        Self { index, iterations, span, by_c, series: Vec::new(), unserved: Vec::new(), convergence }
    }

    fn serving(&self, demand: Demand) -> Option<&Series> {
        self.series.iter().find(|series| series.serves(demand)).map(Arc::as_ref)
    }

    /// Notes a lap, and returns the widest series that should now be fitted. One costs a lap for each term, and is due
    /// once it would have saved more. So at worst the series double the work.
    fn due_after(&mut self, demand: Demand) -> Option<Demand> {
        let radius = self.convergence;
        if self.serving(demand).is_some() || demand.terms(radius) > MOST_TERMS {
            return None;
        }
        // The next lap may well start a little further from zero.
        let demand = Demand { size: demand.size + demand.decay(radius) / 32, ..demand };
        self.unserved.insert(self.unserved.partition_point(|other| *other < demand), demand);
        let joined = self.unserved.iter().scan(self.unserved[0], |all, &next| {
            *all = all.and(next);
            Some(*all)
        });
        let (due, laps) = joined.zip(1..).filter(|(all, laps)| all.terms(radius) < *laps).last()?;
        self.unserved.drain(..laps);
        Some(due)
    }
}

impl Periods {
    /// Takes note of the last of the `points`, which the walker has just reached.
    #[inline]
    pub fn note(&mut self, walker: &Walker, points: &Points) {
        if walker.rounded.exponent < self.least {
            self.least = walker.rounded.exponent;
            if points.iterations() >= SHORTEST {
                self.all.push(Period::new(points.last_index(), points.iterations(), self.span, walker.by_c));
            }
        }
    }

    /// The index of the longest period that the orbit repeats from where the walker is.
    #[inline]
    pub fn repeated(&self, &Walker { rounded: z, by_c, .. }: &Walker) -> Option<usize> {
        // A sample that is not rebased here has a `δc` of less than `z / by_c`.
        let is_repeated = |Period { span, .. }: &&Period| {
            2 * z.exponent + ALIKE < span.radius && z.exponent - by_c.exponent + ALIKE < span.c_radius
        };
        self.all.iter().take_while(is_repeated).last().map(|period| period.index)
    }

    /// Adds the step that the walker is about to take to the span.
    #[inline]
    pub fn pass(&mut self, &Walker { rounded: z, by_c, .. }: &Walker) {
        let Span { by_first, radius, c_radius } = &mut self.span;
        *radius = (z.exponent - by_first.exponent).min(*radius);
        *c_radius = (z.exponent - by_c.exponent).min(*c_radius);
        *by_first = *by_first * z.doubled();
    }

    /// Takes the walker through the lap that it [repeats](Periods::repeated), and adds that to the span.
    pub fn repeat(&mut self, walker: &mut Walker, index: usize, cancel: &AtomicBool) -> Result<()> {
        self.pass(walker);
        let which = self.all.partition_point(|period| period.index < index);
        let lap = self.all[which].span;
        let gain = walker.by_c * walker.rounded.doubled();
        let Span { by_first, radius, c_radius } = &mut self.span;
        *radius = (lap.radius - by_first.exponent).min(*radius);
        *c_radius = (lap.radius - gain.exponent.max(0)).min(lap.c_radius).min(*c_radius);
        *by_first = *by_first * lap.by_first;
        self.lap(walker, which, cancel)
    }

    fn lap(&mut self, walker: &mut Walker, which: usize, cancel: &AtomicBool) -> Result<()> {
        let gain = walker.by_c * walker.rounded.doubled();
        let by_c = self.all[which].span.by_first * gain + self.all[which].by_c;
        let size = walker.rounded.exponent + 2;
        let demand = Demand { size, bits: walker.bits_for(by_c), gain: gain.exponent.max(0) };
        if let Some(due) = self.all[which].due_after(demand) {
            let radius = self.all[which].convergence;
            match Series::fit(due, radius, walker.clone(), |probe| self.walk(probe, which, cancel))? {
                Some(series) => self.all[which].series.push(Arc::new(series)),
                None => self.all[which].convergence -= CAUTION,
            }
        }
        match self.all[which].serving(demand) {
            Some(series) => walker.move_to(series.at(&walker.z()), by_c),
            None => self.walk(walker, which, cancel)?,
        }
        Ok(())
    }

    /// A lap step by step, and through the shorter laps for which a series may pay.
    fn walk(&mut self, walker: &mut Walker, which: usize, cancel: &AtomicBool) -> Result<()> {
        let mut left = self.all[which].iterations;
        while left > 0 {
            unless_cancelled(cancel)?;
            let is_near = |period: &&Period| {
                period.iterations <= left && 2 * walker.rounded.exponent + LEAST_DECAY < period.convergence
            };
            match self.all[..which].iter().take_while(is_near).count().checked_sub(1) {
                Some(shorter) => {
                    self.lap(walker, shorter, cancel)?;
                    left -= self.all[shorter].iterations;
                }
                None => {
                    walker.step();
                    left -= 1;
                }
            }
        }
        Ok(())
    }

    /// Only while nothing was repeated.
    pub fn write_state(&self, bytes: &mut Vec<u8>) {
        let write_span = |span: Span, bytes: &mut Vec<u8>| {
            write_complex(span.by_first, bytes);
            bytes.extend([span.radius, span.c_radius].map(i32::to_le_bytes).as_flattened());
        };
        write_span(self.span, bytes);
        bytes.extend([self.least, self.all.len() as i32].map(i32::to_le_bytes).as_flattened());
        for period in &self.all {
            bytes.extend((period.index as u32).to_le_bytes());
            write_span(period.span, bytes);
            write_complex(period.by_c, bytes);
        }
    }

    pub fn read_state(bytes: &mut &[u8]) -> Option<Self> {
        let number = |bytes: &mut &[u8]| take(bytes).map(i32::from_le_bytes);
        let span = |bytes: &mut &[u8]| {
            Some(Span { by_first: read_complex(bytes)?, radius: number(bytes)?, c_radius: number(bytes)? })
        };
        let own = span(bytes)?;
        let least = number(bytes)?;
        let count = number(bytes)?;
        let period = |_| {
            let index = number(bytes)?;
            Some(Period::new(index as usize, index as u64, span(bytes)?, read_complex(bytes)?))
        };
        Some(Self { span: own, least, all: (0..count).map(period).collect::<Option<_>>()? })
    }
}
