//! Finds attracting cycles by Newton's method. A `c` that has one is interior, however slowly its orbit settles.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::{
    dual::Dual,
    probes::{self, PROBES, Probes, V, transform},
    queue::Queue,
    recurrence::Recurrence,
};
use crate::{
    complex::abs,
    lanes::{LANES, Lanes, lanes_before, lanes_of},
};

/// Where components touch, several cycles lie close together, and the method gains little in a round.
const ROUNDS: u64 = 10;
/// How closely a cycle must close.
const LARGEST_RESIDUE: f64 = 1e-7;
/// In the last round, a multiplier may have changed by one part in this many of its distance from the unit
/// circle. Rounds at least halve the change, so it cannot still cross the circle.
const SETTLED: f64 = 32.0;

/// What the samples in [`V`] vectors are iterated by.
pub trait Dynamics<S: Simd> {
    fn degree(&self) -> u32;
    /// Takes on the samples that have this in their queue's column `c`.
    fn move_to(&mut self, simd: S, c: Probes<S>);
    /// Takes `z` one step on, and with it its derivative by an earlier `z`.
    fn step(&self, simd: S, z: &mut [Dual<S, 1>; V]);
}

/// For a formula of one line, without folds.
pub struct PlainDynamics<S: Simd, R> {
    pub recurrence: R,
    pub c: Probes<S>,
}

impl<S: Simd, R: Recurrence> Dynamics<S> for PlainDynamics<S, R> {
    #[inline(always)]
    fn degree(&self) -> u32 {
        self.recurrence.degree(0)
    }

    #[inline(always)]
    fn move_to(&mut self, _: S, c: Probes<S>) {
        self.c = c;
    }

    #[inline(always)]
    fn step(&self, simd: S, z: &mut [Dual<S, 1>; V]) {
        self.recurrence.iterate(simd, 0, z, &self.c, &[Lanes::zero(simd)]);
    }
}

/// What the search for cycles of one period found.
pub struct Cycles<S: Simd> {
    period: u64,
    multipliers: Probes<S>,
    /// One bit for each lane whose cycle attracts.
    attracting: u64,
}

impl<S: Simd> Cycles<S> {
    /// Those near `z` with the period of the first lane's attracting cycle, if `budget` steps find one.
    #[inline(always)]
    pub fn seek(simd: S, dynamics: &impl Dynamics<S>, z: Probes<S>, budget: u64) -> Option<Self> {
        let mut first = [Dual::zero(simd); V];
        dynamics.step(simd, &mut first);
        let mut critical = probes::to_duals(simd, probes::of(&first));
        let mut period = 1;
        let mut least = f64::INFINITY;
        let mut left = budget / ROUNDS;
        while period <= left {
            // In a component, the orbit of zero is nearer to zero than ever after one period, and
            // `z^(degree − 1)·dz` is a power of the place of `c` in a set of the usual size.
            let size = critical[0].z.get(0).norm_sqr();
            if size < least
                && size.powi(dynamics.degree() as i32 - 1) * critical[0].dz[0].get(0).norm_sqr() < 1.0
            {
                let cycles = Self::near(simd, dynamics, z, period);
                if cycles.attracting & 1 == 1 {
                    return Some(cycles);
                }
                left -= period;
            }
            dynamics.step(simd, &mut critical);
            (period, least) = (period + 1, least.min(size));
        }
        None
    }

    #[inline(always)]
    fn near(simd: S, dynamics: &impl Dynamics<S>, mut z: Probes<S>, period: u64) -> Self {
        let one = Lanes::splat(simd, Complex64::ONE);
        let mut cycles = Self { period, multipliers: [one; V], attracting: 0 };
        for _ in 0..ROUNDS {
            let mut later = probes::to_duals(simd, z);
            for _ in 0..period {
                dynamics.step(simd, &mut later);
            }
            let mut settled = 0;
            let multipliers = [later[0].dz[0], later[1].dz[0]];
            for v in 0..V {
                let residue = later[v].z.sub(z[v]);
                let slack = one.sub(multipliers[v]);
                let margin = -multipliers[v].norm_sqr() + 1.0;
                let change = multipliers[v].sub(cycles.multipliers[v]).extent() * SETTLED;
                let known = change.simd_lt(margin.abs()) & residue.extent().simd_lt(LARGEST_RESIDUE);
                settled |= known.to_bitmask() << (v * LANES);
                cycles.attracting |= (known & margin.simd_gt(0.0)).to_bitmask() << (v * LANES);
                z[v] = z[v].add(residue.div(slack));
            }
            cycles.multipliers = multipliers;
            if settled.count_ones() as usize == PROBES {
                break;
            }
        }
        cycles
    }

    #[inline(always)]
    pub fn all_attract(&self) -> bool {
        self.attracting.count_ones() as usize == PROBES
    }

    /// Whether the polynomial through the multipliers of a cell's probes stays within the unit circle. Its higher
    /// terms count twice: they are all that shows of a channel that passes between two probes.
    #[inline(always)]
    pub fn fill_the_disc(&self, simd: S) -> bool {
        let terms = probes::to_array(&transform(simd, &self.multipliers)).map(abs);
        terms[0] + terms[1] + 2.0 * terms[2..].iter().sum::<f64>() < 1.0
    }
}

/// Looks for an attracting cycle of one sample, another at each `turn`, and drops all that have one of its period.
/// A `companion` loses the same lanes. Returns the steps taken.
#[inline(always)]
pub fn drop_attracted<S: Simd, const D: usize, const CAPACITY: usize>(
    simd: S,
    dynamics: &mut impl Dynamics<S>,
    queue: &mut Queue<D, CAPACITY>,
    mut companion: Option<&mut Queue<0, CAPACITY>>,
    turn: usize,
    budget: u64,
) -> u64 {
    let chosen = queue.get(simd, turn * 7919 % queue.len);
    dynamics.move_to(simd, [chosen.c; V]);
    let Some(Cycles { period, .. }) = Cycles::seek(simd, dynamics, [chosen.z.z; V], budget) else { return 0 };
    let end = std::mem::take(&mut queue.len);
    companion.iter_mut().for_each(|companion| companion.len = 0);
    for at in (0..end).step_by(PROBES) {
        let group = queue.group::<S, V>(simd, at);
        dynamics.move_to(simd, [group[0].c, group[1].c]);
        let open = !Cycles::near(simd, dynamics, [group[0].z.z, group[1].z.z], period).attracting;
        for (v, samples) in group.into_iter().enumerate() {
            let kept = lanes_of(simd, open, v) & lanes_before(simd, at + v * LANES, end);
            queue.push(&samples, kept);
            if let Some(companion) = &mut companion {
                companion.push(&companion.get(simd, at + v * LANES), kept);
            }
        }
    }
    end as u64 * period * ROUNDS
}
