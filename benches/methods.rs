//! Each drawing method's time, and the share of samples that it iterates, on one thread and without the reference
//! orbit. Run it with `cargo bench --bench methods`.

use std::{
    error::Error,
    hint::black_box,
    sync::{Arc, Mutex, atomic::AtomicBool},
    time::Instant,
};

use engine::{ComplexExp, Formula, Grid, Job, Log, Method, Orbit, Reference, Sampling, TILE};
use rug::Float;

type Outcome<T> = Result<T, Box<dyn Error>>;

static GO_ON: AtomicBool = AtomicBool::new(false);
const WIDTH: usize = 960;
const HEIGHT: usize = 540;

/// Name, centre, zoom and limit. The last centre is from the Kalles Fraktaler benchmark set.
const FRAMES: [(&str, &str, &str, f64, u64); 3] = [
    ("whole set", "-0.75", "0", 1.4, 2000),
    ("minibrot at 4e4", "-1.985424253", "0", 4e4, 5000),
    (
        "1e50",
        "-0.04947002906310409375169222672735363011874571248822487931810494",
        "-0.67478757584467536401139205313059765633477070682240348069799979",
        1e50,
        263_010,
    ),
];

/// Name, method, and whether the colouring is banded.
const METHODS: [(&str, Method, bool); 7] = [
    ("scan", Method::Scan, false),
    ("tesseral", Method::Tesseral, false),
    ("tesseral, bands", Method::Tesseral, true),
    ("boundary", Method::Boundary, false),
    ("boundary, bands", Method::Boundary, true),
    ("interleave", Method::Interleave, false),
    ("soi and auto", Method::Soi, false),
];

struct Frame {
    tiles: Vec<Grid>,
    orbit: Option<Arc<Orbit>>,
    limit: u64,
}

impl Frame {
    fn new((_, re, im, zoom, limit): (&str, &str, &str, f64, u64)) -> Outcome<Self> {
        let (re, im) = (Float::with_val(320, Float::parse(re)?), Float::with_val(320, Float::parse(im)?));
        let step = ComplexExp::from_polar((4.0 / zoom / HEIGHT as f64).log2(), 0.0);
        let grid = Grid::centred(&re, &im, step, WIDTH, HEIGHT);
        let reference = Reference::new(&Formula::default(), re, im, step.exponent + 14);
        let orbit =
            grid.needs_reference(&Formula::default()).then(|| reference.orbit(limit, &GO_ON)).transpose()?;
        let corners = (0..HEIGHT).step_by(TILE).flat_map(|y| (0..WIDTH).step_by(TILE).map(move |x| (x, y)));
        Ok(Self { tiles: corners.map(|(x, y)| grid.tile_at(x, y)).collect(), orbit, limit })
    }

    /// The best of three times in seconds, and the share of the samples that were iterated.
    fn measure(&self, method: Method, bands: bool) -> Outcome<(f64, f64)> {
        let sampling = Sampling { method, bands, ..Sampling::new(Formula::default(), self.limit) };
        let job = Job::new(&sampling, &GO_ON);
        let mut best = f64::INFINITY;
        let mut computed = 0;
        for _ in 0..3 {
            let start = Instant::now();
            for tile in &self.tiles {
                black_box(job.fill(tile, self.orbit.as_deref())?);
            }
            best = best.min(start.elapsed().as_secs_f64());
        }
        for tile in &self.tiles {
            let log = Mutex::new(Log::default());
            Job { log: Some(&log), ..job }.fill(tile, self.orbit.as_deref())?;
            computed += log.into_inner()?.computed();
        }
        Ok((best, computed as f64 / (WIDTH * HEIGHT) as f64))
    }
}

fn main() -> Outcome<()> {
    let frames: Vec<Frame> = FRAMES.into_iter().map(Frame::new).collect::<Outcome<_>>()?;
    println!(
        "Milliseconds for {WIDTH}x{HEIGHT} samples, and the share that was iterated; nothing is mirrored\n"
    );
    println!("| method | {} |", FRAMES.map(|frame| format!("{} | share", frame.0)).join(" | "));
    println!("|---|{}", "--:|".repeat(2 * FRAMES.len()));
    for (name, method, bands) in METHODS {
        print!("| {name} |");
        for frame in &frames {
            let (seconds, share) = frame.measure(method, bands)?;
            print!(" {:.1} | {:.0}% |", 1e3 * seconds, 1e2 * share);
        }
        println!();
    }
    Ok(())
}
