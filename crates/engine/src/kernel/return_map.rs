//! Near a minibrot, one polynomial stands for a whole period of steps: a lap.
//!
//! `z` comes back to near zero after each period, as a function of `z^degree` and `c` alone. The variable `v = z / unit` is such that the map holds for `|v| < 1`.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::{
    bundle::{Bundle, Cursor},
    cycle::plain_tolerance,
    dual::Dual,
    lap_fit::fit,
    layout::{Disc, Layout},
    perturbation::{BLA_SHIFT, LATEST_HANDOVER, Perturbation, Tolerances, VALLEY_POWER},
    probes::{PROBES, TOLERANCE},
    recurrence::{Quadratic, Recurrence},
    seed::{Basis, Polynomial},
    tail::FINEST_SAMPLE_STEP,
};
use crate::{
    cell::Cell,
    complex::abs,
    float_exp::{ComplexExp, power_of_two, rough_log2},
    grid::Grid,
    job::Job,
    lanes::{LANES, Lanes},
    orbit::{Orbit, Return},
};

/// The map holds up to this `|ζ^degree|`, on the scale where it is `ζ^degree + c` and the minibrot has the size
/// of the whole set.
const DOMAIN: f64 = 9.0;
/// The same for a period of `z² + c` that doubles a shorter one, or is otherwise too near it for that. The map of the
/// shorter one takes over from there.
const NARROW_DOMAIN: f64 = 3.0;
/// In bits: how much a narrow map's series was found to converge beyond its room.
const NARROW_ALLOWANCE: f64 = 1.0;
/// Samples go from a map straight to the next, if its unit is at most this many bits greater.
const NEAREST_UNIT: f64 = 3.0;
/// An iteration by perturbation, with its rebases, takes at least as long as this many plain ones.
const PERTURBED_EFFORT: u64 = 4;
/// The least that a period by perturbation takes, in plain iterations.
const LAP_BY_BLA: u64 = 128;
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

pub struct ReturnMap {
    pub period: u64,
    pub degree: u32,
    /// The coefficients of the powers of `v^degree`, by the position in the tile.
    pub terms: Vec<Polynomial>,
    pub unit: ComplexExp,
    /// The grid's step, on the minibrot's scale.
    pub step: ComplexExp,
    /// This unit over that of the tile's next map, if samples go straight on to that.
    pub next: Option<Complex64>,
    found: Return,
    /// The `|ζ|` up to which it holds.
    radius: f64,
}

impl ReturnMap {
    /// Those of the minibrots that are near enough to the tile, and for which they save time; the smallest first.
    /// No period is above `longest`. Samples leave a map one lap early, and then have a `window` of iterations to go.
    pub fn near<R: Recurrence>(
        job: Job,
        recurrence: R,
        grid: &Grid,
        perturbation: Option<&Perturbation>,
        longest: u64,
        window: u64,
    ) -> Vec<Self> {
        let layout = Layout::new(grid, &job.sampling.formula);
        let tile = layout.disc(Cell::of(grid));
        let own = (perturbation.is_none() && job.sampling.formula.is_mandelbrot())
            .then(|| Orbit::of_returns(layout.sample(tile.centre), layout.plain_step.l1_norm() * tile.radius))
            .flatten();
        let along = own.as_ref().map(|orbit| Perturbation::new(grid, layout, orbit, job.sampling.limit));
        let Some(perturbation) = perturbation.or(along.as_ref()) else { return Vec::new() };
        let Tolerances { epsilon, valley, .. } = perturbation.tolerances;
        let mut parted = f64::from(epsilon - VALLEY_POWER * valley).max(FINEST_FIT);
        let mut maps = Vec::<Self>::new();
        let way_out = |found: &Return| if R::IS_QUADRATIC { shortest_way_out(found) } else { 0 };
        let suits = |found: &&Return| found.period <= longest && found.period + way_out(found) >= window;
        for &found in perturbation.orbit.returns.iter().rev().filter(suits) {
            let follows =
                maps.last().is_some_and(|last| last.found.scale.size() < found.scale.size() + NEAREST_UNIT);
            // Only a rebase leads to a map that is further off.
            if own.is_some() && !maps.is_empty() && !follows {
                break;
            }
            let Some(map) = Self::new(job, recurrence, perturbation, tile, found, parted) else { continue };
            if map.resolves_grid() {
                parted = parted.min(map.step.size());
                if let Some(last) = maps.last_mut().filter(|_| follows) {
                    last.next = Some(last.unit.ratio_to(map.unit));
                }
            }
            maps.push(map);
        }
        maps
    }

    /// Samples that the map does not tell apart have `parted` by this power of two, on its scale.
    fn new<R: Recurrence>(
        job: Job,
        recurrence: R,
        perturbation: &Perturbation,
        tile: Disc,
        found: Return,
        parted: f64,
    ) -> Option<Self> {
        let step = found.scale * found.by_c * perturbation.layout.step;
        let degree = recurrence.degree(0);
        let c = (found.scale * found.z + step * ComplexExp::from(perturbation.offset + tile.centre))
            .in_units_of(0);
        let size = abs(c);
        let reach = abs(step.in_units_of(0)) * tile.radius;
        let is_resolved = step.size() > FINEST_RESOLVED_STEP;
        let (fineness, is_near) = match is_resolved {
            true => (step.size(), reach < WIDEST_TILE && size < 2.0 + reach),
            // With a higher degree, laps near zero would blur samples that `c` does not tell apart.
            false => (parted, R::IS_QUADRATIC && stays_long(c, &found)),
        };
        // Each term is smaller than the one before by about `decay` bits.
        let may_fit = |decay: f64| decay > 0.0 && -fineness - rough_log2(TOLERANCE) < PROBES as f64 * decay;
        let may_be_narrow = R::IS_QUADRATIC && is_resolved && reach < 1.0 && size * size < NARROW_DOMAIN;
        let fits_wide = may_fit(found.room - rough_log2(DOMAIN + reach));
        let fits_narrow = may_be_narrow && may_fit(found.room + NARROW_ALLOWANCE - rough_log2(NARROW_DOMAIN));
        let domains = [(DOMAIN, fits_wide), (NARROW_DOMAIN, fits_narrow)];
        let map = domains.into_iter().filter(|domain| is_near && domain.1).find_map(|(domain, _)| {
            let radius = domain.powf(f64::from(degree).recip());
            let unit = ComplexExp::new(radius / found.scale.mantissa, -found.scale.exponent);
            let terms = fit(job, recurrence, perturbation, found.index, tile, unit, fineness)?;
            Some(Self { period: found.period, degree, terms, unit, step, next: None, found, radius })
        })?;
        // In a small minibrot, samples that `f64` does not tell apart never get to the tail.
        let is_perturbed = perturbation.layout.step.exponent < FINEST_SAMPLE_STEP
            && map.unit.size() < perturbation.tolerances.handover + APPROACH;
        (2 * map.effort() <= map.period * if is_perturbed { PERTURBED_EFFORT } else { 1 }).then_some(map)
    }

    /// The terms of a map of `z² + c` for a wider disc, as exact as they can be.
    pub fn terms_on(&self, job: Job, perturbation: &Perturbation, disc: Disc) -> Option<Vec<Polynomial>> {
        fit(job, Quadratic, perturbation, self.found.index, disc, self.unit, FINEST_FIT)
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
        MARGIN * f64::from(self.degree - 1).recip().exp2() / self.radius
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
        let mut admitted = rebased.w;
        let mut lanes = 0;
        for v in 0..N {
            admitted[v] = admitted[v].times(per_unit);
            let size = admitted[v].z.norm_sqr();
            lanes |= (size.simd_lt(1.0) & size.simd_gt(LEAST_ADMITTED * LEAST_ADMITTED)).to_bitmask()
                << (v * LANES);
        }
        Some((admitted, lanes))
    }

    /// What the samples go on as when they leave, and `z / v` in those terms. `which` is the map's own index.
    pub fn exit(&self, which: usize, perturbed: bool) -> (Basis, Complex64) {
        let ComplexExp { mantissa, exponent } = self.unit;
        match self.next {
            Some(unit) => (Basis::Lapping(which + 1), unit),
            None if perturbed => (Basis::Perturbed { at: Cursor::start(0), exponent }, mantissa),
            None => (Basis::Plain, self.unit.in_units_of(0)),
        }
    }

    /// A lap takes about as long as this many plain steps.
    pub fn effort(&self) -> u64 {
        self.terms.len() as u64 + u64::from(self.degree)
    }
}

/// The fewest iterations from a map of `z² + c` to an escape. A sample leaves with `|ζ|` of about 16 at most, so that `w`
/// starts below `(16 / scale)²`, and that grows by less than two bits an iteration.
fn shortest_way_out(found: &Return) -> u64 {
    (found.scale.size() - 4.0) as u64
}

/// Whether the orbits stay with a minibrot for long enough to pay for a map.
fn stays_long(c: Complex64, found: &Return) -> bool {
    // With that much room, a lap is one BLA step, a few true ones and a rebase.
    let lap_effort = if found.room > 32.0 { LAP_BY_BLA } else { found.period * PERTURBED_EFFORT } as usize;
    let laps = WORTHWHILE.div_ceil(lap_effort).max(3);
    std::iter::successors(Some(c), |z| Some(z * z + c)).take(laps).all(|z| z.norm_sqr() < DOMAIN)
}
