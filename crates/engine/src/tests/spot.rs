//! A tile to test on, and the checks of it.

use std::sync::{Arc, atomic::AtomicBool};

use rug::Float;

use crate::{
    judge::{Judge, Tally, Verdict},
    *,
};

pub static GO_ON: AtomicBool = AtomicBool::new(false);
pub const METHODS: [Method; 6] =
    [Method::Scan, Method::Soi, Method::Interleave, Method::Auto, Method::Tesseral, Method::Boundary];

/// How far from its place a sample's count may be the true one, in steps.
const TOLERANCE: f64 = 0.01;
/// About the most steps that are spent on the neighbours of one sample.
const CONFIRMING_STEPS: u64 = 1_000_000;

/// Whether a sample's distance estimate is right, if it has one and is clear of the set.
fn has_true_distance(planes: &Planes, at: usize, truth: Option<exact::Escape>) -> bool {
    let clear = truth.filter(|truth| truth.distance.norm() > 0.3 && !planes.of(Channel::Distance).is_empty());
    clear.is_none_or(|truth| {
        let found = distance(planes, at);
        found.norm().min(truth.distance.norm()) > 1e9 || (found / truth.distance - 1.0).norm() < 0.01
    })
}

pub fn distance(planes: &Planes, at: usize) -> num_complex::Complex64 {
    let parts = planes.of(Channel::Distance);
    num_complex::Complex64::new(parts[0][at].into(), parts[1][at].into())
}

/// Those of an orbit's first branch.
pub fn points(reference: &Reference, limit: u64) -> orbit::Points {
    reference.orbit(limit, &GO_ON).unwrap().branches[0].points.clone()
}

pub struct Spot {
    pub formula: Formula,
    pub grid: Grid,
    pub orbit: Option<Arc<Orbit>>,
    pub limit: u64,
}

impl Spot {
    /// A tile of the Mandelbrot set whose samples are `2^-depth` apart.
    pub fn new(re: &Float, im: &Float, depth: f64, degrees: f64, limit: u64) -> Self {
        Self::of(Formula::default(), re, im, ComplexExp::from_polar(-depth, degrees), Stretch::NONE, limit)
    }

    /// With the reference at its middle.
    fn of(formula: Formula, re: &Float, im: &Float, step: ComplexExp, stretch: Stretch, limit: u64) -> Self {
        let grid = Grid::stretched(re, im, step, stretch, 101, 75);
        let reference = Reference::new(&formula, re.clone(), im.clone(), 11 + step.exponent);
        let orbit = grid.needs_reference(&formula).then(|| reference.orbit(limit, &GO_ON).unwrap());
        Self { formula, grid, orbit, limit }
    }

    pub fn whole(formula: Formula) -> Self {
        Self::at("-0.2", "0.01", 4.7, 200).with_formula(formula)
    }

    pub fn with_formula(&self, formula: Formula) -> Self {
        let (re, im) = self.grid.point(50.0, 37.0);
        Self::of(formula, &re, &im, self.grid.step, self.grid.stretch, self.limit)
    }

    pub fn with_stretch(&self, stretch: Stretch) -> Self {
        let (re, im) = self.grid.point(50.0, 37.0);
        Self::of(self.formula.clone(), &re, &im, self.grid.step, stretch, self.limit)
    }

    pub fn at(re: &str, im: &str, depth: f64, limit: u64) -> Self {
        let parse = |text| Float::with_val(depth as u32 + 100, Float::parse(text).unwrap());
        Self::new(&parse(re), &parse(im), depth, 0.0, limit)
    }

    /// The same tile with the reference as far off as at the edge of a frame, where errors are greatest.
    pub fn off_centre(&self) -> Self {
        let (re, im) = self.grid.point(900.0, 500.0);
        let reference = Reference::new(&self.formula, re, im, self.grid.step.exponent + 12);
        let orbit = Some(reference.orbit(self.limit, &GO_ON).unwrap());
        Self { formula: self.formula.clone(), grid: self.grid.clone(), orbit, limit: self.limit }
    }

    pub fn sampling(&self, method: Method, channels: Channels) -> Sampling {
        Sampling { method, channels, ..Sampling::new(self.formula.clone(), self.limit) }
    }

    /// With `details`, it has distances too.
    pub fn fill(&self, method: Method, details: bool) -> Planes {
        self.sample(method, details.then_some(Channel::Distance).into_iter().collect())
    }

    pub fn sample(&self, method: Method, channels: Channels) -> Planes {
        Job::new(&self.sampling(method, channels), &GO_ON).fill(&self.grid, self.orbit.as_deref()).unwrap()
    }

    /// By the automatic arithmetic, in fixed point, and with `rug`.
    pub fn in_each_arithmetic(&self, channels: &Channels) -> [Planes; 3] {
        [Arithmetic::Auto, Arithmetic::Fixed128, Arithmetic::Rug].map(|arithmetic| {
            let sampling = Sampling { arithmetic, ..self.sampling(Method::Auto, channels.clone()) };
            let orbit = self.orbit.as_deref().filter(|_| arithmetic == Arithmetic::Auto);
            Job::new(&sampling, &GO_ON).fill(&self.grid, orbit).unwrap()
        })
    }

    /// Checks seeded samples of every method, and returns the share of them that is interior.
    pub fn check(&self, probes: usize) -> f64 {
        let fields: Vec<_> = METHODS
            .iter()
            .filter(|&&method| self.sampling(method, Channels::default()).check().is_ok())
            .flat_map(|&m| [false, true].map(|details| (m, self.fill(m, details))))
            .collect();
        self.judge(&fields, probes)
            .unwrap_or_else(|fault| panic!("{fault} of {:?}, {:?}", self.grid, self.formula))
    }

    /// As [`Spot::check`] for given fields, with the first fault as the error.
    pub fn judge(&self, fields: &[(Method, Planes)], probes: usize) -> Result<f64, String> {
        let judge = Judge {
            arithmetic: Arithmetic::Rug,
            formula: &self.formula,
            grid: &self.grid,
            limit: self.limit,
            tolerance: TOLERANCE,
            neighbours: (CONFIRMING_STEPS / self.limit).clamp(8, 128) as usize,
            cancel: &GO_ON,
        };
        let mut random = fastrand::Rng::with_seed(7);
        let mut verdicts = vec![Vec::new(); fields.len()];
        let mut interior = 0;
        for probe in 0..probes {
            let (x, y) = if probe == 0 { (50, 36) } else { (random.usize(..101), random.usize(..75)) };
            let mut truth = judge.truth((x as f64, y as f64));
            interior += usize::from(truth.escape.is_none());
            for ((method, field), verdicts) in fields.iter().zip(&mut verdicts) {
                let count = field.counts[y * TILE + x];
                let verdict = truth.verdict(count);
                let is_off = matches!(verdict, Verdict::Measured(shift) if shift >= TOLERANCE);
                let escape = truth.escape;
                if verdict == Verdict::Wrong || is_off || !has_true_distance(field, y * TILE + x, escape) {
                    return Err(format!("{method:?} has {count} for {escape:?}, {verdict:?}, at ({x}, {y})"));
                }
                verdicts.push((count, verdict));
            }
        }
        for ((method, _), verdicts) in fields.iter().zip(verdicts) {
            let tallies = Tally::of(verdicts.iter().copied(), judge.neighbours);
            let compared = verdicts.iter().filter(|it| it.1 != Verdict::Unconfirmed).count();
            if 2 * compared <= probes || !tallies.iter().all(|tally| tally.is_chance()) {
                return Err(format!("{method:?} has {tallies:?} among {probes} samples"));
            }
        }
        Ok(interior as f64 / probes as f64)
    }

    pub fn whole_set() -> Self {
        Self::at("-0.7", "0.01", 5.0, 200)
    }

    /// Follows the boundary down by random choices among slow samples, and stops about every 6 doublings.
    /// It calls `visit` at one stop in `every`, and returns the depth that it reached.
    pub fn dive<T>(
        mut self,
        seed: u64,
        doublings: usize,
        every: usize,
        mut visit: impl FnMut(&Self) -> T,
    ) -> f64 {
        let mut random = fastrand::Rng::with_seed(seed);
        for stop in 1..=doublings / 6 {
            let field = self.fill(Method::Scan, true);
            let near = |&at: &usize| field.counts[at].is_finite() && distance(&field, at).norm() < 0.05;
            let mut candidates: Vec<_> = (0..field.counts.len()).filter(near).collect();
            if candidates.is_empty() {
                assert!(!self.formula.is_mandelbrot(), "the dive has lost the set");
                break;
            }
            candidates.sort_by(|&a, &b| field.counts[a].total_cmp(&field.counts[b]));
            let chosen = candidates[random.usize(..candidates.len().div_ceil(2))];
            let (re, im) = self.grid.point((chosen % TILE) as f64, (chosen / TILE) as f64);
            let depth = 5.5 + random.f64() - self.grid.step.size();
            let limit = 3 * field.counts[chosen] as u64 + 500;
            let step = ComplexExp::from_polar(-depth, 360.0 * random.f64());
            self = Self::of(self.formula, &re, &im, step, Stretch::NONE, limit);
            if stop % every == 0 {
                visit(&self);
            }
        }
        -self.grid.step.size()
    }
}
