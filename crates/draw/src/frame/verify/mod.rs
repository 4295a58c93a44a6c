//! Judges a seeded choice of the very samples that a scene's frames are made from, by iterating each on its own.

#[cfg(test)]
mod tests;

use base::error::Result;
use engine::{
    Arithmetic,
    judge::{Judge, Tally, Verdict},
    whole_count,
};
use model::{Dive, Film, FilmTime, Zoom};
use rayon::prelude::*;

use super::{direct, film::FilmRenderer, flat::Strategy, pyramid, sample::Sample};
use crate::tiles::Options;

/// The most points around a sample that are iterated to confirm its count.
const NEIGHBOURS: usize = 64;

/// Which pixels are judged, and by what.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    pub frames: usize,
    /// In each of those.
    pub pixels: usize,
    pub seed: u64,
    /// The automatic choice is fixed point as far as it reaches, and then `rug`.
    pub judge: Arithmetic,
}

/// One sample of a pixel, as it was judged.
#[derive(Debug, Clone, Copy)]
pub struct Finding {
    pub time: f64,
    pub zoom: Zoom,
    /// From the top left.
    pub pixel: (usize, usize),
    pub count: f64,
    pub truth: f64,
    /// Its distances are in pixels.
    pub verdict: Verdict,
}

impl Finding {
    /// Past this, a count belongs to another pixel.
    pub const TOLERANCE: f64 = 0.5;

    /// By how many pixels it would have to move for `count` to be right; nothing if that is not known.
    pub fn error(&self) -> Option<f64> {
        match self.verdict {
            Verdict::Measured(pixels) | Verdict::Confirmed(pixels) => Some(pixels),
            Verdict::Unconfirmed | Verdict::Wrong => None,
        }
    }

    /// Why these findings show a fault, if they do.
    pub fn failure(findings: &[Self]) -> Option<String> {
        let is_wrong = |it: &&Self| it.verdict == Verdict::Wrong || it.error() > Some(Self::TOLERANCE);
        let wrong = findings.iter().filter(is_wrong).count();
        let all = findings.len();
        if wrong > 0 {
            return Some(format!("{wrong} of {all} pixels are wrong"));
        }
        let [any, black] = Tally::of(findings.iter().map(|it| (it.count, it.verdict)), NEIGHBOURS);
        let (Tally { unconfirmed, by_chance }, what) = [
            (black, "are black where the points around them escape"),
            (any, "are unlike the points around them"),
        ]
        .into_iter()
        .find(|(tally, _)| !tally.is_chance())?;
        Some(format!("{unconfirmed} of {all} pixels {what}, and chance explains only {by_chance}"))
    }
}

/// The findings in order of time. In a film, Buddhabrots are passed over.
pub fn verify(film: &Film, options: &Options, trial: Trial) -> Result<Vec<Finding>> {
    Options { arithmetic: trial.judge, ..Options::default() }.check_film(film)?;
    judge_frames(&FilmRenderer::new(film, options), trial, Sample::count)
}

/// `read` gives the count that is judged for a sample.
fn judge_frames(
    renderers: &FilmRenderer,
    trial: Trial,
    read: impl Fn(&Sample) -> f64 + Sync,
) -> Result<Vec<Finding>> {
    let film = renderers.film;
    let size = film.video.size;
    let has_counts = |dive: &Dive| dive.scene.kind.has_counts();
    let mut random = fastrand::Rng::with_seed(trial.seed);
    let mut findings = Vec::new();
    for frame in 1..=trial.frames {
        // One from each stretch of the path, and last of all the end, where a dive is deepest.
        let early = if frame < trial.frames { random.f64() } else { 0.0 };
        let time = film.duration * (frame as f64 - early) / trial.frames as f64;
        let FilmTime { dive, in_dive, .. } = film.at(time);
        if !has_counts(&film.dives[dive]) && film.dives.iter().any(has_counts) {
            continue;
        }
        let renderer = renderers.dive(dive)?;
        let resources = &renderer.resources;
        let (framing, flat) = renderer.flat(in_dive, "counts to verify")?;
        // The truth is sought where the frame shows a sample, so a tile in the wrong place is wrong.
        let zoom = framing.view.zoom;
        let grid = &framing.grid(1);
        let arithmetic = match trial.judge {
            Arithmetic::Auto if Arithmetic::Fixed128.resolves(framing.view.finest_zoom().log10()) => {
                Arithmetic::Fixed128
            }
            judge => judge,
        };
        let judged = |seed| {
            let mut random = fastrand::Rng::with_seed(seed);
            let (x, y) = (random.usize(..size.width), random.usize(..size.height));
            let sample = match Strategy::of(resources.options(), &framing, &flat) {
                Strategy::Pyramid => pyramid::sample(resources, &framing, &flat, (x, y), &mut random),
                Strategy::Direct(per_pixel) => {
                    direct::sample(resources, &framing, &flat, per_pixel, (x, y), &mut random)
                }
            }?;
            let sampling = &sample.sampling;
            let count = read(&sample);
            let judge = Judge {
                arithmetic,
                formula: &sampling.formula,
                grid,
                limit: sampling.limit,
                tolerance: Finding::TOLERANCE,
                neighbours: NEIGHBOURS,
                cancel: &resources.options().cancel,
            };
            let mut truth = judge.truth(sample.position);
            let is_in_band = sampling.bands && whole_count(count) == whole_count(truth.count());
            let verdict = if is_in_band { Verdict::Measured(0.0) } else { truth.verdict(count) };
            let pixel = (x, if framing.flip { size.height - 1 - y } else { y });
            Ok(Finding { time, zoom, pixel, count, truth: truth.count(), verdict })
        };
        let seeds: Vec<_> = (0..trial.pixels).map(|_| random.u64(..)).collect();
        findings.extend(seeds.into_par_iter().map(judged).collect::<Result<Vec<_>>>()?);
    }
    Ok(findings)
}
