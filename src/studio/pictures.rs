//! The `draw` route. Its answer is a run of messages, each a little-endian `u32` length and that much JSON. One
//! with a `width` and a `height` is followed by its pixels as RGBA: over loopback, any coding costs more than it saves.

use std::sync::Arc;

use axum::response::Response;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    places::{Gesture, PlaceText, view_of},
    reply::{self, Sink},
    workspace::Workspace,
};
use crate::{
    error::{Error, Result},
    frame::explorer::{Pass, Sight},
    picture::Picture,
    scene::{DEEPEST_BUDDHABROT, Place, Size},
};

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
    let scene = workspace.scene();
    let time = request.time.clamp(0.0, scene.duration());
    let (place, limited) = match (&request.place, request.gesture) {
        (Some(place), Some(gesture)) => gesture.apply(&place.view()?, &scene)?,
        (Some(place), None) => (place.place()?, false),
        (None, _) => (Place::of(&scene.camera().view(time)), false),
    };
    let view = view_of(&place)?;
    if !scene.kind.has_counts() && view.zoom.log2() > DEEPEST_BUDDHABROT.log2() + 1e-9 {
        return Err(Error::input(format!(
            "zoom is {:.3}, but a Buddhabrot's goes to {DEEPEST_BUDDHABROT}",
            view.zoom
        )));
    }
    let arrival =
        DrawMessage::Arrival { place: PlaceText::of(&place), zoom: format!("{:.3}", view.zoom), limited };
    let widening = request.widening.filter(|_| request.place.is_some()).unwrap_or(1.0).clamp(1.0, 1e4);
    let (visit, keep) = (request.place.map(|_| view), purpose == Purpose::View);
    let sight = Sight { time, visit, size: Size { width, height }, widening, keep, details };
    let passes: &[Pass] = match purpose {
        Purpose::View => &[Pass::Coarse, Pass::Fine, Pass::Smooth],
        Purpose::Draft => &[Pass::Fine],
        Purpose::Thumbnail => &[Pass::Smooth],
    };
    Ok(reply::stream(move |send, cancel| {
        tell(&arrival, send)?;
        let drawn =
            workspace.explorer.draw(&scene, &sight, passes, cancel, |_, picture| show(&picture, send));
        drawn.or_else(|error| tell(&DrawMessage::Failure { error: error.to_string() }, send))
    }))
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
