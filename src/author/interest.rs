//! What the picture is like at each depth of a dive, and how new.
//!
//! A tiny frame is reduced to a *signature* that a turn does not change: for a few rings around its middle, how
//! strongly each number of arms shows. A depth's *novelty* is how far its signature is from the nearest of those a
//! little above it. A spiral that only repeats has next to none, and so have an empty frame and noise.

use std::{fmt::Write, ops::Range};

use base::error::{Error, Result};
use draw::frame::{self, Renderer};
use model::{Scene, Size, Zoom};
use motion::Camera;
use num_complex::Complex64;
use rayon::prelude::*;

const SIDE: usize = 50;
const RINGS: usize = 3;
const MOST_ARMS: usize = 8;
/// Frames are this many doublings apart, or more if there would be too many.
const SPACING: f64 = 1.25;
const MOST_FRAMES: usize = 450;
/// A frame is compared with those that are so many frames above it. Nearer ones show the same thing.
const EARLIER: Range<usize> = 2..15;
/// Differences of the count below this are no detail.
const FLAT: f64 = 0.3;
/// With more of its pixels rough than the first of these shares, a frame counts for less, and at the second for nothing.
const NOISY: [f64; 2] = [0.6, 1.0];
/// `paces` has an entry for so many frames, and its factors stay within these.
const FRAMES_A_PACE: usize = 5;
const PACES: [f64; 2] = [0.6, 2.0];

/// Rings have less variety than this around their middle, and an unchanging picture has less novelty.
const RINGS_VARIETY: f64 = 0.07;
const STALE: f64 = 0.08;
/// A frame is clear if the ranks of neighbouring counts correlate as much as the first of these, and dust at the second.
const COHERENCE: [f64; 2] = [0.55, 0.25];

/// The picture at one depth.
#[derive(Debug, Clone, Copy)]
pub struct Sight {
    /// The log₂ of the zoom.
    pub depth: f64,
    /// None at the start, where nothing came before.
    pub novelty: Option<f64>,
    /// How much of it is filaments, from 0 to 1.
    pub density: f64,
    /// From 0 to 1 for one that is all noise.
    pub dust: f64,
    /// How clearly a symmetric shape stands in its middle.
    pub figure: f64,
    /// How much it changes on a way around its middle.
    variety: f64,
}

impl Sight {
    pub fn is_rings(&self) -> bool {
        self.variety < RINGS_VARIETY
    }

    pub fn is_dull(&self) -> bool {
        self.is_rings() || self.novelty.is_some_and(|novelty| novelty < STALE)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Novelty {
    /// By depth.
    pub sights: Vec<Sight>,
}

impl Novelty {
    /// On the first way of the camera through `depths`, as far as it gets.
    pub fn of(scene: &Scene, depths: Range<f64>, options: &frame::Options) -> Result<Self> {
        if !scene.kind.has_counts() {
            return Err(Error::input(format!(
                "{}: a Buddhabrot has no counts to judge its pictures by",
                scene.name
            )));
        }
        let mut tiny = scene.clone();
        (tiny.video.size, tiny.camera_settings.keep_width) = (Size { width: SIDE, height: SIDE }, 0.0);
        let renderer = Renderer::new(&tiny, options)?;
        let camera = Camera::of(scene);
        let spacing = SPACING.max((depths.end - depths.start) / MOST_FRAMES as f64);
        let all = (0..)
            .map(|step| depths.start + f64::from(step) * spacing)
            .take_while(|depth| *depth < depths.end);
        let (depths, times): (Vec<f64>, Vec<f64>) =
            all.filter_map(|depth| Some((depth, camera.time_of(Zoom::from_log2(depth))?))).unzip();
        let signatures: Vec<Signature> = times
            .par_iter()
            .map(|&time| Ok(Signature::of(&renderer.counts(time)?)))
            .collect::<Result<_>>()?;
        let novelty = |index: usize| {
            let own = &signatures[index];
            let earlier = EARLIER.filter_map(|back| index.checked_sub(back));
            earlier
                .map(|other| own.distance(&signatures[other]))
                .reduce(f64::min)
                .map(|it| it * own.legibility)
        };
        let sight = |(index, depth): (usize, f64)| {
            let Signature { density, dust, figure, variety, .. } = signatures[index];
            Sight { depth, novelty: novelty(index), density, dust, figure, variety }
        };
        Ok(Self { sights: depths.into_iter().enumerate().map(sight).collect() })
    }

    /// The first from a depth on, or else the last.
    pub fn at(&self, depth: f64) -> Option<&Sight> {
        self.sights.get(self.sights.partition_point(|sight| sight.depth < depth)).or(self.sights.last())
    }

    pub fn within(&self, depths: Range<f64>) -> &[Sight] {
        let [start, end] =
            [depths.start, depths.end].map(|depth| self.sights.partition_point(|it| it.depth < depth));
        &self.sights[start..end.max(start)]
    }

    /// Of the whole dive. It is a harmonic mean over stretches, so that one dull stretch weighs much.
    pub fn interest(&self) -> f64 {
        let stretches: Vec<f64> =
            self.sights.windows(self.sights.len().clamp(1, 10)).filter_map(mean).collect();
        100.0 * stretches.len() as f64
            / stretches.iter().map(|mean| 1.0 / mean.max(1e-3)).sum::<f64>().max(1e-9)
    }

    /// How many times newer the whole dive is than the picture around a depth.
    pub fn staleness(&self, depth: f64) -> f64 {
        let at = self.sights.partition_point(|sight| sight.depth < depth);
        let near =
            &self.sights[at.saturating_sub(FRAMES_A_PACE)..self.sights.len().min(at + FRAMES_A_PACE + 1)];
        mean(&self.sights).zip(mean(near)).map_or(1.0, |(all, near)| all / near.max(1e-6))
    }

    /// The value of `paces` under `[camera]` that lingers where the picture is new. `strength` 0 is an even pace.
    pub fn paces(&self, strength: f64) -> String {
        let depths = self.sights.iter().filter(|sight| sight.novelty.is_some()).map(|sight| sight.depth);
        paces_text(
            depths
                .step_by(FRAMES_A_PACE)
                .map(|it| (it, self.staleness(it).clamp(PACES[0], PACES[1]).powf(strength))),
        )
    }
}

/// The value of `paces` for these depths and factors.
pub fn paces_text(entries: impl Iterator<Item = (f64, f64)>) -> String {
    let mut text = String::from("[");
    for (index, (depth, factor)) in entries.enumerate() {
        let gap = if index % 5 == 0 { "\n    " } else { " " };
        _ = write!(text, "{gap}[\"{:.2}\", {factor:.2}],", Zoom::from_log2(depth));
    }
    text + "\n]"
}

/// Of their novelty.
fn mean(sights: &[Sight]) -> Option<f64> {
    let known = Vec::from_iter(sights.iter().filter_map(|sight| sight.novelty));
    (!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64)
}

struct Signature {
    strengths: Vec<f64>,
    /// From 0 for noise to 1.
    legibility: f64,
    /// These are a [`Sight`]'s.
    density: f64,
    dust: f64,
    figure: f64,
    variety: f64,
}

impl Signature {
    fn of(counts: &[f64]) -> Self {
        let mut sorted = counts.to_vec();
        sorted.sort_by(f64::total_cmp);
        let rank = |count: &f64| sorted.partition_point(|other| other < count) as f64 / sorted.len() as f64;
        let ranks = Vec::from_iter(counts.iter().map(rank));
        // For each ring: its pixels, and the Fourier sums of their roughness and of the rank of their count.
        let mut rings = [(0.0, [[Complex64::ZERO; MOST_ARMS + 1]; 2]); RINGS];
        for at in (1..SIDE - 1).flat_map(|y| (1..SIDE - 1).map(move |x| y * SIDE + x)) {
            let place = Complex64::new((at % SIDE) as f64, (at / SIDE) as f64)
                - Complex64::new(1.0, 1.0) * (SIDE - 1) as f64 / 2.0;
            let ring = (place.norm() / (SIDE / 2 - 1) as f64 * (RINGS + 1) as f64) as usize;
            let Some((pixels, sums)) = ring.checked_sub(1).and_then(|ring| rings.get_mut(ring)) else {
                continue;
            };
            let direction = place / place.norm();
            for (sums, value) in sums.iter_mut().zip([roughness(counts, at), ranks[at]]) {
                let mut term = Complex64::from(value);
                for sum in sums {
                    *sum += term;
                    term *= direction;
                }
            }
            *pixels += 1.0;
        }
        let strengths = rings
            .iter()
            .flat_map(|(pixels, sums)| sums.as_flattened().iter().map(move |it| it.norm() / pixels));
        let rough = rings.iter().map(|(pixels, sums)| sums[0][0].re / pixels).sum::<f64>() / RINGS as f64;
        // The ranks of a smooth slope are no picture.
        let legibility = ((NOISY[1] - rough) / (NOISY[1] - NOISY[0])).min(rough / 0.1).clamp(0.0, 1.0);
        let strength = |arms: &[usize]| {
            let squares = rings
                .iter()
                .flat_map(|(pixels, [_, ranks])| arms.iter().map(move |&it| (ranks[it] / pixels).norm_sqr()));
            squares.sum::<f64>().sqrt()
        };
        // Even ranks have a variance of a twelfth.
        let steps =
            ranks.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / ranks.len() as f64;
        let dust = ((COHERENCE[0] - (1.0 - 6.0 * steps)) / (COHERENCE[0] - COHERENCE[1])).clamp(0.0, 1.0);
        let [inner, outer] = [0, RINGS - 1].map(|ring| rings[ring].1[1][0].re / rings[ring].0);
        // A shape has higher counts than its surroundings, and is the same after half a turn.
        let standing_out = ((inner - outer) / 0.3).clamp(0.0, 1.0);
        Self {
            strengths: strengths.collect(),
            legibility: legibility * (1.0 - dust),
            density: rough,
            dust,
            figure: (strength(&[2, 3, 4, 5, 6, 7, 8]) - 3.0 * strength(&[1])).max(0.0)
                * standing_out
                * (1.0 - dust),
            variety: strength(&[1, 2, 3, 4, 5, 6, 7, 8]),
        }
    }

    fn distance(&self, other: &Self) -> f64 {
        self.strengths
            .iter()
            .zip(&other.strengths)
            .map(|(own, other)| (own - other).powi(2))
            .sum::<f64>()
            .sqrt()
    }
}

/// From 0 where the counts run smoothly to 1 beside a filament, however steep they are.
fn roughness(counts: &[f64], at: usize) -> f64 {
    let along = |step: usize| {
        let [before, own, after] = [at - step, at, at + step].map(|at| counts[at].min(1e18));
        ((before - 2.0 * own + after).abs(), (before - own).abs() + (after - own).abs())
    };
    let ((bend_x, slope_x), (bend_y, slope_y)) = (along(1), along(SIDE));
    (1.3 * (bend_x + bend_y) / (slope_x + slope_y + FLAT)).min(1.0)
}
