//! A scene's frames. Provisional: plain `f64` iteration, one sample a pixel.

use std::{
    ops::Range,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::Duration,
};

use num_complex::Complex64;
use rayon::prelude::*;

use super::Picture;
use crate::{
    camera::Camera,
    error::{Error, Result},
    scene::{Iterations, Scene},
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    Soi,
    Interleave,
    Scan,
    Tesseral,
    Boundary,
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub method: Method,
    /// Compute each frame on its own, with this many samples a pixel: a square.
    pub direct: Option<u32>,
    /// Where slow reference orbits are kept, as files that end in `.orbit`.
    pub orbit_folder: Option<PathBuf>,
    pub cancel: Arc<AtomicBool>,
}

pub struct Stats {
    pub samples: u64,
    pub stages: Vec<(&'static str, Duration)>,
}

pub struct Film {
    scene: Scene,
    camera: Camera,
    options: Options,
    samples: AtomicU64,
}

impl Film {
    pub fn new(scene: &Scene, options: &Options) -> Result<Self> {
        Ok(Self {
            scene: scene.clone(),
            camera: Camera::new(scene),
            options: options.clone(),
            samples: 0.into(),
        })
    }

    pub fn still(&self, time: f64) -> Result<Picture> {
        let (counts, size) = (self.counts(time)?, self.scene.video.size);
        let shade = |count: f64, plane: usize| 32767.5 * (1.0 + (count.abs().sqrt() + plane as f64).sin());
        let planes =
            std::array::from_fn(|plane| counts.iter().map(|&count| shade(count, plane) as u16).collect());
        Ok(Picture { width: size.width, height: size.height, planes })
    }

    /// At the pixel centres, in row order.
    pub fn counts(&self, time: f64) -> Result<Vec<f64>> {
        if self.options.cancel.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        let (view, size, limit) = (self.camera.view(time), self.scene.video.size, self.limit(time));
        let step = Complex64::from_polar(
            view.zoom.height().to_f64() / size.height as f64,
            view.rotation.to_radians(),
        );
        let centre = Complex64::new(view.re.to_f64(), view.im.to_f64());
        let up = if self.scene.fractal.flip { -1.0 } else { 1.0 };
        let count = |at: usize| {
            let u = (at % size.width) as f64 + 0.5 - size.width as f64 / 2.0;
            let v = size.height as f64 / 2.0 - (at / size.width) as f64 - 0.5;
            let (c, mut z) = (centre + step * Complex64::new(u, up * v), Complex64::ZERO);
            let escape = (1..=limit).find(|_| {
                z = z * z + c;
                z.norm_sqr() >= 65536.0
            });
            escape.map_or(f64::INFINITY, |n| n as f64 - z.norm().log2().log2())
        };
        self.samples.fetch_add((size.width * size.height) as u64, Ordering::Relaxed);
        Ok((0..size.width * size.height).into_par_iter().map(count).collect())
    }

    pub fn limit(&self, _time: f64) -> u64 {
        match self.scene.fractal.iterations {
            Iterations::Auto => 300,
            Iterations::Fixed(limit) => limit,
        }
    }

    /// Consecutive frames. A lane steps it from outside the pool, so it is `Send`.
    pub fn reel(&self, frames: Range<u64>) -> impl Iterator<Item = Result<Picture>> + Send {
        frames.map(|frame| self.still(self.scene.time_of(frame as usize)))
    }

    /// All that decides the pixels of `frames`.
    pub fn fingerprint(&self, frames: Range<u64>, hasher: &mut blake3::Hasher) {
        hasher.update(format!("{:?} {:?}", self.scene.fractal, self.scene.look).as_bytes());
        for frame in frames {
            let view = self.camera.view(self.scene.time_of(frame as usize));
            hasher.update(
                format!("{:?}", (view.re.to_f64(), view.im.to_f64(), view.zoom, view.rotation)).as_bytes(),
            );
        }
    }

    pub fn survey_fingerprint(&self) -> [u8; 32] {
        blake3::hash(self.survey_pin().as_bytes()).into()
    }

    /// The TOML that pins the survey's result.
    pub fn survey_pin(&self) -> String {
        format!("[fractal]\niterations = {}\n", self.limit(0.0))
    }

    /// Estimated CPU seconds to make `frames`, the same on every machine.
    pub fn cost(&self, frames: Range<u64>) -> f64 {
        let size = self.scene.video.size;
        (frames.end - frames.start) as f64 * (size.width * size.height) as f64 * self.limit(0.0) as f64 * 1e-9
    }

    pub fn stats(&self) -> Stats {
        Stats { samples: self.samples.load(Ordering::Relaxed), stages: Vec::new() }
    }
}
