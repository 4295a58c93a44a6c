//! One frame of a scene in each built-in palette, or in each style, as a sheet of labelled thumbnails.

use base::error::{Error, Result};
use draw::frame::{self, Renderer};
use model::{Film, FilmTime, Palette, Scene, Size};
use motion::{Overlay, Shot, Styling};
use picture::Picture;
use script::{STYLES, style};

use super::{
    shrunk,
    storyboard::canvas::{ACCENT, INK, SheetCanvas},
};

const THUMBNAIL_PIXELS: usize = 480 * 270;
const MARGIN: usize = 24;
const GAP: usize = 12;
const LABEL: usize = 32;
/// The room that a name needs.
const LEAST_WIDTH: usize = 130;

/// A name, its look, and whether the scene has that.
type Choice = (&'static str, Styling, bool);

/// Each takes the place of the first layer's.
pub fn palettes(film: &Film, time: f64, options: &frame::Options) -> Result<Picture> {
    let FilmTime { dive, in_dive: time, .. } = film.at(time);
    let scene = &*film.dives[dive].heard()?;
    draw(scene, time, options, |own| {
        let choice = |(name, palette): (_, Palette)| {
            let mut styling = own.clone();
            for first in styling.looks.iter_mut().map(|(look, _)| &mut look.layers[0]) {
                first.palette = Palette::new(palette.stops(), first.palette.shape());
            }
            let is_own = styling == *own;
            (name, styling, is_own)
        };
        Ok(Palette::built_ins().map(choice).collect())
    })
}

pub fn styles(film: &Film, time: f64, options: &frame::Options) -> Result<Picture> {
    let FilmTime { dive, in_dive: time, .. } = film.at(time);
    let scene = &*film.dives[dive].heard()?;
    draw(scene, time, options, |own| {
        let choice = |(name, _)| {
            let look =
                scene.in_theme(style(name).map_err(Error::input)?, time).at_rest(&scene.music.now(time, 0.0));
            let is_own = own.looks[0].0.origin == look.origin;
            Ok((name, Styling { looks: vec![(look, 1.0)], frame: None }, is_own))
        };
        STYLES.into_iter().map(choice).collect()
    })
}

fn draw(
    scene: &Scene,
    time: f64,
    options: &frame::Options,
    choices: impl Fn(&Styling) -> Result<Vec<Choice>>,
) -> Result<Picture> {
    if !scene.kind.has_counts() {
        return Err(Error::input(format!("{}: a Buddhabrot has no palette or style", scene.origin(None))));
    }
    let small = shrunk(scene, THUMBNAIL_PIXELS);
    let renderer = Renderer::new(&small, options)?;
    let shot = Shot { overlay: Overlay::NONE, ..renderer.timeline.at(time) };
    let choices = choices(&renderer.timeline.styling(time))?;

    let Size { width, height } = small.video.size;
    let cell_width = width.max(LEAST_WIDTH) + GAP;
    let cell_height = height + LABEL + GAP;
    let columns = if height > width { 6 } else { 4 };
    let rows = choices.len().div_ceil(columns);
    let mut canvas =
        SheetCanvas::new(2 * MARGIN + columns * cell_width - GAP, 2 * MARGIN + rows * cell_height - GAP);
    for (index, (name, styling, is_own)) in choices.into_iter().enumerate() {
        let (x, y) = (MARGIN + index % columns * cell_width, MARGIN + index / columns * cell_height);
        canvas.paste(&renderer.draw(shot.restyled(&styling))?, x, y);
        canvas.write(name, 19.0, [x, y + height + 4], 0.0, if is_own { ACCENT } else { INK });
    }
    Ok(canvas.0)
}
