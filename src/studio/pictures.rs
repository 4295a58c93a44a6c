//! The `draw` route. Its answer is a run of messages, each a little-endian `u32` length and that much JSON. One
//! with a `width` and a `height` is followed by its pixels as RGBA: over loopback, any coding costs more than it saves.

use std::{path::Path, sync::Arc};

use axum::response::Response;
use base::error::{Error, Result};
use draw::frame::explorer::{Pass, ViewRequest};
use model::{DEEPEST_BUDDHABROT, Kind, LookStop, Place, Size};
use picture::Picture;
use rayon::prelude::*;
use schemars::JsonSchema;
use script::{Overrides, Script};
use serde::{Deserialize, Serialize};

use super::{
    pace::keyframe_before,
    places::{Gesture, PlaceText, reached, view_of},
    reply::{self, Sink},
    tree,
    workspace::Workspace,
};
use crate::READER;

const LONGEST_SIDE: usize = 8192;
const MOST_PIXELS: usize = 3840 * 2160;

#[derive(Deserialize, JsonSchema)]
pub struct PictureRequest {
    purpose: Purpose,
    width: usize,
    height: usize,
    time: f64,
    /// Without it, the video's own frame.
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
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Purpose {
    View,
    Draft,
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
    },
    Failure {
        error: String,
    },
}

pub fn draw(workspace: Arc<Workspace>, request: PictureRequest) -> Result<Response> {
    let PictureRequest { purpose, width, height, details, .. } = request;
    if ![width, height].iter().all(|side| (1..=LONGEST_SIDE).contains(side)) || width * height > MOST_PIXELS {
        return Err(Error::input(format!(
            "a picture of {width}x{height}: a side must be from 1 to {LONGEST_SIDE}, and the pixels at most {MOST_PIXELS}"
        )));
    }
    let (mut scene, basis) = workspace.timed_scene();
    let time = request.time.clamp(0.0, scene.duration());
    let (place, limited) = reached(&scene, time, request.place.as_ref(), request.gesture)?;
    let view = view_of(&place)?;
    let after = keyframe_before(&scene, time);
    let is_new = request.place.is_some() && request.fractal.is_none() && view != scene.keyframes[after].view;
    let arrival = if is_new { basis.new_leg(&scene, after, &place, Some(time))?.1 } else { time };
    if let Some(fractal) = &request.fractal {
        scene = Arc::new(with_fractal(&scene, fractal, &place)?);
    }
    if let Some(style) = &request.style {
        let look = scene.in_theme(script::style(style).map_err(Error::input)?, time);
        Arc::make_mut(&mut scene).looks = vec![LookStop { time: 0.0, hold: 0.0, look: look.into() }];
    }
    if !scene.kind.has_counts() && view.zoom.log2() > DEEPEST_BUDDHABROT.log2() + 1e-9 {
        return Err(Error::input(format!(
            "zoom is {:.3}, but a Buddhabrot's goes to {DEEPEST_BUDDHABROT}",
            view.zoom
        )));
    }
    let first =
        DrawMessage::Arrival { place: PlaceText::of(&place), zoom: format!("{:.3}", view.zoom), limited };
    let widening = request.widening.filter(|_| request.place.is_some()).unwrap_or(1.0).clamp(1.0, 1e4);
    let visit = request.place.map(|_| view);
    let keep = purpose == Purpose::View;
    let wanted = ViewRequest { time, arrival, visit, size: Size { width, height }, widening, keep, details };
    let passes: &[Pass] = match purpose {
        Purpose::View => &[Pass::Coarse, Pass::Fine, Pass::Smooth],
        Purpose::Draft => &[Pass::Fine],
        Purpose::Thumbnail => &[Pass::Smooth],
    };
    Ok(reply::stream(move |send, cancel| {
        tell(&first, send)?;
        let explorer =
            if request.fractal.is_some() { &workspace.second_explorer } else { &workspace.explorer };
        let drawn = explorer.draw(&scene, &wanted, passes, cancel, |_, picture| show(&picture, send));
        drawn.or_else(|error| tell(&DrawMessage::Failure { error: error.to_string() }, send))
    }))
}

/// A still of `place` in the scene's looks.
fn with_fractal(scene: &Script, fractal: &serde_json::Value, place: &Place) -> Result<Script> {
    let table = tree::json_as_text(&serde_json::json!({ "fractal": fractal }))?;
    let text = format!("{table}\n[[keyframe]]\n{place}");
    let mut still = READER.read(&text, "the fractal", Path::new(""), &Overrides::default())?;
    still.looks = scene.looks.clone();
    still.music = scene.music.clone();
    still.kind = Kind::Flat;
    Ok(still)
}

fn tell(message: &DrawMessage, send: Sink) -> Result<()> {
    let text = serde_json::to_vec(message).map_err(Error::failed)?;
    send([&(text.len() as u32).to_le_bytes()[..], &text].concat())
}

fn show(picture: &Picture, send: Sink) -> Result<()> {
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
    tell(&DrawMessage::Picture { width: picture.width, height: picture.height }, send)?;
    send(bytes)
}
