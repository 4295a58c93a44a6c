//! The best of a video: frames for its thumbnail, and a stretch for a short.

use std::ops::Range;

use base::error::Result;
use draw::frame::{self, FilmRenderer};
use media::music::Role;
use model::{Dive, Film, FilmTime, Overlays, Projection, Size, Video};
use motion::telling_times;
use picture::Picture;
use rayon::prelude::*;

use super::{
    compose::{Brief, Score},
    with_video,
};

/// So many frames are judged, at this size, in at most so many dives and tracks.
const GLANCES: usize = 120;
const GLANCE_PIXELS: usize = 128 * 72;
const MOST_DIVES: usize = 24;
/// A frame's design is what is left of it in so many squares along its shorter side.
const SQUARES: usize = 6;
/// A keyframe shows a shape whole, and counts so many times.
const SHAPE: f64 = 1.3;
/// Mean colours that are further apart than this, of 1, make two thumbnails a real choice.
const OTHER_COLOURS: f64 = 0.2;
/// A short that has a drop runs this share of its length before it.
const RUN_UP: f64 = 0.2;

/// A frame that has been judged.
#[derive(Debug, Clone, Copy)]
pub struct Glance {
    pub time: FilmTime,
    appeal: f64,
    colour: [f64; 3],
}

/// The film as a plain screen shows it, though it be for 360° or a dome.
pub fn flat(film: &Film) -> Film {
    with_video(film, |video| video.projection = Projection::Flat)
}

/// The same with nothing over its frames, and with at most so many `pixels`.
pub fn bare(film: &Film, pixels: usize) -> Film {
    let mut bare = with_video(&flat(film), |video| {
        *video = Video { size: video.size.shrunk(pixels), shutter: 0.0, ..video.without_fades() }
    });
    bare.overlays = Overlays::default();
    bare.dives.iter_mut().for_each(|dive| dive.scene.overlays = Overlays::default());
    bare
}

/// In order of time. There is at least one.
pub fn glances(film: &Film, options: &frame::Options) -> Result<Vec<Glance>> {
    let small = bare(film, GLANCE_PIXELS);
    let renderer = FilmRenderer::new(&small, options);
    let dives = film.dives.iter().enumerate().step_by(film.dives.len().div_ceil(MOST_DIVES));
    let count = GLANCES / dives.len();
    let mut glances = Vec::new();
    for (index, dive) in dives {
        let own = renderer.dive(index)?;
        let glance = |(in_dive, weight): (f64, f64)| {
            let (appeal, colour) = judge(&own.still(in_dive)?);
            Ok(Glance {
                time: FilmTime { dive: index, in_dive, in_film: dive.start() + in_dive },
                appeal: weight * appeal,
                colour,
            })
        };
        glances.extend(candidates(dive, count).into_par_iter().map(glance).collect::<Result<Vec<_>>>()?);
    }
    Ok(glances)
}

/// Times of a dive, each with a factor on its appeal. All dives start alike, so that comes last.
fn candidates(dive: &Dive, count: usize) -> Vec<(f64, f64)> {
    let weight = |keyframe: Option<usize>| keyframe.map_or(1.0, |index| if index == 0 { 0.1 } else { SHAPE });
    telling_times(&dive.scene, count + 1).into_iter().map(|it| (it.time, weight(it.keyframe))).collect()
}

/// How well a picture would stand out at the size of a stamp, and its mean colour. It needs large forms, detail and colour alike.
fn judge(picture: &Picture) -> (f64, [f64; 3]) {
    let Picture { width, height, .. } = *picture;
    let pixel = |at: usize| picture.planes.each_ref().map(|plane| f64::from(plane[at]) / f64::from(u16::MAX));
    let luma = |at: usize| picture::luminance(pixel(at).map(|part| part as f32)) as f64;
    let all = || 0..width * height;
    let side = width.min(height).div_ceil(SQUARES);
    let square = |(left, top): (usize, usize)| {
        mean(
            (top..height.min(top + side))
                .flat_map(|y| (left..width.min(left + side)).map(move |x| luma(y * width + x))),
        )
    };
    let corners =
        (0..height).step_by(side).flat_map(|top| (0..width).step_by(side).map(move |left| (left, top)));
    let level = mean(all().map(luma));
    let design = mean(corners.map(square).map(|own| (own - level).powi(2))).sqrt();
    let detail = mean(all().skip(1).map(|at| (luma(at) - luma(at - 1)).abs().min(0.08)));
    let chroma =
        mean(all().map(pixel).map(|[red, green, blue]| red.max(green).max(blue) - red.min(green).min(blue)));
    let appeal = (design.min(0.16) * detail * (chroma + 0.1) * level.min(0.4)).sqrt();
    (appeal, [0, 1, 2].map(|part| mean(all().map(|at| pixel(at)[part]))))
}

fn mean(numbers: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = numbers.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// Up to `count` that differ, the best first.
pub fn for_thumbnails(glances: &[Glance], count: usize, duration: f64) -> Vec<Glance> {
    let mut left = glances.to_vec();
    let mut chosen = Vec::<Glance>::new();
    while chosen.len() < count && !left.is_empty() {
        let merit = |glance: &Glance| {
            let unlike = |other: &Glance| {
                let colours =
                    (0..3).map(|part| (glance.colour[part] - other.colour[part]).abs()).sum::<f64>()
                        / OTHER_COLOURS;
                let time = (glance.time.in_film - other.time.in_film).abs() * 2.0 * count as f64
                    / duration.max(1e-9);
                (0.5 + 0.5 * colours.min(1.0)) * time.clamp(0.1, 1.0)
            };
            glance.appeal * chosen.iter().map(unlike).fold(1.0, f64::min)
        };
        let best = (0..left.len()).max_by(|&a, &b| merit(&left[a]).total_cmp(&merit(&left[b])));
        chosen.extend(best.map(|index| left.remove(index)));
    }
    chosen
}

/// The stretch of so many `seconds` with the strongest music and the best pictures. It starts on a bar where it can.
pub fn for_short(film: &Film, glances: &[Glance], seconds: f64) -> Range<f64> {
    let seconds = seconds.min(film.duration);
    let best_appeal = glances.iter().map(|glance| glance.appeal).fold(1e-9, f64::max);
    let pictures = |start: f64| {
        let near = glances
            .iter()
            .filter(|it| (start - seconds / 2.0..start + 1.5 * seconds).contains(&it.time.in_film));
        mean(near.map(|glance| glance.appeal / best_appeal))
    };
    let by_pictures = glances.iter().map(|glance| (glance.time.in_film - seconds / 2.0, 0.0));
    let starts = by_pictures.chain(strong_starts(film, seconds));
    let merits =
        starts.map(|(start, music)| (start.clamp(0.0, film.duration - seconds), music + pictures(start)));
    let (start, _) = merits.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    start..start + seconds
}

/// A time of the film for each section of its music, with the merit of the `seconds` from there on.
fn strong_starts(film: &Film, seconds: f64) -> Vec<(f64, f64)> {
    let mut starts = Vec::new();
    for track in film.soundtrack.iter().step_by(film.soundtrack.len().div_ceil(MOST_DIVES).max(1)) {
        let brief = Brief { music: track.audio.file.to_string_lossy().into(), ..Brief::default() };
        // A track that is too short to have sections has no best one.
        let Ok(score) = Score::of(&brief, "".as_ref()) else { continue };
        let energy_at = |time: f64| {
            (0..score.sections.len())
                .find(|&it| score.times(it).contains(&time))
                .map_or(0.0, |it| score.sections[it].energy)
        };
        let bar = f64::from(score.beats.per_bar);
        for section in &score.sections {
            let is_drop = section.role == Role::Drop;
            let run_up = if is_drop { (RUN_UP * seconds / (bar * score.beat())).round() * bar } else { 0.0 };
            let start = score.beats.time_of(section.beat as f64 - run_up).max(0.0);
            let energy = mean((0..20).map(|step| energy_at(start + seconds * f64::from(step) / 20.0)));
            let in_film = track.times.start + start - track.audio.start;
            if in_film >= track.times.start && in_film + seconds <= track.times.end {
                starts.push((in_film, 0.5 + energy + if is_drop { 0.4 } else { 0.0 }));
            }
        }
    }
    starts
}

/// The upright frame that is as wide as this one's shorter side.
pub fn upright(size: Size) -> Size {
    let width = size.width.min(size.height).next_multiple_of(2);
    Size { width, height: (width * 16 / 9).next_multiple_of(2) }
}
