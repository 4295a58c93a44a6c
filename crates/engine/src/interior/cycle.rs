//! The search for one sample's attracting cycle.
//!
//! Its period is one of the iterations at which the orbit of zero is nearer to zero than before. These are tried
//! in turn, unless a neighbour is so far from the edge that it must have the same.

use num_complex::Complex64;

use super::dynamics::{Stepper, Walk};
use crate::jet::{Jet, Scalar};

/// Where components touch, Newton's method only halves its error in a round.
const ROUNDS: usize = 24;
/// A cycle must close as well as that of a point this power of two of a step away would.
const LARGEST_SHIFT: f64 = -10.0;
/// Or to this power of two of `|z|`, where `f64` cannot tell a step.
const ROUNDING: f64 = -40.0;
/// The most moves for one sample. Its cycle is not found if the period takes over about a twentieth of that.
const MOST_MOVES: u64 = 1 << 18;
/// Once a step moves the orbit by this power of two, any component is far smaller than a sample.
const LARGEST_SPREAD: f64 = 5.0;
/// The edge is at least a quarter of the estimate away (Koebe).
const KOEBE: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Cycle {
    pub period: u64,
    pub multiplier: Complex64,
    /// In positions.
    pub distance: Complex64,
}

#[derive(Clone, Copy)]
pub enum Search {
    Found(Cycle),
    /// The orbit went where the stepper cannot follow.
    Left,
    GaveUp,
}

/// A cycle's point near zero, and how that moves with the position.
#[derive(Clone, Copy)]
struct Solution<N> {
    cycle: Cycle,
    z: N,
    by_c: N,
}

pub struct Finder<N> {
    limit: u64,
    degree: u32,
    moves_left: u64,
    /// The last sample that had a cycle.
    last: Option<(Complex64, Solution<N>)>,
}

impl<N: Scalar> Finder<N> {
    pub fn new(limit: u64, degree: u32) -> Self {
        Self { limit, degree, moves_left: 0, last: None }
    }

    pub fn find(&mut self, stepper: &impl Stepper<N>, position: Complex64) -> Search {
        self.moves_left = MOST_MOVES.min(4 * ROUNDS as u64 * self.limit);
        let shares_component = |(from, known): &(Complex64, Solution<N>)| {
            (KOEBE * (position - from)).norm_sqr() < known.cycle.distance.norm_sqr()
        };
        let continued = self.last.filter(shares_component).and_then(|(from, known)| {
            self.solve(stepper, known.z + known.by_c * N::from(position - from), known.cycle.period)
        });
        match continued.map_or_else(|| self.search(stepper), Ok) {
            Ok(solution) => {
                self.last = Some((position, solution));
                Search::Found(solution.cycle)
            }
            Err(search) => search,
        }
    }

    fn search(&mut self, stepper: &impl Stepper<N>) -> Result<Solution<N>, Search> {
        let mut walk = Walk::new(N::real(0.0));
        let mut least = f64::INFINITY;
        let mut tried = Vec::new();
        while walk.steps < self.limit && self.moves_left > 0 && walk.jet.by_c.size() < LARGEST_SPREAD {
            self.moves_left -= 1;
            if !stepper.advance(&mut walk, self.limit, false) {
                return Err(Search::Left);
            }
            if walk.jet.value.size() >= least {
                continue;
            }
            least = walk.jet.value.size();
            if let Some(found) = self.solve(stepper, walk.jet.value, walk.steps) {
                // A shorter period may have failed only for its worse start.
                let mut divisors = tried.into_iter().filter(|&period| walk.steps.is_multiple_of(period));
                return Ok(divisors.find_map(|period| self.solve(stepper, found.z, period)).unwrap_or(found));
            }
            tried.push(walk.steps);
        }
        Err(Search::GaveUp)
    }

    /// The cycle of this period near `z`, if it attracts.
    fn solve(&mut self, stepper: &impl Stepper<N>, mut z: N, period: u64) -> Option<Solution<N>> {
        for _ in 0..ROUNDS {
            let mut walk = Walk::new(z);
            while walk.steps < period {
                self.moves_left = self.moves_left.checked_sub(1)?;
                stepper.advance(&mut walk, period, true).then_some(())?;
            }
            let Jet { value, by_z, by_c, by_zz, by_zc } = walk.jet;
            let residue = value - z;
            let slack = N::real(1.0) - by_z;
            let correction = residue / slack;
            let enough = (by_c.size() + LARGEST_SHIFT).max(z.size() + ROUNDING);
            z = z + correction;
            if residue.size() < enough {
                let multiplier = by_z + by_zz * correction;
                let by_c = by_c / slack;
                let distance = self.distance(multiplier, by_zc + by_zz * by_c);
                let cycle = Cycle { period, multiplier: multiplier.plain(), distance };
                return (cycle.multiplier.norm_sqr() < 1.0).then_some(Solution { cycle, z, by_c });
            }
        }
        None
    }

    /// `(1 − |ν|²) / |ν′|`, down the slope of `|ν|`. The multiplier's root `ν` takes the component to the unit disc.
    fn distance(&self, multiplier: N, derivative: N) -> Complex64 {
        let multiplier = multiplier.plain() + f64::MIN_POSITIVE.sqrt();
        let roots = f64::from(self.degree - 1);
        let size = crate::complex::abs(multiplier);
        let root = if self.degree == 2 { size } else { size.powf(roots.recip()) };
        -multiplier / derivative.plain() * ((1.0 - root * root) * roots / root)
    }
}
