//! Lines, relief and lamps on a row of colours. The set is a ridge, so the ground faces away from it.

use std::sync::LazyLock;

use fearless_simd::{f32x4, f32x16, i32x16, prelude::*};
use num_complex::Complex32;

use super::{
    field::Row,
    lens::Lens,
    reflectance::{Reflectance, SIDE},
    runs::{SPARE, load},
    surface::{Surface, visibility},
};
use crate::{
    engine::TILE,
    picture::Rgb,
    scene::{Look, LookNumbers},
};

/// Without lamps, relief fades where the mean distance is below this, in nominal pixels: it would be only noise.
const FINEST_RELIEF: f32 = 0.08;
/// Lines and cavities fade where it is below their own size, or at most this share of a pixel: all would be dark.
const FINEST_SHADE: f32 = 0.5;
/// The shade of a cavity reaches this share as far as the slope does.
const CAVITY_REACH: f32 = 0.2;
const DITHERED_ROWS: usize = 8;

/// Shifts of up to one cell of the reflectance map, which would otherwise show as steps on smooth ground. They are
/// two R2 sequences (Martin Roberts, 2018), and stay with their samples, so they do not shimmer.
static DITHER: LazyLock<[Vec<f32>; 2]> = LazyLock::new(|| {
    [[0.754_877_7, 0.569_840_3], [0.569_840_3, 0.245_122_3]].map(|[across, down]| {
        (0..DITHERED_ROWS * TILE + SPARE)
            .map(|at| ((at % TILE) as f32 * across + (at / TILE) as f32 * down).fract())
            .collect()
    })
});

/// All lengths are in steps of the grid.
pub struct Lighting<'a> {
    surface: &'a Surface,
    lens: Lens,
    numbers: &'a LookNumbers,
    half_line: f32,
    /// One over the distance at which the ground is half as steep.
    flattening: f32,
    /// Towards the light, as long as the relief is strong.
    light: Complex32,
    reflectance: Option<&'a Reflectance>,
    lit_interior: bool,
}

impl<'a> Lighting<'a> {
    /// `None` for a look that leaves its layers as they are.
    pub fn new(
        look: &'a Look,
        reflectance: Option<&'a Reflectance>,
        surface: &'a Surface,
        lens: Lens,
    ) -> Option<Self> {
        let numbers = &look.numbers;
        let light = Complex32::from_polar(numbers.relief as f32, (numbers.light % 360.0).to_radians() as f32);
        look.is_shaded().then(|| Self {
            surface,
            lens,
            numbers,
            half_line: 0.5 * look.lines() as f32 / lens.spacing,
            flattening: lens.spacing / numbers.reach as f32,
            light: lens.turn * if lens.flip { light.conj() } else { light },
            reflectance,
            lit_interior: look.lit_interior,
        })
    }

    /// `emboss` has a factor on the slope of each sample.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        from: usize,
        emboss: Option<&Row>,
        colours: &mut [Rgb],
        rows: &mut [Row; 3],
    ) {
        let ([factors, glows, _], mut cells) = (rows, [0u32; TILE]);
        for (run, at) in (from..from + colours.len()).step_by(SPARE).enumerate() {
            let ([x, y], openness) =
                (self.surface.outward(simd, self.lens, at), load(simd, &self.surface.openness, at));
            let (distance_sqr, inside) = (x.mul_add(x, y.mul_add(y, 1e-30)), openness.simd_lt(0.0));
            let emboss = emboss.map_or(
                f32x16::splat(simd, 1.0),
                #[inline(always)]
                |row| load(simd, row, run * SPARE),
            );
            let along = x.mul_add(self.light.re, y * self.light.im) * emboss;
            let (one, mut factor) =
                (f32x16::splat(simd, 1.0), self.clear(distance_sqr, openness, self.half_line, 1.0));
            if self.reflectance.is_some() {
                let across = y.mul_add(self.light.re, x * -self.light.im)
                    * emboss
                    * if self.lens.flip { -1.0 } else { 1.0 };
                let cell = self.cell(simd, [along, across], distance_sqr, at % (DITHERED_ROWS * TILE));
                let cell = if self.lit_interior {
                    cell
                } else {
                    inside.select(i32x16::splat(simd, (SIDE * SIDE) as i32), cell)
                };
                cells.as_chunks_mut().0[run] = cell.to_array().map(|cell| cell as u32);
                factor *= self.clear(
                    distance_sqr,
                    openness,
                    CAVITY_REACH / self.flattening,
                    self.numbers.cavity as f32,
                );
            } else {
                // From -1 in the shade to 1 in the light.
                let facing = along / distance_sqr.mul_add(self.flattening, distance_sqr.sqrt())
                    * visibility(openness, FINEST_RELIEF / self.lens.spacing);
                let (shade, light) = (facing.min(0.0).mul_add(0.8, 1.0), facing.max(0.0));
                let glow = light * light * 0.35;
                glows.as_chunks_mut().0[run] =
                    inside.select(f32x16::splat(simd, 0.0), glow * factor).to_array();
                factor = shade * shade * (light.mul_add(0.3, 1.0) - glow * 1.5) * factor;
            }
            factors.as_chunks_mut().0[run] = inside.select(one, factor).to_array();
        }
        let samples = colours.iter_mut().zip(&*factors);
        if let Some(reflectance) = self.reflectance {
            for ((colour, &factor), &cell) in samples.zip(&cells) {
                let [times, plus] = &reflectance.cells[(cell as usize).min(SIDE * SIDE)];
                *colour = (f32x4::load_array_ref(simd, colour).mul_add(*times, *plus) * factor).to_array();
            }
        } else {
            for ((colour, &factor), &glow) in samples.zip(&*glows) {
                *colour = f32x4::load_array_ref(simd, colour).mul_add(factor, glow).to_array();
            }
        }
    }

    /// The share of the light that is left by a shade of this `strength` within `size` of the set.
    #[inline(always)]
    fn clear<S: Simd>(
        &self,
        distance_sqr: f32x16<S>,
        openness: f32x16<S>,
        size: f32,
        strength: f32,
    ) -> f32x16<S> {
        if size * strength == 0.0 {
            return distance_sqr.mul_add(0.0, 1.0).min(1.0);
        }
        let shown = visibility(openness, size.min(FINEST_SHADE * self.lens.per_pixel)) * strength;
        (1.0 - shown).mul_add(size * size, distance_sqr) / (distance_sqr + size * size)
    }

    /// The cell of the reflectance map for a distance vector, given along the light and across it.
    #[inline(always)]
    fn cell<S: Simd>(
        &self,
        simd: S,
        [along, across]: [f32x16<S>; 2],
        distance_sqr: f32x16<S>,
        dither: usize,
    ) -> i32x16<S> {
        // The ground levels out on the ridge, so that detail below a pixel is flat and does not sparkle.
        let ridge = (self.numbers.ridge as f32 / self.lens.spacing).max(0.7 * self.lens.per_pixel);
        let rounded_sqr = distance_sqr + ridge * ridge;
        let (middle, last) = ((SIDE - 1) as f32 / 2.0, (SIDE - 1) as f32);
        let scale = middle / rounded_sqr.mul_add(self.flattening, rounded_sqr.sqrt());
        let column = along.mul_add(scale, load(simd, &DITHER[0], dither) + middle).max(0.0).min(last);
        let row = across.mul_add(scale, load(simd, &DITHER[1], dither) + middle).max(0.0).min(last);
        row.floor().mul_add(SIDE as f32, column.floor()).to_int()
    }
}
