//! Where all of a renderer's samples come from, and the account of what they cost.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use base::{
    error::{Error, Result},
    key::KeyHasher,
};
use engine::{Arithmetic, ComplexExp, Grid, Job, Orbit, Planes, Sampling, Stretch};
use model::{Iterations, View};
use rayon::prelude::*;

use super::{
    cache::{Cache, Key},
    lattice::TileKey,
    options::Options,
    references::References,
};

#[derive(Debug, Clone, Copy)]
pub enum Stage {
    Orbit,
    Survey,
    Samples,
    Colour,
    Resample,
    Cache,
}

const STAGE_NAMES: [&str; 6] = ["orbit", "survey", "samples", "colour", "resample", "cache"];

/// The work done so far. Times are summed over the threads.
#[derive(Debug, Clone, Default)]
pub struct Stats {
    /// Those of the frames; the survey's and the cache's are not among them.
    pub samples: u64,
    pub stages: Vec<(&'static str, Duration)>,
}

impl Stats {
    pub fn add(&mut self, other: &Self) {
        self.samples += other.samples;
        let sum = |(index, &(name, time)): (usize, &(&'static str, Duration))| {
            (name, time + self.stages.get(index).map_or(Duration::ZERO, |own| own.1))
        };
        self.stages = other.stages.iter().enumerate().map(sum).collect();
    }
}

pub struct TileSource {
    pub references: References,
    pub options: Options,
    /// Whether the limits are the survey's, and not the user's.
    has_automatic_limits: bool,
    cache: Option<Cache>,
    samples: AtomicU64,
    nanoseconds: [AtomicU64; STAGE_NAMES.len()],
}

impl TileSource {
    pub fn new(references: References, iterations: Iterations, options: &Options) -> Result<Self> {
        Ok(Self {
            references,
            options: options.clone(),
            has_automatic_limits: iterations == Iterations::Auto,
            cache: options.cache.as_ref().map(Cache::open).transpose()?,
            samples: AtomicU64::new(0),
            nanoseconds: Default::default(),
        })
    }

    pub fn go_on(&self) -> Result<()> {
        if self.options.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub fn job<'a>(&'a self, sampling: &'a Sampling) -> Job<'a> {
        Job::new(sampling, &self.options.cancel)
    }

    /// The samples of a grid of at most a tile, for a frame.
    pub fn planes(&self, sampling: &Sampling, grid: &Grid) -> Result<Planes> {
        self.fill(Stage::Samples, &self.job(sampling), grid)
    }

    /// The tile that is computed for `key`. One below the real axis is the mirror image of one above, where one
    /// orbit serves both.
    pub fn original(&self, key: &TileKey, sampling: &Sampling) -> TileKey {
        let image = key.mirrored();
        let is_image = image.row < 0
            && key.stretch.is_symmetric()
            && sampling.may_mirror()
            && self.references.share(&sampling.formula, &image.grid(), &key.grid());
        if is_image { image } else { key.clone() }
    }

    /// Adds a sampling, and the references that may serve it in a frame around `view`. The samples lie `2^exponent`
    /// apart, and then stretched.
    pub fn add_samples(
        &self,
        sampling: &Sampling,
        view: &View,
        exponent: i32,
        stretch: Stretch,
        key: &mut KeyHasher,
    ) {
        let centre =
            Grid::stretched(&view.re, &view.im, ComplexExp::new(1.0.into(), exponent), stretch, 1, 1);
        self.references.add_to(&sampling.formula, &centre, key.add(sampling));
    }

    /// Runs `work` for each of `tiles` in parallel, and counts them as progress.
    pub fn for_each<I: Send, T: Send>(
        &self,
        tiles: Vec<I>,
        work: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let progress = &self.options.progress;
        progress.expect(tiles.len());
        tiles.into_par_iter().with_max_len(1).map(|tile| work(tile).inspect(|_| progress.advance())).collect()
    }

    pub fn fill(&self, stage: Stage, job: &Job, grid: &Grid) -> Result<Planes> {
        let Some(cache) = self.cache.as_ref().filter(|_| job.log.is_none()) else {
            return self.compute(stage, job, grid);
        };
        let key = Key::new(
            job.sampling,
            grid,
            self.references.reference(&job.sampling.formula, grid).map(|it| it.name),
        );
        let blank = Planes::new(grid.width, grid.height, &job.sampling.channels);
        if let Some(planes) = self.timed(Stage::Cache, || cache.get(&key, blank)) {
            return Ok(planes);
        }
        let planes = self.compute(stage, job, grid)?;
        if let Some(warning) = self.timed(Stage::Cache, || cache.put(&key, &planes)) {
            self.options.progress.warn(warning);
        }
        Ok(planes)
    }

    fn compute(&self, stage: Stage, job: &Job, grid: &Grid) -> Result<Planes> {
        if let Stage::Samples = stage {
            self.samples.fetch_add((grid.width * grid.height) as u64, Ordering::Relaxed);
        }
        let orbit = match job.sampling.arithmetic {
            Arithmetic::Auto => self.timed(Stage::Orbit, || self.orbit(job.sampling, grid))?,
            _ => None,
        };
        let fill = || self.timed(stage, || job.fill(grid, orbit.as_deref()));
        if self.has_automatic_limits {
            self.options.progress.with_automatic_limit(job.sampling.limit, fill)
        } else {
            fill()
        }
    }

    pub fn orbit(&self, sampling: &Sampling, grid: &Grid) -> Result<Option<Arc<Orbit>>> {
        let Options { progress, cancel, .. } = &self.options;
        let orbit = |reference| {
            progress.awaiting(&reference, || self.references.orbit(&reference, sampling.limit, cancel))
        };
        self.references.reference(&sampling.formula, grid).map(orbit).transpose()
    }

    /// `work` must not be parallel itself, or its thread would count others' jobs.
    pub fn timed<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.nanoseconds[stage as usize].fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub fn stats(&self) -> Stats {
        let spent = self.nanoseconds.iter().map(|sum| Duration::from_nanos(sum.load(Ordering::Relaxed)));
        Stats {
            samples: self.samples.load(Ordering::Relaxed),
            stages: STAGE_NAMES.into_iter().zip(spent).collect(),
        }
    }
}
