//! Every method, at every kind of depth, against plain arbitrary-precision iteration.

use std::sync::Arc;

use rug::Float;

use super::*;

static GO_ON: AtomicBool = AtomicBool::new(false);
const METHODS: [Method; 6] =
    [Method::Scan, Method::Soi, Method::Interleave, Method::Auto, Method::Tesseral, Method::Boundary];

struct Spot {
    grid: Grid,
    orbit: Option<Arc<Orbit>>,
    limit: u64,
}

impl Spot {
    /// A tile whose samples are `2^-depth` apart, with the reference at its middle.
    fn new(re: &Float, im: &Float, depth: f64, degrees: f64, limit: u64) -> Self {
        let grid = Grid::centred(re, im, Wide::from_polar(-depth, degrees), 101, 75);
        let reference = Reference::new(re.clone(), im.clone(), 10 - depth as i32);
        let orbit = grid.needs_reference().then(|| reference.orbit(limit, &GO_ON).unwrap());
        Self { grid, orbit, limit }
    }

    fn at(re: &str, im: &str, depth: f64, limit: u64) -> Self {
        let parse = |text| Float::with_val(depth as u32 + 100, Float::parse(text).unwrap());
        Self::new(&parse(re), &parse(im), depth, 0.0, limit)
    }

    fn fill(&self, method: Method, details: bool, level: Level) -> Field {
        Job { details, level, ..Job::new(method, self.limit, &GO_ON) }
            .fill(&self.grid, self.orbit.as_deref())
            .unwrap()
    }

    /// Checks seeded samples of every method, and returns the share of them that is interior.
    fn check(&self, probes: usize) -> f64 {
        let fields: Vec<_> = METHODS
            .iter()
            .flat_map(|&m| [false, true].map(|details| (m, self.fill(m, details, Level::new()))))
            .collect();
        let mut random = fastrand::Rng::with_seed(7);
        let mut interior = 0;
        for probe in 0..probes {
            let (x, y) = if probe == 0 { (50, 36) } else { (random.usize(..101), random.usize(..75)) };
            let (re, im) = self.grid.point(x as f64, y as f64);
            let truth = exact::Escape::of(exact::orbit(&re, &im), self.grid.step, self.limit, &GO_ON);
            interior += usize::from(truth.is_none());
            for (method, field) in &fields {
                let count = field.counts[y * TILE + x];
                let place = format!("{method:?} at ({x}, {y}) of {:?}: {count}, not {truth:?}", self.grid);
                let Some(truth) = truth else {
                    assert!(count.is_infinite() || count > 0.5 * self.limit as f64, "{place}");
                    continue;
                };
                // Nearer to the set than this, a count is a matter of chance.
                if truth.outward.norm() < 0.01 {
                    continue;
                }
                assert!(truth.shift_to_explain(count) < 0.01, "{place}");
                if let Some(detail) = field.details.get(y * TILE + x).filter(|_| truth.outward.norm() > 0.3) {
                    let outward =
                        num_complex::Complex64::new(detail.outward.re.into(), detail.outward.im.into());
                    let far = outward.norm().min(truth.outward.norm()) > 1e9;
                    assert!(far || (outward / truth.outward - 1.0).norm() < 0.01, "{outward} {place}");
                }
            }
        }
        interior as f64 / probes as f64
    }
}

/// Follows the boundary down by random choices among slow samples, and calls `visit` every 6 doublings.
fn dive(seed: u64, depth: f64, mut visit: impl FnMut(&Spot, f64)) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut re, mut im) = (Float::with_val(53, -0.7), Float::with_val(53, 0.01));
    let (mut reached, mut limit) = (5.0, 200);
    while reached < depth {
        let spot = Spot::new(&re, &im, reached + random.f64(), 360.0 * random.f64(), limit);
        visit(&spot, reached);
        let field = spot.fill(Method::Scan, true, Level::new());
        let near = |&at: &usize| field.counts[at].is_finite() && field.details[at].outward.norm() < 0.05;
        let mut candidates: Vec<_> = (0..field.counts.len()).filter(near).collect();
        candidates.sort_by(|&a, &b| field.counts[a].total_cmp(&field.counts[b]));
        let chosen = candidates[random.usize(..candidates.len().div_ceil(2))];
        (re, im) = spot.grid.point((chosen % TILE) as f64, (chosen / TILE) as f64);
        (reached, limit) = (reached + 6.0, 3 * field.counts[chosen] as u64 + 500);
    }
}

#[test]
fn random_places_on_the_boundary() {
    for seed in 0..4 {
        dive(seed, 100.0, |spot, _| {
            spot.check(12);
        });
    }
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

/// The nucleus of this period that is nearest to the tip, and `-log₂` of its minibrot's size.
fn minibrot_near_the_tip(period: u32) -> (Float, f64) {
    let precision = 4 * period + 200;
    let mut c = (Float::with_val(precision, 14.8) >> (2 * period)) - 2u32;
    for _ in 0..12 {
        let (mut z, mut by_c) = (Float::new(precision), Float::new(precision));
        for _ in 0..period {
            by_c = by_c * &z * 2u32 + 1u32;
            z = z.square() + &c;
        }
        c -= z / by_c;
    }
    (c, f64::from(4 * period) - 6.0)
}

#[test]
fn centres_inside_and_beside_minibrots() {
    for period in [5, 14, 40, 300] {
        let (nucleus, depth) = minibrot_near_the_tip(period);
        for aside in [0.0, -0.3, -2.5] {
            let re = nucleus.clone() + (Float::with_val(53, aside) >> depth as u32);
            let im = Float::with_val(53, aside / 3.0) >> depth as u32;
            let interior = Spot::new(&re, &im, depth + 4.0, 10.0, 200 * u64::from(period))
                .check(1200 / period as usize + 16);
            assert!(interior < 0.5 && (interior > 0.0 || period > 14), "{interior} of period {period}");
        }
    }
}

#[test]
fn frames_that_are_all_interior_do_not_cost_the_limit() {
    let (nucleus, depth) = minibrot_near_the_tip(30);
    let within = nucleus + (Float::with_val(53, 0.05) >> depth as u32);
    let limit = 2_000_000_000;
    let spots = [
        Spot::at("-0.2", "0.3", 12.0, limit),
        Spot::at("-1.31", "0.01", 16.0, limit),
        Spot::at("-0.2", "0.3", 400.0, limit),
        Spot::new(&within, &Float::new(53), depth + 11.0, 0.0, limit),
        Spot::new(&within, &Float::new(53), depth + 90.0, 0.0, limit),
    ];
    for spot in spots {
        for method in METHODS {
            assert!(spot.fill(method, false, Level::new()).counts.iter().all(|count| count.is_infinite()));
        }
    }
}

#[test]
fn an_orbit_is_the_same_however_it_grew() {
    let parse = |text| Float::with_val(300, Float::parse(text).unwrap());
    let reference = || Reference::new(parse("-0.75"), parse("0.0001"), -200);
    let grown = reference();
    assert_eq!(grown.orbit(100, &GO_ON).unwrap().points.last_index(), 100);
    assert_eq!(grown.orbit(5000, &GO_ON).unwrap().points, reference().orbit(5000, &GO_ON).unwrap().points);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn instruction_sets_agree() {
    use fearless_simd::Simd;
    let best = Level::new();
    dive(9, 60.0, |spot, _| {
        for method in [Method::Scan, Method::Auto] {
            let expected = spot.fill(method, true, best);
            if let Some(avx2) = best.as_avx2() {
                assert_eq!(spot.fill(method, true, avx2.level()).counts, expected.counts);
            }
            // Without fused multiplication the last bits differ, which shows only next to the set.
            let unfused = spot.fill(method, false, Level::baseline());
            for ((a, b), detail) in unfused.counts.iter().zip(&expected.counts).zip(&expected.details) {
                let distance = f64::from(detail.outward.norm());
                assert!(distance < 0.1 || (a - b).abs() < 0.002 + 0.01 / distance, "{a} and {b}");
            }
        }
    });
}
