use std::sync::LazyLock;

use engine::Stretch;
use model::Place;
use num_complex::Complex64;
use rug::Float;

use super::*;

const QUIET: OnProgress = &|_| Ok(());

static MANDELBROT: LazyLock<Formula> = LazyLock::new(Formula::default);

fn plane() -> Plane<'static> {
    Plane { formula: &MANDELBROT, stretch: Stretch::NONE }
}

fn view(re: &str, im: &str, zoom: &str) -> View {
    let [re, im, zoom] = [re, im, zoom].map(|text| text.parse().unwrap());
    Place { re, im, zoom, ..Place::whole_set() }.view().unwrap()
}

fn dive(goal: &str, seed: u64) -> Minibrot {
    let search = Search::in_view(Formula::default(), view("-0.75", "0", "1"));
    Search { depth: goal.parse().ok(), seed, ..search }.way(QUIET).unwrap().end
}

/// Plain iteration of the point that is `(u, v)` quarter heights from the middle of the screen.
fn count(view: &View, (u, v): (f64, f64), limit: u64) -> u64 {
    let turned = Complex64::new(u, v) * Complex64::cis(view.rotation.to_radians()) / 4.0;
    let part = |centre: &Float, by: f64| centre.clone() + view.zoom.height() * by;
    let (re, im) = (part(&view.re, turned.re), part(&view.im, turned.im));
    let (mut x, mut y) = (re.clone(), im.clone());
    let has_left = |_: &u64| {
        (x, y) = (x.clone().square() - y.clone().square() + &re, x.clone() * &y * 2 + &im);
        x.to_f64().hypot(y.to_f64()) > 2.0
    };
    (0..limit).find(has_left).unwrap_or(limit)
}

fn escapes(view: &View, point: (f64, f64), limit: u64) -> bool {
    count(view, point, limit) < limit
}

#[test]
fn the_known_nuclei_of_periods_3_and_4_are_found() {
    // The roots of c³ + 2c² + c + 1, and of the sextic for period 4.
    let cases = [
        (view("-1.77", "0.01", "40"), 3, "-1.7548776662466927", "0"),
        (view("-1.941", "0", "1000"), 4, "-1.9407998065294847", "0"),
        (view("-0.16", "1.035", "200"), 4, "-0.1565201668337550", "1.0322471089228318"),
    ];
    for (view, period, re, im) in cases {
        for found in
            [largest_in_view(plane(), &view, QUIET).unwrap(), around_point(plane(), &view, QUIET).unwrap()]
        {
            assert_eq!(found.period, period);
            for (found, known) in found.nucleus().iter().zip([re, im]) {
                assert!(
                    (found.to_float(53).to_f64() - known.parse::<f64>().unwrap()).abs() < 1e-15,
                    "{found}"
                );
            }
        }
    }
}

#[test]
fn a_disc_is_not_taken_for_a_minibrot() {
    for (re, im, period) in [("-1", "0", 1), ("-0.1226", "0.7449", 1), ("-1.7729", "0", 3)] {
        assert_eq!(largest_in_view(plane(), &view(re, im, "1e4"), QUIET).unwrap().period, period);
    }
}

#[test]
fn a_point_beside_a_deep_nucleus_leads_back_to_it() {
    for goal in ["1e20", "1e50"] {
        let deep = dive(goal, 1);
        let beside = deep.nucleus.with_bits(640).moved(Complex64::new(0.6, 0.8), -40.0 * 10f64.log2());
        let view =
            View { re: beside.re, im: beside.im, zoom: "1e40".parse().unwrap(), ..view("0", "0", "1") };
        for found in
            [largest_in_view(plane(), &view, QUIET).unwrap(), around_point(plane(), &view, QUIET).unwrap()]
        {
            assert_eq!((found.period, found.nucleus()), (deep.period, deep.nucleus()));
        }
    }
}

#[test]
fn a_descent_ends_on_a_whole_and_upright_minibrot_of_the_chosen_depth() {
    for seed in 0..3 {
        let found = dive("1e30", seed);
        assert!((30.0..36.0).contains(&found.zoom.log10()), "{:.3}", found.zoom);
        let view = found.framed(WIDE, 0.0).view().unwrap();
        // The whole set's own landmarks: the cardioid, three discs, the cleft and the corners.
        let inside = [(0.0, 0.0), (-1.0, 0.0), (-0.1226, 0.7449), (-0.1226, -0.7449), (-1.31, 0.0)];
        let outside = [(0.4, 0.0), (-0.75, 0.4), (0.5, 1.0), (-1.5, -0.8)];
        for (points, expected) in [(&inside[..], false), (&outside[..], true)] {
            for &(u, v) in points {
                assert_eq!(
                    escapes(&view, (u + 0.65, v), 60 * found.period),
                    expected,
                    "seed {seed} at {u}, {v}"
                );
            }
        }
    }
}

#[test]
fn going_on_from_a_framed_minibrot_stays_in_view_and_lands_near_the_depth_asked() {
    for (goal, seed) in [("1e6", 1), ("1e10", 2), ("1e14", 4)] {
        let first = dive(goal, seed);
        let view = first.framed(WIDE, 0.0).view().unwrap();
        let depth = Some(Zoom::from_log2(first.zoom.log2() + 20.0));
        let next = Search { depth, seed, ..Search::in_view(Formula::default(), view.clone()) }
            .way(QUIET)
            .unwrap()
            .end;
        let mut offset = next.nucleus.clone();
        offset.subtract(&BigComplex::new(view.re.prec(), &view.re, &view.im));
        assert!(offset.log2() < 1.0 - view.zoom.log2() && Some(next.zoom) >= depth);
        assert!(next.zoom.log2() < first.zoom.log2() + 34.0, "from {} to {}", first.zoom, next.zoom);
    }
}

/// The offset of a nucleus from the centre of `view`, in heights of the frame.
fn offset(found: &Minibrot, view: &View) -> (f64, f64) {
    let part =
        |nucleus: &Float, centre: &Float| ((nucleus.clone() - centre) / view.zoom.height()).to_f64().abs();
    (part(&found.nucleus.re, &view.re), part(&found.nucleus.im, &view.im))
}

#[test]
fn minibrots_are_found_far_down_the_cusp() {
    let view = view("0.25000001", "0.0000000000017", "2e13");
    let found = largest_in_view(plane(), &view, QUIET).unwrap();
    let (across, up) = offset(&found, &view);
    assert!(across < 0.9 && up < 0.5, "period {} at {across}, {up}", found.period);
    let framed = found.framed(WIDE, 0.0).view().unwrap();
    assert!(
        !escapes(&framed, (-0.35, 0.0), 8 * found.period) && escapes(&framed, (1.15, 1.0), 30 * found.period)
    );
}

#[test]
fn an_answer_is_in_the_view_or_comes_with_a_word() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut inside = 0;
    let mut outside = 0;
    for seed in 0..60 {
        let [re, im] = [-0.76, 0.12].map(|middle| (middle + 0.06 * random.f64()).to_string());
        let view = view(&re, &im, &format!("1e{}", random.u8(2..5)));
        for depth in [None, Some("1e12".parse().unwrap())] {
            let search = Search { depth, seed, ..Search::in_view(Formula::default(), view.clone()) };
            match search.way(QUIET).map(|way| way.end) {
                Ok(found) => {
                    let (across, up) = offset(&found, &view);
                    let is_inside = across <= 8.0 / 9.0 && up <= 0.5;
                    assert_eq!(search.remark(&found).is_none(), is_inside, "{re},{im}");
                    assert!(is_inside || depth.is_none(), "{re},{im}");
                    *if is_inside { &mut inside } else { &mut outside } += 1;
                }
                Err(cause) => assert!(cause.to_string().contains("; try "), "{cause}"),
            }
        }
    }
    assert!(inside >= 10 && outside >= 10, "{inside} inside, {outside} outside");
}

#[test]
fn dives_start_all_over_the_set() {
    let starts: Vec<Complex64> = (0..24).map(|seed| dive("1e5", seed).nucleus.ln().exp()).collect();
    let is_apart =
        |(index, own): &(usize, &Complex64)| starts[..*index].iter().all(|it| (*own - it).norm() > 0.1);
    assert!(starts.iter().enumerate().filter(is_apart).count() >= 12, "{starts:?}");
    assert!(starts.iter().any(|start| start.re < -1.4));
}

/// A shape's arms are where the counts are highest, so on a ring inside it they rise once for each arm.
#[test]
fn each_shape_is_where_it_is_said_to_be() {
    let needle = Search::in_view(Formula::default(), view("-1.9", "0", "50"));
    let way = Search { forms: vec![Form::X], ..needle }.way(QUIET).unwrap();
    let forms: Vec<Form> = way.landmarks.iter().map(|landmark| landmark.form).collect();
    assert_eq!(forms, [Form::Minibrot, Form::Julia, Form::X, Form::Star]);
    for (landmark, arms) in way.landmarks[1..3].iter().zip([2, 4]) {
        let harmonic = |radius: f64, waves: i32| {
            let directions = (0..90).map(|step| Complex64::cis(f64::from(4 * step).to_radians()));
            let at =
                |point: Complex64| count(&landmark.view, (point.re, point.im), 4 * way.end.period) as f64;
            directions
                .map(|direction| at(radius * direction).ln() * direction.powi(waves))
                .sum::<Complex64>()
                .norm()
        };
        assert_eq!((1..8).max_by(|&a, &b| harmonic(0.7, a).total_cmp(&harmonic(0.7, b))), Some(arms));
        assert!(harmonic(2.6, 0) < harmonic(0.7, 0));
    }
}

#[test]
fn the_known_misiurewicz_points_are_found() {
    for (re, im, preperiod, period, multiplier) in
        [("-2", "0", 2, 1, 4.0), ("0.0001", "1", 2, 2, 32f64.sqrt())]
    {
        let found = Misiurewicz::near(&view(re, im, "1"), -10.0).unwrap();
        assert_eq!((found.preperiod, found.period), (preperiod, period));
        assert!((found.multiplier.norm() - multiplier).abs() < 1e-9);
    }
    assert!(Misiurewicz::near(&view("-0.1", "0.1", "1"), -10.0).is_err());
}

#[test]
fn a_search_can_be_stopped() {
    let stopped = largest_in_view(plane(), &view("-1.77", "0", "40"), &|_| Err(Error::Interrupted));
    assert!(matches!(stopped, Err(Error::Interrupted)));
}
