//! What acts on the whole frame: bloom, exposure, vignette, contrast and saturation.
//!
//! A frame that needs them is first stored with [room above white](Encoding::Wide), so highlights keep their
//! values until this last step.

use engine::TILE;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use model::{Look, LookNumbers, Projection, Size};
use picture::{
    Picture, luminance,
    srgb::{self, Encoding, PEAK, RUN},
};
use rayon::prelude::*;

use crate::{
    bloom::{Bright, Glow},
    lens::NOMINAL_HEIGHT,
    runs::{Colours, between, load, set},
    vignette::{Vignette, VignetteRow},
};

/// What contrast turns about, in sRGB: middle grey.
const PIVOT: f32 = 0.46;
/// The share of the brightest part's excess that goes to all three, so that a highlight turns white, as on film.
const SPILL: f32 = 0.3;

/// What becomes of light above white.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Highlights {
    Clipped,
    /// Up to [`PEAK`], in a picture that [has them](Picture::has_highlights).
    Kept,
    /// Pressed into the range below white, to show a scene for HDR on any screen.
    ToneMapped,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Effects {
    gain: f32,
    contrast: f32,
    saturation: f32,
    vignette: f32,
    bloom: f32,
    /// In heights of the frame.
    bloom_size: f64,
    stored: Encoding,
    highlights: Highlights,
    projection: Projection,
}

impl Effects {
    /// `None` where the frame is finished as it is `stored`.
    pub fn of(
        looks: &[(Look, f64)],
        stored: Encoding,
        projection: Projection,
        highlights: Highlights,
    ) -> Option<Self> {
        let mean = |number: fn(&LookNumbers) -> f64| Look::mean(looks, |look| number(&look.numbers));
        (stored == Encoding::Wide || highlights == Highlights::ToneMapped).then(|| Self {
            stored,
            highlights,
            projection,
            gain: mean(|it| it.exposure).exp2() as f32,
            contrast: mean(|it| it.contrast) as f32,
            saturation: mean(|it| it.saturation) as f32,
            vignette: mean(|it| it.vignette) as f32,
            bloom: mean(|it| it.bloom) as f32,
            bloom_size: mean(|it| it.bloom_size) / f64::from(NOMINAL_HEIGHT),
        })
    }

    /// How a frame in these looks is stored until its effects are applied.
    pub fn encoding(looks: &[(Look, f64)]) -> Encoding {
        let is_plain = |(look, _): &(Look, f64)| {
            let it = &look.numbers;
            look.stays_within_white()
                && [it.exposure, it.contrast, it.saturation, it.vignette, it.bloom]
                    == [0.0, 1.0, 1.0, 0.0, 0.0]
        };
        if looks.iter().all(is_plain) { Encoding::Srgb } else { Encoding::Wide }
    }

    /// Turns a whole frame that was stored so into sRGB.
    pub fn finish(&self, picture: &mut Picture) {
        let size = Size { width: picture.width, height: picture.height };
        let glow = self.bright(size).map(|mut bright| {
            bright.add(picture, 0);
            self.glow(bright)
        });
        self.apply(picture, 0, size.height, glow.as_ref());
    }

    /// `None` without bloom.
    pub fn bright(&self, size: Size) -> Option<Bright> {
        (self.bloom > 0.0).then(|| Bright::new(size, self.projection, self.gain))
    }

    pub fn glow(&self, bright: Bright) -> Glow {
        bright.spread(self.bloom, self.bloom_size)
    }

    /// Finishes `strip`, which has the rows from `top` on of a frame of that `height`.
    pub fn apply(&self, strip: &mut Picture, top: usize, height: usize, glow: Option<&Glow>) {
        let width = strip.width;
        let vignette = Vignette::new(Size { width, height }, self.projection);
        let [red, green, blue] = strip.planes.each_mut().map(|plane| plane.par_chunks_mut(width));
        (top..height, red, green, blue).into_par_iter().for_each(|(y, red, green, blue)| {
            let glow = glow.map(|glow| glow.around(y));
            let place = vignette.row(y);
            dispatch!(Level::new(), simd => self.grade(simd, [red, green, blue], glow, place));
        });
        strip.has_highlights = self.highlights == Highlights::Kept;
    }

    /// One row.
    #[inline(always)]
    fn grade<S: Simd>(
        &self,
        simd: S,
        mut planes: [&mut [u16]; 3],
        glow: Option<([[&[f32]; 2]; 3], f32)>,
        place: VignetteRow,
    ) {
        let width = planes[0].len();
        let mut graded = Colours::BLACK;
        // Encoding is a loop of its own, as one long chain of operations would not overlap with the next.
        for left in (0..width).step_by(TILE) {
            let columns = left..width.min(left + TILE);
            for (run, at) in columns.clone().step_by(RUN).enumerate() {
                let from_centre = load(simd, place.columns, at) * place.weight + place.own;
                let shade = (from_centre * (2.0 - from_centre)).mul_add(-self.vignette, 1.0);
                let mut light = [shade; 3];
                let shade = shade * shade;
                for (part, light) in light.iter_mut().enumerate() {
                    *light = self.stored.load(simd, &planes[part][at..]) * self.gain;
                    if let Some((rows, share)) = glow {
                        *light += between(simd, (rows[part], share), at);
                    }
                    *light *= shade;
                }
                let grey = luminance(light);
                let brightest = light[0].max(light[1]).max(light[2]);
                let (gain, spill) = match self.highlights {
                    Highlights::Clipped => (f32x16::splat(simd, 1.0), (brightest - 1.0).max(0.0) * SPILL),
                    Highlights::Kept => shoulder(brightest, 2.0, PEAK),
                    Highlights::ToneMapped => shoulder(brightest, 0.6, 1.0),
                };
                for (row, light) in graded.0.iter_mut().zip(light) {
                    set(row, run, (light - grey).mul_add(self.saturation, grey).mul_add(gain, spill));
                }
            }
            for (plane, light) in planes.iter_mut().zip(&graded.0) {
                self.encode(simd, light, &mut plane[columns.clone()]);
            }
        }
    }

    #[inline(always)]
    fn encode<S: Simd>(&self, simd: S, light: &[f32], plane: &mut [u16]) {
        if self.highlights == Highlights::Kept {
            srgb::store_with(
                simd,
                light,
                plane,
                #[inline(always)]
                |light| {
                    let encoded = srgb::encode_highlights(light);
                    (self.with_contrast(encoded.min(1.0)) + (encoded - 1.0).max(0.0)) * 0.5
                },
            );
        } else if self.contrast == 1.0 {
            Encoding::Srgb.store(simd, light, plane);
        } else {
            srgb::store_with(
                simd,
                light,
                plane,
                #[inline(always)]
                |light| self.with_contrast(srgb::encode(light.min(1.0))),
            );
        }
    }

    /// An S-curve that keeps black, white and middle grey, and has the contrast as its slope at the last. It is
    /// Schlick's gain function (1994).
    #[inline(always)]
    fn with_contrast<S: Simd>(&self, encoded: f32x16<S>) -> f32x16<S> {
        if self.contrast == 1.0 {
            return encoded;
        }
        let off = encoded - PIVOT;
        let share = (off * (1.0 / (1.0 - PIVOT))).max(off * (-1.0 / PIVOT));
        off * self.contrast / share.mul_add(self.contrast - 1.0, 1.0) + PIVOT
    }
}

/// A factor on a colour, and the white to add, that bend its `brightest` part from `knee` on towards `peak`. The more
/// it loses, the whiter it gets.
#[inline(always)]
fn shoulder<S: Simd>(brightest: f32x16<S>, knee: f32, peak: f32) -> (f32x16<S>, f32x16<S>) {
    let (brightest, excess) = (brightest.max(knee), (brightest - knee).max(0.0));
    let shown = excess / excess.mul_add(1.0 / (peak - knee), 1.0) + knee;
    let kept = shown / brightest;
    let whiteness = (1.0 - kept) * (1.0 - kept);
    (kept * (1.0 - whiteness), shown * whiteness)
}

#[cfg(test)]
mod tests {
    use super::*;
    use script::read;

    /// Its cells for the bloom are two pixels wide, and do not fill the width.
    const SIZE: Size = Size { width: 541, height: 270 };

    /// The rows of a grey frame with a white spot around `spot`, after the effects of `look`.
    fn finished(look: &str, projection: Projection, spot: Option<[usize; 2]>) -> Vec<Vec<f32>> {
        let look = read(&format!("[look]\n{look}\n[[keyframe]]")).unwrap().look.at_rest(&Default::default());
        let level = |at: usize| {
            let is_lit =
                |[x, y]: [usize; 2]| x.abs_diff(at % SIZE.width).max(y.abs_diff(at / SIZE.width)) < 6;
            if spot.is_some_and(is_lit) { u16::MAX } else { 8000 }
        };
        let plane: Vec<u16> = (0..SIZE.width * SIZE.height).map(level).collect();
        let mut picture = Picture::new(SIZE.width, SIZE.height, std::array::from_fn(|_| plane.clone()));
        Effects::of(&[(look, 1.0)], Encoding::Wide, projection, Highlights::Clipped)
            .unwrap()
            .finish(&mut picture);
        let levels = |row: &[u16]| row.iter().map(|&level| f32::from(level) / 257.0).collect();
        picture.planes[0].chunks(SIZE.width).map(levels).collect()
    }

    fn range(row: &[f32]) -> f32 {
        row.iter().copied().fold(0.0, f32::max) - row.iter().copied().fold(255.0, f32::min)
    }

    #[test]
    fn a_glow_crosses_the_edges_that_meet_as_it_crosses_any_column() {
        const BLOOM: &str = "bloom = 0.2\nbloom_size = 200";
        for projection in [Projection::Equirectangular, Projection::Exponential] {
            let at_edge = finished(BLOOM, projection, Some([10, 135])).swap_remove(135);
            let mut amid = finished(BLOOM, projection, Some([10 + 270, 135])).swap_remove(135);
            amid.rotate_left(270);
            assert!(at_edge[540] > at_edge[270] + 10.0, "{projection:?}");
            let most = at_edge.iter().zip(&amid).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(most < 2.0, "{projection:?}: {most}");
        }
        let flat = finished(BLOOM, Projection::Flat, Some([10, 135])).swap_remove(135);
        assert_eq!(flat[540], flat[270]);
        let sphere = finished(BLOOM, Projection::Equirectangular, Some([100, 12]));
        assert!(range(&sphere[0]) < 0.1 && sphere[0][400] > sphere[135][400] + 1.0);
    }

    #[test]
    fn a_vignette_leaves_no_crease_where_edges_meet() {
        let sphere = finished("vignette = 0.5", Projection::Equirectangular, None);
        assert!(range(&sphere[135]) > 5.0 && range(&sphere[135][..10]) < 0.5);
        assert!(range(&sphere[0]) < 1.0 && range(&sphere[269]) < 1.0);
        assert_eq!(range(&finished("vignette = 0.5", Projection::Exponential, None).concat()), 0.0);
    }
}
