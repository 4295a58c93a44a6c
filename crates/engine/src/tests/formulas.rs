//! Other formulas, Julia sets and stretched grids.

use num_complex::Complex64;
use rug::Float;

use super::{
    minibrots::maps,
    spot::{GO_ON, Spot},
};
use crate::{formula::Line, *};

pub fn formula(lines: &[&str]) -> Formula {
    Formula::new(&lines.iter().map(|line| line.parse().unwrap()).collect::<Vec<_>>()).unwrap()
}

pub fn julia(formula: Formula, re: &str, im: &str) -> Formula {
    let parse = |text| Float::with_val(8000, Float::parse(text).unwrap());
    formula.with_julia(parse(re), parse(im))
}

fn random_formula(random: &mut fastrand::Rng) -> Formula {
    const WORDS: [&str; 9] = ["sqr", "sqr", "store", "mul", "absx", "absy", "negx", "negy", "rot{37.3}"];
    let count = [1, 1, 2, 3][random.usize(..4)];
    let lines = std::iter::repeat_with(|| {
        let words: Vec<_> = (0..random.usize(1..6)).map(|_| WORDS[random.usize(..WORDS.len())]).collect();
        format!("{} add", words.join(" ")).parse::<Line>().ok()
    });
    Formula::new(&lines.flatten().take(count).collect::<Vec<_>>()).unwrap()
}

/// The count by the words of the formula alone, with nothing of the engine.
fn count_by_words(formula: &Formula, sample: (Float, Float), limit: u64) -> f64 {
    let big = |value: f64| Float::with_val(200, value);
    let times = |(a, b): &(Float, Float), (c, d): &(Float, Float)| {
        (big(1.0) * a * c - big(1.0) * b * d, big(1.0) * a * d + big(1.0) * b * c)
    };
    let (mut z, c) = match formula.julia().cloned() {
        Some([re, im]) => (sample, (re, im)),
        None => ((big(0.0), big(0.0)), sample),
    };
    for (n, line) in (1..=limit).zip(formula.lines().iter().cycle()) {
        let mut stored = z.clone();
        for word in line.to_string().split(' ') {
            z = match word {
                "sqr" => times(&z, &z),
                "mul" => times(&z, &stored),
                "absx" => (z.0.abs(), z.1),
                "absy" => (z.0, z.1.abs()),
                "negx" => (-z.0, z.1),
                "negy" => (z.0, -z.1),
                "add" => (z.0 + &c.0, z.1 + &c.1),
                "store" => {
                    stored = z.clone();
                    z
                }
                _ => {
                    let angle = big(-1.0).acos() * 373u32 / 1800u32;
                    times(&z, &(angle.clone().cos(), angle.sin()))
                }
            };
        }
        let size = z.0.to_f64().hypot(z.1.to_f64());
        if size >= 256.0 {
            return n as f64 - 3.0 - (size.log2() / 8.0).log(line.degree().into());
        }
    }
    f64::INFINITY
}

#[test]
fn the_judge_agrees_with_the_words_of_random_formulas() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut escaped = 0;
    for trial in 0..300 {
        let plain = random_formula(&mut random);
        let formula = if trial % 3 == 0 { julia(plain, "-0.3", "0.6") } else { plain };
        let [re, im] = [0; 2].map(|_| Float::with_val(53, 3.0 * random.f64() - 1.5));
        let stretch = Stretch { factor: 1.0 + random.f64(), degrees: 180.0 * random.f64() };
        let grid = Grid::stretched(&re, &im, ComplexExp::from_polar(-28.0, 70.0), stretch, 1, 1);
        let count = |x, y| count_by_words(&formula, grid.point(x, y), 30);
        let Some(escape) = Arithmetic::Rug.iterate(&formula, &grid, (0.0, 0.0), 30, &GO_ON) else {
            assert!(count(0.0, 0.0).is_infinite(), "{formula:?}");
            continue;
        };
        assert!((escape.count - count(0.0, 0.0)).abs() < 1e-9, "{formula:?}");
        // The count falls away from the set, by `1 / (distance·ln degree)` a step.
        let fall = Complex64::new(count(-0.5, 0.0) - count(0.5, 0.0), count(0.0, 0.5) - count(0.0, -0.5));
        if escape.distance.norm() < 1e10 {
            assert!((fall / escape.distance).arg().abs() < 0.01, "{formula:?}");
            let shift = escape.shift_to_explain(escape.count + 0.002 + fall.norm());
            assert!((shift - 1.0).abs() < 0.01, "{shift} for {formula:?}");
            escaped += 1;
        }
    }
    assert!(escaped > 150, "{escaped}");
}

/// Dives into the whole set of a formula, checks it on the way, and returns the depth that it reached.
fn check_dive(formula: Formula, seed: u64, doublings: usize, every: usize) -> f64 {
    let whole = Spot::whole(formula);
    whole.check(12);
    whole.dive(seed, doublings, every, |spot| spot.check(6))
}

/// With folds, the count can be steep far from the set, so a dive may lose it.
fn check_until_deep(formula: &Formula) {
    assert!((0..12).any(|seed| check_dive(formula.clone(), seed, 72, 3) > 60.0), "{formula:?}");
}

#[test]
fn random_formulas_at_random_places() {
    let mut random = fastrand::Rng::with_seed(11);
    let depths = (0..24).map(|seed| check_dive(random_formula(&mut random), seed, 96, 3));
    assert!(depths.filter(|&depth| depth > 80.0).count() >= 12);
}

#[test]
fn named_formulas_from_the_whole_set_down() {
    for (name, power) in formula::NAMES.into_iter().zip([2, 3, 2, 5].into_iter().cycle()) {
        check_until_deep(&Formula::named(name, power).unwrap());
    }
    for power in [3, 4, 7, 10, 16] {
        assert!(check_dive(Formula::named("mandelbrot", power).unwrap(), 1, 96, 2) > 80.0, "power {power}");
    }
}

#[test]
fn folds_and_hybrids_past_the_range_of_f64() {
    for lines in [&["absx absy sqr add"][..], &["sqr absx add", "negy sqr mul add"]] {
        // Beside a fold, most random dives lose the set on the way. These seeds keep it.
        let is_deep = |seed| check_dive(formula(lines), seed, 1200, 50) > 1100.0;
        assert!([2, 15, 102].into_iter().any(is_deep), "{lines:?}");
    }
}

#[test]
fn the_ship_on_its_axis_where_every_iteration_folds() {
    for (re, depth) in [("-2", 1200.0), ("-1.9", 50.0), ("-1.9", 1200.0)] {
        Spot::at(re, "0", depth, 3000).with_formula(formula(&["absx absy sqr add"])).check(12);
    }
}

#[test]
fn julia_sets_at_any_depth() {
    assert!(check_dive(julia(Formula::default(), "-0.8", "0.156"), 0, 120, 2) > 100.0);
    assert!(check_dive(julia(Formula::default(), "0", "1"), 0, 1200, 50) > 1100.0);
    for lines in [&["absx absy sqr add"][..], &["sqr sqr mul add"], &["sqr add", "absy sqr mul add"]] {
        check_until_deep(&julia(formula(lines), "-0.9", "-0.6"));
    }
}

#[test]
fn julia_sets_around_their_critical_point() {
    // Both orbits of zero land on a cycle that repels, so the set has detail there at every depth.
    for formula in [
        julia(Formula::default(), "0", "1"),
        julia(formula(&["sqr sqr add"]), "1", "0"),
        julia(formula(&["absx sqr add"]), "-2", "0"),
    ] {
        for depth in [12.0, 17.0, 25.0, 34.0, 60.0, 700.0] {
            Spot::at("0", "0", depth, 4000).with_formula(formula.clone()).check(8);
        }
    }
    for c in ["0", "-1", "-0.5"] {
        let inside =
            Spot::at("0.1", "0", 90.0, 1_000_000_000).with_formula(julia(Formula::default(), c, "0"));
        for method in [Method::Scan, Method::Auto] {
            let planes = inside.fill(method, true);
            assert!(planes.count_range().is_none() && !planes.reached_limit, "{c} with {method:?}");
        }
    }
}

#[test]
fn stretched_grids() {
    for (seed, formula) in
        (0..).zip([Formula::default(), formula(&["absx absy sqr add"]), formula(&["sqr mul add"])])
    {
        let mut factors = [3.0, 0.2, 40.0].into_iter().cycle();
        let depth = Spot::whole(formula).dive(seed, 66, 1, |spot| {
            spot.with_stretch(Stretch { factor: factors.next().unwrap(), degrees: 25.0 }).check(6)
        });
        assert!(depth > 40.0, "the dive lost the set at {depth}");
    }
}

/// The nucleus of a minibrot of `z⁴ + c` near its tip, and the minibrot's size.
pub fn quartic_minibrot(period: u32) -> (Float, f64) {
    let tip = -Float::with_val(600, 2).cbrt();
    let orbit = |c: &Float| {
        (1..period)
            .scan(c.clone(), |z, _| Some(std::mem::replace(z, z.clone().square().square() + c)))
            .collect::<Vec<_>>()
    };
    let (mut outer, mut inner) = (tip.clone(), tip + 0.1);
    for _ in 0..500 {
        let middle = (outer.clone() + &inner) / 2u32;
        let points = orbit(&middle);
        let stays = points[1..].iter().all(|z| *z > 0)
            && points[points.len() - 1].clone().square().square() + &middle > 0;
        *(if stays { &mut outer } else { &mut inner }) = middle;
    }
    let gain: f64 = orbit(&outer).iter().map(|z| (4.0 * z.to_f64().abs().powi(3)).log2()).sum();
    (outer, gain * 4.0 / 3.0)
}

#[test]
fn higher_powers_have_return_maps() {
    let (nucleus, depth) = quartic_minibrot(30);
    let spot =
        Spot::new(&nucleus, &Float::new(53), depth + 5.0, 0.0, 6000).with_formula(formula(&["sqr sqr add"]));
    assert_eq!(maps(&spot), [(30, true)]);
    assert!((0.1..0.9).contains(&spot.check(60)));
    let reached = spot.dive(1, 48, 1, |spot| spot.check(6));
    assert!(reached > depth + 40.0, "the dive lost the set at {reached}");
}

#[test]
fn only_symmetric_formulas_may_be_mirrored() {
    let mut random = fastrand::Rng::with_seed(5);
    let channels = Channels::from([Channel::Distance, Channel::FinalZ, Statistic::Stripe(3).channel()]);
    let half = |im: f64, sampling: &Sampling| {
        let [re, im] = [-0.2, im].map(|part| Float::with_val(53, part));
        let grid = Grid::centred(&re, &im, ComplexExp::from_polar(-4.0, 0.0), 32, 16);
        Job::new(sampling, &GO_ON).fill(&grid, None).unwrap()
    };
    let formulas = (0..30).map(|_| random_formula(&mut random));
    let symmetric = formulas.filter(|formula| {
        let plain = Sampling::new(formula.clone(), 12);
        let sampling = Sampling { channels: channels.clone(), method: Method::Scan, ..plain };
        let mut image = half(0.5, &sampling);
        image.mirror();
        assert!(!sampling.may_mirror() || image == half(-0.5, &sampling), "{formula:?}");
        sampling.may_mirror()
    });
    assert!((3..27).contains(&symmetric.count()));
}

#[test]
fn what_a_formula_cannot_have_is_refused_by_name() {
    let ship = Sampling::new(Formula::named("burning-ship", 2).unwrap(), 100);
    for (sampling, name) in [
        (Sampling { method: Method::Tesseral, ..ship.clone() }, "tesseral"),
        (Sampling { arithmetic: Arithmetic::Fixed128, ..ship.clone() }, "fixed128"),
        (Sampling { channels: [Channel::Period].into(), ..ship }, "period"),
    ] {
        assert!(sampling.check().unwrap_err().contains(name));
    }
}

#[test]
fn cells_share_their_steps_between_folds() {
    let mut efforts = [0; 2];
    Spot::whole(formula(&["sqr add", "absy sqr add"])).dive(2, 120, 1, |spot| {
        for (effort, method) in efforts.iter_mut().zip([Method::Auto, Method::Scan]) {
            *effort += spot.sample(method, Channels::default()).effort;
        }
    });
    assert!(2 * efforts[0] < efforts[1], "{efforts:?}");
}
