//! The shape of a flight's ground.

use fearless_simd::{Level, dispatch};
use model::{Landscape, Terrain};
use picture::Map;

use super::{
    light::{stride, sunshine},
    slant::Slant,
};

/// Filaments would stand as needles, so the ground is a blend of the heights' means within three radii. Each is in heights of the
/// frame, and comes with its share.
const FINE: (f64, f32) = (0.003, 0.02);
const CRAG: (f64, f32) = (0.014, 0.28);
const HILL: (f64, f32) = (0.06, 0.7);
/// Dense filaments may fill a frame or be specks in it. So this share of their mean within a fourth radius counts as level.
const REGION: (f64, f32) = (0.3, 0.8);
/// How far above that they are halfway up, and how fast they rise there.
const HALFWAY: f32 = 0.07;
const STEEPNESS: f32 = 4.5;
/// Such ground goes up and down many times in a frame. It spans this share of the `height`, or colours would smear down its cliffs.
const SPAN: f32 = 0.5;
/// In heights of the frame: how far what is finer than a crag seems to stand out in the light.
const BUMPS: f32 = 0.05;
/// How fast the sky's light fades where the ground is lower than its surroundings.
const OCCLUSION: f32 = 11.0;
/// Below this `height`, bumps and hollows fade too. So one ground can give way to another.
const LOWEST_WHOLE: f32 = 0.08;

pub struct Relief {
    /// For each cell: its altitude from −1 to 0, and in heights of the frame, that which the light follows.
    pub shape: Map,
    pub bumped: Map,
    /// At every [`stride`]-th cell: how much of the sun it sees, and of the sky.
    pub sunny: Map,
    pub open: Map,
}

impl Relief {
    /// `heights` go from 0 to 1. The sun lies towards `(right, away)`.
    pub fn new(slant: &Slant, landscape: &Landscape, heights: &Map, sun: (f64, f64)) -> Self {
        let stride = stride(slant.size);
        let radius = |(radius, _): (f64, f32), stride: usize| {
            (radius * slant.size.height as f64 / stride as f64).max(1.3)
        };
        let shrunk = |map: &Map| map.blurred(1.5 * stride as f64, stride);
        let fine = heights.blurred(radius(FINE, 1), 1);
        let crags = fine.blurred(radius(CRAG, 1), 1);
        let coarse = shrunk(&crags);
        let hills = coarse.blurred(radius(HILL, stride), 1);
        let follows_filaments = landscape.terrain.as_ref().is_some_and(Terrain::follows_filaments);
        let sign = if landscape.terrain == Some(Terrain::Canyons) { -1.0 } else { 1.0 };
        let region = hills.blurred(radius(REGION, stride), 1);
        let level = if follows_filaments { REGION.1 } else { 0.0 };
        let large = Map::combined([&hills, &region], |[hills, region]| HILL.1 * hills - level * region);
        let altitude = |height: f32| {
            let rise = sign * STEEPNESS * (height - HALFWAY);
            if follows_filaments {
                SPAN * (0.5 * rise / (1.0 + rise * rise).sqrt() - 0.5)
            } else {
                height - 1.0
            }
        };
        let shape = Map::by_rows(slant.columns, slant.rows, |row, out| {
            out.copy_from_slice(&large.unstrided(row, stride, out.len())[..out.len()]);
            dispatch!(Level::new(), _ => for ((out, fine), crags) in out.iter_mut().zip(fine.row(row as isize)).zip(crags.row(row as isize)) {
                *out = altitude(*out + FINE.1 * fine + CRAG.1 * crags);
            });
        });
        let height = landscape.numbers.height as f32;
        let standing = (height / LOWEST_WHOLE).min(1.0);
        let bumped = Map::by_rows(slant.columns, slant.rows, |row, out| {
            let bumps = standing * sign * BUMPS * slant.row(row as f64).depth as f32;
            let [shape, fine, crags] = [&shape, &fine, &crags].map(|map| &map.row(row as isize)[..out.len()]);
            (0..out.len()).for_each(|at| out[at] = height * shape[at] + bumps * (fine[at] - crags[at]));
        });
        let coarse =
            Map::combined([&coarse, &large], |[crags, large]| altitude(large + (FINE.1 + CRAG.1) * crags));
        let around = coarse.blurred(radius(HILL, stride), 1);
        let open = Map::combined([&coarse, &around], |[own, around]| {
            (standing * OCCLUSION * (own - around)).exp().min(1.25)
        });
        Self { sunny: sunshine(slant, landscape, sun, &coarse), shape, bumped, open }
    }
}
