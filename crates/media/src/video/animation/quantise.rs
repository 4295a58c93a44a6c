//! A picture in 256 colours.

use picture::Picture;

use super::palette::{COLOURS, ColourTable, CubePoint};

/// How many pixels a palette is fitted to, at most.
const SAMPLES: usize = 30_000;
/// The share of a pixel's error that its neighbours make up for. All of it would add grain that flickers.
const DIFFUSION: f32 = 0.8;

/// The palette, and each pixel's place in it.
pub fn quantise(picture: &Picture) -> ([[u8; 3]; COLOURS], Vec<u8>) {
    let pixel = |at: usize| pixel(picture, at);
    let pixels = picture.width * picture.height;
    // The golden ratio spreads the samples evenly, whatever the width.
    let spread = |index: usize| ((index as f64 * 0.618_033_988_749_895).fract() * pixels as f64) as usize;
    let mut samples: Vec<CubePoint> = if pixels <= SAMPLES {
        (0..pixels).map(pixel).collect()
    } else {
        (0..SAMPLES).map(spread).map(pixel).collect()
    };
    // A palette has whole levels, so finer differences are not worth a colour.
    samples.iter_mut().for_each(|sample| *sample = sample.map(|level| f32::from((level + 0.5) as u8)));
    let mut palette = ColourTable::fitted_to(&mut samples);

    let indices = dither(picture, &mut palette);
    let levels =
        |index: usize| palette.colours.get(index).map_or([0; 3], |colour| colour.map(|level| level as u8));
    (std::array::from_fn(levels), indices)
}

/// Each pixel's place in `palette`, by Floyd and Steinberg's error diffusion.
pub fn dither(picture: &Picture, palette: &mut ColourTable) -> Vec<u8> {
    // The rows of errors have a spare place at each end.
    let mut errors = vec![[0.0; 3]; picture.width + 2];
    let mut indices = Vec::with_capacity(picture.planes[0].len());
    for y in 0..picture.height {
        let mut below = vec![[0.0; 3]; picture.width + 2];
        for x in 0..picture.width {
            let own = pixel(picture, y * picture.width + x);
            let wanted = [0, 1, 2].map(|part| (own[part] + errors[x + 1][part]).clamp(0.0, 255.0));
            let index = palette.nearest(wanted);
            for (part, level) in palette.colours[index].into_iter().enumerate() {
                let sixteenth = (wanted[part] - level) * (DIFFUSION / 16.0);
                errors[x + 2][part] += 7.0 * sixteenth;
                below[x][part] += 3.0 * sixteenth;
                below[x + 1][part] += 5.0 * sixteenth;
                below[x + 2][part] += sixteenth;
            }
            indices.push(index as u8);
        }
        errors = below;
    }
    indices
}

pub fn pixel(picture: &Picture, at: usize) -> CubePoint {
    picture.planes.each_ref().map(|plane| f32::from(plane[at]) / 257.0)
}
