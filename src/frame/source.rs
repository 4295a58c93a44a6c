//! Where all of a film's samples come from, and the account of what they cost.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::Options;
use super::anchors::Anchors;
use crate::engine::{Field, Grid, Job, Method, Orbit};
use crate::error::Result;
use crate::look;
use crate::scene::Scene;

#[derive(Debug, Clone, Copy)]
pub enum Stage {
    Orbit,
    Survey,
    Samples,
    Colour,
    Resample,
}

const STAGE_NAMES: [&str; 5] = ["orbit", "survey", "samples", "colour", "resample"];

/// The work done so far. Times are summed over the threads.
#[derive(Debug, Clone, Default)]
pub struct Stats {
    /// Those of the frames; the survey's are not among them.
    pub samples: u64,
    pub stages: Vec<(&'static str, Duration)>,
}

pub struct Source {
    pub anchors: Anchors,
    pub cancel: Arc<AtomicBool>,
    pub method: Method,
    /// Whether the look needs more than counts at any time.
    pub details: bool,
    samples: AtomicU64,
    nanoseconds: [AtomicU64; STAGE_NAMES.len()],
}

impl Source {
    pub fn new(scene: &Scene, options: &Options) -> Self {
        Self {
            anchors: Anchors::new(scene, options.orbit_folder.as_deref()),
            cancel: options.cancel.clone(),
            method: options.method,
            details: scene.keyframes.iter().any(|keyframe| look::uses_details(&keyframe.look)),
            samples: AtomicU64::new(0),
            nanoseconds: Default::default(),
        }
    }

    /// The samples of a grid of at most a tile.
    pub fn field(&self, grid: &Grid, limit: u64) -> Result<Field> {
        self.samples.fetch_add((grid.width * grid.height) as u64, Ordering::Relaxed);
        let job = Job { details: self.details, ..Job::new(self.method, limit, &self.cancel) };
        self.fill(Stage::Samples, &job, grid)
    }

    pub fn fill(&self, stage: Stage, job: &Job, grid: &Grid) -> Result<Field> {
        let orbit = self.timed(Stage::Orbit, || self.orbit(grid, job.limit))?;
        self.timed(stage, || job.fill(grid, orbit.as_deref()))
    }

    pub fn orbit(&self, grid: &Grid, limit: u64) -> Result<Option<Arc<Orbit>>> {
        let reference = self.anchors.reference(grid);
        reference.map(|reference| self.anchors.orbit(&reference, limit, &self.cancel)).transpose()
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
