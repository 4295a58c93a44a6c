//! Gives the ground of a plain landscape its shape, and puts sun, shadow and haze on it.

use fearless_simd::{Level, dispatch};
use model::{Landscape, LandscapeNumbers, Size, smoothstep};
use picture::{Map, Rgb};
use rayon::prelude::*;

use super::slant::Slant;

/// Shadows are found for about this many cells along the frame's height.
const COARSE_CELLS: usize = 180;
/// The distances towards the sun at which ground may cast a shadow: the first, the ratio, and how many.
const SHADOW_STEPS: (f64, f64, i32) = (0.008, 1.3, 14);
/// The angle, in radians, over which the sun sets behind a ridge.
const PENUMBRA: f32 = 0.35;

/// Filaments would stand as needles, so the ground is a blend of the altitudes' means within two radii, which are
/// in heights of the frame. The light still follows a share of the altitudes as they were sampled.
const CRAG: f64 = 0.012;
const HILL: f64 = 0.08;
const HILL_SHARE: f32 = 0.6;
const GRAIN: f32 = 0.18;

const SUNLIGHT: [f32; 3] = [1.0, 0.92, 0.8];
const AMBIENT: f32 = 0.38;
const GLOSS: f32 = 0.04;
/// How fast the sky's light fades where the ground is lower than its surroundings.
const OCCLUSION: f32 = 15.0;

/// Cells from one for which shadows are found to the next.
pub fn stride(size: Size) -> usize {
    (size.height / COARSE_CELLS).max(1)
}

pub struct Daylight<'a> {
    slant: &'a Slant,
    landscape: &'a Landscape,
    /// Towards the sun, and halfway between that and the camera, as `[u, v, z]`.
    sun: [f32; 3],
    glint: [f32; 3],
    /// The altitudes as they were sampled, and as the ground has them.
    rough: Map,
    shape: Map,
    /// At every [`stride`]-th cell: how much of the sun it sees, and of the sky.
    sunny: Map,
    open: Map,
}

impl<'a> Daylight<'a> {
    /// `degrees` is the sun's direction, anticlockwise from the right.
    pub fn new(slant: &'a Slant, landscape: &'a Landscape, degrees: f64, cells: &[Rgb]) -> Self {
        let pixels = slant.size.height as f64;
        let stride = stride(slant.size);
        let (away, right) = degrees.to_radians().sin_cos();
        let (up, level) = landscape.numbers.sun.to_radians().sin_cos();
        let sun = [right * level, away * level, up];
        let eye = slant.towards_eye();
        let between: [f64; 3] = std::array::from_fn(|axis| sun[axis] + eye[axis]);
        let length = between.iter().map(|part| part * part).sum::<f64>().sqrt();
        let rough = altitudes(slant, cells);
        let mut shape = rough.blurred((CRAG * pixels).max(1.5), 1);
        let mut coarse = shape.blurred(1.5 * stride as f64, stride);
        let hills = coarse.blurred((HILL * pixels / stride as f64).max(1.0), 1);
        let round = |values: &mut [f32], hills: &mut dyn Iterator<Item = f32>| {
            values.iter_mut().zip(hills).for_each(|(value, hill)| *value += HILL_SHARE * (hill - *value));
        };
        shape.values.par_chunks_mut(slant.columns).enumerate().for_each(|(row, values)| {
            round(values, &mut hills.unstrided(row, stride, slant.columns).into_iter());
        });
        let occlusion = OCCLUSION * landscape.numbers.height.min(0.25) as f32;
        let open = Map::by_rows(coarse.columns, coarse.rows, |row, out| {
            for ((out, own), around) in
                out.iter_mut().zip(coarse.row(row as isize)).zip(hills.row(row as isize))
            {
                *out = (occlusion * (own - around)).exp().min(1.3);
            }
        });
        round(&mut coarse.values, &mut hills.values.iter().copied());
        let sunny = sunshine(slant, landscape, (right, away), &coarse);
        let sun = sun.map(|part| part as f32);
        let glint = between.map(|part| (part / length) as f32);
        Self { slant, landscape, sun, glint, rough, shape, sunny, open }
    }

    /// Turns each cell into its lit colour, with its pixels above the screen's bottom edge as the fourth value.
    pub fn apply(&self, cells: &mut [Rgb]) {
        let rows = cells.par_chunks_mut(self.slant.columns).enumerate();
        rows.for_each(|(row, cells)| dispatch!(Level::new(), _ => self.light_row(row, cells)));
    }

    #[inline(always)]
    fn light_row(&self, index: usize, cells: &mut [Rgb]) {
        let slant = self.slant;
        let Landscape { numbers: LandscapeNumbers { height, haze, .. }, sky, .. } = *self.landscape;
        let row = slant.row(index as f64);
        let fine = |map: &Map| map.unstrided(index, stride(slant.size), cells.len());
        let (sunny, open) = (fine(&self.sunny), fine(&self.open));
        let [near, here, far] = [-1, 0, 1].map(|offset| -> Vec<f32> {
            let both =
                self.shape.row(index as isize + offset).iter().zip(self.rough.row(index as isize + offset));
            both.map(|(shape, rough)| shape + GRAIN * (rough - shape)).collect()
        });
        let per_column = (height * slant.size.height as f64 / (2.0 * row.depth)) as f32;
        let per_row = per_column / row.pitch as f32;
        let first_lean = slant.lean(1.0) as f32;
        let lean_step = (slant.lean(1.0) - slant.lean(0.0)) as f32;
        // Flat ground is about as bright under a low sun as under a high one.
        let strength = 1.0 / self.sun[2].max(0.25).sqrt();
        let inner = cells.len() - 2;
        let (mut suns, mut skies, mut glints) = (vec![0.0; inner], vec![0.0; inner], vec![0.0; inner]);
        let left = &here[..inner];
        let right = &here[2..][..inner];
        let near = &near[1..][..inner];
        let far = &far[1..][..inner];
        let (sunny, open) = (&sunny[1..][..inner], &open[1..][..inner]);
        for at in 0..inner {
            let by_u = (right[at] - left[at]) * per_column;
            let by_v = (far[at] - near[at]) * per_row - by_u * (first_lean + lean_step * at as i32 as f32);
            let upright = 1.0 / (1.0 + by_u * by_u + by_v * by_v).sqrt();
            let facing = |[u, v, z]: [f32; 3]| ((z - u * by_u - v * by_v) * upright).max(0.0);
            suns[at] = strength * sunny[at] * facing(self.sun);
            skies[at] = AMBIENT * open[at] * (0.6 + 0.4 * upright);
            glints[at] = GLOSS * sunny[at] * facing(self.glint).powi(32);
        }
        let clear = slant.clearness(row, haze);
        let brightest = sky.into_iter().fold(1e-6, f32::max);
        let skylight = sky.map(|part| 0.5 + 0.5 * part / brightest);
        let (at, per_z) = slant.projection(row);
        let shape = &self.shape.row(index as isize)[1..][..inner];
        for (column, cell) in cells[1..][..inner].iter_mut().enumerate() {
            for channel in 0..3 {
                let light = suns[column] * SUNLIGHT[channel] + skies[column] * skylight[channel];
                let lit = cell[channel] * light + glints[column] * SUNLIGHT[channel];
                cell[channel] = sky[channel] + clear * (lit.min(1.0) - sky[channel]);
            }
            cell[3] = at + per_z * height as f32 * shape[column] + slant.lift(column + 1);
        }
    }
}

/// The cells' fourth values.
pub fn altitudes(slant: &Slant, cells: &[Rgb]) -> Map {
    Map::by_rows(slant.columns, slant.rows, |row, out| {
        out.iter_mut().zip(&cells[row * slant.columns..]).for_each(|(out, cell)| *out = cell[3]);
    })
}

/// How much of the sun each cell of the coarse ground sees. It lies towards `(right, away)`.
pub fn sunshine(slant: &Slant, landscape: &Landscape, (right, away): (f64, f64), coarse: &Map) -> Map {
    let stride = stride(slant.size) as f64;
    let pixels = slant.size.height as f64;
    let elevation = landscape.numbers.sun.to_radians() as f32;
    Map::by_rows(coarse.columns, coarse.rows, |index, steepest| {
        let row = slant.row(index as f64 * stride);
        for distance in (0..SHADOW_STEPS.2).map(|step| SHADOW_STEPS.0 * SHADOW_STEPS.1.powi(step)) {
            let there = slant.row_at(row.v + distance * away).max(0.0);
            let depth = slant.row(there).depth;
            let first =
                ((slant.across(0.0) * row.depth + distance * right) / depth - slant.across(0.0)) * pixels;
            let others = coarse.along(there / stride, first / stride, row.depth / depth);
            let slope = (landscape.numbers.height / distance) as f32;
            for ((steepest, own), other) in steepest.iter_mut().zip(coarse.row(index as isize)).zip(others) {
                *steepest = steepest.max((other - own) * slope);
            }
        }
        let soft = PENUMBRA.min(2.0 * elevation);
        steepest
            .iter_mut()
            .for_each(|it| *it = smoothstep(f64::from(0.5 + (elevation - it.atan()) / soft)) as f32);
    })
}
