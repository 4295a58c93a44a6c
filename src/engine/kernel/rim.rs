//! Simultaneous orbit iteration for one cell: key points on the circle around it are iterated for as long
//! as a polynomial through them gives every sample inside.
//!
//! `zₙ` is a polynomial in `c`, so the error of a fit is holomorphic and greatest on the rim. The keys'
//! Fourier transform is the fit, and its last coefficients bound that error.

use std::{
    f64::consts::TAU,
    sync::{
        LazyLock,
        atomic::{AtomicBool, Ordering},
    },
};

use fearless_simd::{f64x8, prelude::*};
use num_complex::Complex64;

use super::{
    bundle::{Bundle, Course, HANDOVER, Move},
    cycle::{Schedule, Visits, plain_tolerance},
    lanes::{LANES, Lanes},
    seed::{Basis, KEYS, Seed},
};
use crate::engine::{
    grid::Plane,
    orbit::Ending,
    wide::{power_of_two, rough_log2},
};

const V: usize = KEYS / LANES;
/// The error allowed in a fit, in steps of the grid.
const TOLERANCE: f64 = 1e-3;
/// True steps between two tests of the fit.
const STRIDE: u32 = 32;
/// Past this distance between neighbouring samples, as a power of two, plain `f64` keeps them apart.
const PLAIN_SEPARATION: f64 = -20.0;
/// No sample of a seed may have escaped.
const LARGEST_NORM_SQR: f64 = 100.0;

type Keys<S> = [Lanes<S>; V];

/// Row `j` holds the real, then the imaginary parts of `e^(2πi·jk/KEYS)`.
static ROOTS: LazyLock<[[[f64; KEYS]; 2]; KEYS]> = LazyLock::new(|| {
    // Correctly rounded, so the same on every machine.
    let angle = |turns: usize| rug::Float::with_val(53, TAU * (turns % KEYS) as f64 / KEYS as f64);
    let (cosines, sines): (Vec<_>, Vec<_>) =
        (0..KEYS).map(|k| (angle(k).cos().to_f64(), angle(k).sin().to_f64())).unzip();
    std::array::from_fn(|j| [&cosines, &sines].map(|part| std::array::from_fn(|k| part[j * k % KEYS])))
});

// A box around the seed would cost an allocation for each cell.
#[allow(clippy::large_enum_variant)]
pub enum Fate {
    /// No sample of the cell escapes.
    Interior,
    /// The last fit that held.
    Parted(Seed),
}

pub struct Rim<'a> {
    pub plane: Plane,
    pub course: Option<&'a Course<'a>>,
    pub centre: Complex64,
    pub radius: f64,
    pub limit: u64,
    pub cancel: &'a AtomicBool,
}

/// Keys at which the fit held.
#[derive(Clone, Copy)]
struct Fit<S: Simd> {
    coefficients: Keys<S>,
    /// The least distance between the values of neighbouring samples.
    separation: f64,
    basis: Basis,
    steps: u64,
}

impl Rim<'_> {
    #[inline(always)]
    pub fn iterate<S: Simd>(&self, simd: S, parent: &Seed) -> Fate {
        let mut positions = [Lanes::zero(simd); V];
        for (v, position) in positions.iter_mut().enumerate() {
            let root = Lanes::load(simd, &ROOTS[1][0], &ROOTS[1][1], v * LANES);
            *position = root.scale_add(self.radius, Lanes::splat(simd, self.centre));
        }
        let (mut keys, _) = parent.evaluate::<S, V, false>(simd, positions);
        let (mut steps, mut good) = (parent.steps, None);
        if let (Basis::Perturbed { index, exponent }, Some(course)) = (parent.basis, self.course) {
            let mut from_reference = positions;
            for position in &mut from_reference {
                *position = position.add(Lanes::splat(simd, course.offset));
            }
            let mut bundle = Bundle::new(simd, course, from_reference);
            (bundle.w, bundle.exponent, bundle.index, bundle.steps) = (keys, exponent, index, steps);
            if let Some(fate) = self.iterate_perturbed(simd, course, &mut bundle, &mut good, parent) {
                return fate;
            }
            (keys, steps) = (bundle.w, bundle.steps);
        }
        for position in &mut positions {
            *position = self.plane.c_at(simd, *position);
        }
        self.iterate_plain(simd, keys, positions, steps, good, parent)
    }

    /// Returns nothing where the keys are to go on in plain `f64`, and leaves `z` in the bundle then.
    #[inline(always)]
    fn iterate_perturbed<S: Simd>(
        &self,
        simd: S,
        course: &Course,
        bundle: &mut Bundle<S, V, false>,
        good: &mut Option<Fit<S>>,
        parent: &Seed,
    ) -> Option<Fate> {
        let (mut visits, mut untested) = (Visits::new(), 0);
        loop {
            let mut plain = false;
            let before = *bundle;
            let made = bundle.advance(simd, course, STRIDE, HANDOVER);
            match made {
                Move::Skipped => {}
                Move::Iterated(steps) => untested += steps,
                Move::Ended if course.orbit.points.ending != Ending::Restart => untested += STRIDE,
                Move::Large => plain = true,
                Move::NearZero(_) | Move::Ended => {
                    bundle.rebase(simd, course);
                    untested += STRIDE;
                }
            }
            // A test just before the true steps that follow a linear stretch keeps what that gained.
            let first_true_steps = made == Move::Iterated(untested) && before.steps > steps_of(good, parent);
            if first_true_steps {
                *good = self.fit_bundle(simd, &before).or(*good);
            }
            if !plain && untested < STRIDE && bundle.steps < self.limit {
                continue;
            }
            let Some(fit) = self.fit_bundle(simd, bundle) else {
                return Some(self.parted(*good, parent));
            };
            (*good, untested) = (Some(fit), 0);
            let ended = made == Move::Ended && bundle.index > 0;
            if ended || bundle.steps >= self.limit || self.cancel.load(Ordering::Relaxed) {
                return Some(Fate::Interior);
            }
            let Basis::Perturbed { exponent, .. } = fit.basis else { return None };
            if plain || rough_log2(fit.separation) + f64::from(exponent) > PLAIN_SEPARATION {
                bundle.rebase(simd, course);
                bundle.rescale(0);
                *good = self.fit(simd, &bundle.w, Basis::Plain, bundle.steps).or(*good);
                return None;
            }
            if bundle.index == 0 && visits.repeated(bundle, course).count_ones() as usize == KEYS {
                return Some(Fate::Interior);
            }
        }
    }

    #[inline(always)]
    fn iterate_plain<S: Simd>(
        &self,
        simd: S,
        mut z: Keys<S>,
        c: Keys<S>,
        mut steps: u64,
        mut good: Option<Fit<S>>,
        parent: &Seed,
    ) -> Fate {
        let tolerance = plain_tolerance(self.plane.step);
        let (mut earlier, mut schedule) = (z, Schedule::default());
        loop {
            for _ in 0..STRIDE {
                for v in 0..V {
                    z[v] = z[v].square_add(c[v]);
                }
            }
            steps += u64::from(STRIDE);
            let (mut inside, mut cyclic) = (true, true);
            for v in 0..V {
                inside &= z[v].norm_sqr().simd_lt(LARGEST_NORM_SQR).all_true();
                cyclic &= z[v].sub(earlier[v]).extent().simd_lt(tolerance).all_true();
            }
            match self.fit(simd, &z, Basis::Plain, steps) {
                Some(fit) if inside => good = Some(fit),
                _ => return self.parted(good, parent),
            }
            if cyclic || steps >= self.limit || self.cancel.load(Ordering::Relaxed) {
                return Fate::Interior;
            }
            if schedule.is_due() {
                earlier = z;
            }
        }
    }

    #[inline(always)]
    fn fit_bundle<S: Simd>(&self, simd: S, bundle: &Bundle<S, V, false>) -> Option<Fit<S>> {
        // The test squares the keys, so they must be near 1.
        let exponent = bundle.size() as i32;
        let mut keys = bundle.w;
        for lanes in &mut keys {
            *lanes = lanes.scale(power_of_two(bundle.exponent - exponent));
        }
        self.fit(simd, &keys, Basis::Perturbed { index: bundle.index, exponent }, bundle.steps)
    }

    #[inline(always)]
    fn fit<S: Simd>(&self, simd: S, keys: &Keys<S>, basis: Basis, steps: u64) -> Option<Fit<S>> {
        let separation = least_chord(keys)? * KEYS as f64 / (TAU * self.radius);
        let coefficients = transform(simd, keys);
        let last = coefficients[V - 1].norm_sqr();
        let allowed = TOLERANCE * separation;
        let holds = last[LANES - 1] + last[LANES - 2] < allowed * allowed;
        holds.then_some(Fit { coefficients, separation, basis, steps })
    }

    #[inline(always)]
    fn parted<S: Simd>(&self, good: Option<Fit<S>>, parent: &Seed) -> Fate {
        let Some(Fit { coefficients, separation, basis, steps }) = good else {
            return Fate::Parted(parent.clone());
        };
        let coefficients: [Complex64; KEYS] = std::array::from_fn(|k| coefficients[k / LANES].get(k % LANES));
        let negligible = 0.1 * TOLERANCE * separation;
        let terms = coefficients.iter().rposition(|term| term.l1_norm() > negligible).map_or(1, |k| k + 1);
        Fate::Parted(Seed { basis, steps, centre: self.centre, radius: self.radius, coefficients, terms })
    }
}

#[inline(always)]
fn steps_of<S: Simd>(good: &Option<Fit<S>>, parent: &Seed) -> u64 {
    good.as_ref().map_or(parent.steps, |fit| fit.steps)
}

/// Each key's successor on the rim.
#[inline(always)]
fn successors<S: Simd>(keys: &Keys<S>) -> Keys<S> {
    let mut next = *keys;
    for v in 0..V {
        let (here, after) = (keys[v], keys[(v + 1) % V]);
        next[v] = Lanes { re: here.re.slide::<1>(after.re), im: here.im.slide::<1>(after.im) };
    }
    next
}

/// The shortest side of the keys' polygon, if its sides turn gently and once around. Then the derivative
/// has no zero in the cell (the argument principle), and so is least on the rim.
#[inline(always)]
fn least_chord<S: Simd>(keys: &Keys<S>) -> Option<f64> {
    let mut chords = successors(keys);
    for v in 0..V {
        chords[v] = chords[v].sub(keys[v]);
    }
    let next = successors(&chords);
    let (mut least, mut gentle, mut turns) = (chords[0].norm_sqr(), true, 0);
    for (chord, next) in chords.into_iter().zip(next) {
        least = least.min(chord.norm_sqr());
        gentle &= chord.mul(next.conj()).re.simd_gt(0.0).all_true();
        let (right, below, next_below) = (chord.re.simd_gt(0.0), chord.im.simd_lt(0.0), next.im.simd_lt(0.0));
        turns += (right & below & !next_below).to_bitmask().count_ones() as i32;
        turns -= (right & !below & next_below).to_bitmask().count_ones() as i32;
    }
    if gentle && turns == 1 { Some(f64x8::reduce_min(least).sqrt()) } else { None }
}

/// The discrete Fourier transform: the coefficients of the polynomial through the keys.
#[inline(always)]
fn transform<S: Simd>(simd: S, keys: &Keys<S>) -> Keys<S> {
    // The constant part is taken out first, lest its rounding errors spread over the small terms.
    let first = Lanes::splat(simd, keys[0].get(0));
    let mut shifted = *keys;
    for lanes in &mut shifted {
        *lanes = lanes.sub(first).scale(1.0 / KEYS as f64);
    }
    let mut sums = [[Lanes::zero(simd); V]; V];
    let roots = &*ROOTS;
    for lane in 0..LANES {
        for (half, sums) in sums.iter_mut().enumerate() {
            let (key, [re, im]) = (Lanes::splat(simd, shifted[half].get(lane)), &roots[half * LANES + lane]);
            for (v, sum) in sums.iter_mut().enumerate() {
                *sum = key.mul_add(Lanes::load(simd, re, im, v * LANES).conj(), *sum);
            }
        }
    }
    let mut total = sums[0];
    for part in &sums[1..] {
        for v in 0..V {
            total[v] = total[v].add(part[v]);
        }
    }
    total[0] = total[0].add(first).where_else(super::plain::lanes_before(simd, 0, 1), total[0]);
    total
}
