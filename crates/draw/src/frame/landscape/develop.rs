//! From a canvas to a picture: the second half of the bank, and the depth of field.

use fearless_simd::{Level, dispatch};
use model::{Landscape, Size};
use paint::{NOMINAL_HEIGHT, soften};
use picture::{
    Picture, Rgb,
    srgb::{Encoding, RUN, encode_row},
};
use rayon::prelude::*;

use super::{raster::Canvas, slant::Slant};

/// For each pass of the blur: its share of the radius, and how far out of focus it begins and is whole.
const BLURS: [(f64, [f32; 2]); 2] = [(0.4, [0.2, 0.5]), (0.9, [0.5, 0.85])];

pub fn develop(
    canvas: &Canvas,
    slant: &Slant,
    size: Size,
    landscape: &Landscape,
    encoding: Encoding,
) -> Picture {
    let Size { width, height } = size;
    let mut picture = Picture::black(width, height);
    let mut blurs = vec![0; width * height];
    let [red, green, blue] = picture.planes.each_mut().map(|plane| plane.par_chunks_mut(width));
    (red, green, blue, blurs.par_chunks_mut(width)).into_par_iter().enumerate().for_each(
        |(y, (red, green, blue, blurs))| {
            let mut pixels = canvas.row(height - 1 - y);
            if slant.size != size {
                let first = (slant.size.width - width) as f64 / 2.0
                    + slant.shear * ((height - 1) as f64 / 2.0 - y as f64);
                pixels = shifted(&pixels, first, width);
            }
            blurs
                .iter_mut()
                .zip(&pixels)
                .for_each(|(blur, pixel)| *blur = (pixel[3] * f32::from(u16::MAX)) as u16);
            dispatch!(Level::new(), simd => encode_row(simd, &pixels, encoding, [red, green, blue]));
        },
    );
    let radius = landscape.blur() * height as f64 / f64::from(NOMINAL_HEIGHT);
    for (share, reach) in BLURS.into_iter().filter(|(share, _)| share * radius > 1.0) {
        soften(&mut picture, &blurs, encoding, share * radius, reach);
    }
    picture
}

/// `len` pixels from a place between two on, in whole runs. By Catmull and Rom's cubic, all rows stay about equally sharp.
fn shifted(pixels: &[Rgb], first: f64, len: usize) -> Vec<Rgb> {
    let share = first.fract() as f32;
    let rest = 1.0 - share;
    let [before, after] = [-0.5 * share * rest * rest, -0.5 * rest * share * share];
    let weights = [before, rest - 2.0 * before + after, share + before - 2.0 * after, after];
    let mixed =
        |four: &[Rgb]| std::array::from_fn(|part| (0..4).map(|tap| weights[tap] * four[tap][part]).sum());
    let mut row = Vec::from_iter(pixels[first as usize - 1..].windows(4).take(len).map(mixed));
    row.resize(len.next_multiple_of(RUN), [0.0; 4]);
    row
}
