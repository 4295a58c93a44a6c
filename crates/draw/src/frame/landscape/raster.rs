//! From the lit ground to pixels: each column is drawn from near to far, and only above all that is nearer.

use fearless_simd::{Level, dispatch, f32x4, prelude::*};
use model::Size;
use picture::Rgb;
use rayon::prelude::*;

use super::slant::Slant;

/// Columns of pixels that are drawn together, so that a row of their cells is read at once.
pub const STRIP: usize = 16;

/// A frame in linear light, as strips of [`STRIP`] columns, each in rows from the bottom.
pub struct Canvas {
    pub strips: Vec<Vec<[Rgb; STRIP]>>,
}

/// The top of what one line of sight has drawn, and the cell that it met last.
#[derive(Clone, Copy)]
struct Skyline {
    top: f32,
    last: Rgb,
    last_height: f32,
}

impl Canvas {
    pub fn black(size: Size) -> Self {
        Self { strips: vec![vec![[[0.0; 4]; STRIP]; size.height]; size.width.div_ceil(STRIP)] }
    }

    /// Adds `share` of a view. A cell's fourth value is its height on screen, and a pixel's is how far it is out of
    /// focus. `sky` gives the colour at a column of cells and a row of pixels. A pixel is crossed by `lines`
    /// lines of sight, each of which covers it exactly from top to bottom.
    pub fn add(
        &mut self,
        slant: &Slant,
        cells: &[Rgb],
        sky: &(dyn Fn(usize, usize) -> Rgb + Sync),
        lines: usize,
        share: f32,
    ) {
        let blurs = Vec::from_iter(
            (0..slant.rows).map(|row| (1.0 - 1.0 / slant.row(row as f64).depth).abs().min(1.0) as f32),
        );
        self.strips.par_iter_mut().enumerate().for_each(|(index, pixels)| {
            let first = slant.margin + index * STRIP;
            let columns = first - 1..(first + STRIP).min(slant.margin + slant.size.width) + 1;
            let share = share / lines as f32;
            let tops = Vec::from_iter((0..lines).map(|line| {
                let rows = cells.chunks(slant.columns).map(|row| &row[columns.clone()]);
                let offset = (line as f32 + 0.5) / lines as f32 - 0.5;
                dispatch!(Level::new(), simd => draw(simd, rows, offset, &blurs, share, pixels))
            }));
            for column in 0..columns.len() - 2 {
                let lowest = tops.iter().map(|tops| tops[column]).fold(f32::MAX, f32::min);
                for (pixel, row) in pixels.iter_mut().enumerate().skip(lowest as usize) {
                    let uncovered: f32 =
                        tops.iter().map(|tops| ((pixel + 1) as f32 - tops[column]).clamp(0.0, 1.0)).sum();
                    let light = sky(first + column, pixel).map(|part| part * uncovered * share);
                    row[column].iter_mut().zip(light).for_each(|(sum, light)| *sum += light);
                }
            }
        });
    }

    /// A row of pixels, counted from the bottom, in whole strips.
    pub fn row(&self, row: usize) -> Vec<Rgb> {
        self.strips.iter().flat_map(|strip| strip[row]).collect()
    }
}

/// One line of sight for each column, `offset` to the right of its middle. A row has one more cell on each side. Returns how high
/// each has got.
#[inline(always)]
fn draw<'a, S: Simd>(
    simd: S,
    rows: impl Iterator<Item = &'a [Rgb]>,
    offset: f32,
    blurs: &[f32],
    share: f32,
    pixels: &mut [[Rgb; STRIP]],
) -> [f32; STRIP] {
    let height = pixels.len() as f32;
    let beside = if offset < 0.0 { 0 } else { 2 };
    let mut skylines = [Skyline { top: 0.0, last: [0.0; 4], last_height: -1.0 }; STRIP];
    for (row, &blur) in rows.zip(blurs) {
        for (column, (skyline, three)) in skylines.iter_mut().zip(row.windows(3)).enumerate() {
            let own = f32x4::load_array_ref(simd, &three[1]);
            let mut cell = (f32x4::load_array_ref(simd, &three[beside]) - own).mul_add(offset.abs(), own);
            let now = std::mem::replace(&mut cell[3], blur);
            let end = now.min(height);
            if end > skyline.top {
                let start = f32x4::load_array_ref(simd, &skyline.last);
                let change = cell - start;
                let per_pixel = 1.0 / (now - skyline.last_height);
                let mut pixel = skyline.top as i32;
                while skyline.top < end {
                    let to = end.min((pixel + 1) as f32);
                    let colour =
                        change.mul_add((0.5 * (skyline.top + to) - skyline.last_height) * per_pixel, start);
                    let sum = &mut pixels[pixel as usize][column];
                    *sum = colour.mul_add((to - skyline.top) * share, *sum).to_array();
                    (skyline.top, pixel) = (to, pixel + 1);
                }
            }
            (skyline.last, skyline.last_height) = (cell.to_array(), now);
        }
    }
    skylines.map(|skyline| skyline.top)
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::{Landscape, LandscapeNumbers};

    /// The middle column of a view of low green ground with a red patch, behind a blue ridge of this height.
    fn view(ridge: f32) -> Vec<Rgb> {
        let numbers =
            LandscapeNumbers { tilt: 60.0, height: 0.3, sun: 90.0, haze: 0.0, bank: 0.0, blur: 0.0 };
        let landscape = Landscape { numbers, terrain: None, sky: [0.0; 3], own_sky: 0.0 };
        let slant = Slant::new(&landscape, 0.0, Size { width: 20, height: 100 }, 1);
        let cell = |row: usize| {
            let row = slant.row(row as f64);
            let ([red, green, blue], z) = match row.v {
                0.0..0.1 => ([0.0, 0.0, 1.0], ridge - 0.3),
                0.2..0.4 => ([1.0, 0.0, 0.0], -0.3),
                _ => ([0.0, 1.0, 0.0], -0.3),
            };
            let (at, per_z) = slant.projection(row);
            vec![[red, green, blue, at + z * per_z]; slant.columns]
        };
        let cells: Vec<Rgb> = (0..slant.rows).flat_map(cell).collect();
        let mut canvas = Canvas::black(slant.size);
        canvas.add(&slant, &cells, &|_, _| [0.0; 4], 2, 1.0);
        canvas.strips[0].iter().map(|row| row[10]).collect()
    }

    #[test]
    fn a_near_ridge_hides_the_ground_behind_it() {
        let red = |ridge| view(ridge).iter().map(|pixel| pixel[0]).sum::<f32>();
        // By the projection's formula the patch spans the pixels 35.7 to 45.1, and these ridges reach 30.2, 42.4, 54.7.
        assert!((red(0.0) - 9.4).abs() < 0.8 && (red(0.15) - 2.7).abs() < 0.8, "{} {}", red(0.0), red(0.15));
        assert_eq!(red(0.3), 0.0);
        let behind = view(0.3);
        assert!(behind[52][2] > 0.99 && behind[56][1] > 0.99, "ground shows again above the ridge");
        assert!(
            behind.iter().all(|pixel| (pixel[..3].iter().sum::<f32>() - 1.0).abs() < 1e-4),
            "each pixel is covered once"
        );
    }
}
