//! The glow around what is bright. It is found on a small copy of the frame.

use fearless_simd::{Level, dispatch};
use model::{Projection, Size, smoothstep};
use picture::{
    Map, Picture,
    srgb::{self, RUN},
};
use rayon::prelude::*;

/// The copy has about this many rows, at any size of frame.
const ROWS: usize = 135;
/// Light begins to bloom at this share of white, and does so fully at twice that.
const FROM: f32 = 0.45;

/// The light of a frame that blooms.
pub struct Bright {
    size: Size,
    projection: Projection,
    /// The pixels along the side of one value.
    cell: usize,
    gain: f32,
    maps: [Map; 3],
}

/// For red, green and blue: a value for each column of pixels, in a row for every `cell` rows.
pub struct Glow {
    cell: usize,
    maps: [Map; 3],
}

impl Bright {
    /// With no light yet. `gain` is the exposure's factor.
    pub fn new(size: Size, projection: Projection, gain: f32) -> Self {
        let cell = (size.height / ROWS).max(1);
        let dark = |_| Map::by_rows(size.width.div_ceil(cell), size.height.div_ceil(cell), |_, _| {});
        Self { size, projection, cell, gain, maps: std::array::from_fn(dark) }
    }

    /// `strip` has the frame's rows from `top` on, with room above white.
    pub fn add(&mut self, strip: &Picture, top: usize) {
        let Self { size: Size { width, height }, projection, cell, gain, .. } = *self;
        // The pixel at which a column starts. Where the frame goes round, a narrow last one would show as a seam.
        let start = |column: usize| match projection.goes_round() {
            true => column * width / width.div_ceil(cell),
            false => width.min(column * cell),
        };
        for (map, plane) in self.maps.iter_mut().zip(&strip.planes) {
            map.values.par_chunks_mut(map.columns).enumerate().for_each(|(row, out)| {
                let all = row * cell..height.min((row + 1) * cell);
                let mut sums = vec![0.0; width];
                let own = all.start.max(top)..all.end.min(top + strip.height);
                let share = 1.0 / all.len() as f32;
                dispatch!(Level::new(), _ => for y in own {
                    for (sum, &stored) in sums.iter_mut().zip(&plane[(y - top) * width..]) {
                        let light = srgb::widened(f32::from(stored)) * gain;
                        *sum += light * (light * (1.0 / FROM) - 1.0).clamp(0.0, 1.0) * share;
                    }
                });
                for (column, out) in out.iter_mut().enumerate() {
                    let sums = &sums[start(column)..start(column + 1)];
                    *out += sums.iter().sum::<f32>() / sums.len() as f32;
                }
            });
        }
    }

    /// `reach` is in heights of the frame.
    pub fn spread(self, strength: f32, reach: f64) -> Glow {
        let Self { size, projection, cell, maps, .. } = self;
        // Two bells, one four times as wide as the other, give a bright core and a long skirt.
        let radius = (reach * size.height as f64 / cell as f64).max(1.0);
        let columns = maps[0].columns;
        // The margin is wider than all the bells together. The step is in columns a pixel.
        let (margin, step) = match projection.goes_round() {
            true => ((3.25 * radius) as usize + 6, columns as f64 / size.width as f64),
            false => (0, 1.0 / cell as f64),
        };
        let spread = |bright: Map| {
            let bright = bright.continued(margin);
            let stride = (radius / 4.0).ceil() as usize;
            let near = bright.blurred((radius / 2.0).max(1.0), 1);
            let far = near.blurred(stride as f64, stride).blurred((2.0 * radius / stride as f64).max(1.0), 1);
            let both = Map::by_rows(near.columns, near.rows, |row, out| {
                let far = far.along(row as f64 / stride as f64, 0.0, 1.0 / stride as f64);
                out.iter_mut()
                    .zip(near.row(row as isize))
                    .zip(far)
                    .for_each(|((out, near), far)| *out = 0.5 * strength * (near + far));
                if projection == Projection::Equirectangular {
                    let from_pole = row.min(near.rows - 1 - row) as f64;
                    even_out(out, margin, 1.0 - smoothstep(from_pole / radius) as f32);
                }
            });
            Map::by_rows(size.width.next_multiple_of(RUN), both.rows, |row, out| {
                let wide = both.along(row as f64, margin as f64 + 0.5 * step - 0.5, step);
                out.iter_mut().zip(wide).for_each(|(out, glow)| *out = glow);
            })
        };
        Glow { cell, maps: maps.map(spread) }
    }
}

/// Moves a row by `share` to its mean. A sphere's top row is a single point, as is its bottom row, so each has one glow.
fn even_out(row: &mut [f32], margin: usize, share: f32) {
    let own = &row[margin..row.len() - margin];
    let mean = own.iter().sum::<f32>() / own.len() as f32;
    row.iter_mut().for_each(|glow| *glow += (mean - *glow) * share);
}

impl Glow {
    /// For each colour, the rows above and below a row of pixels; and how near the lower one is.
    pub fn around(&self, y: usize) -> ([[&[f32]; 2]; 3], f32) {
        let rows = self.maps.each_ref().map(|map| map.around(y, self.cell));
        (rows.map(|(rows, _)| rows), rows[0].1)
    }
}
