//! A finished frame, as the writers of files take it.

use fearless_simd::Simd;

use super::{
    Rgb,
    srgb::{Encoding, encode_row},
};

/// Red, green and blue planes in row order, sRGB-encoded over the whole range of `u16`.
#[derive(Debug, Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub planes: [Vec<u16>; 3],
    /// How opaque each pixel is, for an output that asks for it. The colours are not multiplied by it.
    pub alpha: Option<Vec<u16>>,
    /// For an output that asks for it: white is at half the range, and the sRGB curve goes on above.
    pub has_highlights: bool,
    /// For an output that asks for them: further planes of numbers, each with its name.
    pub data: Vec<(&'static str, Vec<f32>)>,
}

/// Whole rows of a picture, for one thread to fill.
pub struct Band<'a> {
    pub width: usize,
    pub planes: [&'a mut [u16]; 3],
    alpha: Option<&'a mut [u16]>,
}

impl Picture {
    pub fn new(width: usize, height: usize, planes: [Vec<u16>; 3]) -> Self {
        Self { width, height, planes, alpha: None, has_highlights: false, data: Vec::new() }
    }

    pub fn black(width: usize, height: usize) -> Self {
        Self::new(width, height, std::array::from_fn(|_| vec![0; width * height]))
    }

    /// With a clear alpha plane, if one is `wanted`.
    pub fn with_alpha(self, wanted: bool) -> Self {
        Self { alpha: wanted.then(|| vec![0; self.width * self.height]), ..self }
    }

    /// The level of white.
    pub fn white(&self) -> f32 {
        f32::from(u16::MAX) / if self.has_highlights { 2.0 } else { 1.0 }
    }

    /// Lays a colour over a `share` of the pixel with the index `at`. Its parts are sRGB-encoded, from 0 to 1.
    pub fn cover(&mut self, at: usize, colour: [f32; 3], mut share: f32) {
        if let Some(alpha) = self.alpha.as_mut().filter(|_| share > 0.0) {
            let covered = f32::from(alpha[at]) + f32::from(u16::MAX - alpha[at]) * share;
            (alpha[at], share) = ((covered + 0.5) as u16, share * f32::from(u16::MAX) / covered);
        }
        let white = self.white();
        for (plane, part) in self.planes.iter_mut().zip(colour) {
            let under = f32::from(plane[at]);
            plane[at] = (under + (part * white - under) * share + 0.5) as u16;
        }
    }

    /// Copies the colours of `part`, which fits, with its top left corner at a pixel.
    pub fn paste(&mut self, part: &Self, x: usize, y: usize) {
        for (plane, from) in self.planes.iter_mut().zip(&part.planes) {
            for (row, from) in plane[y * self.width..].chunks_mut(self.width).zip(from.chunks(part.width)) {
                row[x..x + part.width].copy_from_slice(from);
            }
        }
    }

    /// From the top, with that many rows each.
    pub fn bands(&mut self, rows: usize) -> impl Iterator<Item = Band<'_>> {
        let (width, len) = (self.width, rows * self.width);
        let [red, green, blue] = self.planes.each_mut().map(|plane| plane.chunks_mut(len));
        let mut alpha = self.alpha.iter_mut().flat_map(move |plane| plane.chunks_mut(len));
        let planes = red.zip(green).zip(blue).map(|((red, green), blue)| [red, green, blue]);
        planes.map(move |planes| Band { width, planes, alpha: alpha.next() })
    }
}

impl Band<'_> {
    pub fn height(&self) -> usize {
        self.planes[0].len() / self.width
    }

    /// Encodes `pixels` from a place on, as far as its row goes. Where there is alpha, that is their fourth value,
    /// and their colours are multiplied by it. They must be filled up as for [`encode_row`].
    #[inline(always)]
    pub fn store<S: Simd>(
        &mut self,
        simd: S,
        (x, y): (usize, usize),
        pixels: &mut [Rgb],
        encoding: Encoding,
    ) {
        let (at, len) = (y * self.width + x, pixels.len().min(self.width - x));
        if let Some(alpha) = &mut self.alpha {
            for (alpha, pixel) in alpha[at..at + len].iter_mut().zip(&mut *pixels) {
                *alpha = (pixel[3] * f32::from(u16::MAX) + 0.5) as u16;
                *pixel = pixel.map(|part| part / pixel[3].max(1e-6));
            }
        }
        let [red, green, blue] = &mut self.planes;
        encode_row(
            simd,
            pixels,
            encoding,
            [&mut red[at..at + len], &mut green[at..at + len], &mut blue[at..at + len]],
        );
    }
}
