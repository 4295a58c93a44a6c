//! A sparse look at the whole path before any frame. It gives the iteration limit at each depth, and the
//! spread of the counts that the palette must follow.
//!
//! Its stations follow from the keyframes' places alone, so timing, rotation and frame size never change it.

use base::error::Result;
use engine::{ComplexExp, Grid, Method, Planes, Sampling};
use model::{Iterations, Scene, Spread, limits};
use rug::Float;

use super::{
    site::{SPACING, Site},
    source::{Stage, TileSource},
};

const COLUMNS: usize = 24;
const ROWS: usize = 14;
const FIRST_LIMIT: u64 = 1 << 12;
/// A station's limit is raised by this factor until it is that far above its high count.
const RISE: u64 = 8;
/// A station at which nothing escapes tries this limit, whatever that costs.
const PATIENCE: u64 = 1 << 24;
/// It tries a higher one only if the last took less effort than this, a fraction of a second.
const AFFORDABLE_EFFORT: u64 = 1 << 31;
/// A station's high count is the one that this many of its samples reach, about 1%. The very highest would be
/// a matter of chance.
const HIGH_RANK: usize = 4;
/// A frame's limit over the high counts of the stations near it. The share of samples past a limit falls
/// as its inverse, or faster.
const HEADROOM: f64 = 96.0;
/// CPU seconds for a sample, and for each step that a station's sample takes. A frame's samples are closer,
/// and share most of those steps.
const SAMPLE_SECONDS: (f64, f64) = (14e-9, 0.011e-9);
/// Beside the interior they share little, and a few slow ones keep whole vectors busy until the limit. These
/// are the factors for a limit that is near the station's high count, and far above it.
const BESIDE_INTERIOR: (f64, f64) = (2.5, 5.0);
const LEAST_LIMIT: f64 = 2000.0;
/// Past this, the headroom is only that of a station.
const AMPLE_LIMIT: f64 = 2e9;
/// With creases, whole regions neither escape nor settle, and the counts of the dust beside them have no bound. So there the
/// limit is at most so many times a station's low count, or else this.
const CREASED_LIMIT: (f64, f64) = (128.0, 100_000.0);
/// The stations that bear on a frame, in doublings from its zoom.
const NEAR: (f64, f64) = (-3.0, 5.0);

#[derive(Clone)]
pub struct Station {
    /// `log₂` of the zoom.
    depth: f64,
    spreads: Vec<Spread>,
    high: f64,
    /// The count that a quarter of its escaping samples do not pass.
    low: f64,
    /// The engine's effort for each sample.
    effort: f64,
    has_interior: bool,
    /// Whether nothing escaped, though not all is proved interior.
    gave_up: bool,
}

pub struct Survey {
    iterations: Iterations,
    has_creases: bool,
    /// By depth.
    stations: Vec<Station>,
    /// What the palette follows: the scene's own, if it pins them.
    pub spreads: Vec<Spread>,
}

impl Survey {
    pub fn new(scene: &Scene, source: &TileSource) -> Result<Self> {
        Self::through(scene, source, |site| Station::visit(site, scene.fractal.iterations, source))
    }

    pub fn through(
        scene: &Scene,
        source: &TileSource,
        station: impl Fn(&Site) -> Result<Station> + Sync,
    ) -> Result<Self> {
        let iterations = scene.fractal.iterations;
        source.options.progress.begin("Surveying the path", "places");
        let mut stations = source.for_each(Site::all(scene), |site| station(&site))?;
        source.options.progress.begin("Drawing", "tiles");
        stations.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let found = || stations.iter().flat_map(|station| &station.spreads).copied().collect();
        Ok(Self {
            iterations,
            has_creases: scene.fractal.formula.has_creases(),
            spreads: scene.survey.clone().unwrap_or_else(found),
            stations,
        })
    }

    /// The limit for frames at a zoom of `2^depth`.
    pub fn limit(&self, depth: f64) -> u64 {
        let Iterations::Fixed(limit) = self.iterations else {
            let most = |of: fn(&Station) -> f64| self.near(depth, NEAR).iter().map(of).fold(0.0, f64::max);
            let high = most(|station| station.high);
            let limit = (HEADROOM * high).clamp(LEAST_LIMIT, AMPLE_LIMIT).max(RISE as f64 * high);
            let bound = (CREASED_LIMIT.0 * most(|station| station.low)).max(CREASED_LIMIT.1);
            let limit = if self.has_creases { limit.min(bound) } else { limit };
            return (limit as u64).min(*limits::ITERATIONS.end());
        };
        limit
    }

    /// Whether black frames at a zoom of `2^depth` may hide counts that the survey did not reach.
    pub fn gave_up(&self, depth: f64) -> bool {
        self.near(depth, (-SPACING, SPACING)).iter().any(|station| station.gave_up)
    }

    /// An estimate of the CPU time for one sample.
    pub fn seconds_per_sample(&self, depth: f64) -> f64 {
        let near = self.near(depth, (-SPACING, SPACING));
        let weighed = |station: &Station| {
            let past_high = self.limit(depth) as f64 / (RISE as f64 * station.high.max(1.0));
            station.effort
                * if station.has_interior {
                    past_high.clamp(BESIDE_INTERIOR.0, BESIDE_INTERIOR.1)
                } else {
                    1.0
                }
        };
        let effort = near.iter().map(weighed).sum::<f64>() / near.len().max(1) as f64;
        SAMPLE_SECONDS.0 + SAMPLE_SECONDS.1 * effort
    }

    fn near(&self, depth: f64, (above, below): (f64, f64)) -> &[Station] {
        let ends = self.stations.first().zip(self.stations.last());
        let depth = ends.map_or(depth, |(first, last)| depth.clamp(first.depth, last.depth));
        let index = |depth: f64| self.stations.partition_point(|station| station.depth < depth);
        &self.stations[index(depth + above)..index(depth + below)]
    }
}

impl Station {
    pub fn visit(site: &Site, iterations: Iterations, source: &TileSource) -> Result<Self> {
        let &Site { view, depth, stretch, ref formula } = site;
        // Correctly rounded: a last bit changes chaotic counts, and with them the limits and the keys.
        let size = 2.0 - depth - Float::with_val(53, ROWS).log2().to_f64();
        let step = ComplexExp::new(
            Float::with_val(53, size - size.floor()).exp2().to_f64().into(),
            size.floor() as i32,
        );
        let grid = Grid::stretched(&view.re, &view.im, step, stretch, COLUMNS, ROWS);
        let most = if let Iterations::Fixed(limit) = iterations { limit } else { *limits::ITERATIONS.end() };
        let mut limit = FIRST_LIMIT.min(most);
        let mut effort = 0;
        loop {
            let sampling = Sampling { method: Method::Soi, ..Sampling::new(formula.clone(), limit) };
            let field = source.fill(Stage::Survey, &source.job(&sampling), &grid)?;
            let mut counts: Vec<f64> =
                field.count_rows().flatten().copied().filter(|c| c.is_finite()).collect();
            counts.sort_by(f64::total_cmp);
            // A search that finds nothing leaves the frames' limit low, and so tells nothing of their cost.
            if limit <= PATIENCE || !counts.is_empty() {
                effort = field.effort;
            }
            let enough = match high(&counts) {
                Some(high) => counts.len() == COLUMNS * ROWS || high * RISE as f64 <= limit as f64,
                None if !field.reached_limit => true,
                None if limit < PATIENCE => false,
                None => iterations != Iterations::Auto || !is_worth_more(&field, &sampling, &grid, source)?,
            };
            if enough || limit == most {
                let gave_up = counts.is_empty() && field.reached_limit;
                return Ok(Self { gave_up, ..Self::of(depth, depth == view.zoom.log2(), &counts, effort) });
            }
            limit = (limit * RISE).min(most);
        }
    }

    fn of(depth: f64, is_keyframe: bool, ascending: &[f64], effort: u64) -> Self {
        let quantile = |share: f64| ascending.get((ascending.len() as f64 * share) as usize);
        let all = quantile(0.03)
            .zip(quantile(0.6))
            .map(|(low, most)| Spread { is_keyframe, ..Spread::rounded(*low, most - low) });
        // Deep frames are layers of like counts, far apart. The closest sixth shows how wide a layer is.
        let sixths = ascending
            .windows(COLUMNS * ROWS / 6)
            .map(|run| Spread::rounded(run[0], 5.0 * (run[run.len() - 1] - run[0])));
        let layer = sixths.min_by(|a, b| a.width.total_cmp(&b.width));
        let spreads = all
            .into_iter()
            .chain(layer.filter(|layer| Some(1.5 * layer.width) < all.map(|all| all.width)))
            .collect();
        Self {
            depth,
            spreads,
            // Channels too thin for a station can cross a frame that seems all interior.
            high: high(ascending).unwrap_or(FIRST_LIMIT as f64),
            low: quantile(0.25).copied().unwrap_or(FIRST_LIMIT as f64),
            effort: effort as f64 / (COLUMNS * ROWS) as f64,
            has_interior: ascending.len() < COLUMNS * ROWS,
            gave_up: false,
        }
    }
}

fn high(ascending: &[f64]) -> Option<f64> {
    ascending.get(ascending.len().saturating_sub(HIGH_RANK)).copied()
}

/// Whether a higher limit may find counts in a field that has none, and would be cheap. An orbit that has not
/// ended would grow to gigabytes.
fn is_worth_more(field: &Planes, sampling: &Sampling, grid: &Grid, source: &TileSource) -> Result<bool> {
    Ok(field.effort + field.probe_effort < AFFORDABLE_EFFORT
        && source.orbit(sampling, grid)?.is_none_or(|orbit| orbit.has_ended()))
}
