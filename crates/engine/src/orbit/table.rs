//! The BLA steps of an orbit, as a binary tree.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use super::{
    bla::BlaStep,
    points::{Ending, Points},
    prefixes::Prefixes,
};
use crate::float_exp::Mantissa;

/// Iterations in the shortest BLA step. The first starts at index 1, since `Z₀ = 0` has no linear part.
const SHORTEST: usize = 8;

/// Level `k` holds BLA steps of `SHORTEST · 2ᵏ` steps. The last of a level may be shorter, so that
/// the top one spans a whole period.
#[derive(Debug, Default)]
pub struct Table<M> {
    levels: Vec<Vec<BlaStep<M>>>,
    pub prefixes: Prefixes<M>,
    /// Entry `k` is the index by which the orbit has a [slowness](Self::slowness) of more than `k`.
    slow_by: Vec<usize>,
    /// What the repeats stand for, by their source.
    repeated: BTreeMap<usize, BlaStep<M>>,
}

impl<M: Mantissa> Table<M> {
    /// `single` gives the iteration from an index. `several` may give some at once from their `2Z`.
    pub fn new(
        points: &Points,
        several: impl Fn(&[Complex64]) -> Option<BlaStep<M>>,
        single: impl Fn(usize) -> BlaStep<M> + Copy,
    ) -> Self {
        let end = points.last_index();
        let mut table = Self::default();
        let mut sources: BTreeSet<_> = points.repeats.iter().map(|repeat| repeat.source).collect();
        let mut shortest = Vec::with_capacity(end.div_ceil(SHORTEST));
        let mut so_far = None;
        let one =
            |table: &Self, index| table.repeat_at(points, index).copied().unwrap_or_else(|| single(index));
        let mut prefixes = Prefixes::default();
        for start in (1..end).step_by(SHORTEST) {
            let end = end.min(start + SHORTEST);
            let span = |table: &Self, end: usize| {
                let one = |index: usize| one(table, index);
                several(&points.doubled[start..end])
                    .unwrap_or_else(|| (start + 1..end).map(one).fold(one(start), BlaStep::then))
            };
            let from_first = |last: BlaStep<M>| so_far.map_or(last, |before: BlaStep<M>| before.then(last));
            while let Some(source) = sources.first().copied().filter(|&source| source <= end) {
                let whole = BlaStep { steps: 1, dip: f32::NEG_INFINITY, ..from_first(span(&table, source)) };
                table.repeated.insert(source, whole);
                sources.remove(&source);
            }
            let own = span(&table, end);
            let whole = from_first(own);
            if let Some(before) = so_far.replace(whole) {
                prefixes.add_between(before, &whole, |index| one(&table, index));
            }
            shortest.push(own);
        }
        so_far.filter(|_| points.ending != Ending::Cut).into_iter().for_each(|whole| prefixes.add(whole));
        let mut levels = vec![shortest];
        while let Some(below) = levels.last().filter(|level| level.len() > 1) {
            let joined = below.chunks(2).map(|pair| pair.get(1).map_or(pair[0], |next| pair[0].then(*next)));
            levels.push(joined.collect());
        }
        Self { slow_by: slow_by(&levels), levels, prefixes, ..table }
    }

    /// From index 1 on, one after the other.
    pub fn shortest(&self) -> &[BlaStep<M>] {
        self.levels.first().map_or(&[], Vec::as_slice)
    }

    /// The BLA step that stands for a repeat. It holds for every sample that gets there.
    #[inline]
    pub fn repeat_at(&self, points: &Points, index: usize) -> Option<&BlaStep<M>> {
        self.repeated.get(&points.repeat_at(index)?.source)
    }

    /// `log₂` of the most shortest BLA steps in a row, up to `index`, at which `w / Z` is about equally large.
    /// Their errors add up, and in a valley of the set there are thousands.
    pub fn slowness(&self, index: usize) -> f32 {
        self.slow_by.partition_point(|&by| by <= index) as f32
    }

    /// The BLA step from index 1 to a later one.
    pub fn up_to(&self, points: &Points, end: usize, single: impl Fn(usize) -> BlaStep<M>) -> BlaStep<M> {
        let longest = |index: usize| {
            let within = self.starting_at(index).take_while(|skip| index + skip.steps as usize <= end);
            within.last().or(self.repeat_at(points, index)).copied().unwrap_or_else(|| single(index))
        };
        let mut whole = longest(1);
        while 1 + (whole.steps as usize) < end {
            whole = whole.then(longest(1 + whole.steps as usize));
        }
        whole
    }

    /// The BLA steps that start at `index`, shortest first. Each holds only where the one before does.
    #[inline]
    pub fn starting_at(&self, index: usize) -> impl Iterator<Item = &BlaStep<M>> {
        let offset = index.wrapping_sub(1);
        let aligned = (offset.trailing_zeros() + 1).saturating_sub(SHORTEST.ilog2());
        let levels = self.levels.iter().take(aligned as usize).enumerate();
        levels.map_while(move |(k, level)| level.get((offset / SHORTEST) >> k))
    }
}

#[inline]
pub fn steps_to_next_start(index: usize) -> usize {
    SHORTEST - index.wrapping_sub(1) % SHORTEST
}

/// Only BLA steps of full length count, so that the orbit's length does not matter.
fn slow_by<M: Mantissa>(levels: &[Vec<BlaStep<M>>]) -> Vec<usize> {
    // The radii for the sum of `|w / 2Z|` over the shortest BLA steps, in place of its greatest value.
    let mut summed: Vec<f32> = levels[0].iter().map(|skip| skip.radius).collect();
    let mut slow_by = Vec::new();
    for (k, (below, level)) in levels.iter().zip(&levels[1..]).enumerate() {
        let steps = SHORTEST << (k + 1);
        for (at, skip) in level.iter().take_while(|skip| skip.steps as usize == steps).enumerate() {
            let (first, second) = (summed[2 * at], summed[2 * at + 1] - below[2 * at].a.size() as f32);
            // About −log₂(2^−first + 2^−second).
            summed[at] = first.min(second) - (1.0 - (first - second).abs() / 4.0).max(0.0);
            let slowness = ((skip.radius - summed[at]) as usize).min(k + 1);
            let end = 1 + (at + 1) * steps;
            slow_by.resize(slow_by.len().max(slowness), end);
            slow_by[..slowness].iter_mut().for_each(|by| *by = end.min(*by));
        }
    }
    slow_by
}
