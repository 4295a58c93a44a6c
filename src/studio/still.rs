//! The picture on screen as a file, at any size.

use base::error::{Error, Result};
use draw::frame::{self, explorer::Framed};
use model::{Place, Projection};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{edit::Edit, pace::keyframe_before, places::PlaceText, reply::Cancel, workspace::Workspace};
use crate::{
    foreign::free_name,
    render::{PreviewOptions, preview},
};

#[derive(Deserialize, JsonSchema)]
pub struct StillRequest {
    size: String,
    time: f64,
    /// Without it, the video's own frame.
    place: Option<PlaceText>,
}

/// Writes a PNG file in the video's folder, under a name that is free, and returns that.
pub fn save(
    workspace: &Workspace,
    StillRequest { size, time, place }: StillRequest,
    cancel: Cancel,
) -> Result<String> {
    let size = size.parse().map_err(Error::input)?;
    let now = workspace.scene();
    let mut scene = (*now).clone();
    let mut time = time.clamp(0.0, now.duration());
    if let Some(place) = place {
        let place = place.place()?;
        let after = keyframe_before(&now, time);
        if place != now.keyframes[after].place || time != now.keyframes[after].time {
            // As a keyframe it has the colours that are on screen, and a file that carries its scene has its place.
            let with = |place: &Place| {
                workspace.document().trial(Edit::Add { after, place: PlaceText::of(place), time: Some(time) })
            };
            let arrival = with(&place)?.keyframes[after + 1].time;
            let turn = Framed::at(&now, time).spun - Framed::at(&now, arrival).spun;
            scene = with(&Place { rotation: place.rotation + turn, ..place })?;
            time = scene.keyframes[after + 1].time;
        }
        (scene.video.fade_in, scene.video.fade_out) = (0.0, 0.0);
        scene.video.shutter = 0.0;
        scene.video.projection = Projection::Flat;
        scene.overlays.captions.clear();
        scene.overlays.readout = None;
    }
    scene.video.size = size;
    let output = free_name(&workspace.job.file_with("png"), "-still.png");
    let drawing = frame::Options { cancel, ..Default::default() };
    preview(&scene.into(), &PreviewOptions { time: Some(time), drawing, ..PreviewOptions::new(&output) })?;
    Ok(output.to_string_lossy().into())
}
