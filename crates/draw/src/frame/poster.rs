//! A frame that is too large to hold, as strips from top to bottom.

use base::error::Result;
use model::{Kind, Scene, Size, limits};
use motion::{Content, Flat, Framing, Shot};
use picture::Picture;

use super::{
    direct, finish::Finish, flat::Strategy, pyramid::Pyramid, renderer::Renderer, resources::Resources,
    window::Window,
};

/// A frame with more pixels is drawn a window at a time, since its tiles take several times its own memory.
const WHOLE_PIXELS: usize = 4096 * 2176;
pub const WINDOW: Size = Size { width: 1024, height: 512 };
pub const STRIP_PIXELS: usize = 8192 * 4608;

pub struct Poster<'a> {
    resources: &'a Resources,
    framing: Framing,
    flat: Flat,
    finish: Finish,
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
    pub fn new(renderer: &'a Renderer, shot: Shot) -> Option<Self> {
        let finish = Finish::of(&shot, renderer.resources.highlights);
        let Shot { framing, content: Content::Flat(flat), .. } = shot else {
            return None;
        };
        let strip_rows = STRIP_PIXELS / framing.size.width / WINDOW.height * WINDOW.height;
        Some(Self { resources: &renderer.resources, framing, flat, finish, strip_rows })
    }

    /// With bloom or form, all strips are drawn before the first is handed out.
    pub fn strips(&self) -> Result<Box<dyn Iterator<Item = Result<Picture>> + '_>> {
        Ok(Box::new(self.finish.strips(self.framing.size, self.strip_rows, |strip| self.draw(strip))?))
    }

    fn draw(&self, strip: Window) -> Result<Picture> {
        let Self { resources, framing, flat, .. } = self;
        let mut picture = Picture::black(strip.width, strip.height).with_heights(flat.has_heights());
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
                        vec![direct::picture(resources, framing, flat, per_pixel, window)?]
                    }
                    Strategy::Pyramid => pyramid.draw()?,
                };
                parts.iter().for_each(|part| picture.paste(part, window.x, window.y - strip.y));
            }
        }
        Ok(picture)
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
            ("[look]\nstyle = 'porcelain'\nbloom = 1", None),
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
            let poster =
                Poster { strip_rows: 64, ..Poster::new(&renderer, renderer.timeline.at(1.0)).unwrap() };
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
