//! Passages through valleys, and chains of period doublings.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rug::Float;

use super::{
    channels::check_statistics,
    minibrots::{Minibrot, maps},
    spot::Spot,
};
use crate::*;

/// The point on the edge of the cardioid, or of the disc of period 2, where a passage beside the root at `turn / petals`
/// takes so many steps of the cycle. Also the depth at which neighbours differ by a twentieth of a step in that.
fn on_the_edge(period: u32, turn: u32, petals: u32, passage: f64) -> (Complex64, f64) {
    let per_turn = TAU / f64::from(petals);
    let multiplier = Complex64::from_polar(1.0, per_turn * (f64::from(turn) + passage.recip()));
    let (c, speed) = match period {
        1 => (multiplier / 2.0 - multiplier * multiplier / 4.0, (1.0 - multiplier).norm() / 2.0),
        _ => (multiplier / 4.0 - 1.0, 0.25),
    };
    (c, (20.0 * passage * passage / (per_turn * speed)).log2())
}

fn spot(c: Complex64, depth: f64, limit: f64) -> Spot {
    let [re, im] = [c.re, c.im].map(|part| Float::with_val(200, part));
    Spot::new(&re, &im, depth, 25.0, limit as u64)
}

pub fn long_passage() -> Spot {
    Spot::at("0.250000009999125728395061728395", "0.000000000001589398518518518519", 62.5, 130_000)
}

/// Checks counts and distances, and returns the effort for each sample.
fn check(spot: &Spot, method: Method, probes: usize) -> f64 {
    let field = spot.fill(method, true);
    let effort = field.effort as f64 / (field.width * field.height) as f64;
    spot.judge(&[(method, field)], probes).unwrap_or_else(|fault| panic!("{fault} of {:?}", spot.grid));
    effort
}

#[test]
fn random_valleys_are_crossed_in_one_jump_at_every_depth() {
    let mut random = fastrand::Rng::with_seed(16);
    let roots = [(1, 0, 1), (1, 1, 2), (1, 2, 3), (1, 1, 4), (1, 2, 5), (2, 1, 2), (2, 1, 3)];
    for (period, turn, petals) in roots {
        let passage =
            (1.0 + random.f64()) * 2500.0 * f64::from(petals) * if random.bool() { 1.0 } else { -1.0 };
        let (c, depth) = on_the_edge(period, turn, petals, passage);
        let first = spot(c, depth, 6.0 * passage.abs() * f64::from(period));
        let share = check(&first, Method::Scan, 8) / (passage.abs() * f64::from(period));
        assert!(share < 0.4, "{share} of a passage at {turn}/{petals} of period {period}");
        first.dive(random.u64(..), 24, 2, |spot| check(&spot.off_centre(), Method::Auto, 4));
    }
}

#[test]
fn a_passage_of_30_000_steps_keeps_deep_samples_apart() {
    assert!(check(&long_passage().off_centre(), Method::Auto, 12) < 3000.0);
}

#[test]
fn valleys_of_minibrots_with_and_without_a_map() {
    let (cusp, depth) = on_the_edge(1, 0, 1, 2000.0);
    assert!(check(&spot(Complex64::new(-1.75 + 1e-7, 0.0), 36.5, 40_000.0), Method::Scan, 8) < 2500.0);
    for (c, depth) in [(cusp, depth), on_the_edge(1, 1, 2, 3000.0), on_the_edge(2, 1, 2, -2000.0)] {
        let spot = Minibrot::near_the_tip(24).spot(c.re, c.im, depth, 12_000);
        let effort = check(&spot, Method::Auto, 3);
        assert!(effort < 8000.0, "{effort} at {c}");
    }
}

#[test]
fn statistics_after_a_jump() {
    for (turn, petals, window) in [(0, 1, 128), (1, 2, 30)] {
        let (c, depth) = on_the_edge(1, turn, petals, 4000.0);
        assert!(check_statistics(&spot(c, depth + 2.0, 20_000.0), window, 100) > 2);
    }
}

#[test]
fn the_interior_in_a_valley_is_proved() {
    // The cusp and the neck themselves, and a bulb whose cycle goes through the gate.
    for (re, im, depth) in [("0.25", "0.00000000000001", 55.0), ("-0.7500000001", "0", 45.0)] {
        let field = Spot::at(re, im, depth, 100_000).fill(Method::Auto, false);
        assert!(field.count_range().is_none() && !field.reached_limit && field.effort == 0, "at {re}");
    }
    let (c, depth) = on_the_edge(1, 1, 2, 5001.0);
    let field = spot(c, depth + 2.0, 1e11).fill(Method::Auto, false);
    assert!(field.count_rows().flatten().any(|count| count.is_infinite()));
    assert!(field.effort < 101 * 75 * 1_000_000, "{}", field.effort / (101 * 75));
}

#[test]
fn period_doublings_hand_their_samples_from_map_to_map() {
    // Without a reference, and with one.
    for depth in [29.0, 37.0] {
        let spot = Spot::at("-1.401155189092", "0", depth, 400_000);
        assert!(maps(&spot).len() > 2, "{:?}", maps(&spot));
        assert!(check(&spot, Method::Auto, 5) < 8000.0);
    }
    let aside = Spot::at("-1.401155189092", "0.000001", 29.0, 100_000);
    assert!(maps(&aside).len() > 1 && check_statistics(&aside, 30, 40) > 3, "{:?}", maps(&aside));
}

#[test]
fn a_julia_set_beside_the_cusp_is_not_taken_for_its_interior() {
    for (past_cusp, limit) in [(1e-10_f64, 1_000_000), (1e-12, 4_000_000)] {
        let [c, zero] = [0.25 + past_cusp, 0.0].map(|part| Float::with_val(53, part));
        let grid = Grid::centred(&zero, &zero, ComplexExp::from_polar(-8.0, 0.0), 5, 3);
        let spot = Spot { formula: Formula::default().with_julia(c, zero), grid, orbit: None, limit };
        for method in [Method::Scan, Method::Auto] {
            let passages = spot.fill(method, false).counts[TILE + 2] * past_cusp.sqrt();
            assert!((passages - TAU / 2.0).abs() < 0.01, "{passages} at {past_cusp}, {method:?}");
        }
    }
}
