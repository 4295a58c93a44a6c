//! A whole video in one picture: thumbnails above a plot.

pub(super) mod canvas;
pub mod plot;

use base::error::Result;
use draw::frame::{self, Renderer};
use model::{Scene, Seconds};
use motion::{Camera, telling_times};
use picture::Picture;
use rayon::prelude::*;

use self::canvas::{ACCENT, Area, FAINT, INK, SheetCanvas};
use super::shrunk;

pub const MOST_THUMBNAILS: usize = 400;
const THUMBNAIL_PIXELS: usize = 320 * 180;
/// Of the thumbnails and the gaps between them together, where their shape allows.
const WIDTH: usize = 1650;
const MARGIN: usize = 24;
const GAP: usize = 10;
const TITLE: usize = 44;
const LABEL: usize = 26;

/// `count` thumbnails; or by default whole rows that have all keyframes, within reason, and some times between.
pub fn draw(scene: &Scene, count: Option<usize>, options: &frame::Options) -> Result<Picture> {
    let mut small = shrunk(scene, THUMBNAIL_PIXELS);
    // Fades would black out the first and the last thumbnail.
    (small.video.fade_in, small.video.fade_out, small.video.shutter, small.overlays.readout) =
        (0.0, 0.0, 0.0, None);
    let cell_width = small.video.size.width.max(150) + GAP;
    let cell_height = small.video.size.height + LABEL + GAP;
    let columns = (WIDTH / cell_width).max(1);
    let count = count.unwrap_or((2 * scene.keyframes.len()).clamp(20, 100).next_multiple_of(columns));
    let moments = telling_times(scene, count);
    let renderer = Renderer::new(&small, options)?;
    let thumbnails: Vec<Picture> =
        moments.par_iter().map(|moment| renderer.still(moment.time)).collect::<Result<_>>()?;

    let width = columns * cell_width - GAP;
    let plot_top = MARGIN + TITLE + moments.len().div_ceil(columns) * cell_height;
    let plot_height = if scene.duration() > 0.0 { plot::HEIGHT } else { 0 };
    let mut canvas = SheetCanvas::new(width + 2 * MARGIN, plot_top + plot_height + MARGIN);
    let video = &scene.video;
    let frames = scene.frame_count();
    let facts =
        format!("{}  ·  {frames} frames  ·  {}  ·  {} fps", Seconds(scene.duration()), video.size, video.fps);
    canvas.write(scene.name.rsplit(['/', '\\']).next().unwrap_or_default(), 22.0, [MARGIN, MARGIN], 0.0, INK);
    canvas.write(&facts, 15.0, [MARGIN + width, MARGIN + 7], 1.0, FAINT);

    let camera = Camera::of(scene);
    for (index, (moment, thumbnail)) in moments.iter().zip(&thumbnails).enumerate() {
        let (x, y) = (MARGIN + index % columns * cell_width, MARGIN + TITLE + index / columns * cell_height);
        canvas.paste(thumbnail, x, y);
        let below = y + thumbnail.height;
        let time = Seconds(moment.time);
        match moment.keyframe {
            Some(keyframe) => {
                canvas.fill(Area { x, y: below, width: thumbnail.width, height: 2 }, ACCENT, 1.0);
                canvas.write(&format!("{time}  #{}", keyframe + 1), 14.0, [x, below + 4], 0.0, ACCENT);
            }
            None => canvas.write(&time.to_string(), 14.0, [x, below + 4], 0.0, INK),
        }
        let zoom = format!("×{:.2}", camera.view(moment.time).zoom);
        canvas.write(&zoom, 14.0, [x + cell_width - GAP, below + 4], 1.0, FAINT);
    }
    if plot_height > 0 {
        let area = Area { x: MARGIN, y: plot_top, width, height: plot_height };
        plot::draw(&mut canvas, area, scene, |time| renderer.limit(time));
    }
    Ok(canvas.0)
}
