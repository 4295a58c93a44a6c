//! Lines, relief and lamps on a row of colours. The set is a ridge, so the ground faces away from it.

use std::sync::LazyLock;

use engine::TILE;
use fearless_simd::{f32x8, f32x16, i32x16, prelude::*};
use model::{Look, LookNumbers};
use num_complex::Complex32;
use picture::srgb::RUN;

use crate::{
    lens::Lens,
    reflectance::{Reflectance, SIDE},
    runs::{Colours, Row, Segment, WorkRows, get, load, runs, set},
    surface::{TileSurface, visibility},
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
        (0..DITHERED_ROWS * TILE + RUN)
            .map(|at| ((at % TILE) as f32 * across + (at / TILE) as f32 * down).fract())
            .collect()
    })
});

/// All lengths are in steps of the grid.
pub struct Lighting<'a> {
    surface: &'a TileSurface,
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
        surface: &'a TileSurface,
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
    ///
    /// Each step is a loop of its own, which keeps its chain of operations short enough to overlap with the next.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        segment @ Segment { from, len }: Segment,
        emboss: Option<&Row>,
        colours: &mut Colours,
        WorkRows { rows: [factors, squares, along, across, scales], indices: cells }: &mut WorkRows,
    ) {
        let light = self.light;
        let sideways = light * if self.lens.flip { -1.0 } else { 1.0 };
        for run in runs(len) {
            let [mut x, mut y] = self.surface.outward(simd, &self.lens, from + run * RUN);
            set(squares, run, x.mul_add(x, y.mul_add(y, 1e-30)));
            if let Some(emboss) = emboss {
                (x, y) = (x * get(simd, emboss, run), y * get(simd, emboss, run));
            }
            set(along, run, x.mul_add(light.re, y * light.im));
            set(across, run, y.mul_add(sideways.re, x * -sideways.im));
            set(factors, run, f32x16::splat(simd, 1.0));
        }
        self.darken(simd, segment, squares, self.half_line, 1.0, factors);
        let Some(reflectance) = self.reflectance else {
            return self.relieve(simd, segment, [along, squares, factors], colours);
        };
        let cavity_size = CAVITY_REACH / self.flattening;
        self.darken(simd, segment, squares, cavity_size, self.numbers.cavity as f32, factors);
        self.find_cells(simd, segment, [along, across, squares], scales, cells);
        for (eight, cells) in cells.as_chunks().0.iter().enumerate().take(len.div_ceil(8)) {
            let factor = f32x8::load_array_ref(simd, &factors.as_chunks().0[eight]);
            for (row, [times, plus]) in colours.0[..3].iter_mut().zip(reflectance.cells.look_up(simd, cells))
            {
                let part = &mut row.as_chunks_mut().0[eight];
                *part = (f32x8::load_array_ref(simd, part).mul_add(times, plus) * factor).to_array();
            }
        }
    }

    /// Takes from `factors` a shade of some strength within some size of the set. `squares` are those of the distances.
    #[inline(always)]
    fn darken<S: Simd>(
        &self,
        simd: S,
        Segment { from, len }: Segment,
        squares: &Row,
        size: f32,
        strength: f32,
        factors: &mut Row,
    ) {
        let finest = size.min(FINEST_SHADE * self.lens.per_pixel);
        for run in runs(if size * strength == 0.0 { 0 } else { len }) {
            let openness = load(simd, &self.surface.openness, from + run * RUN);
            let square = get(simd, squares, run);
            let shown = visibility(openness, finest) * strength;
            let left = (1.0 - shown).mul_add(size * size, square) / (square + size * size);
            set(factors, run, get(simd, factors, run) * left);
        }
    }

    /// The relief of a look without lamps.
    #[inline(always)]
    fn relieve<S: Simd>(
        &self,
        simd: S,
        Segment { from, len }: Segment,
        [along, squares, factors]: [&Row; 3],
        Colours([colours @ .., _]): &mut Colours,
    ) {
        let zero = f32x16::splat(simd, 0.0);
        for run in runs(len) {
            let mut factor = get(simd, factors, run);
            let mut glow = zero;
            if self.numbers.relief != 0.0 {
                let openness = load(simd, &self.surface.openness, from + run * RUN);
                let square = get(simd, squares, run);
                // From -1 in the shade to 1 in the light.
                let facing = get(simd, along, run) / square.mul_add(self.flattening, square.sqrt())
                    * visibility(openness, FINEST_RELIEF / self.lens.spacing);
                let shade = facing.min(0.0).mul_add(0.8, 1.0);
                let light = facing.max(0.0);
                let whiteness = light * light * 0.35;
                glow = whiteness * factor;
                factor *= shade * shade * (light.mul_add(0.3, 1.0) - whiteness * 1.5);
            }
            for row in &mut *colours {
                set(row, run, get(simd, row, run).mul_add(factor, glow));
            }
        }
    }

    /// The cells of the reflectance map for the distance vectors, given along the light and across it.
    #[inline(always)]
    fn find_cells<S: Simd>(
        &self,
        simd: S,
        Segment { from, len }: Segment,
        [along, across, squares]: [&Row; 3],
        scales: &mut Row,
        cells: &mut [i32; TILE],
    ) {
        // The ground levels out on the ridge, so that detail below a pixel is flat and does not sparkle.
        let ridge = (self.numbers.ridge as f32 / self.lens.spacing).max(0.7 * self.lens.per_pixel);
        let middle = (SIDE - 1) as f32 / 2.0;
        let last = (SIDE - 1) as f32;
        let dither = &*DITHER;
        for run in runs(len) {
            let rounded = get(simd, squares, run) + ridge * ridge;
            set(scales, run, middle / rounded.mul_add(self.flattening, rounded.sqrt()));
        }
        for run in runs(len) {
            let scale = get(simd, scales, run);
            let at = from % (DITHERED_ROWS * TILE) + run * RUN;
            let column = get(simd, along, run).mul_add(scale, load(simd, &dither[0], at) + middle);
            let row = get(simd, across, run).mul_add(scale, load(simd, &dither[1], at) + middle);
            let mut cell =
                row.max(0.0).min(last).floor().mul_add(SIDE as f32, column.max(0.0).min(last).floor());
            if !self.lit_interior {
                let inside = load(simd, &self.surface.openness, from + run * RUN).simd_lt(0.0);
                cell = inside.select(f32x16::splat(simd, (SIDE * SIDE) as f32), cell);
            }
            cells.as_chunks_mut().0[run] = cell.to_int::<i32x16<S>>().to_array();
        }
    }
}
