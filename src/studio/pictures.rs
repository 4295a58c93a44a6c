//! The `draw` route. Its answer is a run of messages, each a little-endian `u32` length and that much JSON. One
//! with a `width` and a `height` is followed by its pixels as RGBA: over loopback, any coding costs more than it saves.

use std::{borrow::Cow, path::Path, sync::Arc};

use axum::response::Response;
use base::error::{Error, Result};
use draw::frame::{
    self, FilmRenderer,
    explorer::{Explorer, Pass, ViewRequest},
};
use model::{
    DEEPEST_BUDDHABROT, FilmTime, Kind, LookStop, Place, Projection, Scene, Size, TransitionKind, Video,
};
use picture::Picture;
use rayon::prelude::*;
use schemars::JsonSchema;
use script::Overrides;
use serde::{Deserialize, Serialize};

use super::{
    pace::keyframe_before,
    places::{Arrival, Gesture, PlaceText, view_of},
    reading::{OpenDive, Reading},
    reply::{self, Cancel, Sink},
    tree,
    workspace::Workspace,
};
use crate::{READER, author::with_video};

const LONGEST_SIDE: usize = 8192;
const MOST_PIXELS: usize = 3840 * 2160;

#[derive(Deserialize, JsonSchema)]
pub struct PictureRequest {
    purpose: Purpose,
    width: usize,
    height: usize,
    time: f64,
    /// Without these two, the video's own frame.
    place: Option<PlaceText>,
    gesture: Option<Gesture>,
    /// The picture's height over that of the video's frame.
    widening: Option<f64>,
    /// Be ready for lines and relief.
    #[serde(default)]
    details: bool,
    /// In this style, in place of the scene's look.
    style: Option<String>,
    /// In place of the scene's `[fractal]` table. The picture is then a flat one, and knows nothing of the path.
    fractal: Option<serde_json::Value>,
    /// The index of a dive, in place of the one that is open. Its music is not listened to.
    dive: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Purpose {
    View,
    Thumbnail,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum DrawMessage {
    /// Comes first, before any work.
    Arrival {
        place: PlaceText,
        zoom: String,
        limited: bool,
    },
    Picture {
        width: usize,
        height: usize,
        frame: Option<DraftFrame>,
    },
    Failure {
        error: String,
    },
}

/// What a picture of a draft is.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct DraftFrame {
    /// In the film.
    pub time: f64,
    /// In seconds since the draft's first frame.
    pub due: f64,
    /// Whether enough have come for playing to start.
    pub is_ready: bool,
}

/// What the explorer is asked for a picture at `time` that has arrived so. It is the video's own frame unless it `is_visit`.
pub fn view_request(
    dive: &OpenDive,
    time: f64,
    at: &Arrival,
    is_visit: bool,
    size: Size,
) -> Result<ViewRequest> {
    let view = view_of(&at.place)?;
    if !dive.kind.has_counts() && view.zoom.log2() > DEEPEST_BUDDHABROT.log2() + 1e-9 {
        return Err(Error::input(format!(
            "zoom is {:.3}, but a Buddhabrot's goes to {DEEPEST_BUDDHABROT}",
            view.zoom
        )));
    }
    let after = keyframe_before(dive, time);
    let is_new =
        is_visit && (view != dive.keyframes[after].view || at.formula != dive.keyframes[after].formula);
    let arrival = if is_new { dive.basis.new_leg(dive, after, &at.place, Some(time))?.1 } else { time };
    let formula = at.formula.julia().map(|_| at.formula.clone());
    Ok(ViewRequest {
        time,
        arrival,
        visit: is_visit.then_some(view),
        formula,
        size,
        widening: 1.0,
        keep: false,
        details: false,
    })
}

/// `dive` is the index of the one that is open.
pub fn draw(workspace: Arc<Workspace>, dive: usize, request: PictureRequest) -> Result<Response> {
    let PictureRequest { purpose, width, height, details, .. } = request;
    if ![width, height].iter().all(|side| (1..=LONGEST_SIDE).contains(side)) || width * height > MOST_PIXELS {
        return Err(Error::input(format!(
            "a picture of {width}x{height}: a side must be from 1 to {LONGEST_SIDE}, and the pixels at most {MOST_PIXELS}"
        )));
    }
    let reading = workspace.reading();
    let dive = request.dive.map_or_else(|| reading.dive(dive), |other| reading.unheard_dive(other).into());
    let time = request.time.clamp(0.0, dive.duration());
    let at = Arrival::at(&dive, time, request.place.as_ref(), request.gesture)?;
    let is_visit = request.place.is_some() || request.gesture.is_some();
    let mut wanted = ViewRequest {
        widening: request.widening.filter(|_| is_visit).unwrap_or(1.0).clamp(1.0, 1e4),
        keep: purpose == Purpose::View,
        details,
        ..view_request(&dive, time, &at, is_visit, Size { width, height })?
    };
    let mut other =
        request.fractal.as_ref().map(|fractal| with_fractal(&dive, fractal, &at.place)).transpose()?;
    if other.is_some() {
        (wanted.formula, wanted.arrival) = (None, time);
    }
    if let Some(style) = &request.style {
        let look = dive.in_theme(script::style(style).map_err(Error::input)?, time);
        other.get_or_insert_with(|| dive.scene.clone()).looks =
            vec![LookStop { time: 0.0, hold: 0.0, look: look.into() }];
    }
    let zoom = format!("{:.3}", view_of(&at.place)?.zoom);
    let first = DrawMessage::Arrival { place: at.text(), zoom, limited: at.is_limited };
    Ok(reply::stream(move |send, cancel| {
        tell(&first, send)?;
        let is_aside = request.fractal.is_some() || request.dive.is_some();
        let explorer = if is_aside { &workspace.second_explorer } else { &workspace.explorer };
        let is_mixed = reading.is_film() || reading.film.dives[0].transition.kind != TransitionKind::Cut;
        let drawn = if is_mixed && !is_visit && purpose == Purpose::View {
            draw_frame_of_film(&reading, &dive, &wanted, explorer, cancel, send)
        } else {
            let passes: &[Pass] = match purpose {
                Purpose::View => &[Pass::Coarse, Pass::Fine, Pass::Smooth],
                Purpose::Thumbnail => &[Pass::Smooth],
            };
            let scene = other.map_or(Cow::Borrowed(&dive.scene), Cow::Owned);
            explorer.draw(&scene, &wanted, passes, cancel, |_, picture| show(&picture, None, send))
        };
        drawn.or_else(|error| tell_failure(error, &reading, send))
    }))
}

/// With its transition and the film's own captions, which the dive alone knows nothing of.
fn draw_frame_of_film(
    reading: &Reading,
    dive: &OpenDive,
    &ViewRequest { time, size, .. }: &ViewRequest,
    explorer: &Explorer,
    cancel: &Cancel,
    send: Sink,
) -> Result<()> {
    let coarse = Size { width: size.width.div_ceil(4), height: size.height.div_ceil(4) };
    for (size, samples) in [(coarse, 1), (size, 1), (size, 4)] {
        let resized = |video: &mut Video| *video = Video { size, shutter: 0.0, ..video.clone() };
        let mut film = with_video(&reading.film, resized);
        let own = &mut film.dives[dive.index];
        (own.scene.music, own.listening) = (dive.music.clone(), None);
        let time = FilmTime { dive: dive.index, in_dive: time, in_film: own.start() + time };
        let direct = (film.video.projection == Projection::Flat).then_some(samples);
        let renderer = FilmRenderer::new(
            &film,
            &frame::Options { direct, cancel: cancel.clone(), ..Default::default() },
        );
        show(&renderer.helped_by(explorer).reel(time)?.still(time)?, None, send)?;
    }
    Ok(())
}

/// A still of `place` in the scene's looks.
fn with_fractal(scene: &Scene, fractal: &serde_json::Value, place: &Place) -> Result<Scene> {
    let table = tree::json_as_text(&serde_json::json!({ "fractal": fractal }))?;
    let text = format!("{table}\n[[keyframe]]\n{place}");
    let mut still = READER.read(&text, "the fractal", Path::new(""), &Overrides::default())?.scene;
    still.looks = scene.looks.clone();
    still.music = scene.music.clone();
    still.kind = Kind::Flat;
    Ok(still)
}

pub fn tell_failure(error: Error, reading: &Reading, send: Sink) -> Result<()> {
    tell(&DrawMessage::Failure { error: reading.wording.error(error).to_string() }, send)
}

fn tell(message: &DrawMessage, send: Sink) -> Result<()> {
    let text = serde_json::to_vec(message).map_err(Error::failed)?;
    send([&(text.len() as u32).to_le_bytes()[..], &text].concat())
}

pub fn show(picture: &Picture, frame: Option<DraftFrame>, send: Sink) -> Result<()> {
    const RUN: usize = 1 << 15;
    let [red, green, blue] = &picture.planes;
    let mut bytes = vec![0; 4 * red.len()];
    let runs =
        (bytes.par_chunks_mut(4 * RUN), red.par_chunks(RUN), green.par_chunks(RUN), blue.par_chunks(RUN));
    runs.into_par_iter().for_each(|(bytes, red, green, blue)| {
        for (pixel, ((red, green), blue)) in
            bytes.as_chunks_mut().0.iter_mut().zip(red.iter().zip(green).zip(blue))
        {
            let [red, green, blue] = [red, green, blue].map(|&level| u32::from(level >> 8));
            *pixel = (red | green << 8 | blue << 16 | 0xff << 24).to_le_bytes();
        }
    });
    tell(&DrawMessage::Picture { width: picture.width, height: picture.height, frame }, send)?;
    send(bytes)
}
