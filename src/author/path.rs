//! The camera's path as CSV.

use base::error::Result;
use model::{Dive, Film, Place};
use motion::Timeline;

/// The header, then a line for each frame, with the view in the plane of its dive. A still has the one frame that it previews.
pub fn csv_lines(film: &Film) -> impl Iterator<Item = Result<String>> {
    let keyframes = film.dives.iter().flat_map(|dive| &dive.scene.keyframes);
    let is_stretched = keyframes.flat_map(|it| &it.stretches).any(|stretch| !stretch.is_none());
    let line = move |timeline: &Timeline, frame: u64| {
        let time = film.at_frame(frame);
        let Place { re, im, zoom, rotation, stretch } = Place::of(&timeline.view(time.in_dive));
        let stretch = if is_stretched {
            format!(",{},{}", stretch.factor, stretch.degrees + 0.0)
        } else {
            String::new()
        };
        format!("{frame},{},{re},{im},{zoom},{}{stretch}", time.in_film, (rotation * 1e9).round() / 1e9 + 0.0)
    };
    let lines = move |dive: &Dive| {
        let timeline = dive.heard().map(|scene| Timeline::new(&scene));
        let frames = dive.frames.start..dive.frames.end.max(1);
        frames.map(move |frame| timeline.as_ref().map(|timeline| line(timeline, frame)).map_err(Clone::clone))
    };
    let header =
        format!("frame,time,re,im,zoom,rotation{}", if is_stretched { ",stretch,stretch_angle" } else { "" });
    [Ok(header)].into_iter().chain(film.dives.iter().flat_map(lines))
}
