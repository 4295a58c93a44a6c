//! Every method, at every kind of depth, against plain arbitrary-precision iteration.

mod channels;
mod formulas;
mod instruction_sets;
mod minibrots;
mod repeats;
mod spirals;
pub mod spot;
mod valleys;

use rug::Float;

use super::*;
use spot::{Spot, points};

#[test]
fn random_places_on_the_boundary() {
    Spot::whole_set().check(48);
    for seed in 0..4 {
        Spot::whole_set().dive(seed, 90, 1, |spot| spot.check(12));
    }
}

#[test]
fn random_places_past_1e30_and_past_the_range_of_f64() {
    for (seed, doublings) in [(20, 400), (21, 1260)] {
        let depth = Spot::whole_set().dive(seed, doublings, 20, |spot| spot.off_centre().check(8));
        assert!(depth > 0.95 * doublings as f64, "{depth}");
    }
}

#[test]
fn the_check_catches_faults_next_to_the_set() {
    let spot = Spot::at("-0.7436438870371587", "0.1318259042053119", 19.0, 5000);
    let right = spot.fill(Method::Scan, true);
    let passes_with = |fault: &dyn Fn(usize) -> f64| {
        let mut field = right.clone();
        let near = (0..field.counts.len()).filter(|&at| spot::distance(&right, at).norm() < 0.005);
        near.for_each(|at| field.counts[at] = fault(at));
        spot.judge(&[(Method::Scan, field)], 60).is_ok()
    };
    assert!(passes_with(&|at| right.counts[at]));
    assert!(!passes_with(&|_| f64::INFINITY));
    assert!(!passes_with(&|at| right.counts[at] / 2.0));
    assert!(!passes_with(&|at| right.counts[at ^ 1]));
}

#[test]
fn both_sides_of_the_change_to_perturbation_and_of_the_end_of_f64() {
    for depth in [19.0, 21.0, 35.9, 36.1, 53.0, 511.0, 540.0, 999.0, 1001.0, 1023.0, 1080.0, 2200.0] {
        assert_eq!(Spot::at("0", "1", depth, 10_000).check(8), 0.0);
    }
}

#[test]
fn deeper_than_1e10000() {
    assert_eq!(Spot::at("0", "1", 33_300.0, 50_000).check(1), 0.0);
}

#[test]
fn the_real_axis_and_its_tip() {
    for depth in [8.0, 45.0, 200.0, 1500.0] {
        Spot::at("-2", "0", depth, 3000).check(20);
        Spot::at("-1.9", "0", depth, 4000).check(20);
    }
}

#[test]
fn a_centre_that_escapes_early() {
    for depth in [5.0, 60.0, 1200.0] {
        assert_eq!(Spot::at("1", "1", depth, 100).check(5), 0.0);
    }
    Spot::at("-2.00000000000000000001", "0", 70.0, 1000).check(30);
}

#[test]
fn an_orbit_is_the_same_however_it_grew() {
    let parse = |text| Float::with_val(300, Float::parse(text).unwrap());
    let reference = || Reference::new(&Formula::default(), parse("-0.75"), parse("0.0001"), -200);
    let grown = reference();
    assert_eq!(points(&grown, 100).last_index(), 101);
    assert_eq!(points(&grown, 5000), points(&reference(), 5000));
}

#[test]
fn a_longer_orbit_changes_neither_samples_nor_effort() {
    for limit in [1000, 1025, 3333] {
        let spot = Spot::at("-1.9", "0", 3000.0, limit);
        let longer = Spot { limit, ..Spot::at("-1.9", "0", 3000.0, 9000) };
        for method in [Method::Scan, Method::Auto] {
            assert_eq!(spot.fill(method, false), longer.fill(method, false));
        }
    }
}

#[test]
fn errors_do_not_add_up_along_a_valley() {
    // Each passage takes 3000 steps.
    Spot::at("0.250001", "0.0000000016", 37.0, 100_000).dive(1, 24, 1, |spot| spot.off_centre().check(8));
}
