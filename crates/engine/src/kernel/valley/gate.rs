//! The normal form for all samples of a tile.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{
    calibration::calibrate,
    elementary::circle,
    normal_form::{Fitter, NormalForm, Rim, coefficient, horner},
    root::Root,
    setting::Setting,
};
use crate::{
    complex::abs,
    float_exp::rough_log2,
    kernel::{
        probes::{PROBES, TOLERANCE},
        seed::Polynomial,
    },
};

/// A shorter passage, as an effort, is as quick step by step.
const SHORTEST_PASSAGE: f64 = 800.0;
/// By perturbation, neighbours part by the first of these at least, and by the second if they must.
const PARTED: (f64, f64) = (1.0 / (1 << 20) as f64, 1.0 / (1 << 12) as f64);
/// The error of the parameter from the fit alone, and from the rounding of the steps for each unit of the scale squared.
const BLUR: (f64, f64) = (16.0 * f64::EPSILON, 2.0 * f64::EPSILON);
/// Orbits leave this many times as far from the rim as the form begins.
const EXIT: f64 = 1.3;

pub struct Gate {
    pub(super) rim: Rim,
    pub(super) form: NormalForm<Polynomial>,
    /// The form holds for a smaller `|x|`.
    pub(super) inner_radius: f64,
    /// A jump ends this many steps of `g` before the orbit gets away.
    pub(super) depth: f64,
    /// The iterations of one `g`.
    pub(super) iterations: u64,
    /// Exits that are closer than this, as `z`, are the same point of a cycle.
    pub(super) cycle_tolerance: f64,
    /// `log₂` of the iterations of a passage, and of how far neighbours must be apart for a jump to keep them so.
    pub passage: f64,
    pub parted: f64,
}

/// A function of the position, by its coefficients on the setting's disc.
type TaylorSeries = Vec<Complex64>;

impl Gate {
    /// `reach` iterations must be left after a jump.
    pub fn find(setting: &Setting, reach: u64) -> Option<Self> {
        setting.roots().iter().find_map(|root| Self::new(setting, root, reach))
    }

    /// For the smallest component whose root is near a tile: how wide a position is on its scale.
    pub fn step_near(setting: &Setting) -> Option<f64> {
        setting.roots().first().map(|root| abs(root.slope))
    }

    fn new(setting: &Setting, root: &Root, reach: u64) -> Option<Self> {
        let width = root.width(setting.tile.radius);
        let iterations = root.period * setting.iterations;
        let is_long = TAU / width * (root.period * setting.effort) as f64 > SHORTEST_PASSAGE;
        if !is_long || (setting.perturbation.is_none() && root.is_clear_of_the_valley(setting.tile.radius)) {
            return None;
        }
        // How far a passage alone takes neighbours apart.
        let sensitivity = root.sensitivity(width);
        let petals = root.petals as usize;
        let apart = (abs(root.slope) * sensitivity).min(1.0);
        let at_least = |parted: f64| if setting.is_resolved { apart } else { apart.max(parted) };

        let map = setting.map(setting.tile.centre);
        let rim = Rim::around(root, &map);
        let terms = 3 + petals * if apart > 1e-2 { 6 } else { 8 };
        let (mut fitter, rough) = Fitter::new(rim, root, &map, terms);
        // Both cycles must be well within the disc, and so must the exit.
        let depth_at = |radius: f64| EXIT / (abs(rim.factor) * radius.powi(petals as i32));
        let depth_at = |radius: f64| depth_at(radius).max(reach as f64 / iterations as f64);
        let is_narrow = |radius: f64| root.width(setting.disc.radius) * depth_at(radius) < 0.8;
        is_narrow(fitter.inner_radius(&rough)).then_some(())?;
        let central = fitter.fit(rough, &map);
        let inner_radius = fitter.inner_radius(&central);
        let depth = depth_at(inner_radius);
        let mut series = fit_around(setting, root, &mut fitter, &central);
        let form_at = |series: &NormalForm<TaylorSeries>, position: Complex64| {
            series.map(|terms| horner(terms, (position - setting.disc.centre) / setting.disc.radius))
        };

        let rounding = BLUR.1 * root.scale.powi(2);
        let aside = setting.disc.centre + Complex64::new(0.93, 0.19) * setting.disc.radius;
        let steps_before = rounding * depth.powi(if petals == 1 { 3 } else { 2 });
        let error = fitter.error(&form_at(&series, aside), &setting.map(aside)) + steps_before;
        let mut blur = BLUR.0 + rounding;
        if let Some(reference) =
            setting.perturbation.filter(|_| blur * sensitivity > TOLERANCE * apart / 16.0)
        {
            let own = form_at(&series, -reference.offset);
            let is_sound = |found: &Complex64| abs(found - own.parameter) < 1024.0 * blur;
            if let Some(found) = calibrate(setting, &rim, &own, depth).filter(|it| is_sound(&it.parameter)) {
                // The reference's parameter first, lest the sum lose its small digits.
                series.parameter[0] = Complex64::ZERO;
                series.parameter[0] = found.parameter - form_at(&series, -reference.offset).parameter;
                blur = found.blur;
            }
        }
        // The longest passages are known only now.
        let root = Root { parameter: series.parameter[0], ..*root };
        let sensitivity = root.sensitivity(root.width(setting.tile.radius));
        let parted = (error + blur * sensitivity) / TOLERANCE;
        let is_exact = error < TOLERANCE * at_least(PARTED.1)
            && (blur < 2.0 * TOLERANCE * abs(root.slope)
                || blur * sensitivity < TOLERANCE * at_least(PARTED.1));
        if !is_exact || !is_narrow(inner_radius) {
            return None;
        }

        let separation = at_least(PARTED.0);
        let per_step = 1.0 / (depth * petals as f64);
        let on_tile = |terms: &TaylorSeries, separation: f64| {
            let shrunk = |order: usize| (setting.tile.radius / setting.disc.radius).powi(order as i32);
            let term = |order: usize| terms.get(order).map_or(Complex64::ZERO, |term| term * shrunk(order));
            Polynomial::new(setting.tile, std::array::from_fn(term), separation)
        };
        let polynomial = |all: &[TaylorSeries]| {
            let separation = separation * per_step / 4.0;
            let mut terms: Vec<_> = all.iter().map(|terms| on_tile(terms, separation)).collect();
            while terms.len() > 2 && terms.last().is_some_and(|term| term.is_negligible(separation)) {
                terms.pop();
            }
            terms
        };
        let form = NormalForm {
            parameter: on_tile(&series.parameter, abs(root.slope)),
            residue: on_tile(&series.residue, separation / 8.0),
            forward: polynomial(&series.forward),
            backward: polynomial(&series.backward),
        };
        let passage = TAU / root.width(setting.tile.radius);
        Some(Self {
            rim,
            form,
            inner_radius,
            depth,
            iterations,
            cycle_tolerance: (apart * TOLERANCE).min(1e-6).max(passage * 16.0 * f64::EPSILON)
                * per_step
                * rim.radius,
            passage: rough_log2(passage * iterations as f64),
            parted: rough_log2(parted.max(PARTED.0)),
        })
    }

    /// Whether one of the gate's two cycles attracts: where `|Re 1/s|` is over `Re a / 2`.
    pub fn is_interior(&self, position: Complex64) -> bool {
        let parameter = self.form.parameter.at(position).0;
        let bound = self.form.residue.at(position).0.re / 2.0;
        let s = self.rim.s(parameter);
        s.re.abs() > s.norm_sqr() * bound
    }

    #[inline]
    pub fn contains(&self, z: Complex64) -> bool {
        (z - self.rim.centre).norm_sqr() < self.rim.radius * self.rim.radius
    }

    /// So many steps take an orbit from the exit out of the disc.
    pub fn pass(&self) -> u64 {
        self.depth as u64
    }

    /// The disc is around one point of the cycle. Tests for it meet each in turn, if they are these steps apart or the
    /// fewest more.
    #[inline]
    pub fn between_tests(&self, steps: u64) -> u64 {
        if self.rim.period == 1 {
            return steps;
        }
        (steps..).find(|&steps| greatest_common_divisor(steps, self.rim.period) == 1).unwrap_or(steps)
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// Fits on the circle of the setting's disc, at as few points as its size allows.
fn fit_around(
    setting: &Setting,
    root: &Root,
    fitter: &mut Fitter,
    central: &NormalForm<Complex64>,
) -> NormalForm<TaylorSeries> {
    let points = circle(match abs(root.slope) * setting.disc.radius {
        ..2e-5 => 4,
        ..2e-3 => PROBES / 2,
        _ => PROBES,
    });
    let mut values = central.map(|_| Vec::new());
    for offset in points.iter().map(|point| point * setting.disc.radius) {
        let guess = NormalForm { parameter: central.parameter + root.slope * offset, ..central.clone() };
        let form = fitter.fit(guess, &setting.map(setting.disc.centre + offset));
        values.parameter.push(form.parameter);
        values.residue.push(form.residue);
        let all =
            values.forward.iter_mut().zip(form.forward).chain(values.backward.iter_mut().zip(form.backward));
        all.for_each(|(values, value)| values.push(value));
    }
    values.map(|values| (0..points.len()).map(|order| coefficient(values, &points, order)).collect())
}
