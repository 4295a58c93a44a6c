//! Light on the large form of dense shapes.
//!
//! Where filaments are finer than a pixel, the slopes of single samples average to a flat patch. But how dense the filaments are
//! changes smoothly there. Taken as a height, and blurred at three scales, it gives a solid that can be lit and casts shadows.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use model::{Look, LookNumbers, Projection, Size};
use picture::{
    Map, Picture, luminance, mix,
    srgb::{Encoding, RUN},
};
use rayon::prelude::*;

use crate::{
    lens::NOMINAL_HEIGHT,
    reflectance::{Material, light},
    runs::between,
};

/// The heights are kept in up to this many rows, at any size of frame.
const ROWS: usize = 400;
/// For each scale, in nominal pixels: the radius of its blur, and how high the densest filaments stand in it.
const SCALES: [(f32, f32); 3] = [(5.8, 45.0), (21.0, 130.0), (80.0, 300.0)];
/// In cells. The slopes of a narrower blur would alias, and a mirror would shimmer.
const NARROWEST_BLUR: f64 = 1.9;
/// How fast the light fades where the ground is lower than at the next scale.
const HOLLOWS: [f32; 2] = [3.0, 4.5];
/// No ridge gains more than this share of light for standing out, at an occlusion of 1.
const BRIGHTEST_RIDGE: f32 = 0.4;
/// Between these wide heights, the middle scale's gain up to this much.
const DENSE: [f32; 2] = [0.3, 0.55];
const DENSE_GAIN: f32 = 1.2;
/// The distances towards the light at which ground may cast a shadow, and the slopes between which that grows.
const SHADOW_STEPS: [f32; 6] = [6.0, 10.0, 16.0, 26.0, 42.0, 68.0];
const PENUMBRA: [f32; 2] = [0.2, 0.95];
/// The cells along a side of the table of slopes, and the sine of its steepest.
const SIDE: usize = 48;
const STEEPEST: f32 = 0.9;
/// The bounds of the factor on a level colour. Without them, a dark mirror would flare at the least slope.
const GAINS: [f32; 2] = [0.12, 3.0];
/// Below this sum of its light, a pixel takes less sheen. So the set stays black.
const DARKEST_SHINY: f32 = 0.05;

/// What the looks of a frame make of its heights.
pub struct Form {
    strength: f32,
    shadow: f32,
    occlusion: f32,
    /// Whether the frame's sides meet.
    goes_round: bool,
    /// Towards the light, to the right and upward.
    light: [f32; 2],
    /// In rows across the light, each along it: a factor on the colour of level ground, and the white that is added.
    slopes: Vec<[f32; 2]>,
}

/// The heights of a whole frame, in cells.
pub struct Heights {
    size: Size,
    cell: usize,
    map: Map,
}

/// For each column of pixels, in a row for every `cell` rows.
pub struct Shading {
    cell: usize,
    /// The frame's first column.
    left: usize,
    gains: Map,
    sheens: Map,
}

impl Heights {
    /// All level.
    pub fn new(size: Size) -> Self {
        let cell = size.height.div_ceil(ROWS);
        Self {
            size,
            cell,
            map: Map::by_rows(size.width.div_ceil(cell), size.height.div_ceil(cell), |_, _| {}),
        }
    }

    /// `strip` has the frame's rows from `top` on.
    pub fn add(&mut self, strip: &Picture, top: usize) {
        let Self { size: Size { width, height }, cell, .. } = *self;
        let Some(heights) = &strip.heights else { return };
        let own = Map::of_pixels([width, height], cell, |y, out| {
            match y.checked_sub(top).filter(|&y| y < strip.height) {
                Some(y) => out
                    .iter_mut()
                    .zip(&heights[y * width..])
                    .for_each(|(out, &it)| *out = f32::from(it) * (1.0 / 65535.0)),
                None => out.fill(0.0),
            }
        });
        self.map.values.iter_mut().zip(own.values).for_each(|(sum, own)| *sum += own);
    }
}

impl Form {
    /// `None` if the looks have none. Nor has an exponential map, whose top and bottom must meet the maps before and after it.
    pub fn of(looks: &[(Look, f64)], projection: Projection) -> Option<Self> {
        let mean = |number: fn(&LookNumbers) -> f64| Look::mean(looks, |look| number(&look.numbers));
        let [strength, shadow, occlusion] =
            [mean(|it| it.form), mean(|it| it.shadow), mean(|it| it.occlusion)].map(|it| it as f32);
        let (up, right) = (mean(|it| it.light) % 360.0).to_radians().sin_cos();
        let light = [right as f32, up as f32];
        (strength + shadow + occlusion > 0.0 && projection != Projection::Exponential).then(|| Self {
            goes_round: projection.goes_round(),
            strength,
            shadow,
            occlusion,
            light,
            slopes: slopes(looks),
        })
    }

    pub fn shading(&self, Heights { size, cell, map }: &Heights) -> Shading {
        let unit = NOMINAL_HEIGHT * *cell as f32 / size.height as f32;
        let reach = SCALES.iter().map(|scale| scale.0).sum::<f32>() + SHADOW_STEPS[SHADOW_STEPS.len() - 1];
        let margin = if self.goes_round { (reach / unit) as usize + RUN } else { 0 };
        let continued = self.goes_round.then(|| map.continued(margin));
        let map = continued.as_ref().unwrap_or(map);
        // Each scale has cells twice as wide as the one before.
        let radius =
            |scale: usize, cells: f32| f64::from(SCALES[scale].0 / (unit * cells)).max(NARROWEST_BLUR);
        let fine = map.blurred(radius(0, 1.0), 1);
        let plain = fine.blurred(NARROWEST_BLUR, 2).blurred(radius(1, 2.0), 1);
        let wide = plain.blurred(NARROWEST_BLUR, 2).blurred(radius(2, 4.0), 1);
        let wide = doubled(&wide, &plain);
        // Among the densest filaments the heights differ little, so there they count for more.
        let middle = Map::combined([&plain, &wide], |[middle, wide]| {
            wide + (middle - wide)
                * (1.0 + DENSE_GAIN * ((wide - DENSE[0]) / (DENSE[1] - DENSE[0])).clamp(0.0, 1.0))
        });
        let large =
            Map::combined([&middle, &wide], |[middle, wide]| middle * SCALES[1].1 + wide * SCALES[2].1);
        let sunny = self.sunshine(&large, 2.0 * unit);
        let hollows = self.occlusion * HOLLOWS[0];
        let open =
            Map::combined([&middle, &wide], |[middle, wide]| self.occlusion * HOLLOWS[1] * (middle - wide));
        let open = Map::combined([&open, &plain], |[open, middle]| open - hollows * middle);
        let [large, sunny, open] = [large, sunny, open].map(|map| doubled(&map, &fine));
        let ground = Map::combined([&fine, &large], |[fine, large]| fine * SCALES[0].1 + large);
        let mut sheens = Map::by_rows(map.columns, map.rows, |_, _| {});
        let mut gains = Map::combined([&fine, &open], |[fine, open]| {
            exp(hollows * fine + open).min(1.0 + BRIGHTEST_RIDGE * self.occlusion)
        });
        let rows = gains.values.par_chunks_mut(map.columns).zip(sheens.values.par_chunks_mut(map.columns));
        rows.enumerate().for_each(|(row, (gains, sheens))| {
            let places = dispatch!(Level::new(), _ => self.places(&ground, row as isize, unit));
            for (((gain, sheen), place), sunny) in
                gains.iter_mut().zip(sheens).zip(places).zip(sunny.row(row as isize))
            {
                let [times, plus] = self.lit(place);
                (*gain, *sheen) = (*gain * times * sunny, plus * sunny);
            }
        });
        Shading {
            cell: *cell,
            left: margin * cell,
            gains: gains.widened(*cell),
            sheens: sheens.widened(*cell),
        }
    }

    /// Where the slopes of a row are in their table.
    #[inline(always)]
    fn places(&self, ground: &Map, row: isize, unit: f32) -> Vec<[f32; 2]> {
        let [above, here, below] = [-1, 0, 1].map(|down| ground.row(row + down));
        let padded = [&here[..1], here, &here[here.len() - 1..]].concat();
        let [right, up] = self.light.map(|part| part * self.strength / (2.0 * unit));
        let half = (SIDE - 1) as f32 / 2.0;
        let place = |((beside, above), below): ((&[f32], &f32), &f32)| {
            let (x, y) = (beside[0] - beside[2], below - above);
            let (along, across) = (x * right + y * up, y * right - x * up);
            let scale = 0.999 * half / (1.0 + along * along + across * across).sqrt();
            [half + along * scale, half + across * scale]
        };
        padded.windows(3).zip(above).zip(below).map(place).collect()
    }

    #[inline(always)]
    fn lit(&self, [column, row]: [f32; 2]) -> [f32; 2] {
        let (left, top) = (column as i32, row as i32);
        let cells = &self.slopes[top as usize * SIDE + left as usize..][..SIDE + 2];
        let across = column - left as f32;
        mix(mix(cells[0], cells[1], across), mix(cells[SIDE], cells[SIDE + 1], across), row - top as f32)
    }

    /// The share of the light that each cell of the `ground` keeps. A cell is `unit` nominal pixels wide.
    fn sunshine(&self, ground: &Map, unit: f32) -> Map {
        Map::by_rows(ground.columns, ground.rows, |row, steepest| {
            for distance in SHADOW_STEPS.into_iter().filter(|_| self.shadow > 0.0) {
                let [right, up] = self.light.map(|part| f64::from(part * distance / unit));
                let pad = right.abs() as usize + 2;
                let line = ground.between(row as f64 - up);
                let line = [&vec![line[0]; pad][..], &line, &vec![line[line.len() - 1]; pad]].concat();
                let (others, share) =
                    (&line[(pad as f64 + right) as usize..], (right - right.floor()) as f32);
                for ((steepest, own), (near, far)) in
                    steepest.iter_mut().zip(ground.row(row as isize)).zip(others.iter().zip(&others[1..]))
                {
                    let slope = (near + share * (far - near) - own) * (1.0 / distance);
                    *steepest = if slope > *steepest { slope } else { *steepest };
                }
            }
            for slope in steepest {
                let share = ((*slope - PENUMBRA[0]) * (1.0 / (PENUMBRA[1] - PENUMBRA[0]))).clamp(0.0, 1.0);
                *slope = 1.0 - self.shadow * share * share * (3.0 - 2.0 * share);
            }
        })
    }
}

impl Shading {
    /// `strip` has the frame's rows from `top` on, with room above white.
    pub fn apply(&self, strip: &mut Picture, top: usize) {
        let width = strip.width;
        let [red, green, blue] = strip.planes.each_mut().map(|plane| plane.par_chunks_mut(width));
        (top..top + strip.height, red, green, blue).into_par_iter().for_each(|(y, red, green, blue)| {
            let [gains, sheens] = [&self.gains, &self.sheens].map(|map| map.around(y, self.cell));
            let mut planes = [red, green, blue];
            dispatch!(Level::new(), simd => for at in (0..width).step_by(RUN) {
                let mut light = [f32x16::splat(simd, 0.0); 3];
                for (light, plane) in light.iter_mut().zip(&planes) {
                    *light = Encoding::Wide.load(simd, &plane[at..]);
                }
                let presence = ((light[0] + light[1] + light[2]) * (1.0 / DARKEST_SHINY)).min(1.0);
                let (gain, sheen) = (between(simd, gains, self.left + at), between(simd, sheens, self.left + at) * presence);
                for (light, plane) in light.into_iter().zip(&mut planes) {
                    Encoding::Wide.store(simd, &light.mul_add(gain, sheen).to_array(), &mut plane[at..width.min(at + RUN)]);
                }
            });
        });
    }
}

/// Samples amid dense filaments were lit as level ground. So the table has the light on each slope over that.
fn slopes(looks: &[(Look, f64)]) -> Vec<[f32; 2]> {
    let mut slopes = vec![[0.0; 2]; SIDE * SIDE];
    for (look, share) in looks {
        let material = Material::of(look).unwrap_or_else(Material::matt);
        let beams = material.beams();
        let lit = |[x, y]: [f32; 2]| {
            let all = light(&material, &beams, [x, y, (1.0 - x * x - y * y).max(0.0).sqrt()]);
            [0, 1].map(|part| luminance([all[part], all[2 + part], all[4 + part]]))
        };
        let level = lit([0.0; 2]);
        for (cell, sums) in slopes.iter_mut().enumerate() {
            let [times, plus] =
                lit([cell % SIDE, cell / SIDE]
                    .map(|at| (2.0 * at as f32 / (SIDE - 1) as f32 - 1.0) * STEEPEST));
            sums[0] += *share as f32 * ((times + 0.01) / (level[0] + 0.01)).clamp(GAINS[0], GAINS[1]);
            sums[1] += *share as f32 * (plus - level[1]).max(0.0);
        }
    }
    slopes
}

/// With cells half as wide, as many as another map has. It is a cubic B-spline, since light would show the kinks of straight lines.
fn doubled(map: &Map, like: &Map) -> Map {
    Map::by_rows(like.columns, like.rows, |row, out| {
        let weights = |at: usize| if at.is_multiple_of(2) { [0.125, 0.75, 0.125] } else { [0.0, 0.5, 0.5] };
        let [above, here, below] = [-1, 0, 1].map(|down| map.row((row / 2) as isize + down));
        let [a, b, c] = weights(row);
        let line = Vec::from_iter(
            above.iter().zip(here).zip(below).map(|((above, here), below)| a * above + b * here + c * below),
        );
        let line = [&line[..1], &line, &line[line.len() - 1..]].concat();
        let value = |at: usize, [left, own, right]: [f32; 3]| {
            let [a, b, c] = weights(at);
            a * left + b * own + c * right
        };
        let (pairs, last) = out.as_chunks_mut::<2>();
        let three = |at: usize| [line[at], line[at + 1], line[at + 2]];
        last.iter_mut().for_each(|out| *out = value(0, three(pairs.len())));
        dispatch!(Level::new(), _ => for (pair, ((&left, &own), &right)) in pairs.iter_mut().zip(line.iter().zip(&line[1..]).zip(&line[2..])) {
            *pair = [value(0, [left, own, right]), value(1, [left, own, right])];
        });
    })
}

/// Near enough for a shade, and quick on the vector unit.
#[inline(always)]
fn exp(power: f32) -> f32 {
    (1.0 + power / 8.0).max(0.0).powi(8)
}
