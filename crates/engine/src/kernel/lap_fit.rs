//! Fits a [return map](super::return_map) to probes on a circle in `v^degree`, and on one in the position.

use fearless_simd::{dispatch, prelude::*};
use num_complex::Complex64;

use super::{
    advance::{Bounds, Move},
    bundle::{Bundle, Cursor},
    layout::Disc,
    perturbation::Perturbation,
    probes::{self, MOST_TERMS, PROBES, Probes, V, transform},
    recurrence::Recurrence,
    seed::{Polynomial, is_negligible},
};
use crate::{
    float_exp::{ComplexExp, power_of_two},
    job::Job,
    lanes::Lanes,
};

/// In bits below the distance between samples: the error of BLA in the lap that a map is fitted to. Samples make
/// the same error in each of thousands of laps.
const LAP_SHIFT: f32 = -18.0;

/// The terms that matter of the lap up to an `index` of the reference, if the fit holds. `fineness` is `log₂` of the
/// least distance between neighbouring samples, on the minibrot's scale; it is up to three times less in `v`.
#[inline(never)]
pub fn fit(
    job: Job,
    recurrence: impl Recurrence,
    perturbation: &Perturbation,
    index: usize,
    disc: Disc,
    unit: ComplexExp,
    fineness: f64,
) -> Option<Vec<Polynomial>> {
    let lap = perturbation.lap(index, fineness as f32 + LAP_SHIFT);
    let separation = power_of_two(fineness as i32 - 2);
    let rows = dispatch!(job.level, simd => coefficients(simd, recurrence, &lap, disc, unit, separation))?;
    let count = 1 + rows.iter().rposition(|row| row.iter().any(|&term| !is_negligible(term, separation)))?;
    let terms: Vec<_> = rows[..count].iter().map(|&row| Polynomial::new(disc, row, separation)).collect();
    (count <= MOST_TERMS && terms.iter().all(|term| term.terms <= MOST_TERMS)).then_some(terms)
}

/// Row `k` holds the polynomial in the position that multiplies the `k`-th power of `v^degree`.
#[inline(always)]
fn coefficients<S: Simd>(
    simd: S,
    recurrence: impl Recurrence,
    perturbation: &Perturbation,
    tile: Disc,
    unit: ComplexExp,
    separation: f64,
) -> Option<[[Complex64; PROBES]; PROBES]> {
    let mut parts = [[[0.0; PROBES]; 2]; PROBES];
    for (j, root) in probes::to_array(&probes::roots(simd)).into_iter().enumerate() {
        let ends = lap_of_probes(simd, recurrence, perturbation, tile.centre + root * tile.radius, unit)?;
        let terms = probes::to_array(&transform(simd, &ends));
        // Most fits that fail show it at their first position.
        if !is_negligible(terms[PROBES - 1] / PROBES as f64, separation) {
            return None;
        }
        for ([re, im], term) in parts.iter_mut().zip(terms) {
            (re[j], im[j]) = (term.re, term.im);
        }
    }
    let mut rows = [[Complex64::ZERO; PROBES]; PROBES];
    for (row, parts) in rows.iter_mut().zip(&parts) {
        *row = probes::to_array(&transform(simd, &probes::load(simd, parts)));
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
    let step = perturbation.layout.step;
    let mut first = probes::roots(simd);
    let share = power_of_two(step.exponent - power.exponent);
    let delta = positions[0].mul(Lanes::splat(simd, step.mantissa)).scale(share);
    for w in &mut first {
        *w = w.mul_add(Lanes::splat(simd, power.mantissa), delta);
    }
    let first = probes::to_duals::<S, 0>(simd, first);
    let at = Cursor { branch: 0, index: 1 };
    let mut bundle = Bundle::new(simd, perturbation, positions, first, power.exponent, at, 0);
    let bounds = Bounds { iterations: 64, handover: f64::INFINITY, near_zero: 0.0 };
    while bundle.at.index < perturbation.horizon {
        if !matches!(
            bundle.advance(simd, recurrence, perturbation, bounds),
            Move::Skipped | Move::Iterated(_)
        ) {
            return None;
        }
    }
    bundle.rebase(simd, perturbation);
    bundle.rescale(unit.exponent);
    Some(probes::times(simd, probes::of(&bundle.w), unit.mantissa.inv()))
}
