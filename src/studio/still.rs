//! The picture on screen as a file, at any size.

use base::error::{Error, Result};
use draw::frame;
use model::{Film, Transition};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    pictures::view_request,
    places::{Arrival, PlaceText},
    reply::Cancel,
    workspace::Workspace,
};
use crate::{
    author::with_video,
    foreign::free_name,
    render::{PreviewOptions, picture_file},
};

#[derive(Deserialize, JsonSchema)]
pub struct StillRequest {
    size: String,
    time: f64,
    /// Without it, the video's own frame.
    place: Option<PlaceText>,
}

/// Writes a PNG file in the video's folder, under a name that is free, and returns that.
pub fn save(workspace: &Workspace, dive: usize, request: StillRequest, cancel: Cancel) -> Result<String> {
    let size = request.size.parse().map_err(Error::input)?;
    let reading = workspace.reading();
    let dive = reading.dive(dive);
    let drawing = frame::Options { cancel, ..Default::default() };
    let time = request.time.clamp(0.0, dive.duration());
    let at = Arrival::at(&dive, time, request.place.as_ref(), None)?;
    let wanted = view_request(&dive, time, &at, request.place.is_some(), size)?;
    let (film, time) = match &wanted.visit {
        None => (
            reading.film.film.clone(),
            reading.film.duration.min(reading.film.dives[dive.index].start() + time),
        ),
        Some(view) => {
            let mut still = workspace.explorer.scene_of(&dive, view, &wanted, &drawing)?;
            still.video.shutter = 0.0;
            (Film::of(still, Transition::CUT), wanted.arrival)
        }
    };
    let output = free_name(&workspace.job.file_with("png"), "-still.png");
    let options = PreviewOptions { time: Some(time), drawing, ..PreviewOptions::new(&output) };
    picture_file(&reading.film, &with_video(&film, |video| video.size = size), &options)?.publish(&output)?;
    Ok(output.to_string_lossy().into())
}
