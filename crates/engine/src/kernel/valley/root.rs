//! Finds the roots of components that a sample is near, from its orbit.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::{complex::abs, jet::Jet, kernel::plain_map::PlainMap};

/// The longest period of a component, in steps of the map.
const LONGEST: u64 = 512;
/// With more petals, the normal form no longer fits a round disc.
const MOST_PETALS: u64 = 12;
/// An orbit whose derivative has grown past this is too chaotic for `f64` to resolve its component.
const STEEPEST: f64 = 1e7;
/// After this many periods, an orbit beside a root has a multiplier of about 0.9.
const APPROACH: u64 = 16;
const ROUNDS: usize = 8;
/// The greatest `|s|` of a valley.
const WIDEST: f64 = 0.05;

pub struct Root {
    /// The steps of the map that make up `g`.
    pub period: u64,
    /// `q`.
    pub petals: u32,
    /// The fixed point of `g`; at a cusp, the middle between the two.
    pub point: Complex64,
    pub multiplier: Complex64,
    /// About `s`, or at a cusp `s²`. It is a holomorphic function of the position, with this `slope`.
    pub parameter: Complex64,
    pub slope: Complex64,
    /// `|ζ / z|`, where the component's period is `ζ² + c`.
    pub scale: f64,
}

impl Root {
    /// Those of the components that are wider than `radius` positions, with periods up to `longest`; the smallest first.
    pub fn all(map: &PlainMap, radius: f64, longest: u64) -> impl Iterator<Item = Self> {
        let mut jet = Jet { by_z: Complex64::ONE, ..map.jet(Complex64::ZERO, 1) };
        let mut least = f64::INFINITY;
        let mut candidates = Vec::new();
        for steps in 1..=longest.min(LONGEST) {
            let size = jet.value.norm_sqr();
            let scale = jet.by_z * map.leading();
            if size > 4.0 || scale.l1_norm() > STEEPEST || jet.by_c.l1_norm() * radius > 1.0 {
                break;
            }
            // On a component's own scale, its root is near 1/4.
            if size < least && (jet.value * scale - 0.25).norm_sqr() < 0.02 {
                candidates.push((steps, abs(scale)));
            }
            (jet, least) = (map.step(jet), least.min(size));
        }
        candidates.into_iter().rev().filter_map(|(steps, scale)| Self::of_component(map, steps, scale))
    }

    fn of_component(map: &PlainMap, steps: u64, scale: f64) -> Option<Self> {
        let start = map.iterate(Complex64::ZERO, APPROACH * steps);
        ((map.jet(start, steps).by_z - 1.0).norm_sqr() < 0.05).then_some(())?;
        let petals = (1..=MOST_PETALS).rev().filter(|&petals| steps.is_multiple_of(petals));
        petals.filter_map(|petals| Self::near(map, start, steps / petals, petals as u32, scale)).next()
    }

    fn near(map: &PlainMap, start: Complex64, period: u64, petals: u32, scale: f64) -> Option<Self> {
        let around = std::iter::successors(Some(start), |&z| Some(map.iterate(z, period)));
        let mut point = around.take(petals as usize).sum::<Complex64>() / f64::from(petals);
        let correction = |point: Complex64| match map.jet(point, period) {
            jet if petals == 1 => (1.0 - jet.by_z) / jet.by_zz,
            jet => (jet.value - point) / (1.0 - jet.by_z),
        };
        (0..ROUNDS).for_each(|_| point += correction(point));
        let Jet { value, by_z: multiplier, by_c, by_zz, by_zc } = map.jet(point, period);
        let (parameter, slope) = match petals {
            1 => (2.0 * by_zz * (point - value), -2.0 * by_zz * by_c),
            _ => (
                multiplier.powu(petals) - 1.0,
                f64::from(petals) * multiplier.powu(petals - 1) * (by_zc + by_zz * by_c / (1.0 - multiplier)),
            ),
        };
        let root = Self { period, petals, point, multiplier, parameter, slope, scale };
        (abs(correction(point)) * scale < 1e-3 && root.width(0.0) < WIDEST).then_some(root)
    }

    /// The greatest `|s|` within `radius` positions.
    pub fn width(&self, radius: f64) -> f64 {
        let most = abs(self.parameter) + abs(self.slope) * radius;
        if self.petals == 1 { most.sqrt() } else { most }
    }

    /// By how much the length of a passage changes with the parameter, where `|s|` is `width`.
    pub fn sensitivity(&self, width: f64) -> f64 {
        if self.petals == 1 { PI / width.powi(3) } else { TAU / width.powi(2) }
    }

    /// Whether all within `radius` positions is well inside one of the components, where `s` is far from imaginary.
    pub fn is_clear_of_the_valley(&self, radius: f64) -> bool {
        let width = self.width(radius);
        let reach = 2.0 * abs(self.slope) * radius;
        match self.petals {
            1 if self.parameter.re > 0.0 => abs(self.parameter) > reach,
            1 => self.parameter.im.abs() - reach > 4.0 * width.powi(3),
            petals => self.parameter.re.abs() - reach > f64::from(petals + 1) * width.powi(2),
        }
    }
}
