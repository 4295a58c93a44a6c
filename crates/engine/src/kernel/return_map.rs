//! Near a minibrot, one polynomial stands for a whole period of steps: a lap.
//!
//! `z` comes back to near zero after each period, as a function of `z^degree` and `c` alone. That is fitted to probes
//! on a circle in each of the two. The variable `v = z / unit` is such that the map holds for `|v| < 1`.

use std::ops::RangeInclusive;

use fearless_simd::{dispatch, prelude::*};
use num_complex::Complex64;

use super::{
    advance::{Bounds, Move},
    bundle::{Bundle, Cursor},
    cycle::plain_tolerance,
    dual::Dual,
    layout::{Disc, Layout},
    perturbation::{BLA_SHIFT, LATEST_HANDOVER, Perturbation, Tolerances, VALLEY_POWER},
    probes::{self, PROBES, Probes, TOLERANCE, V, transform},
    recurrence::Recurrence,
    seed::{Basis, Polynomial, is_negligible},
};
use crate::{
    cell::Cell,
    float_exp::{ComplexExp, power_of_two, rough_log2},
    grid::Grid,
    job::Job,
    lanes::{LANES, Lanes},
    orbit::{Orbit, Return},
};

/// The map holds up to this `|ζ^degree|`, on the scale where it is `ζ^degree + c` and the minibrot has the size
/// of the whole set.
const DOMAIN: f64 = 9.0;
/// In bits below the distance between samples: the error of BLA in the lap that a map is fitted to. Samples make
/// the same error in each of thousands of laps.
const LAP_SHIFT: f32 = -18.0;
/// In bits above a map's unit: how large a `w` may still lead to it.
const APPROACH: f64 = 3.0;
/// On that scale, rounding blurs the probes of a grid whose step is a smaller power of two.
const FINEST_RESOLVED_STEP: f64 = -32.0;
/// A fit for a smaller distance between samples would keep terms that are only rounding errors.
const FINEST_FIT: f64 = -35.0;
/// In a tile of a greater radius on that scale, too few samples are near the minibrot to pay for a map.
const WIDEST_TILE: f64 = 16.0;
/// From a smaller `|v|`, a lap would bring neighbouring samples closer together than the map is exact.
const LEAST_ADMITTED: f64 = 1.0 / 32.0;
/// A map saves samples no time with a limit of fewer laps.
pub const FEWEST_LAPS: u64 = 16;
/// The effort that a map must save each sample, if it is not one that they all start on.
const WORTHWHILE: usize = 512;
/// How often samples may come back to the maps. A cycle that runs through a map and out again is found only without it.
pub const MOST_VISITS: usize = 16;
/// The last two terms of a fit only vouch for the others.
pub const MOST_TERMS: usize = PROBES - 2;

pub struct ReturnMap {
    pub period: u64,
    pub degree: u32,
    /// The coefficients of the powers of `v^degree`, by the position in the tile.
    pub terms: Vec<Polynomial>,
    pub unit: ComplexExp,
    /// The grid's step, on the minibrot's scale.
    pub step: ComplexExp,
}

impl ReturnMap {
    /// Those of the minibrots that are near enough to the tile, and for which they save time; the smallest first.
    /// Only those of these `periods`.
    pub fn near<R: Recurrence>(
        job: Job,
        recurrence: R,
        grid: &Grid,
        perturbation: Option<&Perturbation>,
        periods: RangeInclusive<u64>,
    ) -> Vec<Self> {
        let layout = Layout::new(grid, &job.sampling.formula);
        let tile = layout.disc(Cell::of(grid));
        match perturbation {
            Some(perturbation) => Self::all(job, recurrence, perturbation, tile, periods).collect(),
            None if job.sampling.formula.is_mandelbrot() => {
                let orbit =
                    Orbit::of_returns(layout.sample(tile.centre), layout.plain_step.l1_norm() * tile.radius);
                // Only a rebase leads from one map to the next.
                let first = |orbit: Orbit| {
                    let perturbation = Perturbation::new(grid, layout, &orbit, job.sampling.limit);
                    Self::all(job, recurrence, &perturbation, tile, periods).next()
                };
                orbit.and_then(first).into_iter().collect()
            }
            None => Vec::new(),
        }
    }

    fn all<R: Recurrence>(
        job: Job,
        recurrence: R,
        perturbation: &Perturbation,
        tile: Disc,
        periods: RangeInclusive<u64>,
    ) -> impl Iterator<Item = Self> {
        let Tolerances { epsilon, valley, .. } = perturbation.tolerances;
        let mut parted = f64::from(epsilon - VALLEY_POWER * valley).max(FINEST_FIT);
        let returns = perturbation.orbit.returns.iter().rev();
        returns.filter(move |found| periods.contains(&(found.period as u64))).filter_map(move |found| {
            let step = found.scale * found.by_c * perturbation.layout.step;
            let c = (found.scale * found.z + step * ComplexExp::from(perturbation.offset + tile.centre))
                .in_units_of(0);
            let reach = step.in_units_of(0).norm_sqr().sqrt() * tile.radius;
            let (fineness, is_near) = match step.size() > FINEST_RESOLVED_STEP {
                true => (step.size(), reach < WIDEST_TILE && c.norm_sqr().sqrt() < 2.0 + reach),
                // With a higher degree, laps near zero would blur samples that `c` does not tell apart.
                false => (parted, R::IS_QUADRATIC && stays_long(c, found)),
            };
            // Each term is smaller than the one before by about this many bits.
            let decay = found.room - rough_log2(DOMAIN + reach);
            let may_fit = decay > 0.0 && -fineness - rough_log2(TOLERANCE) < PROBES as f64 * decay;
            let lap =
                (is_near && may_fit).then(|| perturbation.lap(found.period, fineness as f32 + LAP_SHIFT))?;
            let degree = recurrence.degree(0);
            let unit = ComplexExp::new(radius(degree) / found.scale.mantissa, -found.scale.exponent);
            let rows = dispatch!(job.level, simd => coefficients(simd, recurrence, &lap, tile, unit))?;
            let map = Self {
                period: found.period as u64,
                degree,
                terms: terms(&rows, tile, fineness)?,
                unit,
                step,
            };
            let saves_time = 2 * map.effort() <= map.period;
            parted = if saves_time { parted.min(fineness) } else { parted };
            saves_time.then_some(map)
        })
    }

    /// What perturbation must keep to in a tile with these maps.
    pub fn tolerances(maps: &[Self], Tolerances { epsilon, valley, handover }: Tolerances) -> Tolerances {
        // Samples leave their first map with `w` as large as the minibrot, however near they are to each other.
        let first = maps.first().filter(|map| map.resolves_grid());
        let epsilon = first.map_or(epsilon, |map| epsilon.min(map.step.size() as f32 + BLA_SHIFT));
        // The tail knows nothing of the maps, so it gets no sample that is likely to reach one.
        let handover =
            maps.last().map_or(handover, |map| (map.unit.size() + APPROACH).clamp(handover, LATEST_HANDOVER));
        Tolerances { epsilon, valley, handover }
    }

    /// No orbit stays with the minibrot from a greater `|v|`.
    pub fn julia_radius(&self) -> f64 {
        /// For what the further terms change.
        const MARGIN: f64 = 1.05;
        MARGIN * f64::from(self.degree - 1).recip().exp2() / radius(self.degree)
    }

    /// Whether it tells neighbouring samples apart from their first step. Others take only samples that have parted.
    pub fn resolves_grid(&self) -> bool {
        self.step.size() > FINEST_RESOLVED_STEP
    }

    pub fn cycle_tolerance(&self) -> f64 {
        plain_tolerance(self.step.in_units_of(1))
    }

    /// A bundle that was just rebased, in the map's variable, and one bit for each lane that may use the map.
    #[inline(always)]
    pub fn admit<S: Simd, const N: usize, const D: usize>(
        &self,
        simd: S,
        rebased: &Bundle<S, N, D>,
    ) -> Option<([Dual<S, D>; N], u64)> {
        /// Past this many bits between the units, no lane is of the map's size, and `|v|²` could overflow.
        const FARTHEST: i32 = 600;
        let shift = rebased.exponent - self.unit.exponent;
        if shift.abs() > FARTHEST {
            return None;
        }
        let per_unit = Lanes::splat(simd, self.unit.mantissa.inv() * power_of_two(shift));
        let (mut admitted, mut lanes) = (rebased.w, 0);
        for v in 0..N {
            admitted[v] = admitted[v].times(per_unit);
            let size = admitted[v].z.norm_sqr();
            lanes |= (size.simd_lt(1.0) & size.simd_gt(LEAST_ADMITTED * LEAST_ADMITTED)).to_bitmask()
                << (v * LANES);
        }
        Some((admitted, lanes))
    }

    /// What the samples go on as when they leave, and `z / v` in those terms.
    pub fn exit(&self, perturbed: bool) -> (Basis, Complex64) {
        match perturbed {
            true => {
                (Basis::Perturbed { at: Cursor::start(0), exponent: self.unit.exponent }, self.unit.mantissa)
            }
            false => (Basis::Plain, self.unit.in_units_of(0)),
        }
    }

    /// A lap takes about as long as this many plain steps.
    pub fn effort(&self) -> u64 {
        self.terms.len() as u64 + u64::from(self.degree)
    }
}

/// The `|ζ|` up to which a map holds.
fn radius(degree: u32) -> f64 {
    DOMAIN.powf(f64::from(degree).recip())
}

/// The terms that matter, if the fit holds. `fineness` is `log₂` of the least distance between neighbouring
/// samples, on the minibrot's scale; it is up to three times less in `v`.
fn terms(rows: &[[Complex64; PROBES]; PROBES], tile: Disc, fineness: f64) -> Option<Vec<Polynomial>> {
    let separation = power_of_two(fineness as i32 - 2);
    let count = 1 + rows.iter().rposition(|row| row.iter().any(|&term| !is_negligible(term, separation)))?;
    let terms: Vec<_> = rows[..count].iter().map(|&row| Polynomial::new(tile, row, separation)).collect();
    (count <= MOST_TERMS && terms.iter().all(|term| term.terms <= MOST_TERMS)).then_some(terms)
}

/// Whether the orbits stay with a minibrot for long enough to pay for a map.
fn stays_long(c: Complex64, found: &Return) -> bool {
    // With that much room, a lap is one BLA step and a rebase.
    let lap_effort = if found.room > 32.0 { found.period.min(32) } else { found.period };
    let laps = WORTHWHILE.div_ceil(lap_effort).max(3);
    std::iter::successors(Some(c), |z| Some(z * z + c)).take(laps).all(|z| z.norm_sqr() < DOMAIN)
}

/// Row `k` holds the polynomial in the position that multiplies the `k`-th power of `v^degree`.
#[inline(always)]
fn coefficients<S: Simd>(
    simd: S,
    recurrence: impl Recurrence,
    perturbation: &Perturbation,
    tile: Disc,
    unit: ComplexExp,
) -> Option<[[Complex64; PROBES]; PROBES]> {
    let mut parts = [[[0.0; PROBES]; 2]; PROBES];
    for (j, root) in probes::to_array(&probes::roots(simd)).into_iter().enumerate() {
        let ends = lap_of_probes(simd, recurrence, perturbation, tile.centre + root * tile.radius, unit)?;
        for ([re, im], term) in parts.iter_mut().zip(probes::to_array(&transform(simd, &ends))) {
            (re[j], im[j]) = (term.re, term.im);
        }
    }
    let mut rows = [[Complex64::ZERO; PROBES]; PROBES];
    for (row, [re, im]) in rows.iter_mut().zip(&parts) {
        let mut values = [Lanes::zero(simd); V];
        for v in 0..V {
            values[v] = Lanes::load(simd, re, im, v * LANES);
        }
        *row = probes::to_array(&transform(simd, &values));
    }
    Some(rows)
}

/// Where the probes on the circle `|v^degree| = 1` are after one period; nothing if they part from the reference.
#[inline(always)]
fn lap_of_probes<S: Simd>(
    simd: S,
    recurrence: impl Recurrence,
    perturbation: &Perturbation,
    position: Complex64,
    unit: ComplexExp,
) -> Option<Probes<S>> {
    let positions = [Lanes::splat(simd, perturbation.offset + position); V];
    let power = (1..recurrence.degree(0)).fold(unit, |power, _| power * unit);
    let (step, mut first) = (perturbation.layout.step, probes::roots(simd));
    let delta = positions[0]
        .mul(Lanes::splat(simd, step.mantissa))
        .scale(power_of_two(step.exponent - power.exponent));
    for w in &mut first {
        *w = w.mul_add(Lanes::splat(simd, power.mantissa), delta);
    }
    let (first, at) =
        ((probes::to_duals::<S, 0>(simd, first), power.exponent), Cursor { branch: 0, index: 1 });
    let mut bundle = Bundle::new(simd, perturbation, positions, first, at, 0);
    while bundle.at.index < perturbation.horizon {
        let made = bundle.advance(
            simd,
            recurrence,
            perturbation,
            Bounds { iterations: 64, handover: f64::INFINITY },
        );
        if !matches!(made, Move::Skipped | Move::Iterated(_)) {
            return None;
        }
    }
    bundle.rebase(simd, perturbation);
    bundle.rescale(unit.exponent);
    Some(probes::times(simd, probes::of(&bundle.w), unit.mantissa.inv()))
}
