//! The places where orbits take longest: in and beside minibrots, and on the edge of the interior.

use rug::Float;

use super::spot::{GO_ON, METHODS, Spot};
use crate::{
    kernel::{
        layout::Layout,
        perturbation::Perturbation,
        recurrence::{General, Quadratic},
        return_map::ReturnMap,
    },
    *,
};

pub struct Minibrot {
    period: u32,
    nucleus: Float,
    /// Beside the whole set; negative if its cusp faces left.
    size: Float,
}

impl Minibrot {
    /// The one of this period that is nearest to the tip.
    pub fn near_the_tip(period: u32) -> Self {
        Self::near((Float::with_val(4 * period + 200, 14.8) >> (2 * period)) - 2u32, period)
    }

    /// One of period 17 that needs no reference.
    pub fn large() -> Self {
        Self::near(Float::with_val(100, -1.544646484), 17)
    }

    pub fn near(mut nucleus: Float, period: u32) -> Self {
        let precision = nucleus.prec();
        let mut size = Float::new(precision);
        for _ in 0..12 {
            let mut z = nucleus.clone();
            let [mut by_c, mut by_z] = [1; 2].map(|one| Float::with_val(precision, one));
            for _ in 1..period {
                (by_c, by_z) = (by_c * &z * 2u32 + 1u32, by_z * &z * 2u32);
                z = z.square() + &nucleus;
            }
            nucleus -= z / &by_c;
            size = (by_c * by_z).recip();
        }
        Self { period, nucleus, size }
    }

    /// A tile that looks as the whole set does at this place and depth, within as many `laps` as iterations.
    pub fn spot(&self, re: f64, im: f64, depth: f64, laps: u64) -> Spot {
        let depth = depth - self.size.clone().abs().log2().to_f64();
        let (re, im) = (self.size.clone() * re + &self.nucleus, self.size.clone() * im);
        Spot::new(&re, &im, depth, 10.0, laps * u64::from(self.period))
    }
}

/// The period of each return map that a tile gets, and whether all its samples start on it.
pub fn maps(Spot { formula, grid, orbit, limit }: &Spot) -> Vec<(u64, bool)> {
    let sampling = Sampling::new(formula.clone(), *limit);
    let layout = Layout::new(grid, formula);
    let job = Job::new(&sampling, &GO_ON);
    let along = orbit.as_ref().map(|it| Perturbation::new(grid, layout, it, *limit));
    let maps = match formula.is_quadratic() {
        true => ReturnMap::near(job, Quadratic, grid, along.as_ref(), *limit, 0),
        false => ReturnMap::near(job, &General::new(formula), grid, along.as_ref(), *limit, 0),
    };
    maps.iter().map(|map| (map.period, map.resolves_grid())).collect()
}

#[test]
fn centres_inside_and_beside_minibrots() {
    for period in [5, 14, 40, 300] {
        for aside in [0.0, -0.3, -2.5] {
            let spot = Minibrot::near_the_tip(period).spot(aside, aside / 3.0, 3.5, 200);
            let interior = spot.check(1200 / period as usize + 16);
            assert!(interior < 0.5 && (interior > 0.0 || period > 14), "{interior} of period {period}");
        }
    }
}

#[test]
fn return_maps_are_right_in_valleys_with_and_without_a_reference() {
    for minibrot in [Minibrot::large(), Minibrot::near_the_tip(14), Minibrot::near_the_tip(60)] {
        for (re, im, depth) in [(0.27, 0.005, 11.0), (-0.75, 0.1, 10.0)] {
            let spot = minibrot.spot(re, im, depth, 2000);
            assert_eq!(maps(&spot), [(minibrot.period.into(), true)]);
            assert_eq!(spot.orbit.is_none(), minibrot.period == 17);
            spot.check(24);
        }
    }
}

#[test]
fn return_maps_are_right_all_the_way_down_from_a_valley() {
    for period in [14, 60] {
        let mut kinds = Vec::new();
        Minibrot::near_the_tip(period).spot(0.2525, 0.0002, 16.0, 3000).dive(3, 42, 1, |spot| {
            kinds.extend(maps(spot));
            spot.check(10);
        });
        let has = |resolves_grid| kinds.contains(&(period.into(), resolves_grid));
        assert!(has(true) && has(false), "{kinds:?}");
    }
}

#[test]
fn return_maps_are_right_where_a_passage_takes_thousands_of_laps() {
    Minibrot::near_the_tip(24).spot(0.250001, 1.6e-9, 37.0, 60_000).dive(1, 12, 1, |spot| {
        let spot = spot.off_centre();
        assert_eq!(maps(&spot), [(24, false)]);
        spot.check(8);
    });
}

#[test]
fn limits_around_a_period_and_around_the_first_use_of_a_map() {
    let minibrot = Minibrot::near_the_tip(14);
    for depth in [4.0, 70.0] {
        for limit in [1, 2, 13, 14, 15, 223, 224, 225] {
            Spot::new(&minibrot.nucleus, &Float::new(53), depth + 50.0, 0.0, limit).check(12);
        }
    }
}

#[test]
fn a_minibrot_smaller_than_a_sample_gets_no_map() {
    assert_eq!(maps(&Minibrot::near_the_tip(30).spot(0.0, 0.0, -1.0, 200)), []);
}

#[test]
fn frames_that_are_all_interior_do_not_cost_the_limit() {
    let minibrot = Minibrot::near_the_tip(30);
    let limit = 2_000_000_000;
    let spots = [
        Spot::at("-0.2", "0.3", 12.0, limit),
        Spot::at("-1.31", "0.01", 16.0, limit),
        Spot::at("-0.2", "0.3", 400.0, limit),
        minibrot.spot(0.05, 0.0, 11.0, limit / 30),
        minibrot.spot(0.05, 0.0, 90.0, limit / 30),
    ];
    for spot in spots {
        for method in METHODS {
            let field = spot.fill(method, false);
            assert!(field.count_range().is_none() && field.effort + field.probe_effort < limit, "{method:?}");
        }
    }
}

#[test]
fn interior_that_settles_slowly_is_found_soon() {
    // This near a cusp, an orbit takes some 40,000 steps to settle.
    let field = Spot::at("-1.750000002", "0", 35.0, 1_000_000).fill(Method::Scan, false);
    assert!(field.counts.iter().all(|count| count.is_infinite()));
    assert!(field.effort < 101 * 75 * 10_000, "{}", field.effort / (101 * 75));
}

#[test]
fn orbits_that_creep_through_a_cusp_or_a_neck_are_not_taken_for_interior() {
    for spot in [Spot::at("-1.74999", "0", 25.0, 40_000), Spot::at("-1.7685292", "0.0001", 25.0, 40_000)] {
        let interior = spot.check(60);
        assert!((0.1..0.9).contains(&interior), "{interior}");
    }
}

#[test]
fn a_field_tells_whether_its_interior_is_proved() {
    let minibrot = Minibrot::near_the_tip(30);
    // Each in plain `f64`, by perturbation, and beside a minibrot with and without a map for all samples.
    let spots = |re: f64, limit: u64| {
        let plain = |depth| Spot::at(&re.to_string(), "0", depth, limit);
        [plain(30.0), plain(200.0), minibrot.spot(re, 0.0, 25.0, limit), minibrot.spot(re, 0.0, 90.0, limit)]
    };
    // Past the cusp a sample escapes after 1000 steps or laps.
    for (re, limit, reached_limit) in [(0.25001, 500, true), (0.1, 5000, false)] {
        for (index, spot) in spots(re, limit).iter().enumerate() {
            for method in [Method::Scan, Method::Soi] {
                let field = spot.fill(method, false);
                assert_eq!(field.count_range(), None);
                assert_eq!(field.reached_limit, reached_limit, "{method:?} at spot {index} of {re}");
            }
        }
    }
}
