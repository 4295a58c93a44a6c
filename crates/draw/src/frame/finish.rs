//! The last step of every picture: the calming of dust, the look's form and effects, and then the overlay.

use base::error::Result;
use model::Size;
use motion::{Content, Flat, Overlay, Shot};
use paint::{Effects, Form, Heights, Highlights, Shading, calm_dust};
use picture::{Picture, srgb::Encoding};
use rayon::prelude::*;

use super::{landscape, overlay, window::Window};

/// Where there are several strips, the overlay is drawn with this many pixels, and enlarged.
pub const OVERLAY_PIXELS: usize = 5120 * 2880;

pub struct Finish {
    /// If it may have dust: how the frame is stored, and how far the dust is calmed.
    dust: Option<(Encoding, f32)>,
    form: Option<Form>,
    effects: Option<Effects>,
    overlay: Overlay,
}

impl Finish {
    pub fn of(Shot { framing, content, overlay }: &Shot, highlights: Highlights) -> Self {
        let plain = Self { dust: None, form: None, effects: None, overlay: overlay.clone() };
        let effects =
            |flat: &Flat, stored| Effects::of(&flat.styling.looks, stored, framing.projection, highlights);
        match content {
            Content::Flat(flat) => {
                let stored = Effects::encoding(&flat.styling.looks);
                let dust = flat.has_dust().then_some((stored, flat.detail as f32));
                Self {
                    dust,
                    form: Form::of(&flat.styling.looks, framing.projection),
                    effects: effects(flat, stored),
                    ..plain
                }
            }
            Content::Landscape(flat, moments) => {
                Self { effects: effects(flat, landscape::encoding(flat, moments)), ..plain }
            }
            Content::Buddhabrot(_) => plain,
        }
    }

    pub fn whole(&self, picture: Picture) -> Picture {
        self.with_overlay(self.with_effects(picture))
    }

    /// The first half, which the frames of a hold share.
    pub fn with_effects(&self, mut picture: Picture) -> Picture {
        let shading = self.form.as_ref().map(|form| {
            let mut heights = Heights::new(Size { width: picture.width, height: picture.height });
            heights.add(&picture, 0);
            form.shading(&heights)
        });
        self.shape(&mut picture, 0, shading.as_ref());
        self.effects.inspect(|effects| effects.finish(&mut picture));
        picture
    }

    /// All that needs the heights, for the frame's rows from `top` on.
    fn shape(&self, strip: &mut Picture, top: usize, shading: Option<&Shading>) {
        self.dust.inspect(|&(encoding, share)| calm_dust(strip, encoding, share));
        shading.inspect(|shading| shading.apply(strip, top));
        strip.heights = None;
    }

    pub fn with_overlay(&self, mut picture: Picture) -> Picture {
        overlay::draw(&self.overlay, &mut picture);
        picture
    }

    /// Has `draw` draw a frame in strips of some `rows`, and finishes each. Form needs the heights of the whole frame, and bloom
    /// its light. So for each of them, several strips are all drawn once before the first is handed out.
    pub fn strips(
        &self,
        size: Size,
        rows: usize,
        draw: impl Fn(Window) -> Result<Picture>,
    ) -> Result<impl Iterator<Item = Result<Picture>>> {
        let strips = Vec::from_iter(Window::whole(size).cut(size.width, rows));
        let is_whole = strips.len() == 1;
        let mut shading = None;
        if let Some(form) = self.form.as_ref().filter(|_| !is_whole) {
            let mut heights = Heights::new(size);
            strips.iter().try_for_each(|&strip| draw(strip).map(|picture| heights.add(&picture, strip.y)))?;
            shading = Some(form.shading(&heights));
        }
        let draw = move |strip: Window| -> Result<Picture> {
            let mut picture = draw(strip)?;
            if !is_whole {
                self.shape(&mut picture, strip.y, shading.as_ref());
            }
            Ok(picture)
        };
        let mut glow = None;
        if !is_whole
            && let Some(effects) = self.effects
            && let Some(mut bright) = effects.bright(size)
        {
            for &strip in &strips {
                bright.add(&draw(strip)?, strip.y);
            }
            glow = Some(effects.glow(bright));
        }
        let foil = (!is_whole && self.overlay != Overlay::NONE).then(|| Foil::new(&self.overlay, size));
        Ok(strips.into_iter().map(move |strip| {
            let mut picture = draw(strip)?;
            if is_whole {
                return Ok(self.whole(picture));
            }
            self.effects.inspect(|effects| effects.apply(&mut picture, strip.y, size.height, glow.as_ref()));
            foil.iter().for_each(|foil| foil.lay_on(&mut picture, strip.y, size));
            Ok(picture)
        }))
    }
}

/// What an overlay makes of black and of white. It makes of any other level what lies between.
struct Foil([Picture; 2]);

impl Foil {
    fn new(overlay: &Overlay, size: Size) -> Self {
        let scale = (OVERLAY_PIXELS as f64 / (size.width * size.height) as f64).sqrt().min(1.0);
        let [width, height] = [size.width, size.height].map(|side| (side as f64 * scale).ceil() as usize);
        Self([0, u16::MAX].map(|level| {
            let mut picture =
                Picture::new(width, height, std::array::from_fn(|_| vec![level; width * height]));
            overlay::draw(overlay, &mut picture);
            picture
        }))
    }

    /// `strip` has the rows from `top` on of a frame of that `size`.
    fn lay_on(&self, strip: &mut Picture, top: usize, size: Size) {
        let Picture { width, height, .. } = self.0[0];
        // The two own pixels around one of the frame's, and how near the second is.
        let around = |at: usize, side: usize, own: usize| {
            let place = ((at as f64 + 0.5) * own as f64 / side as f64 - 0.5).clamp(0.0, own as f64 - 1.0);
            (place as usize, (place as usize + 1).min(own - 1), place.fract() as f32)
        };
        let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
        let columns: Vec<_> = (0..size.width).map(|x| around(x, size.width, width)).collect();
        for (channel, plane) in strip.planes.iter_mut().enumerate() {
            plane.par_chunks_mut(size.width).enumerate().for_each(|(row, levels)| {
                let (upper, lower, share) = around(top + row, size.height, height);
                let [black, white] = self.0.each_ref().map(|picture| {
                    let [upper, lower] =
                        [upper, lower].map(|y| &picture.planes[channel][y * width..][..width]);
                    Vec::from_iter(upper.iter().zip(lower).map(|(&a, &b)| mix(a.into(), b.into(), share)))
                });
                for (level, &(left, right, share)) in levels.iter_mut().zip(&columns) {
                    let [black, white] = [&black, &white].map(|row| mix(row[left], row[right], share));
                    *level = (mix(black, white, f32::from(*level) / f32::from(u16::MAX)) + 0.5) as u16;
                }
            });
        }
    }
}
