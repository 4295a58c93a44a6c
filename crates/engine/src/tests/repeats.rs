//! Orbits that repeat their own beginning, and counts past 2³².

use super::{
    channels::check_statistics,
    minibrots::Minibrot,
    spot::{GO_ON, Spot, points},
};
use crate::{
    exact::{BigOrbit, Iterate},
    *,
};

/// From the Kalles Fraktaler benchmark set. Its orbit has laps within laps.
fn nested(limit: u64) -> Spot {
    let re = "-0.04947002906310409375169222672735363011874571248822487931810494";
    Spot::at(re, "-0.67478757584467536401139205313059765633477070682240348069799979", 174.0, limit)
}

/// Its samples stay with a minibrot for 30 laps.
fn lapping(depth: f64) -> Spot {
    Minibrot::near_the_tip(1030).spot(0.26, 0.0001, depth, 200)
}

#[test]
fn the_points_that_are_left_out_are_those_of_plain_iteration() {
    for spot in [nested(100_000), lapping(60.0)] {
        let orbit = spot.orbit.unwrap();
        let points = &orbit.branches[0].points;
        assert!(points.repeats.len() >= 3 && (points.last_index() as u64) < points.iterations());
        let mut exact = BigOrbit::new(&spot.formula, [&orbit.re, &orbit.im], orbit.re.prec() + 100);
        for (iteration, z) in points.unrolled().into_iter().enumerate().skip(1) {
            let truth = exact.iterate(&spot.formula.lines()[0], &mut Vec::new());
            let index = points.index_of(iteration as u64);
            let z = index.map_or(z.into(), |index| points.at(index));
            assert!((z.ratio_to(truth) - 1.0).norm() < 1e-14, "at iteration {iteration}");
        }
    }
}

#[test]
fn samples_cross_repeats() {
    nested(260_000).check(3);
    for depth in [14.0, 45.0] {
        lapping(depth).off_centre().check(2);
    }
    assert!(check_statistics(&lapping(45.0), 128, 2) > 0);
}

#[test]
fn a_cycle_is_found_across_repeats() {
    let spot = Minibrot::near(rug::Float::with_val(2400, -1.9), 1154).spot(-1.0, 0.05, 60.0, 400);
    let spot = Spot { grid: Grid { width: 4, height: 4, ..spot.grid }, ..spot };
    assert!(!spot.orbit.as_ref().unwrap().branches[0].points.repeats.is_empty());
    let planes = spot.sample(Method::Auto, [Channel::Period, Channel::Multiplier].into());
    assert_eq!(planes.of(Channel::Period)[0][0], 2308.0);
    // In the disc of period 2, the multiplier is `4·(c + 1)`.
    assert!((planes.of(Channel::Multiplier)[1][0].abs() - 0.2).abs() < 1e-4);
}

#[test]
fn repeats_are_the_same_however_the_orbit_grew_and_after_a_file() {
    let Spot { orbit: Some(whole), grid, formula, .. } = lapping(60.0) else { panic!("it has no orbit") };
    let folder = tempfile::tempdir().unwrap();
    let reference = || Reference::new(&formula, whole.re.clone(), whole.im.clone(), 11 + grid.step.exponent);
    let grown = reference().kept_in(Some(folder.path())).keeping_all();
    for limit in [500, 3000, 9000] {
        grown.orbit(limit, &GO_ON).unwrap();
    }
    let kept = reference().kept_in(Some(folder.path()));
    assert_eq!(points(&kept, 8000), points(&grown, 1));
    for reference in [grown, kept] {
        assert!(points(&reference, 206_000) == whole.branches[0].points);
    }
}

#[test]
fn counts_go_past_four_billion() {
    // A passage at `−3/4 + iε` takes about `π / ε` laps.
    let spot = Minibrot::near_the_tip(1400).spot(-0.75, 1e-6, 10.0, 4_000_000);
    let step = ComplexExp { exponent: spot.grid.step.exponent - 20, ..spot.grid.step };
    let grid = Grid { width: 1, height: 1, step, ..spot.grid.tile_at(50, 37) };
    let count = Spot { grid, ..spot }.fill(Method::Auto, false).counts[0];
    assert!(count > 4.3e9 && (count / 1400.0 / (std::f64::consts::PI * 1e6) - 1.0).abs() < 0.01, "{count}");
}
