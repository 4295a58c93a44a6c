//! Finding that an orbit has fallen into a cycle, so that the interior does not cost the iteration limit.

use fearless_simd::{Level, dispatch, prelude::*};
use num_complex::Complex64;

use super::{bundle::Bundle, layout::Layout, queue::Columns, recurrence::Recurrence};
use crate::{
    float_exp::power_of_two,
    lanes::{LANES, Lanes, lanes_before},
};

/// An orbit that escapes moves on by at least its distance from the set. So one that is taken for a cycle is
/// within this share of a step of the set.
const PLAIN_SHARE: f64 = 1.0 / 1024.0;
/// On a coarse grid, an orbit that creeps through a cusp for up to 10⁵ iterations still moves by more than this.
const LOOSEST_PLAIN: f64 = 1e-9;
/// The same share in a bundle, as a power of two.
const PERTURBED_SHARE: f64 = -13.0;
/// The powers of two between which a bundle's tolerance lies, relative to `|z|`. The errors of BLA and of rebasing
/// keep a cycle from repeating much more closely than the first.
const PERTURBED_TOLERANCES: (f64, f64) = (-36.0, -20.0);

/// How near an orbit in plain `f64` must come to where it was, on a grid of this step.
pub fn plain_tolerance(step: Complex64) -> f64 {
    (step.l1_norm() * PLAIN_SHARE).clamp(2.0 * f64::EPSILON, LOOSEST_PLAIN)
}

/// The same for a tile's own iteration. All samples of a Julia set share their gates, and so must get through any that
/// takes less than the limit: in one of `n` steps, an orbit moves by at least `(π / n)²`.
pub fn tile_tolerance(layout: &Layout, limit: u64) -> f64 {
    let tolerance = plain_tolerance(layout.plain_step);
    let slowest_move = (1.0 / (limit as f64 * limit as f64)).max(2.0 * f64::EPSILON);
    if layout.julia.is_some() { tolerance.min(slowest_move) } else { tolerance }
}

/// Ends the samples of `z² + c` that come back to where they are within some `steps`. The tail's own test is made only
/// now and then, and so needs a multiple of a long period to pass.
pub fn end_cyclic(level: Level, mut queue: Columns, steps: u64, tolerance: f64) {
    const V: usize = 2;
    for first in (0..queue.len).step_by(V * LANES) {
        let cyclic = dispatch!(level, simd => {
            let mut start = [Lanes::zero(simd); V];
            let mut c = [Lanes::zero(simd); V];
            for v in 0..V {
                start[v] = Lanes::gather(simd, |lane| queue.z(first + v * LANES + lane));
                c[v] = Lanes::gather(simd, |lane| queue.c(first + v * LANES + lane));
            }
            let mut z = start;
            let mut cyclic = [lanes_before(simd, 0, 0); V];
            for _ in 0..steps {
                for v in 0..V {
                    z[v] = z[v].square_add(c[v]);
                    cyclic[v] |= z[v].sub(start[v]).norm_sqr().simd_lt(tolerance * tolerance / 2.0);
                }
            }
            cyclic[0].to_bitmask() | cyclic[1].to_bitmask() << LANES
        });
        for at in (first..queue.len.min(first + V * LANES)).filter(|at| cyclic >> (at - first) & 1 == 1) {
            queue.set(at, queue.z(at), Complex64::ZERO, f64::INFINITY);
        }
    }
}

/// Brent's test for cycles, on a bundle's visits to the start of the orbit.
pub struct Visits<S: Simd, const V: usize> {
    saved: Option<Bundle<S, V, 0>>,
    schedule: Schedule,
}

impl<S: Simd, const V: usize> Visits<S, V> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { saved: None, schedule: Schedule::default() }
    }

    /// Notes a visit, and returns one bit for each lane that has made it before.
    #[inline(always)]
    pub fn repeated<R: Recurrence, const D: usize>(
        &mut self,
        rebased: &Bundle<S, V, D>,
        layout: &Layout,
    ) -> u64 {
        let mut lanes = 0;
        if let Some(earlier) = self.saved.as_ref().filter(|earlier| earlier.at == rebased.at) {
            // A minibrot whose orbits return to `z` is about `|z|²` wide. Of other sets nothing so simple is known.
            let (least, most) = PERTURBED_TOLERANCES;
            let width = 2.0 * rebased.size();
            let share = f64::from(layout.step.exponent) - width + PERTURBED_SHARE;
            let share =
                if R::IS_QUADRATIC && layout.julia.is_none() { share.clamp(least, most) } else { least };
            let factor = -power_of_two(earlier.exponent - rebased.exponent);
            for v in 0..V {
                let now = rebased.w[v].z;
                let gap = earlier.w[v].z.scale_add(factor, now).extent();
                lanes |= gap.simd_lt(now.extent() * power_of_two(share as i32)).to_bitmask() << (v * LANES);
            }
        }
        if self.schedule.is_due() {
            self.saved = Some(rebased.values());
        }
        lanes
    }
}

/// When to save a value for a cycle test. The gaps grow by an eighth rather than double: most cycles are
/// short, and slow to attract.
#[derive(Default)]
pub struct Schedule {
    tests: u64,
    next: u64,
}

impl Schedule {
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.tests += 1;
        let due = self.tests > self.next;
        if due {
            self.next = self.tests + self.tests / 8;
        }
        due
    }
}
