//! Finds attracting cycles by Newton's method. A `c` that has one is interior, however slowly its orbit settles.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::{
    keys::{self, KEYS, Keys, V, transform},
    lanes::{LANES, Lanes, lanes_before, lanes_of},
    queue::Queue,
};

/// Where components touch, several cycles lie close together, and the method gains little in a round.
const ROUNDS: u64 = 10;
const LARGEST_RESIDUE: f64 = 1e-7;

/// What `N` vectors of samples are iterated by.
pub trait Dynamics<S: Simd, const N: usize> {
    /// Takes on the samples that have this in their queue's column `c`.
    fn move_to(&mut self, simd: S, c: [Lanes<S>; N]);
    /// Takes `z` one step on, and with it its derivative by an earlier `z`.
    fn step(&self, z: &mut [Lanes<S>; N], by_z: &mut [Lanes<S>; N]);
}

/// `z ← z² + c`.
pub struct Quadratic<S: Simd>(pub Keys<S>);

impl<S: Simd> Dynamics<S, V> for Quadratic<S> {
    #[inline(always)]
    fn move_to(&mut self, _: S, c: Keys<S>) {
        self.0 = c;
    }

    #[inline(always)]
    fn step(&self, z: &mut Keys<S>, by_z: &mut Keys<S>) {
        for v in 0..V {
            (z[v], by_z[v]) = (z[v].square_add(self.0[v]), z[v].add(z[v]).mul(by_z[v]));
        }
    }
}

/// What the search for cycles of one period found.
pub struct Cycles<S: Simd> {
    period: u64,
    multipliers: Keys<S>,
    /// One bit for each lane whose cycle attracts.
    attracting: u64,
}

impl<S: Simd> Cycles<S> {
    /// Those near `z` with the period of the first lane's attracting cycle, if `budget` steps find one.
    #[inline(always)]
    pub fn seek(simd: S, dynamics: &impl Dynamics<S, V>, z: Keys<S>, budget: u64) -> Option<Self> {
        let ones = [Lanes::splat(simd, Complex64::ONE); V];
        let (mut critical, mut scale) = ([Lanes::zero(simd); V], ones);
        dynamics.step(&mut critical, &mut { ones });
        let (mut period, mut least, mut left) = (1, f64::INFINITY, budget / ROUNDS);
        while period <= left {
            // In a component, the orbit of zero is nearer to zero than ever after one period, and `scale·z` is
            // the place of `c` in a set of the usual size.
            let size = critical[0].get(0).norm_sqr();
            if size < least && size * scale[0].get(0).norm_sqr() < 1.0 {
                let cycles = Self::near(simd, dynamics, z, period);
                if cycles.attracting & 1 == 1 {
                    return Some(cycles);
                }
                left -= period;
            }
            dynamics.step(&mut critical, &mut scale);
            (period, least) = (period + 1, least.min(size));
        }
        None
    }

    #[inline(always)]
    fn near(simd: S, dynamics: &impl Dynamics<S, V>, mut z: Keys<S>, period: u64) -> Self {
        let one = Lanes::splat(simd, Complex64::ONE);
        let mut cycles = Self { period, multipliers: [one; V], attracting: 0 };
        for _ in 0..ROUNDS {
            let (mut later, mut multipliers) = (z, [one; V]);
            for _ in 0..period {
                dynamics.step(&mut later, &mut multipliers);
            }
            let mut settled = 0;
            for v in 0..V {
                let (residue, slack) = (later[v].sub(z[v]), one.sub(multipliers[v]));
                // The multiplier must have stopped changing, compared with its distance from the unit circle.
                let margin = -multipliers[v].norm_sqr() + 1.0;
                let change = multipliers[v].sub(cycles.multipliers[v]).extent() * 32.0;
                let known = change.simd_lt(margin.abs()) & residue.extent().simd_lt(LARGEST_RESIDUE);
                settled |= known.to_bitmask() << (v * LANES);
                cycles.attracting |= (known & margin.simd_gt(0.0)).to_bitmask() << (v * LANES);
                z[v] = z[v].add(residue.div(slack));
            }
            cycles.multipliers = multipliers;
            if settled.count_ones() as usize == KEYS {
                break;
            }
        }
        cycles
    }

    #[inline(always)]
    pub fn all_attract(&self) -> bool {
        self.attracting.count_ones() as usize == KEYS
    }

    /// Whether the polynomial through the multipliers of a cell's keys stays within the unit circle. Its higher
    /// terms count twice: they are all that shows of a channel that passes between two keys.
    #[inline(always)]
    pub fn fill_the_disc(&self, simd: S) -> bool {
        let terms = keys::to_array(&transform(simd, &self.multipliers)).map(|term| term.norm_sqr().sqrt());
        terms[0] + terms[1] + 2.0 * terms[2..].iter().sum::<f64>() < 1.0
    }
}

/// Looks for an attracting cycle of one sample, another at each `turn`, and drops all that have one of its period.
/// Returns the steps taken.
#[inline(always)]
pub fn drop_attracted<S: Simd, const SLOPE: bool, const CAPACITY: usize>(
    simd: S,
    dynamics: &mut impl Dynamics<S, V>,
    queue: &mut Queue<SLOPE, CAPACITY>,
    turn: usize,
    budget: u64,
) -> u64 {
    let chosen = queue.get(simd, turn * 7919 % queue.len);
    dynamics.move_to(simd, [chosen.c; V]);
    let Some(Cycles { period, .. }) = Cycles::seek(simd, dynamics, [chosen.z; V], budget) else { return 0 };
    let end = std::mem::take(&mut queue.len);
    for at in (0..end).step_by(KEYS) {
        let group = [queue.get(simd, at), queue.get(simd, at + LANES)];
        dynamics.move_to(simd, [group[0].c, group[1].c]);
        let open = !Cycles::near(simd, dynamics, [group[0].z, group[1].z], period).attracting;
        for (v, samples) in group.into_iter().enumerate() {
            queue.push(samples, lanes_of(simd, open, v) & lanes_before(simd, at + v * LANES, end));
        }
    }
    end as u64 * period * ROUNDS
}
