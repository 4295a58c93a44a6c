//! A frame that is too large to hold, as strips from top to bottom.

use base::error::Result;
use model::{Kind, Scene, Size, limits};
use motion::{Content, Flat, Framing, Overlay, Shot};
use paint::Effects;
use picture::Picture;
use rayon::prelude::*;

use super::{
    direct, flat::Strategy, overlay, pyramid::Pyramid, renderer::Renderer, resources::Resources,
    window::Window,
};

/// A frame with more pixels is drawn a window at a time, since its tiles take several times its own memory.
const WHOLE_PIXELS: usize = 4096 * 2176;
pub const WINDOW: Size = Size { width: 1024, height: 512 };
pub const STRIP_PIXELS: usize = 8192 * 4608;
/// Where there are several strips, the overlay is drawn with this many pixels, and enlarged.
pub const OVERLAY_PIXELS: usize = 5120 * 2880;

pub struct Poster<'a> {
    resources: &'a Resources,
    framing: Framing,
    flat: Flat,
    overlay: Overlay,
    strip_rows: usize,
}

impl<'a> Poster<'a> {
    /// Whether a scene's stills are drawn so. Landscapes and Buddhabrots cannot be.
    pub fn is_wanted(scene: &Scene) -> bool {
        let Size { width, height } = scene.video.size;
        scene.kind == Kind::Flat && (width * height > WHOLE_PIXELS || width.max(height) > limits::WHOLE_SIDE)
    }

    /// Whether one has several strips.
    pub fn takes_long(scene: &Scene) -> bool {
        Self::is_wanted(scene) && scene.video.size.width * scene.video.size.height > STRIP_PIXELS
    }

    /// `None` for a frame that is not flat.
    pub fn new(renderer: &'a Renderer, time: f64) -> Option<Self> {
        let Shot { framing, content: Content::Flat(flat), overlay } = renderer.timeline.at(time) else {
            return None;
        };
        let strip_rows = STRIP_PIXELS / framing.size.width / WINDOW.height * WINDOW.height;
        Some(Self { resources: &renderer.resources, framing, flat, overlay, strip_rows })
    }

    /// With bloom, all strips are drawn once before the first is handed out.
    pub fn strips(&self) -> Result<impl Iterator<Item = Result<Picture>>> {
        let Framing { size, projection, .. } = self.framing;
        let effects = Effects::of(&self.flat.styling.looks, projection, self.resources.highlights);
        let strips = Vec::from_iter(Window::whole(size).cut(size.width, self.strip_rows));
        let is_whole = size.height <= self.strip_rows;
        let mut glow = None;
        if let Some((effects, mut bright)) =
            effects.filter(|_| !is_whole).and_then(|it| Some((it, it.bright(size)?)))
        {
            for &strip in &strips {
                bright.add(&self.draw(strip)?, strip.y);
            }
            glow = Some(effects.glow(bright));
        }
        let foil = (!is_whole && self.overlay != Overlay::NONE).then(|| Foil::new(&self.overlay, size));
        Ok(strips.into_iter().map(move |strip| {
            let mut picture = self.draw(strip)?;
            let highlights = self.resources.highlights;
            if is_whole {
                Effects::finish(&self.flat.styling.looks, projection, &mut picture, highlights);
                overlay::draw(&self.overlay, &mut picture);
            } else if let Some(effects) = effects {
                effects.apply(&mut picture, (strip.y, size.height), glow.as_ref());
            }
            foil.iter().for_each(|foil| foil.lay_on(&mut picture, strip.y, size));
            Ok(picture)
        }))
    }

    fn draw(&self, strip: Window) -> Result<Picture> {
        let Self { resources, framing, flat, .. } = self;
        let mut picture = Picture::black(strip.width, strip.height);
        let strategy = Strategy::of(resources.options(), framing, flat);
        let mut pyramid = Pyramid::new(resources, true);
        for row in strip.cut(strip.width, WINDOW.height) {
            let windows = || row.cut(WINDOW.width, WINDOW.height);
            if strategy == Strategy::Pyramid {
                windows().for_each(|window| pyramid.announce(framing, flat, window));
            }
            for window in windows() {
                let parts = match strategy {
                    Strategy::Direct(per_pixel) => {
                        vec![direct::picture(resources, (framing, flat), per_pixel, window)?]
                    }
                    Strategy::Pyramid => pyramid.draw()?,
                };
                parts.iter().for_each(|part| picture.paste(part, window.x, window.y - strip.y));
            }
        }
        Ok(picture)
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

#[cfg(test)]
mod tests {
    use super::*;
    use script::read;

    use crate::frame::Options;

    #[test]
    fn strips_make_the_picture_that_is_drawn_whole() {
        for (tables, direct) in [
            ("", None),
            ("projection = 'equirectangular'\n[look]\nbloom = 1\nvignette = 0.5", None),
            ("[fractal]\nflip = true", Some(1)),
            (
                "[look]\nbloom = 1\nvignette = 0.5\nexposure = 1\n[[caption]]\ntext = 'Big'\nsize = 300\nfade = 0",
                None,
            ),
        ] {
            let text =
                format!("[video]\nsize = '1100x150'\n{tables}\n[[keyframe]]\nim = 0.3\nzoom = 3\nhold = 9");
            let renderer =
                Renderer::new(&read(&text).unwrap(), &Options { direct, ..Options::default() }).unwrap();
            let whole = renderer.still(1.0).unwrap();
            let poster = Poster { strip_rows: 64, ..Poster::new(&renderer, 1.0).unwrap() };
            let strips: Vec<Picture> = poster.strips().unwrap().map(Result::unwrap).collect();
            assert_eq!(strips.iter().map(|strip| strip.height).collect::<Vec<_>>(), [64, 64, 22]);
            for (channel, plane) in whole.planes.iter().enumerate() {
                let pieced = strips.iter().flat_map(|strip| &strip.planes[channel]);
                let unlike = plane.iter().zip(pieced).filter(|(a, b)| a.abs_diff(**b) > 3).count();
                // Other windows guess other samples.
                assert!(
                    unlike <= if direct.is_some() { plane.len() / 50 } else { 0 },
                    "{unlike} in {tables}"
                );
            }
        }
    }
}
