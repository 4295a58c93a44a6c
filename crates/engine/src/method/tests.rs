//! The methods that fill, against scan.

use std::sync::Mutex;

use rug::Float;

use crate::{tests::spot::GO_ON, *};

const FILLING: [Method; 2] = [Method::Tesseral, Method::Boundary];

fn sampling(method: Method, limit: u64) -> Sampling {
    Sampling { method, ..Sampling::new(Formula::default(), limit) }
}

fn grid(re: f64, im: f64, depth: f64, degrees: f64, width: usize, height: usize) -> Grid {
    let [re, im] = [re, im].map(|part| Float::with_val(53, part));
    Grid::centred(&re, &im, ComplexExp::from_polar(-depth, degrees), width, height)
}

/// The field, and how many of its samples were iterated.
fn fill(grid: &Grid, job: &Sampling) -> (Planes, usize) {
    let reference =
        Reference::new(&Formula::default(), grid.re.clone(), grid.im.clone(), grid.step.exponent + 10);
    let orbit = grid.needs_reference(&job.formula).then(|| reference.orbit(job.limit, &GO_ON).unwrap());
    let log = Mutex::new(Log::default());
    let field = Job { log: Some(&log), ..Job::new(job, &GO_ON) }.fill(grid, orbit.as_deref()).unwrap();
    (field, log.into_inner().unwrap().computed())
}

/// How many samples differ from scan's, and the share of scan's iterated samples that were iterated.
fn compare(grid: &Grid, job: &Sampling) -> (usize, f64) {
    let (field, computed) = fill(grid, job);
    let (scanned, all) = fill(grid, &Sampling { method: Method::Scan, ..job.clone() });
    let agree =
        |a: f64, b: f64| a == b || (a - b).abs() < 1e-3 || job.bands && whole_count(a) == whole_count(b);
    let wrong = field.counts.iter().zip(&scanned.counts).filter(|&(&a, &b)| !agree(a, b)).count();
    (wrong, computed as f64 / all as f64)
}

#[test]
fn a_minibrot_is_filled_and_its_surroundings_are_not() {
    let minibrot = grid(-1.758, 0.0, 12.0, 20.0, 128, 128);
    for method in FILLING {
        let (wrong, share) = compare(&minibrot, &sampling(method, 500));
        assert!(wrong <= 4 && share < 0.9, "{method:?}: {wrong} wrong, {share} computed");
    }
}

#[test]
fn bands_are_filled_only_where_nothing_else_is_needed() {
    let deep = grid(0.0, 1.0, 90.0, 0.0, 128, 100);
    for method in FILLING {
        let banded = Sampling { bands: true, ..sampling(method, 500) };
        let (wrong, share) = compare(&deep, &banded);
        assert!(wrong <= 4 && share < 0.7, "{method:?}: {wrong} wrong, {share} computed");
        assert_eq!(compare(&deep, &Sampling { bands: false, ..banded.clone() }), (0, 1.0));
        assert_eq!(compare(&deep, &Sampling { channels: [Channel::Distance].into(), ..banded }), (0, 1.0));
    }
}

#[test]
fn a_tile_around_the_whole_set_is_not_taken_for_one_band() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let depth = 7.0 * random.f64() - 4.0;
        let [re, im] = [0; 2].map(|_| (random.f64() - 0.5) * 80.0 / depth.exp2());
        let wide = grid(re, im, depth, 360.0 * random.f64(), 128, 128);
        for method in FILLING {
            let (wrong, share) = compare(&wide, &Sampling { bands: true, ..sampling(method, 100) });
            assert!(wrong <= 1 && share < 0.7, "{method:?}: {wrong} wrong, {share} computed in {wide:?}");
        }
    }
}

#[test]
fn tiles_of_any_shape_work_with_any_arithmetic() {
    for (width, height) in [(1, 1), (1, 9), (2, 2), (128, 3), (3, 40), (7, 7), (33, 34)] {
        for arithmetic in [Arithmetic::Auto, Arithmetic::Fixed128, Arithmetic::Rug] {
            for method in [Method::Tesseral, Method::Boundary, Method::Interleave] {
                let job = Sampling { arithmetic, bands: true, ..sampling(method, 40) };
                let (wrong, _) = compare(&grid(-0.9, 0.25, 7.0, 0.0, width, height), &job);
                assert_eq!(wrong, 0, "{method:?} on {width} by {height}");
            }
        }
    }
}

#[test]
fn auto_leaves_no_thin_channel_black() {
    // The neck between the bulbs of periods 2 and 4. One column of samples runs down it, between those of a lattice.
    let neck = grid(-1.25 + 0.5 / 2048.0, 0.01, 11.0, 0.0, 126, 128);
    let escaping = |method| {
        let field = fill(&neck, &sampling(method, 5000)).0;
        Vec::from_iter((0..field.counts.len()).filter(|&at| field.counts[at] < 1000.0))
    };
    let truth = escaping(Method::Scan);
    assert!(escaping(Method::Interleave).len() < truth.len(), "the channel must be thin enough to miss");
    assert_eq!(escaping(Method::Auto), truth);
}
