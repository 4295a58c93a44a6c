//! Lights a flight's ground in the look's material. The samples come unlit, so that there is one light, and it is seen from
//! where the camera is.

use std::array::from_fn;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use model::{Blend, Look};
use motion::{Ground, Styling};
use paint::load;
use picture::{Map, Rgb, luminance, mix, srgb::RUN};
use rayon::prelude::*;

use super::{
    light::stride,
    relief::Relief,
    sky::{Backdrop, Sky, Vector, unit},
    slant::Slant,
};

/// Out of doors, no ground gets less light from all sides. A look without lamps is about as bright in the shade as its colours.
const LEAST_AMBIENT: f64 = 0.3;
const UNLIT_AMBIENT: f64 = 0.6;
/// A gloss of 1 mirrors the sky as this much `reflection` does.
const GLOSSY_REFLECTION: f64 = 0.6;
/// A night sky would leave metal black, so what is mirrored is this bright on average.
const MIRRORED: f32 = 0.4;
/// The share of the sky's own colour in what metal mirrors.
const METAL_TINT: f32 = 0.4;
/// Level ground glares over a wide area against the sun. So the factor on its colour, and what is added, only approach these.
const MOST_LIGHT: [f32; 2] = [2.4, 0.6];

type Vectors<S> = [f32x16<S>; 3];

pub struct Material<'a> {
    slant: &'a Slant,
    ground: &'a Ground,
    relief: &'a Relief,
    sky: &'a Sky<'a>,
    /// The direction to each, and its light. The first is the sun.
    lamps: Vec<(Vector, Vector)>,
    /// Ambient, gloss, shine, metal and reflection.
    numbers: [f32; 5],
}

/// The looks as their samples are painted: with their lines, and without their light.
pub fn unlit(styling: &Styling) -> Styling {
    let mut styling = styling.clone();
    for (Look { layers, lamps, numbers, .. }, _) in &mut styling.looks {
        // With a form, the samples tell their heights.
        (numbers.relief, numbers.form) = (0.0, 1.0);
        lamps.clear();
        layers
            .iter_mut()
            .filter(|it| it.compositing.blend == Blend::Emboss)
            .for_each(|it| it.numbers.opacity = 0.0);
    }
    styling
}

impl<'a> Material<'a> {
    pub fn new(slant: &'a Slant, ground: &'a Ground, relief: &'a Relief, sky: &'a Sky) -> Self {
        let looks = &ground.styling.looks;
        let mean = |number: fn(&Look) -> f64| Look::mean(looks, number) as f32;
        // Level ground is about as bright under a low sun as under a high one.
        let strength = 1.0 / sky.sun[2].max(0.25).sqrt();
        let mut lamps = vec![(sky.sun, [0.0; 3])];
        for (look, share) in looks {
            let light = |colour: Vector, strength: f64| colour.map(|part| part * (strength * share) as f32);
            let own =
                look.lamps.first().map_or(light([1.0; 3], 0.6), |it| light(it.colour, it.numbers.strength));
            lamps[0].1 = from_fn(|part| lamps[0].1[part] + own[part] * sky.sunlight[part] * strength);
            for lamp in look.lamps.iter().skip(1) {
                let [(away, right), (up, level)] =
                    [look.numbers.light + lamp.numbers.direction, lamp.numbers.elevation]
                        .map(|it| ((it % 360.0) as f32).to_radians().sin_cos());
                lamps.push(([right * level, away * level, up], light(lamp.colour, lamp.numbers.strength)));
            }
        }
        let numbers = [
            mean(
                |it| if it.lamps.is_empty() { UNLIT_AMBIENT } else { it.numbers.ambient.max(LEAST_AMBIENT) },
            ),
            mean(|it| it.numbers.gloss),
            mean(|it| it.numbers.shine),
            mean(|it| it.numbers.metal),
            mean(|it| it.numbers.reflection.max(GLOSSY_REFLECTION * it.numbers.gloss.min(1.0))),
        ];
        Self { slant, ground, relief, sky, lamps, numbers }
    }

    /// Turns each cell into its lit colour, with its pixels above the screen's bottom edge as the fourth value.
    pub fn apply(&self, backdrop: &Backdrop, cells: &mut [Rgb]) {
        let hazes = Vec::from_iter((0..self.slant.columns).map(|column| backdrop.at(column, f32::MIN)));
        let rows = cells.par_chunks_mut(self.slant.columns).enumerate();
        rows.for_each(
            |(row, cells)| dispatch!(Level::new(), simd => self.light_row(simd, row, &hazes, cells)),
        );
    }

    #[inline(always)]
    fn light_row<S: Simd>(&self, simd: S, index: usize, hazes: &[Rgb], cells: &mut [Rgb]) {
        let Self { slant, relief, ground: Ground { landscape, .. }, .. } = *self;
        let row = slant.row(index as f64);
        let len = cells.len().next_multiple_of(RUN);
        let fine = |map: &Map| map.unstrided(index, stride(slant.size), len);
        let (sunny, open) = (fine(&relief.sunny), fine(&relief.open));
        let [near, here, far] = [-1, 0, 1].map(|offset| {
            let own = relief.bumped.row(index as isize + offset);
            [&own[..1], own, &[own[own.len() - 1]; RUN + 1]].concat()
        });
        let per_column = (slant.size.height as f64 / (2.0 * row.depth)) as f32;
        let [_, behind, above] = slant.towards_eye().map(|part| slant.eye * part);
        let [first, second] =
            [0.0, 1.0].map(|column| [slant.lean(column), -slant.across(column) * row.depth]);
        let clear = slant.clearness(row, landscape.numbers.haze);
        let (at, per_z) = slant.projection(row);
        let per_z = per_z * landscape.numbers.height as f32;
        let shape = relief.shape.row(index as isize);
        for (left, cells) in (0..).step_by(RUN).zip(cells.chunks_mut(RUN)) {
            let columns = f32x16::from_fn(simd, |lane| lane as f32) + left as f32;
            let lean = columns.mul_add((second[0] - first[0]) as f32, first[0] as f32);
            let by_u = (load(simd, &here, left + 2) - load(simd, &here, left)) * per_column;
            let by_v = (load(simd, &far, left + 1) - load(simd, &near, left + 1))
                * (per_column / row.pitch as f32)
                - by_u * lean;
            let normal = normalised([-by_u, -by_v, f32x16::splat(simd, 1.0)]);
            let eye = normalised([
                columns.mul_add((second[1] - first[1]) as f32, first[1] as f32),
                f32x16::splat(simd, (behind - row.v) as f32),
                f32x16::splat(simd, above as f32),
            ]);
            let [times, plus] =
                self.light(simd, normal, eye, load(simd, &sunny, left), load(simd, &open, left));
            let (mut factors, mut addends) = ([[0.0; RUN]; 3], [[0.0; RUN]; 3]);
            for part in 0..3 {
                factors[part] = (times[part] * clear).to_array();
                addends[part] = (plus[part] * clear).to_array();
            }
            for (lane, (cell, haze)) in cells.iter_mut().zip(&hazes[left..]).enumerate() {
                for part in 0..3 {
                    cell[part] =
                        cell[part] * factors[part][lane] + addends[part][lane] + (1.0 - clear) * haze[part];
                }
                cell[3] = at + per_z * shape[left + lane] + slant.lift(left + lane);
            }
        }
    }

    /// A factor on the ground's colour, and what is added to that. They are those of a flat frame's lamps, but for the eye.
    #[inline(always)]
    fn light<S: Simd>(
        &self,
        simd: S,
        normal: Vectors<S>,
        eye: Vectors<S>,
        sunny: f32x16<S>,
        open: f32x16<S>,
    ) -> [Vectors<S>; 2] {
        let [ambient, gloss, shine, metal, reflection] = self.numbers;
        let Sky { horizon, zenith, sun, .. } = *self.sky;
        let zero = f32x16::splat(simd, 0.0);
        let [mut matt, mut highlight] = [[zero; 3]; 2];
        for (index, &([u, v, z], colour)) in self.lamps.iter().enumerate() {
            let seen = if index == 0 { sunny } else { open };
            let facing = normal[0].mul_add(u, normal[1].mul_add(v, normal[2] * z)).max(0.0) * seen;
            let halfway = normalised([eye[0] + u, eye[1] + v, eye[2] + z]);
            // The eighth power of a line is near to any high power of the cosine.
            let mut glint = (dot(normal, halfway) - 1.0).mul_add(shine / 8.0, 1.0).max(0.0);
            (0..3).for_each(|_| glint *= glint);
            for part in 0..3 {
                matt[part] = facing.mul_add(colour[part], matt[part]);
                highlight[part] = (glint * seen).mul_add(gloss * colour[part], highlight[part]);
            }
        }
        let facing = dot(normal, eye).max(0.0);
        let mut bounced = eye;
        for axis in 0..3 {
            bounced[axis] = (facing * 2.0).mul_add(normal[axis], -eye[axis]);
        }
        let overhead = bounced[2].max(0.0).min(1.0).sqrt();
        // The sky is brightest around the sun, and the ground below it is dark.
        let sunward = bounced[0].mul_add(sun[0], bounced[1].mul_add(sun[1], bounced[2] * sun[2])).max(0.0);
        let brightness =
            bounced[2].mul_add(6.0, 1.0).max(0.1).min(1.0) * (sunward * sunward * sunny).mul_add(2.0, 0.6);
        let mirror =
            brightness * open * (reflection * MIRRORED / (luminance(mix(horizon, zenith, 0.6)) + 1e-3));
        let grazing = (1.0 - facing) * (1.0 - facing);
        let fresnel = (grazing * grazing).mul_add(0.6, 0.06);
        let skylight =
            unit(mix(horizon, zenith, 0.7).map(|part| part + 1e-3)).map(|part| ambient * (0.7 + 0.45 * part));
        let around = open * normal[2].mul_add(0.6, 0.4) * (1.0 - 0.5 * metal);
        let [mut times, mut plus] = [[zero; 3]; 2];
        let mut mirrored = [zero; 3];
        for part in 0..3 {
            mirrored[part] = overhead.mul_add(zenith[part] - horizon[part], horizon[part]) * mirror;
        }
        // Gold that mirrors a blue sky in full is green.
        let grey = luminance(mirrored) * (1.0 - METAL_TINT);
        for part in 0..3 {
            let shiny = mirrored[part].mul_add(METAL_TINT, grey + highlight[part]);
            times[part] = eased(
                around * skylight[part] + matt[part] * (1.0 - 0.8 * metal) + shiny * metal,
                MOST_LIGHT[0],
            );
            plus[part] =
                eased(fresnel.mul_add(mirrored[part], highlight[part]) * (1.0 - metal), MOST_LIGHT[1]);
        }
        [times, plus]
    }
}

/// About the same where it is small, and never above `most`.
#[inline(always)]
fn eased<S: Simd>(light: f32x16<S>, most: f32) -> f32x16<S> {
    light * most / light.mul_add(light, most * most).sqrt()
}

#[inline(always)]
fn dot<S: Simd>(one: Vectors<S>, other: Vectors<S>) -> f32x16<S> {
    one[0].mul_add(other[0], one[1].mul_add(other[1], one[2] * other[2]))
}

#[inline(always)]
fn normalised<S: Simd>(vector: Vectors<S>) -> Vectors<S> {
    let per_length = 1.0 / (dot(vector, vector) + 1e-12).sqrt();
    [vector[0] * per_length, vector[1] * per_length, vector[2] * per_length]
}
