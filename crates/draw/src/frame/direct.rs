//! A frame on its own: a square of samples in each pixel, averaged in linear light.

use std::sync::Mutex;

use base::{
    error::{Error, Result},
    key::KeyHasher,
    sync::lock,
};
use engine::{ComplexExp, Grid, Matrix, Planes, Sampling, Stretch, TILE};
use fearless_simd::{Level, dispatch, prelude::*};
use model::Size;
use motion::{Flat, Framing, Motion, moments};
use num_complex::Complex64;
use paint::{Brush, Colours, Effects, Lens, Paint, Shades, TileSamples, octaves};
use picture::{Picture, srgb::Encoding};
use rayon::prelude::*;

use super::{resources::Resources, sample::Sample, window::Window};
use crate::tiles::{Stage, TileSource};

/// Each moment of a blur costs a whole frame here.
const MOST_MOMENTS: usize = 16;

/// Here a window is given before any flip.
impl Window {
    /// Covers `width` by `height` pixels with windows whose samples fit a tile.
    pub fn cover(width: usize, height: usize, per_pixel: usize) -> Vec<Self> {
        Self::whole(Size { width, height }).cut(TILE / per_pixel, TILE / per_pixel).collect()
    }

    /// Its part of a frame's grid.
    pub fn grid(self, frame: &Grid, per_pixel: usize) -> Grid {
        let (width, height) = (self.width * per_pixel, self.height * per_pixel);
        Grid { width, height, ..frame.tile_at(self.x * per_pixel, self.y * per_pixel) }
    }

    /// Copies its rows of one plane into the frame's.
    pub fn paste<'a, T: Copy + 'a>(
        self,
        rows: impl Iterator<Item = &'a [T]>,
        framing: &Framing,
        plane: &mut [T],
    ) {
        for (y, row) in (self.y..).zip(rows) {
            let y = if framing.flip { framing.size.height - 1 - y } else { y };
            plane[y * framing.size.width + self.x..][..self.width].copy_from_slice(row);
        }
    }
}

/// The windows of a frame that are computed.
pub struct Windows {
    pub computed: Vec<Window>,
    per_pixel: usize,
    /// The frame's height, if the rest of it is their mirror image.
    mirrored_in: Option<usize>,
}

impl Windows {
    /// Where the real axis is the frame's middle row, the lower half is the upper half's mirror image.
    pub fn new(Framing { view, size, .. }: &Framing, per_pixel: usize, may_mirror: bool) -> Self {
        let mirrored =
            may_mirror && view.im.is_zero() && view.stretch.is_symmetric() && view.rotation % 180.0 == 0.0;
        let height = if mirrored { size.height.div_ceil(2) } else { size.height };
        Self {
            computed: Window::cover(size.width, height, per_pixel),
            per_pixel,
            mirrored_in: mirrored.then_some(size.height),
        }
    }

    pub fn image_of(&self, window: Window) -> Option<Window> {
        self.mirrored_in.map(|height| Window { y: height - window.y - window.height, ..window })
    }

    /// Gives each window its samples from each of `grids`, and returns what `finish` makes of them. Where two
    /// overlap, the later holds.
    fn sample<T: Send>(
        &self,
        source: &TileSource,
        sampling: &Sampling,
        grids: &[Grid],
        finish: impl Fn(Window, &[Planes]) -> T + Sync,
    ) -> Result<Vec<(Window, T)>> {
        let work = |window: Window| {
            let planes = |grid| source.planes(sampling, &window.grid(grid, self.per_pixel));
            let mut moments: Vec<Planes> = grids.iter().map(planes).collect::<Result<_>>()?;
            let mut results = vec![(window, finish(window, &moments))];
            if let Some(image) = self.image_of(window) {
                moments.iter_mut().for_each(Planes::mirror);
                results.insert(0, (image, finish(image, &moments)));
            }
            Ok(results)
        };
        Ok(source.for_each(self.computed.clone(), work)?.into_iter().flatten().collect())
    }
}

/// What `finish` makes of one sample for each pixel. Where two windows overlap, the later holds.
pub fn at_centres<T: Send>(
    resources: &Resources,
    framing: &Framing,
    sampling: &Sampling,
    finish: impl Fn(Window, &Planes) -> T + Sync,
) -> Result<Vec<(Window, T)>> {
    let windows = Windows::new(framing, 1, sampling.may_mirror());
    windows.sample(&resources.source, sampling, &[framing.grid(1)], |window, all| finish(window, &all[0]))
}

/// At the pixel centres, in row order.
pub fn counts(resources: &Resources, framing: &Framing, flat: &Flat) -> Result<Vec<f64>> {
    let sampling = resources.smooth_sampling(flat, framing.depth());
    let counts = Mutex::new(vec![0.0; framing.size.width * framing.size.height]);
    // Two windows overlap only on the real axis, where their counts are the same.
    at_centres(resources, framing, &sampling, |window, planes| {
        window.paste(planes.count_rows(), framing, &mut lock(&counts))
    })?;
    Ok(std::mem::take(&mut lock(&counts)))
}

/// The heights of a frame whose fourth values are its alpha, from one further sample a pixel.
pub fn heights(resources: &Resources, framing: &Framing, flat: &Flat) -> Result<Option<Vec<u16>>> {
    let (paint, lens, octaves) =
        (resources.paint(&flat.styling), Lens::new(framing, 1.0, 0.0), octaves(1.0, 1.0));
    let parts =
        at_centres(resources, framing, &resources.sampling(flat, framing.depth()), |window, planes| {
            let samples = TileSamples::new(planes, &octaves, &flat.formula);
            paint_window(
                window,
                1,
                &[Shades::new(&flat.styling.looks, samples, &resources.curves)],
                &paint,
                lens,
            )
        })?;
    Ok(assemble(framing, &parts).heights)
}

/// One of the samples of a pixel, which is given before any flip, in a frame without blur.
pub fn sample(
    resources: &Resources,
    framing: &Framing,
    flat: &Flat,
    per_pixel: usize,
    (x, y): (usize, usize),
    random: &mut fastrand::Rng,
) -> Result<Sample> {
    let sampling = resources.sampling(flat, framing.depth());
    let all = Windows::new(framing, per_pixel, sampling.may_mirror());
    let shows =
        |&window: &Window| [window].into_iter().chain(all.image_of(window)).any(|it| it.contains(x, y));
    let windows = Windows { computed: all.computed.iter().copied().filter(shows).collect(), ..all };
    let sampled =
        windows.sample(&resources.source, &sampling, &[framing.grid(per_pixel)], |_, all| all[0].clone())?;
    let holder = sampled.into_iter().rfind(|(window, _)| window.contains(x, y));
    let (window, planes) =
        holder.ok_or_else(|| Error::failed(format!("the frame has no pixel ({x}, {y})")))?;
    let [column, row] = [x, y].map(|pixel| pixel * per_pixel + random.usize(..per_pixel));
    let in_pixels = |sample: usize| (sample as f64 + 0.5) / per_pixel as f64 - 0.5;
    let index = (row - window.y * per_pixel) * TILE + column - window.x * per_pixel;
    Ok(Sample { planes, index, sampling, position: (in_pixels(column), in_pixels(row)) })
}

/// Adds what decides the frame's samples besides its description.
pub fn add_samples(
    resources: &Resources,
    framing: &Framing,
    flat: &Flat,
    per_pixel: usize,
    key: &mut KeyHasher,
) {
    let sampling = resources.sampling(flat, framing.depth());
    let grid = framing.grid(per_pixel);
    key.add(&per_pixel);
    resources.source.add_samples(&sampling, &framing.view, grid.step.exponent, grid.stretch, key);
}

/// `area` is given after any flip.
pub fn picture(
    resources: &Resources,
    framing: &Framing,
    flat: &Flat,
    per_pixel: usize,
    area: Window,
) -> Result<Picture> {
    let source = &resources.source;
    let paint = resources.paint(&flat.styling);
    let lens = Lens::new(framing, per_pixel as f64, 0.0);
    let octaves = octaves(per_pixel as f64, per_pixel as f64);
    let finish = |window, moments: &[Planes]| {
        source.timed(Stage::Colour, || {
            let shades: Vec<_> = moments
                .iter()
                .map(|planes| resources.shades(planes, flat, &flat.styling, &octaves))
                .collect();
            paint_window(window, per_pixel, &shades, &paint, lens)
        })
    };
    let sampling = resources.sampling(flat, framing.depth());
    let grids = blurred_grids(framing, per_pixel);
    let is_whole = area == Window::whole(framing.size);
    let area = if framing.flip { Window { y: framing.size.height - area.rows().end, ..area } } else { area };
    let windows = match is_whole {
        true => Windows::new(framing, per_pixel, sampling.may_mirror() && grids.len() == 1),
        false => Windows {
            computed: area.cut(TILE / per_pixel, TILE / per_pixel).collect(),
            per_pixel,
            mirrored_in: None,
        },
    };
    let mut parts = windows.sample(source, &sampling, &grids, finish)?;
    parts.iter_mut().for_each(|(window, _)| (window.x, window.y) = (window.x - area.x, window.y - area.y));
    Ok(assemble(
        &Framing { size: Size { width: area.width, height: area.height }, ..framing.clone() },
        &parts,
    ))
}

/// The frame that the windows' pictures make together.
pub fn assemble(framing: &Framing, parts: &[(Window, Picture)]) -> Picture {
    let has_alpha = parts.iter().any(|(_, part)| part.alpha.is_some());
    let has_heights = parts.iter().any(|(_, part)| part.heights.is_some());
    let blank = Picture::black(framing.size.width, framing.size.height);
    let mut picture = blank.with_alpha(has_alpha).with_heights(has_heights);
    let planes =
        Vec::from_iter(picture.planes.iter_mut().chain(&mut picture.alpha).chain(&mut picture.heights));
    planes.into_par_iter().enumerate().for_each(|(channel, plane)| {
        for (window, part) in parts {
            let own = part.planes.iter().chain(&part.alpha).chain(&part.heights).nth(channel);
            window.paste(own.into_iter().flat_map(|own| own.chunks(window.width)), framing, plane);
        }
    });
    picture
}

/// The frame's grid at each moment of its blur.
fn blurred_grids(framing: &Framing, per_pixel: usize) -> Vec<Grid> {
    let still = framing.grid(per_pixel);
    let blur = framing.blur;
    let first = Complex64::new(1.0 - still.width as f64, still.height as f64 - 1.0) / 2.0;
    let at_moment = |moment: f64| {
        let shift = Motion { shift: blur.shift * per_pixel as f64, ..blur }.at(first) * moment;
        let (re, im) = still.point(shift.re, -shift.im);
        let growth = 1.0 + blur.growth * moment;
        let shear = blur.shear * moment;
        if shear == Complex64::ZERO {
            return Grid { re, im, step: still.step * ComplexExp::new(growth, 0), ..still };
        }
        let sheared = Matrix { x: growth + shear, y: (growth - shear) * Complex64::I };
        let axes = Matrix::from(still.step.mantissa) * sheared;
        let stretched = still.stretch.matrix() * axes;
        let step = Complex64::from_polar(axes.determinant().sqrt(), stretched.parts()[0].arg());
        Grid {
            re,
            im,
            step: ComplexExp::new(step, still.step.exponent),
            stretch: Stretch::of(stretched),
            ..still
        }
    };
    moments(blur.farthest(framing.size), MOST_MOMENTS).map(at_moment).collect()
}

/// The pixels of a window: the mean of its samples over all `moments`.
pub fn paint_window(
    window: Window,
    per_pixel: usize,
    moments: &[Shades],
    paint: &Paint,
    lens: Lens,
) -> Picture {
    let lens = lens.starting_at((window.x * per_pixel) as i32, (window.y * per_pixel) as i32);
    let mut brushes: Vec<_> = moments.iter().map(|shades| Brush::new(paint, shades, lens)).collect();
    let has_alpha = moments.iter().any(Shades::has_alpha);
    let has_heights = !has_alpha && brushes.iter().any(Brush::has_fourth);
    let mut picture =
        Picture::black(window.width, window.height).with_alpha(has_alpha).with_heights(has_heights);
    let encoding = Effects::encoding(&paint.styling.looks);
    dispatch!(Level::new(), simd => average(simd, per_pixel, &mut brushes, encoding, &mut picture));
    picture
}

#[inline(always)]
fn average<S: Simd>(simd: S, per_pixel: usize, brushes: &mut [Brush], encoding: Encoding, out: &mut Picture) {
    let width = out.width;
    let share = 1.0 / (per_pixel * per_pixel * brushes.len()) as f32;
    let mut samples = Colours::BLACK;
    let parts = 3 + usize::from(out.alpha.is_some() || out.heights.is_some());
    for (y, mut band) in out.bands(1).enumerate() {
        let Colours(mut sums) = Colours::BLACK;
        for brush in &mut *brushes {
            for row in y * per_pixel..(y + 1) * per_pixel {
                brush.paint(row * TILE, width * per_pixel, &mut samples);
                for (sum, sample) in sums.as_flattened_mut().iter_mut().zip(samples.0.as_flattened()) {
                    *sum += sample * share;
                }
            }
        }
        for sums in sums.iter_mut().take(parts).filter(|_| per_pixel > 1) {
            for x in 0..width {
                sums[x] = sums[x * per_pixel..][..per_pixel].iter().sum();
            }
        }
        band.take(simd, (0, 0), &mut sums, width, encoding);
    }
}
