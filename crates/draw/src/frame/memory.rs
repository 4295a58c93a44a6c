//! About how many bytes the drawing needs, without the reference orbits.

use std::{
    collections::{HashMap, HashSet},
    mem::{Discriminant, discriminant},
};

use engine::Channels;
use model::{Film, Kind, LandscapeStop, Look, Now, Quality, Scene};
use motion::{Content, Shot, Timeline};
use paint::Shades;
use rayon::prelude::*;

use super::{
    data::MOST_PLANES,
    finish::OVERLAY_PIXELS,
    flat::Strategy,
    poster::{Poster, STRIP_PIXELS, WINDOW},
    pyramid::{self, Density},
    window::Window,
};
use crate::tiles::Options;

/// For each pixel: a picture, and all else that a landscape, a flight and a Buddhabrot need.
const PICTURE: u64 = 6;
const LANDSCAPE: u64 = 130;
const FLIGHT: u64 = 600;
const BUDDHABROT: u64 = 16;
/// The frames that are looked at, besides the last.
const PROBES: u32 = 8;

/// For a run of each dive's frames, of which `waiting` are held elsewhere. Laying out a frame's tiles takes a while, so of the dives
/// whose heaviest frames are alike, one stands for all.
pub fn lane_bytes(film: &Film, options: &Options, waiting: usize) -> Vec<u64> {
    let loads = Vec::from_iter(film.dives.iter().map(|dive| Load::of(&dive.scene)));
    let examples: HashMap<_, _> = loads.iter().zip(&film.dives).rev().collect();
    let bytes: HashMap<_, _> = examples
        .into_par_iter()
        .map(|(load, dive)| (load, dive_bytes(&dive.scene, options, waiting)))
        .collect();
    loads.iter().map(|load| bytes[load]).collect()
}

/// What sets a dive's memory, besides the film's own settings.
#[derive(PartialEq, Eq, Hash)]
struct Load {
    /// The greatest [`weight`] of two looks in a row.
    looks: Option<(usize, bool)>,
    kind: Discriminant<Kind>,
    has_flight: bool,
    is_stretched: bool,
}

impl Load {
    fn of(scene: &Scene) -> Self {
        let looks = Vec::from_iter(scene.looks.iter().map(|stop| (stop.look.at_rest(&Now::default()), 0.5)));
        let pairs =
            looks.windows(2).map(|pair| if pair[0].0.origin == pair[1].0.origin { &pair[..1] } else { pair });
        let has_flight = |stop: &LandscapeStop| stop.landscape.terrain.is_some();
        Self {
            looks: pairs.chain(looks.chunks(1)).map(|looks| weight(looks, scene.video.quality)).max(),
            kind: discriminant(&scene.kind),
            has_flight: matches!(&scene.kind, Kind::Landscape(stops) if stops.iter().any(has_flight)),
            is_stretched: scene.keyframes.iter().any(|keyframe| !keyframe.view.stretch.is_none()),
        }
    }
}

fn dive_bytes(scene: &Scene, options: &Options, waiting: usize) -> u64 {
    let timeline = Timeline::new(scene);
    let window = Window::whole(scene.video.size);
    let probes =
        (0..=PROBES).map(|probe| timeline.at(scene.duration() * f64::from(probe) / f64::from(PROBES)));
    // Each look counts, and so does each fade, which has the planes of two. Of those with as many, one is enough.
    let stops = if scene.kind.has_counts() { &scene.looks[..] } else { &[] };
    let looks =
        stops.windows(2).flat_map(|pair| [pair[1].time.midpoint(pair[0].time + pair[0].hold), pair[1].time]);
    let mut seen = HashSet::new();
    let looks = looks
        .map(|time| time.min(scene.duration()))
        .filter(|&time| seen.insert(weight(&timeline.styling(time).looks, scene.video.quality)))
        .map(|time| timeline.at(time));
    // A flight may be between the probes.
    let landscapes = if let Kind::Landscape(stops) = &scene.kind { &stops[..] } else { &[] };
    let mut tilted = landscapes.iter().map(|stop| timeline.at(stop.time.clamp(0.0, scene.duration())));
    let tilted = tilted.find(|shot| matches!(shot.content, Content::Landscape(..)));
    let working = probes
        .chain(looks)
        .chain(tilted)
        .map(|shot| working_bytes(&shot, window, timeline.has_one_look(), options));
    let picture =
        (PICTURE + 2 * u64::from(options.extras.alpha) + data_bytes(scene, options)) * pixels(window);
    working.max().unwrap_or(0) + (pyramid::batch_len(window) + waiting) as u64 * picture
}

/// What looks add to the memory: the bytes of a tile's shades, and whether they need further samples.
fn weight(looks: &[(Look, f64)], quality: Quality) -> (usize, bool) {
    let channels = looks.iter().fold(Channels::default(), |all, (look, _)| all.union(&look.channels()));
    (Shades::bytes(looks, &channels, &Density::octaves(quality)), channels.is_empty())
}

/// For the picture at a time, and its file.
pub fn still_bytes(scene: &Scene, options: &Options, time: f64) -> u64 {
    let shot = Timeline::new(scene).at(time);
    let whole = Window::whole(scene.video.size);
    if !Poster::is_wanted(scene) || options.extras.data {
        return working_bytes(&shot, whole, true, options)
            + 3 * (PICTURE + data_bytes(scene, options)) * pixels(whole);
    }
    let middle =
        whole.cut(WINDOW.width, WINDOW.height).find(|it| it.contains(whole.width / 2, whole.height / 2));
    let held = pixels(whole).min((STRIP_PIXELS + 2 * OVERLAY_PIXELS) as u64);
    working_bytes(&shot, middle.unwrap_or(whole), true, options) + 2 * PICTURE * held
}

/// For each pixel.
fn data_bytes(scene: &Scene, options: &Options) -> u64 {
    if options.extras.data && !scene.video.channels.is_empty() { 4 * MOST_PLANES as u64 } else { 0 }
}

fn working_bytes(
    Shot { framing, content, .. }: &Shot,
    window: Window,
    has_one_look: bool,
    options: &Options,
) -> u64 {
    match content {
        Content::Flat(flat) if Strategy::of(options, framing, flat) == Strategy::Pyramid => {
            pyramid::tile_bytes(framing, flat, window, has_one_look, options.extras.alpha)
        }
        Content::Flat(_) => PICTURE * pixels(window),
        Content::Landscape(_, moments) if moments[0].landscape.is_flight() => FLIGHT * pixels(window),
        Content::Landscape(..) => LANDSCAPE * pixels(window),
        Content::Buddhabrot(_) => BUDDHABROT * pixels(window),
    }
}

fn pixels(window: Window) -> u64 {
    window.width as u64 * window.height as u64
}
