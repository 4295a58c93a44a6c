//! The search in other formulas, against plain iteration.

use std::f64::consts::TAU;

use engine::Stretch;
use model::Place;
use num_complex::Complex64;
use rug::Float;
use script::formula_from_flags;

use super::*;

type Pair = (Float, Float);
/// An iteration without its `+ c`.
type Iteration = fn(Pair) -> Pair;

fn square((x, y): Pair) -> Pair {
    (x.clone().square() - y.clone().square(), x * y * 2)
}

fn cube((x, y): Pair) -> Pair {
    let xx = x.clone().square();
    let yy = y.clone().square();
    (x * (xx.clone() - yy.clone() * 3), y * (xx * 3 - yy))
}

const SHIP: Iteration = |(x, y)| square((x.abs(), y.abs()));
const TRICORN: Iteration = |(x, y)| square((x, -y));
const CELTIC: Iteration = |z| {
    let (x, y) = square(z);
    (x.abs(), y)
};

fn search(lines: &[&str], place: Place, depth: Option<&str>, seed: u64) -> Minibrot {
    let lines: Vec<String> = lines.iter().map(|line| line.to_string()).collect();
    let formula = formula_from_flags(&lines, None).unwrap();
    let view = place.view().unwrap();
    let depth = depth.map(|depth| depth.parse().unwrap());
    Search { depth, seed, ..Search::in_view(formula, view) }.way(&|_| Ok(())).unwrap().end
}

fn place(re: &str, im: &str, zoom: &str) -> Place {
    let [re, im, zoom] = [re, im, zoom].map(|text| text.parse().unwrap());
    Place { re, im, zoom, ..Place::whole_set() }
}

/// The orbit of the point that `found`'s keyframe shows `offset` quarter heights from the nucleus.
fn orbit(maps: &[Iteration], found: &Minibrot, offset: Complex64) -> impl Iterator<Item = Pair> {
    let view = found.framed(WIDE, 0.0).view().unwrap();
    let offset = view.stretch.apply(offset * Complex64::cis(view.rotation.to_radians())) / 4.0;
    let [re, im] = found.nucleus().map(|part| part.to_float(view.zoom.bits()));
    let (re, im) = (re + view.zoom.height() * offset.re, im + view.zoom.height() * offset.im);
    let zero = Float::new(re.prec());
    maps.iter().cycle().scan((zero.clone(), zero), move |z, map| {
        let (x, y) = map(z.clone());
        *z = (x + &re, y + &im);
        Some(z.clone())
    })
}

fn size((x, y): Pair) -> f64 {
    x.hypot(&y).to_f64()
}

#[test]
fn a_descent_ends_on_a_nucleus_whose_keyframe_has_its_size_and_no_skew() {
    let cases: [(&[&str], &[Iteration]); 6] = [
        (&["burning-ship"], &[SHIP]),
        (&["tricorn"], &[TRICORN]),
        (&["celtic"], &[CELTIC]),
        (&["sqr mul add"], &[cube]),
        (&["sqr add", "absx absy sqr add"], &[square, SHIP]),
        (&["sqr mul add", "negy sqr add", "sqr add"], &[cube, TRICORN, square]),
    ];
    let mut stretched = 0;
    for ((lines, maps), seed) in cases.into_iter().flat_map(|case| (0..3).map(move |seed| (case, seed))) {
        let found = search(lines, Place::whole_set(), Some("1e30"), seed);
        assert!((30.0..40.0).contains(&found.zoom.log10()), "{lines:?} {seed}: {:.3}", found.zoom);
        stretched += usize::from(found.stretch.factor > 1.2);
        let period = found.period as usize;
        let laps = |offset| orbit(maps, &found, offset).skip(period - 1).step_by(period);
        let unit = size(laps(Complex64::ONE).next().unwrap());
        assert!(size(laps(Complex64::ZERO).next().unwrap()) < 1e-9 * unit, "{lines:?} {seed}");
        // On the unit circle of a whole set, |z₁| = |z₂ − z₁| = 1 in every direction. The surroundings may bend a minibrot
        // a little, which shows less the nearer its nucleus is.
        let near = |direction: Complex64| size(laps(0.01 * direction).next().unwrap());
        for direction in (0..8).map(|eighth| Complex64::cis(TAU * f64::from(eighth) / 8.0)) {
            let skew = near(direction) / near(Complex64::ONE);
            assert!((skew - 1.0).abs() < 0.02, "{lines:?} {seed}: {skew}");
            let mut laps = laps(direction);
            let (first, second) = (laps.next().unwrap(), laps.next().unwrap());
            for length in [size((second.0 - &first.0, second.1 - &first.1)), size(first)] {
                assert!((length / unit - 1.0).abs() < 0.1, "{lines:?} {seed}: {}", length / unit);
            }
        }
    }
    assert!(stretched >= 4, "only {stretched} have a stretch to test");
}

#[test]
fn a_cubic_minibrot_stands_upright() {
    for seed in 0..3 {
        let found = search(&["sqr mul add"], Place::whole_set(), Some("1e20"), seed);
        assert!(found.stretch.is_none());
        // The cubic set has its discs of period 2 at ±i, and its clefts on the real axis.
        for (u, v, is_inside) in [(0.0, 1.0, true), (0.0, -1.0, true), (0.6, 0.0, false), (-0.6, 0.0, false)]
        {
            let mut orbit = orbit(&[cube], &found, Complex64::new(u, v)).take(40 * found.period as usize);
            assert_eq!(orbit.all(|z| size(z) < 2.0), is_inside, "seed {seed} at {u}, {v}");
        }
    }
}

#[test]
fn the_ship_on_the_needle_is_measured_on_the_side_where_it_lies() {
    for im in ["-0.03", "0", "0.01"] {
        let found = search(&["burning-ship"], place("-1.76", im, "40"), None, 0);
        assert_eq!((found.period, found.framed(WIDE, 0.0).rotation), (3, 0.0));
        assert!(found.nucleus()[0].as_str().starts_with("-1.75487766624669"));
        assert!(found.stretch.factor < 1.01 && found.framed(WIDE, 0.0).im.as_str().starts_with("-0.0"));
    }
}

#[test]
fn a_disc_of_a_higher_power_is_not_taken_for_a_minibrot() {
    assert_eq!(search(&["sqr mul add"], place("0", "1", "1e3"), None, 0).period, 1);
    assert_eq!(search(&["sqr sqr add"], place("-1", "0", "1e3"), None, 0).period, 1);
}

#[test]
fn the_stretch_is_the_one_that_fraktaler_3_finds() {
    // From one of its examples, which has 453.7 cents along 110.79 degrees.
    let start =
        place("0.216369453769794830101708169855704878", "0.546207922452972406074398692990483065", "6.66e23");
    let Stretch { factor, degrees } = search(&["sqr add", "absy sqr add"], start, None, 0).stretch;
    assert!(
        (100.0 * factor.log2() - 453.7).abs() < 0.2 && (degrees - 110.79).abs() < 0.01,
        "{factor}, {degrees}"
    );
}
