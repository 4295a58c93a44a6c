//! Statistics of the orbit and the channels of the interior, against their definitions.

use std::f64::consts::PI;

use num_complex::{Complex32, Complex64};
use rug::Float;

use super::{
    formulas::{formula, julia, quartic_minibrot},
    minibrots::Minibrot,
    spot::{GO_ON, Spot},
};
use crate::{
    complex::rounded,
    exact::{BigOrbit, Escape, Iterate},
    *,
};

const CENTRE: Complex64 = Complex64::new(0.25, -0.5);
const SHAPES: [Shape; 4] = [Shape::Point, Shape::Line, Shape::Circle, Shape::Cross];

fn trap(shape: Shape) -> Statistic {
    Statistic::Trap(Trap::new(shape, Complex32::new(CENTRE.re as f32, CENTRE.im as f32), 0.75, 20.0))
}

fn statistics(window: u8) -> Channels {
    let means = [Statistic::Stripe(5), Statistic::TriangleInequality, Statistic::Curvature];
    let all = means.into_iter().chain(SHAPES.map(trap)).map(|statistic| Channel::Orbit { statistic, window });
    all.chain([Channel::FinalZ]).collect()
}

/// The first planes of a channel, for the orbit `z₀`, `z₁`, … of a sample.
fn by_definition(channel: Channel, z: &[Complex64], c: Complex64, count: f64) -> Vec<f64> {
    let Channel::Orbit { statistic, window } = channel else {
        let end = z[z.len() - 1];
        return vec![end.re, end.im];
    };
    let window = f64::from(window);
    let age = |n: usize| count + 3.0 - n as f64;
    let within = |first: usize| (first..z.len()).filter(move |&n| age(n) > 0.0 && age(n) < window);
    let mean = |first: usize, term: &dyn Fn(usize) -> f64| {
        let weight = |n: usize| age(n).min(1.0) * (1.0 - age(n) / window);
        within(first).map(|n| weight(n) * term(n)).sum::<f64>()
            / within(first).map(weight).sum::<f64>().max(0.5)
    };
    match statistic {
        Statistic::Stripe(k) => {
            [f64::cos, f64::sin].map(|wave| mean(1, &|n| wave(f64::from(k) * z[n].arg()))).into()
        }
        Statistic::TriangleInequality => vec![mean(2, &|n| {
            let (low, high) = (((z[n] - c).norm() - c.norm()).abs(), (z[n] - c).norm() + c.norm());
            (z[n].norm() - low + 1.0 / 4096.0) / (high - low + 2.0 / 4096.0)
        })],
        Statistic::Curvature => vec![mean(2, &|n| {
            let (to, from) = (z[n] - z[n - 1], z[n - 1] - z[n - 2]);
            (to * from.conj()).arg().abs() / PI * (1e4 * to.l1_norm().min(from.l1_norm())).min(1.0)
        })],
        Statistic::Trap(_) => {
            let faded = |n: usize| {
                let at = (z[n] - CENTRE) * Complex64::from_polar(1.0, -20f64.to_radians());
                let distances =
                    [at.norm(), at.im.abs(), (at.norm() - 0.75).abs(), at.im.abs().min(at.re.abs())];
                let distance = distances[SHAPES.iter().position(|&shape| trap(shape) == statistic).unwrap()];
                (distance + 0.1) / age(n).min(1.0).min(2.0 - 2.0 * age(n) / window) - 0.1
            };
            vec![within(1).map(faded).fold(256.0, f64::min)]
        }
    }
}

/// Returns how many samples were far enough from the set to be compared.
pub fn check_statistics(spot: &Spot, window: u8, probes: usize) -> usize {
    let channels = statistics(window);
    let mut random = fastrand::Rng::with_seed(9);
    let all = [Method::Scan, Method::Auto].map(|method| (method, spot.sample(method, channels.clone())));
    let is_compared = |_: &usize| {
        let (x, y) = (random.usize(..spot.grid.width), random.usize(..spot.grid.height));
        let (re, im) = spot.grid.point(x as f64, y as f64);
        let sample = rounded([&re, &im]);
        let julia = spot.formula.julia().map(|c| (sample, rounded(c.each_ref())));
        let (first, c) = julia.unwrap_or((Complex64::ZERO, sample));
        let mut z = vec![first];
        let orbit = &mut BigOrbit::new(&spot.formula, [&re, &im], re.prec());
        let escape = Escape::of(orbit, &spot.formula, &spot.grid, spot.limit, &GO_ON, |next| z.push(next));
        let Some(escape) = escape.filter(|escape| escape.distance.norm() > 0.1) else { return false };
        for ((method, planes), channel) in
            all.iter().flat_map(|it| channels.iter().map(move |channel| (it, channel)))
        {
            let truth = by_definition(channel, &z, c, escape.count);
            let scale = truth.iter().fold(1.0, |most: f64, value| most.max(value.abs()));
            let scale = scale * if channel == Channel::FinalZ { 20.0 } else { 1.0 };
            for (plane, truth) in planes.of(channel).iter().zip(truth) {
                let found = f64::from(plane[y * TILE + x]);
                let allowed = scale * (0.002 + 0.002 / escape.distance.norm());
                assert!(
                    (found - truth).abs() < allowed,
                    "{found}, not {truth}: {channel:?}, {method:?} at ({x}, {y}) of {:?}",
                    spot.grid
                );
            }
        }
        true
    };
    (0..probes).filter(is_compared).count()
}

#[test]
fn statistics_on_a_dive() {
    let mut compared = check_statistics(&Spot::whole_set(), 30, 60);
    let mut windows = [30, 5, 128].into_iter().cycle();
    Spot::whole_set().dive(3, 90, 1, |spot| compared += check_statistics(spot, windows.next().unwrap(), 12));
    assert!(compared > 120, "{compared}");
}

#[test]
fn statistics_where_samples_leave_the_reference_just_before_they_escape() {
    for (re, im) in [("0", "1"), ("-2", "0"), ("-1.9", "0")] {
        for (depth, window) in [(30.0, 30), (40.0, 30), (90.0, 128), (3400.0, 30)] {
            assert!(check_statistics(&Spot::at(re, im, depth, 9000), window, 8) > 5);
        }
    }
}

#[test]
fn statistics_beside_minibrots() {
    for minibrot in [
        Minibrot::large(),
        Minibrot::near_the_tip(14),
        Minibrot::near_the_tip(60),
        Minibrot::near_the_tip(300),
    ] {
        let check = |(re, depth, window)| check_statistics(&minibrot.spot(re, 0.0, depth, 100), window, 20);
        let compared = [(-0.5, 4.0, 12), (-0.5, 4.0, 40), (0.3, 11.0, 12), (0.6, 16.0, 40)].map(check);
        assert!(compared.iter().sum::<usize>() > 20, "{compared:?}");
    }
}

#[test]
fn statistics_of_other_formulas() {
    let hybrid = formula(&["sqr add", "absx absy sqr mul add", "sqr absx add"]);
    for formula in [hybrid, formula(&["sqr sqr mul add"]), julia(Formula::default(), "0", "1")] {
        let whole = Spot::whole(formula);
        let mut compared = 0;
        assert!(check_statistics(&whole, 30, 20) > 5);
        whole.dive(1, 72, 1, |spot| compared += check_statistics(spot, 30, 8));
        assert!(compared > 30, "{compared}");
    }
}

#[test]
fn statistics_do_not_jump_between_bands() {
    let spot = Spot::at("-0.76", "0.33", 12.0, 100);
    let channels = statistics(8);
    let planes = spot.sample(Method::Auto, channels.clone());
    for channel in channels.iter().filter(|&channel| channel != Channel::FinalZ) {
        let plane = &planes.of(channel)[0];
        let mut steepest = [0f32; 2];
        for (at, pair) in planes.counts.windows(2).enumerate().filter(|(_, it)| (it[0] - it[1]).abs() < 0.05)
        {
            let most = &mut steepest[usize::from(whole_count(pair[0]) != whole_count(pair[1]))];
            *most = most.max((plane[at] - plane[at + 1]).abs());
        }
        assert!(steepest[1] > 0.0 && steepest[1] < 1.5 * steepest[0], "{steepest:?} for {channel:?}");
    }
}

#[test]
fn planes_do_not_depend_on_other_channels_of_the_same_reach() {
    let stripe = Statistic::Stripe(4).channel();
    let others = [Channel::Distance, Channel::Period, Statistic::Curvature.channel(), stripe];
    for spot in [Spot::whole_set(), Minibrot::near_the_tip(60).spot(-0.5, 0.0, 4.0, 100)] {
        let [alone, among] =
            [[stripe].into(), others.into()].map(|channels| spot.sample(Method::Auto, channels));
        assert!(alone.counts == among.counts && alone.of(stripe) == among.of(stripe));
    }
}

#[test]
fn the_other_arithmetics_give_the_same_planes() {
    let channels = statistics(30).union(&[Channel::Period, Channel::Multiplier].into());
    for spot in [Spot::whole_set(), Minibrot::near_the_tip(14).spot(-0.5, 0.0, 4.0, 30)] {
        let grid = Grid { height: 1, ..spot.grid.tile_at(0, 30) };
        let [auto, fixed, rug] = Spot { grid, ..spot }.in_each_arithmetic(&channels);
        for (expected, found) in auto.all().zip(fixed.all()).chain(auto.all().zip(rug.all())) {
            let wrong = expected.iter().zip(found).filter(|&(a, b)| (a - b).abs() > 0.01 * (1.0 + a.abs()));
            assert!(wrong.clone().count() <= 2, "{:?}", Vec::from_iter(wrong));
            assert!(found.iter().any(|&value| value != 0.0));
        }
    }
}

/// The period and the multiplier of the cycle that a point's orbit has settled into by the limit.
fn settled_cycle(spot: &Spot, x: f64, y: f64) -> Option<(usize, Complex64)> {
    let (re, im) = spot.grid.point(x, y);
    let line = &spot.formula.lines()[0];
    let mut orbit = BigOrbit::new(&spot.formula, [&re, &im], re.prec());
    let points =
        (0..spot.limit).map(|_| Some(orbit.iterate(line, &mut Vec::new())).filter(|z| z.exponent < 2));
    let z: Vec<_> = points.collect::<Option<_>>()?;
    let late = z.len() * 3 / 4..z.len();
    let nearest = late.min_by(|&a, &b| z[a].size().total_cmp(&z[b].size()))?;
    let gap = |period: &usize| (z[nearest - period].ratio_to(z[nearest]) - 1.0).norm();
    let period = (1..z.len() / 4).find(|period| gap(period) < 1e-5).filter(|period| gap(period) < 1e-10)?;
    let derivative = |z: &ComplexExp| {
        (1..line.degree())
            .fold(Complex64::from(f64::from(line.degree())).into(), |product: ComplexExp, _| product * *z)
    };
    let multiplier = z[nearest - period..nearest].iter().map(derivative).fold(ComplexExp::ONE, |a, b| a * b);
    Some((period, multiplier.in_units_of(0)))
}

/// Returns the periods that it compared.
fn check_interior(spot: &Spot, probes: usize) -> Vec<usize> {
    let channels = [Channel::Period, Channel::Multiplier, Channel::InteriorDistance];
    let all =
        [Method::Scan, Method::Auto, Method::Tesseral].map(|method| spot.sample(method, channels.into()));
    let inside: Vec<_> = (0..all[0].counts.len())
        .filter(|&at| at % TILE < spot.grid.width && all[0].counts[at].is_infinite())
        .collect();
    let described = inside.iter().filter(|&&at| all[0].of(Channel::Period)[0][at] > 0.0);
    assert!(described.count() > inside.len() * 9 / 10);
    let mut random = fastrand::Rng::with_seed(2);
    let roots = f64::from(spot.formula.highest_degree() - 1);
    let compare = |_| {
        let at = inside[random.usize(..inside.len())];
        let (x, y) = ((at % TILE) as f64, (at / TILE) as f64);
        let ((period, multiplier), (_, beside)) =
            settled_cycle(spot, x, y).zip(settled_cycle(spot, x + 1e-3, y))?;
        let root = multiplier.norm().powf(roots.recip());
        let slope = (beside - multiplier) * 1e3;
        let distance = -multiplier / slope * roots * (1.0 - root * root) / root;
        for planes in &all {
            let pair =
                |channel| Complex64::new(planes.of(channel)[0][at].into(), planes.of(channel)[1][at].into());
            assert_eq!(planes.of(Channel::Period)[0][at], period as f32, "at ({x}, {y})");
            assert!((pair(Channel::Multiplier) - multiplier).norm() < 1e-3, "at ({x}, {y})");
            let found = pair(Channel::InteriorDistance);
            let is_far = found.norm().min(distance.norm()) > 1e7 || !distance.is_finite();
            let is_close = (found / distance - 1.0).norm() < 0.02;
            assert!(is_far || distance.norm() < 0.5 || is_close, "{found}, not {distance}");
        }
        Some(period)
    };
    (0..probes).filter_map(compare).collect()
}

#[test]
fn the_interior_of_whole_sets() {
    let periods = check_interior(&Spot::at("-0.7", "0.4", 6.0, 2000), 150);
    assert!([1, 2, 3].iter().all(|period| periods.contains(period)), "{periods:?}");
    for power in [3, 6] {
        assert!(check_interior(&Spot::whole(Formula::named("mandelbrot", power).unwrap()), 30).len() > 15);
    }
    assert_eq!(check_interior(&Spot::at("-1.1", "0.1", 400.0, 2000), 3), [2; 3]);
}

#[test]
fn the_interior_of_minibrots_at_any_depth() {
    for (period, laps) in [(5, 300), (14, 300), (60, 300), (900, 60)] {
        let spot = Minibrot::near_the_tip(period).spot(-0.6, 0.1, 6.0, laps);
        let periods = check_interior(&spot, if period < 900 { 30 } else { 6 });
        assert!(periods.contains(&(period as usize)), "{periods:?}");
        assert!(period == 900 || periods.contains(&(2 * period as usize)), "{periods:?}");
    }
    assert_eq!(check_interior(&Minibrot::near_the_tip(60).spot(-1.05, 0.1, 70.0, 300), 2), [120; 2]);
    let (nucleus, depth) = quartic_minibrot(30);
    let spot =
        Spot::new(&nucleus, &Float::new(53), depth + 5.0, 0.0, 6000).with_formula(formula(&["sqr sqr add"]));
    assert!(check_interior(&spot, 12).contains(&30));
}
