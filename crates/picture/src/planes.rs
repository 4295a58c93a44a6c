//! A finished frame, as the writers of files take it.

use std::sync::mpsc::{self, Receiver, Sender};

use fearless_simd::Simd;
use prefetch_index::prefetch_index;

use crate::srgb::{self, Encoding};

/// Red, green and blue planes in row order, sRGB-encoded over the whole range of `u16`.
#[derive(Debug, Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub planes: [Vec<u16>; 3],
    /// How opaque each pixel is, for an output that asks for it. The colours are not multiplied by it.
    pub alpha: Option<Vec<u16>>,
    /// Until the picture is finished, if it needs them: how dense the filaments are in each pixel.
    pub heights: Option<Vec<u16>>,
    /// For an output that asks for it: white is at half the range, and the sRGB curve goes on above.
    pub has_highlights: bool,
    /// For an output that asks for them: further planes of numbers, each with its name.
    pub data: Vec<(&'static str, Vec<f32>)>,
    pub home: Home,
}

/// Whole rows of a picture, for one thread to fill.
pub struct Band<'a> {
    pub width: usize,
    pub planes: [&'a mut [u16]; 3],
    alpha: Option<&'a mut [u16]>,
    heights: Option<&'a mut [u16]>,
}

impl Picture {
    pub fn new(width: usize, height: usize, planes: [Vec<u16>; 3]) -> Self {
        Self {
            width,
            height,
            planes,
            alpha: None,
            heights: None,
            has_highlights: false,
            data: Vec::new(),
            home: Home::default(),
        }
    }

    pub fn black(width: usize, height: usize) -> Self {
        Self::new(width, height, std::array::from_fn(|_| vec![0; width * height]))
    }

    /// With a clear alpha plane, if one is `wanted`.
    pub fn with_alpha(self, wanted: bool) -> Self {
        Self { alpha: wanted.then(|| vec![0; self.width * self.height]), ..self }
    }

    /// With level heights, if they are `wanted`.
    pub fn with_heights(self, wanted: bool) -> Self {
        Self { heights: wanted.then(|| vec![0; self.width * self.height]), ..self }
    }

    /// Like dropping it, but a later frame may get its memory.
    pub fn recycle(self) {
        // The drawing may have ended.
        _ = self.home.0.map(|home| home.send(self.planes));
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

    /// Goes towards another of its size, by a `share` for each column and row. It may be that only one has alpha, or highlights.
    pub fn blend(&mut self, other: &Self, share: impl Fn(usize, usize) -> f32) {
        let opaque = || vec![u16::MAX; self.width * self.height];
        self.alpha = self.alpha.take().or_else(|| other.alpha.as_ref().map(|_| opaque()));
        let gain = self.white() / other.white();
        let mut shares = vec![0.0; self.width];
        for y in 0..self.height {
            let row = y * self.width..(y + 1) * self.width;
            shares.iter_mut().enumerate().for_each(|(x, own)| *own = share(x, y));
            if let Some(alpha) = &mut self.alpha {
                for (at, share) in row.clone().zip(&mut shares) {
                    let added = *share * f32::from(other.alpha.as_ref().map_or(u16::MAX, |it| it[at]));
                    let both = (1.0 - *share) * f32::from(alpha[at]) + added;
                    (alpha[at], *share) = ((both + 0.5) as u16, added / both.max(1.0));
                }
            }
            for (own, other) in self.planes.iter_mut().zip(&other.planes) {
                for ((own, &other), share) in
                    own[row.clone()].iter_mut().zip(&other[row.clone()]).zip(&shares)
                {
                    *own =
                        (f32::from(*own) + (f32::from(other) * gain - f32::from(*own)) * share + 0.5) as u16;
                }
            }
        }
    }

    /// Copies the colours and heights of `part`, which fits, with its top left corner at a pixel.
    pub fn paste(&mut self, part: &Self, x: usize, y: usize) {
        for (plane, from) in
            self.planes.iter_mut().chain(&mut self.heights).zip(part.planes.iter().chain(&part.heights))
        {
            for (row, from) in plane[y * self.width..].chunks_mut(self.width).zip(from.chunks(part.width)) {
                row[x..x + part.width].copy_from_slice(from);
            }
        }
    }

    /// From the top, with that many rows each.
    pub fn bands(&mut self, rows: usize) -> impl Iterator<Item = Band<'_>> {
        let width = self.width;
        let len = rows * self.width;
        let [red, green, blue] = self.planes.each_mut().map(|plane| plane.chunks_mut(len));
        let mut alpha = self.alpha.iter_mut().flat_map(move |plane| plane.chunks_mut(len));
        let mut heights = self.heights.iter_mut().flat_map(move |plane| plane.chunks_mut(len));
        let planes = red.zip(green).zip(blue).map(|((red, green), blue)| [red, green, blue]);
        planes.map(move |planes| Band { width, planes, alpha: alpha.next(), heights: heights.next() })
    }
}

impl Band<'_> {
    pub fn height(&self) -> usize {
        self.planes[0].len() / self.width
    }

    /// Encodes `len` pixels from a place on, and leaves `rows` black. Those are red, green, blue and, where the picture
    /// has it, alpha, by which the others are multiplied, or else the height. `LEN` is a multiple of [`srgb::RUN`].
    #[inline(always)]
    pub fn take<S: Simd, const LEN: usize>(
        &mut self,
        simd: S,
        (x, y): (usize, usize),
        [colours @ .., alpha]: &mut [[f32; LEN]; 4],
        len: usize,
        encoding: Encoding,
    ) {
        let at = y * self.width + x;
        let has_alpha = self.alpha.is_some();
        if let Some(plane) = self.alpha.as_mut().or(self.heights.as_mut()) {
            srgb::store_with(
                simd,
                alpha,
                &mut plane[at..at + len],
                #[inline(always)]
                |alpha| alpha,
            );
            for light in colours.iter_mut().filter(|_| has_alpha) {
                light.iter_mut().zip(&*alpha).for_each(|(light, alpha)| *light /= alpha.max(1e-6));
            }
            *alpha = [0.0; LEN];
        }
        for (light, plane) in colours.iter_mut().zip(&mut self.planes) {
            // The processor does not foresee such short rows, and would wait for each.
            for ahead in (0..LEN).step_by(32).filter(|&ahead| ahead < len) {
                prefetch_index(&**plane, at + 2 * self.width + ahead);
            }
            encoding.store(simd, light, &mut plane[at..at + len]);
            *light = [0.0; LEN];
        }
    }
}

/// Hands out pictures, and takes their planes back when they are [recycled](Picture::recycle). New ones would have to
/// be cleared first.
pub struct Recycler {
    home: Sender<[Vec<u16>; 3]>,
    returned: Receiver<[Vec<u16>; 3]>,
}

/// The way back to a [`Recycler`]. It is no part of a picture's value.
#[derive(Debug, Clone, Default)]
pub struct Home(Option<Sender<[Vec<u16>; 3]>>);

impl PartialEq for Home {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Default for Recycler {
    fn default() -> Self {
        let (home, returned) = mpsc::channel();
        Self { home, returned }
    }
}

impl Recycler {
    /// With any colours, for a caller that sets every pixel.
    pub fn picture(&self, width: usize, height: usize) -> Picture {
        let used = self.returned.try_iter().find(|planes| planes[0].len() == width * height);
        let picture =
            used.map_or_else(|| Picture::black(width, height), |planes| Picture::new(width, height, planes));
        Picture { home: Home(Some(self.home.clone())), ..picture }
    }
}
