//! Judges the kernels' counts by plain iteration.
//!
//! Where the count is smooth, its slope tells how far a sample would have to move for a count to be right. Next to
//! the set it is chaotic, and any rounding gives another. A right count is then like those of the points close by, so
//! it lies between two of them but for a small chance. A [`Tally`] tells whether that chance explains the others.

use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::{exact::Escape, formula::Formula, grid::Grid, sampling::Arithmetic};

/// The slope accounts for a difference of up to this many counts.
const SMOOTH: f64 = 1.0;
/// A black sample must have a black point this near, in steps of the grid. Black is the commonest wrong answer, and
/// no colour is like it.
const BLACK_TOLERANCE: f64 = 0.02;
/// Black is seldom in doubt, so it gets this many times the neighbours. Chance then leaves it unconfirmed this many
/// times less often than another count: at most once in `e·n` cases with `n` neighbours, against twice in `n`.
const BLACK_NEIGHBOURS: usize = 4;
const BLACK_RARITY: f64 = 16.0;
/// No neighbour is nearer than this, in steps. The kernels' rounding seldom is.
const NEAREST: f64 = 1e-7;
/// In radians. Its multiples spread evenly around a circle.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

pub struct Judge<'a> {
    pub arithmetic: Arithmetic,
    pub formula: &'a Formula,
    pub grid: &'a Grid,
    pub limit: u64,
    /// How far from its place a sample's count may be the true one, in steps of the grid.
    pub tolerance: f64,
    /// The most points around a sample that are iterated to confirm a count.
    pub neighbours: usize,
    pub cancel: &'a AtomicBool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// The count is smooth here, and the true one this many steps away. That can be past the tolerance.
    Measured(f64),
    /// The count is chaotic here, and the true one within this many steps.
    Confirmed(f64),
    /// No neighbour confirms it, but the set is so near that this may be chance.
    Unconfirmed,
    /// It is the count of no point within the tolerance.
    Wrong,
}

/// The truth about one point of the grid.
pub struct Truth<'a> {
    judge: &'a Judge<'a>,
    at: (f64, f64),
    pub escape: Option<Escape>,
    /// The counts of the neighbours that were needed so far; for a count, and for black.
    neighbours: [Vec<f64>; 2],
}

impl Judge<'_> {
    pub fn truth(&self, at: (f64, f64)) -> Truth<'_> {
        Truth { judge: self, at, escape: self.iterate(at), neighbours: Default::default() }
    }

    fn iterate(&self, at: (f64, f64)) -> Option<Escape> {
        self.arithmetic.iterate(self.formula, self.grid, at, self.limit, self.cancel)
    }
}

fn count_of(escape: Option<Escape>) -> f64 {
    escape.map_or(f64::INFINITY, |escape| escape.count)
}

impl Truth<'_> {
    pub fn count(&self) -> f64 {
        count_of(self.escape)
    }

    pub fn verdict(&mut self, count: f64) -> Verdict {
        let truth = self.count();
        let is_black = count == f64::INFINITY;
        if count == truth {
            return Verdict::Measured(0.0);
        }
        // No sample that escapes in time has a higher count.
        let highest = self.judge.limit as f64 - 3.0;
        if !is_black && !(f64::MIN..highest + SMOOTH).contains(&count) {
            return Verdict::Wrong;
        }
        if let Some(escape) = self.escape.filter(|_| (count.min(highest) - truth).abs() <= SMOOTH) {
            return Verdict::Measured(escape.shift_to_explain(count.min(highest)));
        }
        let reach = if is_black { self.judge.tolerance.min(BLACK_TOLERANCE) } else { self.judge.tolerance };
        let distance = self.escape.map_or(0.0, |escape| escape.distance.norm());
        // The set is from half to twice the estimated distance away (Koebe), and counts are smooth for half the way.
        let nearest = (distance / 4.0).max(NEAREST);
        if nearest > reach {
            return Verdict::Wrong;
        }
        match self.confirm(count, nearest, reach) {
            // On the way to the set lies every higher count.
            Some(radius) if count > truth => Verdict::Confirmed(radius.min(2.0 * distance)),
            Some(radius) => Verdict::Confirmed(radius),
            None if self.escape.is_some() && distance < reach => Verdict::Unconfirmed,
            None if self.escape.is_none() && self.neighbours[0].iter().any(|near| near.is_finite()) => {
                Verdict::Unconfirmed
            }
            None => Verdict::Wrong,
        }
    }

    /// The radius of the first neighbour, on a spiral outward, such that `count` lies between its count and the
    /// sample's. The count is continuous, so it takes that value on the way there.
    fn confirm(&mut self, count: f64, nearest: f64, reach: f64) -> Option<f64> {
        let truth = self.count();
        let is_black = count.is_infinite();
        let turns = self.judge.neighbours * if is_black { BLACK_NEIGHBOURS } else { 1 };
        let known = &mut self.neighbours[usize::from(is_black)];
        (0..turns).find_map(|turn| {
            let radius = nearest * (reach / nearest).powf((turn + 1) as f64 / turns as f64);
            if turn == known.len() {
                let offset = Complex64::from_polar(radius, GOLDEN_ANGLE * turn as f64);
                known.push(count_of(self.judge.iterate((self.at.0 + offset.re, self.at.1 + offset.im))));
            }
            (truth.min(known[turn])..=truth.max(known[turn])).contains(&count).then_some(radius)
        })
    }
}

/// How many samples were left unconfirmed, and how many may be by chance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tally {
    pub unconfirmed: usize,
    pub by_chance: usize,
}

impl Tally {
    /// For all samples, and for the black ones alone. Each verdict comes with the count that it is about.
    pub fn of(verdicts: impl Iterator<Item = (f64, Verdict)> + Clone, neighbours: usize) -> [Self; 2] {
        let chaotic =
            verdicts.clone().filter(|it| matches!(it.1, Verdict::Confirmed(_) | Verdict::Unconfirmed));
        // A count is the highest or lowest of `n` like ones twice in `n` cases. Only about half the spiral is like it.
        let expected = chaotic.count() as f64 * 4.0 / neighbours as f64;
        let unconfirmed = verdicts.filter(|it| it.1 == Verdict::Unconfirmed);
        let black = unconfirmed.clone().filter(|it| it.0.is_infinite());
        // Three standard deviations above the mean of a Poisson distribution, and one for its long tail.
        [(unconfirmed.count(), expected), (black.count(), expected / BLACK_RARITY)].map(
            |(unconfirmed, mean)| Self { unconfirmed, by_chance: (mean + 3.0 * mean.sqrt() + 1.0) as usize },
        )
    }

    pub fn is_chance(self) -> bool {
        self.unconfirmed <= self.by_chance
    }
}

#[cfg(test)]
mod tests {
    use rug::Float;

    use super::*;
    use crate::ComplexExp;

    #[test]
    fn a_wrong_count_is_found_and_measured() {
        // Along the real axis, from inside the cardioid to far outside: the cusp is at sample 25.
        let grid = Grid::centred(&Float::new(53), &Float::new(53), ComplexExp::new(0.01.into(), 0), 1, 1);
        let judge = Judge {
            arithmetic: Arithmetic::Fixed128,
            formula: &Formula::default(),
            grid: &grid,
            limit: 500,
            tolerance: 0.5,
            neighbours: 64,
            cancel: &AtomicBool::new(false),
        };
        let truth = |x| judge.truth((x, 0.0));
        assert_eq!(truth(100.0).verdict(truth(100.0).count()), Verdict::Measured(0.0));
        assert_eq!(truth(5.0).verdict(f64::INFINITY), Verdict::Measured(0.0));
        for other in [97.0, 103.0] {
            let verdict = truth(100.0).verdict(truth(other).count());
            assert!(matches!(verdict, Verdict::Measured(shift) if (shift - 3.0).abs() < 0.3), "{verdict:?}");
        }
        for (x, count) in [(100.0, f64::INFINITY), (100.0, f64::NAN), (100.0, 50.0), (5.0, 400.0)] {
            assert_eq!(truth(x).verdict(count), Verdict::Wrong, "{count} at {x}");
        }
        // A fifth of a step from the tip of the set, a higher count may be right, but black is not.
        assert_ne!(truth(-200.2).verdict(12.0), Verdict::Wrong);
        assert_eq!(truth(-200.2).verdict(f64::INFINITY), Verdict::Wrong);
    }
}
