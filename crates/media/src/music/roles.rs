//! What each section does in its piece, from how the intensity rises and falls.

use std::fmt;

use super::statistics::{mean, quantile};

/// Sections are told apart by at least this range of decibels, so that those which are all alike are all loud.
const LEAST_RANGE: f64 = 5.0;
/// And by at most this, so that an almost silent one does not make all the others loud.
const MOST_RANGE: f64 = 16.0;
/// Energies.
const LOUD: f64 = 0.72;
const QUIET: f64 = 0.4;
/// A drop is this much above what came just before, and a build rises by this much.
const STEP: f64 = 0.15;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Intro,
    /// It goes on at an even level.
    Verse,
    /// It rises towards a drop.
    Build,
    /// It comes in loud, as a chorus does too.
    Drop,
    /// It falls quiet.
    Breakdown,
    Outro,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The energy and the role of each section, from the intensities of its bars and from the section that it repeats.
pub fn assign(intensities: &[Vec<f64>], originals: &[usize]) -> Vec<(f64, Role)> {
    let levels = Vec::from_iter(intensities.iter().map(|bars| quantile(bars.iter().copied(), 0.6)));
    let [least, most] = [0.0, 1.0].map(|share| quantile(levels.iter().copied(), share));
    let range = (most - least).clamp(LEAST_RANGE, MOST_RANGE);
    let energies = Vec::from_iter(levels.iter().map(|level| (1.0 - (most - level) / range).max(0.0)));
    let rises_within = |index: usize| {
        let (early, late) = intensities[index].split_at(intensities[index].len() / 2);
        !early.is_empty() && mean(late.iter().copied()) - mean(early.iter().copied()) > STEP * range
    };
    let step = |index: usize| index.checked_sub(1).map_or(0.0, |before| energies[index] - energies[before]);
    let comes_in = |index: usize| energies[index] >= LOUD && step(index) >= STEP;
    let comes_back = |index: usize| {
        let is_back = index > 0 && originals[index] != originals[index - 1] && energies[index] >= LOUD;
        is_back && step(index) > 0.0 && comes_in(originals[index])
    };
    let last = energies.len() - 1;
    let is_drop = |index: usize| index <= last && (comes_in(index) || comes_back(index));
    let is_quiet = |energies: &[f64]| energies.iter().all(|&energy| energy < QUIET);
    let rises_to_drop = |index: usize| {
        is_drop(index + 1) && (step(index) >= STEP || (rises_within(index) && !is_drop(index)))
    };
    let role = |index: usize| match energies[index] {
        ..QUIET if index == 0 && rises_to_drop(1) => Role::Intro,
        _ if rises_to_drop(index) => Role::Build,
        _ if is_drop(index) => Role::Drop,
        LOUD.. => Role::Verse,
        _ if index == 0 || is_quiet(&energies[..=index]) => Role::Intro,
        _ if index == last || is_quiet(&energies[index..]) => Role::Outro,
        energy if step(index) <= -2.0 * STEP || (energy < QUIET && step(index) <= 0.0) => Role::Breakdown,
        _ => Role::Verse,
    };
    (0..=last).map(|index| (energies[index], role(index))).collect()
}
