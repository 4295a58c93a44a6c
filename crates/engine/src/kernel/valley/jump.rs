//! The jump itself, eight samples at a time.
//!
//! With `ℓ = ln(N / P)`, and the sign of `s` chosen so that `N` is the smaller at the entry, the Fatou coordinate is
//! `A·ℓ − a·ln(1 − e^ℓ)` and a constant, where `A = 1/s + a/2`. `ℓ` is near 0 on the rim, and a passage adds `±2πi`.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use num_complex::Complex64;

use super::{
    elementary::{exp, exp_minus_one, log, sqrt},
    gate::Gate,
};
use crate::{
    kernel::{dual::Dual, seed::Polynomial},
    lanes::{LANES, Lanes, in_memory, log2},
};

const MOST_ROUNDS: usize = 8;
/// Once Newton's method changes `ℓ` by less than this share, the next round would change nothing.
const SETTLED: f64 = 1.0 / (1 << 21) as f64;

/// A sample in the gate's disc.
#[derive(Clone, Copy)]
pub struct Jumper {
    pub z: Complex64,
    /// By the position.
    pub dz: Complex64,
    pub position: Complex64,
    /// The most steps of `g` that it may take, and afterwards those that it took. With none, it is as it was.
    pub steps: f64,
}

impl Gate {
    /// One that would still be in the gate after `limit` steps gets infinitely many.
    #[inline(never)]
    pub(super) fn jump(&self, level: Level, jumpers: &mut [Jumper], limit: f64, has_derivatives: bool) {
        dispatch!(level, simd => for jumpers in jumpers.chunks_mut(LANES) {
            self.jump_lanes(simd, jumpers, limit, has_derivatives);
        });
    }

    #[inline(always)]
    fn jump_lanes<S: Simd>(&self, simd: S, jumpers: &mut [Jumper], limit: f64, has_derivatives: bool) {
        let Self { rim, form, .. } = self;
        let zero = f64x8::splat(simd, 0.0);
        let all = &*jumpers;
        let petals = f64::from(rim.petals);
        let one = |lane: usize| &all[lane.min(all.len() - 1)];
        let position = Lanes::gather(simd, |lane| one(lane).position);
        let most = Lanes::gather(simd, |lane| one(lane).steps.into()).re;
        let v = Dual {
            z: Lanes::gather(simd, |lane| one(lane).z - rim.centre),
            dz: [Lanes::gather(simd, |lane| one(lane).dz)],
        };
        let x = compose(simd, &form.forward, position, v.scale(1.0 / rim.radius), has_derivatives);
        let [Dual { z: mut s, dz: [mut ds] }] = form.parameter.evaluate(simd, [position]);
        let [Dual { z: a, dz: [da] }] = form.residue.evaluate(simd, [position]);

        // The entry.
        let mut power = Lanes::splat(simd, rim.factor);
        for _ in 1..rim.petals {
            power = power.mul(x.z);
        }
        let (mut n, mut dn) = (power.mul(x.z), power.mul(x.dz[0]).scale(petals));
        if rim.petals == 1 {
            s = sqrt(s);
            ds = ds.div(s).scale(0.5);
            (n, dn) = (s.scale_add(-0.5, n), ds.scale_add(-0.5, dn));
        }
        let (mut p, mut dp) = (n.add(s), dn.add(ds));
        let swaps = p.norm_sqr().simd_lt(n.norm_sqr());
        (n, p) = (p.where_else(swaps, n), n.where_else(swaps, p));
        (dn, dp) = (dp.where_else(swaps, dn), dn.where_else(swaps, dp));
        (s, ds) = (s.scale(-1.0).where_else(swaps, s), ds.scale(-1.0).where_else(swaps, ds));
        let per_s = s.recip();
        let per_p = p.recip();
        let rate = a.scale_add(0.5, per_s);
        let entry = log(simd, n.mul(per_p));
        let entry_log = log(simd, s.mul(per_p));
        let start = rate.mul(entry).sub(a.mul(entry_log));

        // An orbit that passes the rim far to the side goes round again, and comes nearer by `drift` each time.
        let sense = f64x8::splat(simd, 1.0).copysign(s.im);
        let exit_log = Lanes {
            re: log2(s.norm_sqr() * (self.depth * self.depth)) * (LN_2 / 2.0),
            im: sense * FRAC_PI_2,
        };
        let past_exit = a.mul_add(exit_log, Lanes { re: start.re + self.depth, ..start });
        let drift = rate.re * TAU;
        let least = (entry.im * sense).simd_gt(0.0).select(zero + 1.0, zero);
        let turns = ((past_exit.im * sense - self.depth) / drift).ceil().max(least);
        let winding = Lanes { re: zero, im: turns * sense * TAU };
        let lap = rate.mul(winding);
        let steps = ((lap.re - past_exit.re).min(most) / petals).floor() * petals;
        let enters = x.z.norm_sqr().simd_lt(self.inner_radius * self.inner_radius) & drift.simd_gt(0.0);
        let stays = enters & steps.simd_ge(limit);
        let moves = enters & steps.simd_gt(0.0) & steps.simd_lt(limit);

        // The exit, by Newton's method. `gap` is `1 − e^ℓ`.
        let target = Lanes { re: (steps - lap.re) + start.re, im: start.im - lap.im };
        let mut exit = a.mul_add(exit_log, target).div(rate);
        let mut gap = exit;
        let mut gap_log = exit_log;
        let mut ratio = exit;
        let mut settled = !moves;
        for _ in 0..MOST_ROUNDS {
            gap = exp_minus_one(simd, exit).scale(-1.0);
            gap_log = log(simd, gap);
            let power = Lanes { re: -gap.re + 1.0, im: -gap.im };
            ratio = power.div(gap);
            let change = rate.mul(exit).sub(a.mul_add(gap_log, target)).div(a.mul_add(ratio, rate));
            (exit, gap, gap_log) =
                (exit.sub(change), power.mul_add(change, gap), ratio.mul_add(change, gap_log));
            settled = !moves | change.norm_sqr().simd_lt(exit.norm_sqr() * (SETTLED * SETTLED));
            if settled.all_true() {
                break;
            }
        }
        let far = s.div(gap);
        let growth = entry_log.sub(gap_log);
        let mut later = Dual::<S, 1>::constant(simd, s.scale_add(-0.5, far));
        if rim.petals == 1 {
            later.z = later.z.mul(Lanes::splat(simd, rim.factor.inv()));
        } else {
            // `t` is `N`, or `P` if the two were swapped. Whole turns of `x` are left out.
            let angle = (turns - (turns / petals).floor() * petals) * sense * TAU;
            let around = Lanes { re: exit.re - entry.re, im: exit.im - entry.im + angle };
            later.z = x.z.mul(exp(simd, growth.where_else(swaps, growth.add(around)).scale(1.0 / petals)));
        }
        if has_derivatives {
            let d_rate = da.scale(0.5).sub(ds.mul(per_s.square()));
            let by_entry = a.mul_add(n.mul(per_s), rate).mul(dn.div(n).sub(dp.mul(per_p)));
            let by_form = d_rate.mul(entry.sub(exit).sub(winding)).sub(da.mul(growth));
            let d_exit = by_entry.add(by_form).div(a.mul_add(ratio, rate));
            // That of `ln P`.
            let d_far = ratio.mul_add(d_exit, ds.mul(per_s));
            later.dz[0] = match rim.petals {
                1 => ds.scale_add(-0.5, far.mul(d_far)).mul(Lanes::splat(simd, rim.factor.inv())),
                _ => later.z.mul(d_far.where_else(swaps, d_far.add(d_exit))).scale(1.0 / petals),
            };
        }
        let is_before_the_rim = (exit.im * sense).simd_lt(0.0)
            & exit.norm_sqr().simd_lt(PI * PI)
            & later.z.norm_sqr().simd_lt(self.inner_radius * self.inner_radius);
        let v = compose(simd, &form.backward, position, later, has_derivatives).scale(rim.radius);
        let steps =
            (moves & settled & is_before_the_rim).select(steps, stays.select(zero + f64::INFINITY, zero));
        let (steps, z, dz) = in_memory((steps, v.z, v.dz[0]));
        for (lane, jumper) in jumpers.iter_mut().enumerate() {
            jumper.steps = steps[lane];
            if jumper.steps > 0.0 && jumper.steps < limit {
                (jumper.z, jumper.dz) = (z.get(lane) + rim.centre, dz.get(lane));
            }
        }
    }
}

/// The polynomial in `at` whose coefficients are `terms` at a position.
#[inline(always)]
fn compose<S: Simd>(
    simd: S,
    terms: &[Polynomial],
    position: Lanes<S>,
    at: Dual<S, 1>,
    has_derivatives: bool,
) -> Dual<S, 1> {
    let mut sum = Dual::<S, 1>::zero(simd);
    for term in terms.iter().rev() {
        if has_derivatives {
            let [term] = term.evaluate::<S, 1, 1>(simd, [position]);
            sum.dz[0] = sum.dz[0].mul_add(at.z, sum.z.mul_add(at.dz[0], term.dz[0]));
            sum.z = sum.z.mul_add(at.z, term.z);
        } else {
            sum.z = sum.z.mul_add(at.z, term.evaluate::<S, 1, 0>(simd, [position])[0].z);
        }
    }
    sum
}
