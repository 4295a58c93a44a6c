//! Bivariate linear approximation (BLA): a binary tree of spans of the orbit over which `w ← A·w + B·δc`.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use super::points::Points;
use crate::{
    float_exp::{ComplexExp, FloatExp, Mantissa, rough_log2},
    formula::Jacobian,
    matrix::Matrix,
};

/// `log₂` of the largest `ε` that a table may be used with. Up to that, no sample within a radius crosses a fold.
pub const LARGEST_EPSILON: f64 = -24.0;
/// In bits: sizes are estimates, and `w` and `δc` may each use up their own radius at every level of the tree.
const FOLD_MARGIN: f64 = 4.0;
/// Iterations in the shortest BLA step. The first starts at index 1, since `Z₀ = 0` has no linear part.
const SHORTEST: usize = 8;
/// How far, in bits, `w` may shrink in a span that is iterated without rescaling.
const DEEPEST_UNSCALED_DIP: f32 = -300.0;

/// The radii are logarithms to base 2. If `|w| < ε·radius` at the start and `|δc| < ε·c_radius`, then
/// `|w| ≲ ε·|2Z|` at every step; so one table serves every depth and every `ε`.
#[derive(Debug, Clone, Copy)]
pub struct BlaStep<M> {
    pub a: FloatExp<M>,
    pub b: FloatExp<M>,
    pub radius: f32,
    c_radius: f32,
    /// The sum of `log₂|2Z|` over the steps that shrink `w`.
    dip: f32,
    /// The points that it spans. With a [repeat](super::points::Repeat) among them, the iterations are more.
    pub steps: u32,
    pub iterations: u64,
}

impl BlaStep<Matrix> {
    /// One iteration of any line from `z`.
    pub fn of_line(z: ComplexExp, degree: u32, Jacobian { matrix, fold_distance }: Jacobian) -> Self {
        // The first term that is dropped is `(degree − 1)·w / 2Z` of the one that is kept.
        let linear = z.doubled().size() - rough_log2(f64::from(degree - 1));
        let radius = linear.min(fold_distance - FOLD_MARGIN - LARGEST_EPSILON) as f32;
        Self {
            a: matrix,
            b: FloatExp::ONE,
            radius,
            c_radius: f32::INFINITY,
            dip: 0.0,
            steps: 1,
            iterations: 1,
        }
    }
}

impl BlaStep<Complex64> {
    /// One iteration of `z² + c`.
    pub fn of_square(z: ComplexExp) -> Self {
        let a = z.doubled();
        let radius = a.size() as f32;
        Self {
            a,
            b: ComplexExp::ONE,
            radius,
            c_radius: f32::INFINITY,
            dip: radius.min(0.0),
            steps: 1,
            iterations: 1,
        }
    }

    /// What joining single steps gives, but quicker; nothing if the product of their `2Z` may not fit `f64`.
    #[inline]
    pub fn of_squares(doubled: &[Complex64]) -> Option<Self> {
        let size = |value: Complex64| 0.5 * rough_log2(value.norm_sqr()) as f32;
        let (mut a, mut b) = (Complex64::ONE, Complex64::ZERO);
        let (mut radius, mut c_radius, mut dip) = (f32::INFINITY, f32::INFINITY, 0.0);
        for &factor in doubled {
            let own = size(factor);
            (radius, c_radius, dip) =
                (radius.min(own - size(a)), c_radius.min(own - size(b)), dip + own.min(0.0));
            (a, b) = (factor * a, factor * b + 1.0);
        }
        let (a, b, steps) = (ComplexExp::new(a, 0), ComplexExp::new(b, 0), doubled.len() as u32);
        Some(Self { a, b, radius, c_radius, dip, steps, iterations: steps.into() }).filter(Self::fits_f64)
    }
}

impl<M: Mantissa> BlaStep<M> {
    #[inline]
    fn then(self, next: Self) -> Self {
        Self {
            a: next.a * self.a,
            b: next.a * self.b + next.b,
            radius: self.radius.min(next.radius - self.a.size() as f32),
            c_radius: self.c_radius.min(next.c_radius).min(next.radius - self.b.size() as f32),
            dip: self.dip + next.dip,
            steps: self.steps + next.steps,
            iterations: self.iterations + next.iterations,
        }
    }

    /// Whether it holds for sizes of `w/ε` and `δc/ε`.
    #[inline]
    pub fn holds(&self, w: f32, c: f32) -> bool {
        w < self.radius && c < self.c_radius
    }

    #[inline]
    pub fn fits_f64(&self) -> bool {
        self.dip > DEEPEST_UNSCALED_DIP
    }
}

/// Level `k` holds BLA steps of `SHORTEST · 2ᵏ` steps. The last of a level may be shorter, so that
/// the top one spans a whole period.
#[derive(Debug)]
pub struct Table<M> {
    levels: Vec<Vec<BlaStep<M>>>,
    /// Entry `k` is the index by which the orbit has a [slowness](Self::slowness) of more than `k`.
    slow_by: Vec<usize>,
    /// What the repeats stand for, by their source.
    repeated: BTreeMap<usize, BlaStep<M>>,
}

impl<M> Default for Table<M> {
    fn default() -> Self {
        Self { levels: Vec::new(), slow_by: Vec::new(), repeated: BTreeMap::new() }
    }
}

impl<M: Mantissa> Table<M> {
    /// `single` gives the iteration from an index. `several` may give some at once from their `2Z`.
    pub fn new(
        points: &Points,
        several: impl Fn(&[Complex64]) -> Option<BlaStep<M>>,
        single: impl Fn(usize) -> BlaStep<M> + Copy,
    ) -> Self {
        let (end, mut table) = (points.last_index(), Self::default());
        let mut sources: BTreeSet<_> = points.repeats.iter().map(|repeat| repeat.source).collect();
        let (mut shortest, mut so_far) = (Vec::with_capacity(end.div_ceil(SHORTEST)), None);
        for start in (1..end).step_by(SHORTEST) {
            let end = end.min(start + SHORTEST);
            let span = |table: &Self, end: usize| {
                let one =
                    |index: usize| table.repeat_at(points, index).copied().unwrap_or_else(|| single(index));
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
            so_far = (!sources.is_empty()).then(|| from_first(own));
            shortest.push(own);
        }
        let mut levels = vec![shortest];
        while let Some(below) = levels.last().filter(|level| level.len() > 1) {
            let joined = below.chunks(2).map(|pair| pair.get(1).map_or(pair[0], |next| pair[0].then(*next)));
            levels.push(joined.collect());
        }
        Self { slow_by: slow_by(&levels), levels, ..table }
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
            let (slowness, end) = (((skip.radius - summed[at]) as usize).min(k + 1), 1 + (at + 1) * steps);
            slow_by.resize(slow_by.len().max(slowness), end);
            slow_by[..slowness].iter_mut().for_each(|by| *by = end.min(*by));
        }
    }
    slow_by
}
