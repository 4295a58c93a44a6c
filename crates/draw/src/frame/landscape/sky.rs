//! A flight's sky, from the environment of its looks.

use std::{
    array::from_fn,
    f32::consts::{PI, TAU},
};

use model::{Environment, Look, smoothstep};
use motion::Ground;
use picture::{Map, Rgb, luminance, mix};
use rayon::prelude::*;

use super::slant::Slant;

/// The backdrop has about so many rows in the frame's height.
const ROWS: usize = 270;

/// How far it is out of focus, from 0 to 1: as the farthest ground is.
pub const FAR_BLUR: f32 = 0.85;

pub type Vector = [f32; 3];

pub struct Sky<'a> {
    pub horizon: Vector,
    pub zenith: Vector,
    /// The colour of the sun's light, and the direction to it as `[u, v, z]`.
    pub sunlight: Vector,
    pub sun: Vector,
    ground: &'a Ground,
}

/// The sky behind the ground, for red, green and blue. Its first row is at the bottom of the haze.
pub struct Backdrop {
    maps: [Map; 3],
    cell: usize,
    /// In pixels above the screen's bottom edge.
    bottom: f32,
}

/// At the horizon and overhead. A studio has no sky, and a theme's would clash, so those are a dusk in the look's own colours.
fn colours(look: &Look) -> [Vector; 2] {
    let with_luminance =
        |colour: Vector, wanted: f32| colour.map(|part| (part + 1e-3) * wanted / (luminance(colour) + 1e-3));
    match &look.environment {
        Environment::Sky => [[0.55, 0.66, 0.8], [0.05, 0.17, 0.6]],
        Environment::Sunset => [[0.85, 0.3, 0.1], [0.05, 0.035, 0.22]],
        Environment::Picture(texture) => [0.48, 0.2].map(|down| {
            let [colour @ .., _] = texture.around(0.5, down, -3.0);
            colour
        }),
        Environment::Studio | Environment::Grey(_) => {
            let palette = &look.layers[0].palette;
            let at = |position: f64| {
                let [colour @ .., _] = palette.at(position);
                colour
            };
            let mean = (0..16).map(|step| luminance(at(f64::from(step) / 16.0))).sum::<f32>() / 16.0;
            // A look without lamps shines by itself, and so needs the dark.
            let glow = if look.lamps.is_empty() { 0.04 } else { (1.2 * mean).clamp(0.08, 0.35) };
            [mix(with_luminance(at(0.3), glow), [glow; 3], 0.3), with_luminance(at(0.55), 0.07 * glow)]
        }
    }
}

impl<'a> Sky<'a> {
    pub fn new(ground @ Ground { styling, landscape, .. }: &'a Ground) -> Self {
        let [mut horizon, mut zenith] = [[0.0; 3]; 2];
        for (look, share) in &styling.looks {
            for (sum, own) in [&mut horizon, &mut zenith].into_iter().zip(colours(look)) {
                *sum = from_fn(|part| sum[part] + *share as f32 * own[part]);
            }
        }
        let horizon = mix(horizon, landscape.sky, landscape.own_sky);
        let (away, right) = (styling.light() % 360.0).to_radians().sin_cos();
        let (up, level) = landscape.numbers.sun.to_radians().sin_cos();
        let brightest = horizon.into_iter().fold(1e-6, f32::max);
        let sunlight = mix([1.0; 3], horizon.map(|part| part / brightest), 0.2);
        Self { horizon, zenith, sunlight, sun: [right * level, away * level, up].map(|it| it as f32), ground }
    }

    /// Without clouds, in a direction of length 1.
    pub fn clear(&self, way: Vector) -> Vector {
        let up = way[2].max(0.0);
        let towards_sun = (0..3).map(|axis| way[axis] * self.sun[axis]).sum::<f32>().max(0.0);
        let glow = luminance(self.horizon) * (0.4 * towards_sun.powi(8) + towards_sun.powi(80))
            + 4.0 * towards_sun.powi(2000);
        let plain = mix(
            self.horizon,
            self.zenith,
            (1.12 * up / (up + 0.07)).min(1.0) * smoothstep(f64::from(up) / 0.06).sqrt() as f32,
        );
        from_fn(|part| plain[part] + glow * self.sunlight[part])
    }

    /// With clouds or a picture, which turn with the ground.
    fn seen(&self, way: Vector) -> Vector {
        let Ground { framing, styling, .. } = self.ground;
        let degrees = if framing.flip { -framing.view.rotation } else { framing.view.rotation };
        let (sin, cos) = ((degrees % 360.0).to_radians() as f32).sin_cos();
        let [east, north] = [way[0] * cos - way[1] * sin, way[0] * sin + way[1] * cos];
        let clear = self.clear(way);
        let above = smoothstep(f64::from(way[2]) / 0.07) as f32;
        let cover = smoothstep(
            f64::from(clouds([east, north].map(|it| 1.1 * it / (way[2].max(0.0) + 0.08))) - 0.5) / 0.3,
        ) as f32;
        let lit = mix(self.clear([way[0], way[1], 0.0]), clear, 0.35 + 0.4 * cover * cover);
        let mut colour = mix(clear, lit, cover * above);
        for (look, share) in &styling.looks {
            if let Environment::Picture(texture) = &look.environment {
                let [picture @ .., _] =
                    texture.at(0.5 + east.atan2(north) / TAU, way[2].max(0.0).acos() / PI);
                colour = mix(colour, picture, above * *share as f32);
            }
        }
        colour
    }

    pub fn backdrop(&self, slant: &Slant) -> Backdrop {
        let pixels = slant.size.height as f64;
        let cell = slant.size.height.div_ceil(ROWS);
        let bottom = (pixels * slant.horizon()).min(4.0 * pixels) as f32;
        let top = pixels as f32 + slant.lift(0).abs();
        let [columns, rows] = [slant.columns as f32, top - bottom].map(|side| side as usize / cell + 2);
        let at = |index: usize| {
            let up = (index / columns * cell) as f64 / pixels;
            self.seen(unit(
                [slant.across((index % columns * cell) as f64), slant.eye, up].map(|it| it as f32),
            ))
        };
        let all: Vec<Vector> = (0..columns * rows).into_par_iter().map(at).collect();
        let maps =
            from_fn(|part| Map { columns, rows, values: all.iter().map(|colour| colour[part]).collect() });
        Backdrop { maps, cell, bottom }
    }
}

impl Backdrop {
    /// In a column of cells, so many pixels above the screen's bottom edge as it would be without a bank.
    #[inline]
    pub fn at(&self, column: usize, height: f32) -> Rgb {
        let (x, y) = (column as f32 / self.cell as f32, (height - self.bottom).max(0.0) / self.cell as f32);
        let (left, row) = (x as usize, y as isize);
        let [red, green, blue] = self.maps.each_ref().map(|map| {
            let [lower, upper] = [row, row + 1]
                .map(|row| &map.row(row)[left..left + 2])
                .map(|it| it[0] + (it[1] - it[0]) * (x - left as f32));
            lower + (upper - lower) * (y - row as f32)
        });
        [red, green, blue, FAR_BLUR]
    }
}

pub fn unit(vector: Vector) -> Vector {
    let length = vector.iter().map(|part| part * part).sum::<f32>().sqrt();
    vector.map(|part| part / length)
}

/// From 0 to 1: four octaves of value noise.
fn clouds([mut x, mut y]: [f32; 2]) -> f32 {
    let random = |column: i32, row: i32| {
        let mixed = (column.wrapping_mul(0x2c1b_3c6d) ^ row.wrapping_mul(0x297a_2d39)) as u32;
        ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 8) as f32 / (1 << 24) as f32
    };
    let mut sum = 0.0;
    for share in [0.53, 0.27, 0.13, 0.07] {
        let [(left, across), (top, down)] =
            [x, y].map(|it| (it.floor() as i32, smoothstep((it - it.floor()).into()) as f32));
        let [upper, lower] = [top, top + 1]
            .map(|row| random(left, row) + (random(left + 1, row) - random(left, row)) * across);
        sum += share * (upper + (lower - upper) * down);
        (x, y) = (1.7 * x - 1.3 * y + 5.0, 1.3 * x + 1.7 * y);
    }
    sum
}
