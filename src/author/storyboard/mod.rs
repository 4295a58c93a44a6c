//! A whole video in one picture: thumbnails above a plot.

pub(super) mod canvas;
pub mod plot;

use base::error::{Error, Result};
use draw::frame::{self, FilmRenderer};
use model::{Film, FilmTime, Seconds, Size, Zoom};
use motion::{Camera, TellingTime, telling_times};
use picture::Picture;
use rayon::prelude::*;

use self::{
    canvas::{ACCENT, Area, FAINT, INK, SheetCanvas},
    plot::Curves,
};
use super::with_video;

pub const MOST_THUMBNAILS: usize = 400;
const THUMBNAIL_PIXELS: usize = 320 * 180;
/// Of the thumbnails and the gaps between them together, where their shape allows.
const WIDTH: usize = 1650;
const MARGIN: usize = 24;
const GAP: usize = 10;
const TITLE: usize = 44;
const LABEL: usize = 26;

fn cell(film: &Film) -> Size {
    let Size { width, height } = film.video.size.shrunk(THUMBNAIL_PIXELS);
    Size { width: width.max(150) + GAP, height: height + LABEL + GAP }
}

fn columns(film: &Film) -> usize {
    (WIDTH / cell(film).width).max(1)
}

/// `count` times; or by default whole rows. One dive shows all its keyframes, within reason, and some times between.
pub fn telling(film: &Film, count: Option<usize>) -> Vec<TellingTime> {
    let whole_rows = |wanted: usize| count.unwrap_or(wanted.clamp(20, 100).next_multiple_of(columns(film)));
    if let [only] = &film.dives[..] {
        return telling_times(&only.scene, whole_rows(2 * only.scene.keyframes.len()));
    }
    let count = whole_rows(5 * film.dives.len());
    (0..count)
        .map(|index| TellingTime {
            time: film.duration * (index as f64 + 0.5) / count as f64,
            keyframe: None,
        })
        .collect()
}

pub fn every(film: &Film, step: f64) -> Result<Vec<TellingTime>> {
    let least = film.duration / MOST_THUMBNAILS as f64;
    if step <= least {
        let most = MOST_THUMBNAILS;
        return Err(Error::input(format!(
            "--every {step}: a storyboard has at most {most} frames, so it must be above {least:.2}"
        )));
    }
    let times = (0..).map(|index| f64::from(index) * step).take_while(|&time| time <= film.duration);
    Ok(times.map(|time| TellingTime { time, keyframe: None }).collect())
}

struct Thumbnail {
    picture: Picture,
    time: FilmTime,
    zoom: Zoom,
}

/// `moments` are in order.
pub fn draw(film: &Film, moments: &[TellingTime], options: &frame::Options) -> Result<Picture> {
    let cell = cell(film);
    let columns = columns(film);
    let width = columns * cell.width - GAP;
    let (thumbnails, curves) = look_through(film, moments, plot::points(width), options)?;
    let plot_top = MARGIN + TITLE + moments.len().div_ceil(columns) * cell.height;
    let plot_height = if film.duration > 0.0 { plot::HEIGHT } else { 0 };
    let mut canvas = SheetCanvas::new(width + 2 * MARGIN, plot_top + plot_height + MARGIN);
    let video = &film.video;
    let facts = format!(
        "{}  ·  {} frames  ·  {}  ·  {} fps",
        Seconds(film.duration),
        film.frame_count(),
        video.size,
        video.fps
    );
    canvas.write(film.name.rsplit(['/', '\\']).next().unwrap_or_default(), 22.0, [MARGIN, MARGIN], 0.0, INK);
    canvas.write(&facts, 15.0, [MARGIN + width, MARGIN + 7], 1.0, FAINT);

    for (index, (moment, Thumbnail { picture, time, zoom })) in moments.iter().zip(&thumbnails).enumerate() {
        let (x, y) = (MARGIN + index % columns * cell.width, MARGIN + TITLE + index / columns * cell.height);
        canvas.paste(picture, x, y);
        let below = y + picture.height;
        let opens_dive = film.dives.len() > 1 && (index == 0 || thumbnails[index - 1].time.dive != time.dive);
        let mark = moment.keyframe.map(|keyframe| format!("#{}", keyframe + 1));
        let clock = Seconds(moment.time);
        match mark.or(opens_dive.then(|| format!("dive {}", time.dive + 1))) {
            Some(mark) => {
                canvas.fill(Area { x, y: below, width: picture.width, height: 2 }, ACCENT, 1.0);
                canvas.write(&format!("{clock}  {mark}"), 14.0, [x, below + 4], 0.0, ACCENT);
            }
            None => canvas.write(&clock.to_string(), 14.0, [x, below + 4], 0.0, INK),
        }
        canvas.write(&format!("×{zoom:.2}"), 14.0, [x + cell.width - GAP, below + 4], 1.0, FAINT);
    }
    if plot_height > 0 {
        plot::draw(&mut canvas, Area { x: MARGIN, y: plot_top, width, height: plot_height }, film, &curves);
    }
    Ok(canvas.0)
}

/// One dive after another, so that each is surveyed once. The curves have so many `points`.
fn look_through(
    film: &Film,
    moments: &[TellingTime],
    points: usize,
    options: &frame::Options,
) -> Result<(Vec<Thumbnail>, Curves)> {
    // Fades would black out the first and the last thumbnail.
    let mut small = with_video(film, |video| {
        *video =
            model::Video { size: video.size.shrunk(THUMBNAIL_PIXELS), shutter: 0.0, ..video.without_fades() };
    });
    small.overlays.readout = None;
    small.dives.iter_mut().for_each(|dive| dive.scene.overlays.readout = None);
    let renderer = FilmRenderer::new(&small, options);
    let mut thumbnails = Vec::new();
    let mut curves = Curves::default();
    for (index, dive) in small.dives.iter().enumerate() {
        let own = |times: &mut dyn Iterator<Item = f64>| {
            Vec::from_iter(times.map(|it| film.at(it)).filter(|it| it.dive == index))
        };
        let camera = Camera::of(&dive.scene);
        let times = own(&mut moments.iter().map(|moment| moment.time));
        if let Some(&first) = times.first() {
            let reel = renderer.reel(first)?;
            let thumbnail =
                |&time| Ok(Thumbnail { picture: reel.still(time)?, time, zoom: camera.zoom(time.in_dive) });
            thumbnails.extend(times.par_iter().map(thumbnail).collect::<Result<Vec<_>>>()?);
        }
        let surveyed = renderer.dive(index)?;
        for time in own(&mut plot::even_times(film.duration, points)) {
            curves.push(&camera, time.in_dive, surveyed.limit(time.in_dive));
        }
    }
    Ok((thumbnails, curves))
}
