//! Orbits just outside the main cardioid, away from its valleys.

use num_complex::Complex64;

use super::{channels::check_statistics, spot::Spot};
use crate::*;

/// Their orbits fall deep into the disc around `α`, with `ln|λ| = 1e-5`, and escape after about 100,000 steps.
const SPIRALS: [(&str, &str, f64); 2] =
    [("-0.40388735", "0.58001238", 38.0), ("-0.33450061", "0.61108587", 41.0)];

#[test]
fn a_jump_shortens_a_spiral() {
    for (re, im, depth) in SPIRALS {
        let spot = Spot::at(re, im, depth, 130_000);
        let field = spot.fill(Method::Scan, true);
        let effort = field.effort as f64 / (101.0 * 75.0);
        let (least, _) = field.count_range().unwrap();
        assert!(effort < 0.7 * least, "{effort} for {least} steps");
        spot.judge(&[(Method::Scan, field)], 8).unwrap();
    }
}

#[test]
fn statistics_after_a_spiral() {
    let (re, im, depth) = SPIRALS[0];
    assert!(check_statistics(&Spot::at(re, im, depth, 110_000), 128, 4) > 1);
}

#[test]
fn a_cycle_of_a_long_odd_period_is_found() {
    const PERIOD: usize = 24_277;
    let c = Complex64::new(-0.39054342577395557, -0.5867871295691912);
    let orbit = std::iter::successors(Some(c), |z| Some(z * z + c));
    let laps: Vec<_> = orbit.step_by(PERIOD).take(100).collect();
    assert!((laps[99] - laps[98]).norm() < 1e-11);

    let [re, im] = [c.re, c.im].map(|part| rug::Float::with_val(53, part));
    let grid = Grid::centred(&re, &im, ComplexExp::from_polar(-22.0, 0.0), 1, 1);
    let spot = Spot { formula: Formula::default(), grid, orbit: None, limit: 30_000_000 };
    let field = spot.fill(Method::Scan, false);
    assert!(field.count_range().is_none() && !field.reached_limit);
}

#[test]
fn a_series_costs_less_than_the_limit_would() {
    for (re, im) in
        [("-0.3905408702184", "-0.586787907346969"), ("0.33749139480401865", "0.37692536808237838")]
    {
        let field = Spot::at(re, im, 33.0, 30_000).fill(Method::Scan, false);
        assert!(field.effort < 101 * 75 * 40_000, "{} at {re}", field.effort / (101 * 75));
    }
}
