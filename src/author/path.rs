//! The camera's path as CSV.

use model::{Place, Scene};
use motion::Timeline;

/// The header, then a line for each frame. A still has the one frame that it previews.
pub fn csv_lines(scene: &Scene) -> impl Iterator<Item = String> {
    let timeline = Timeline::new(scene);
    let is_stretched = scene.keyframes.iter().flat_map(|it| &it.stretches).any(|stretch| !stretch.is_none());
    let line = move |frame: usize| {
        let time = scene.time_of(frame);
        let Place { re, im, zoom, rotation, stretch } = Place::of(&timeline.view(time));
        let stretch = if is_stretched {
            format!(",{},{}", stretch.factor, stretch.degrees + 0.0)
        } else {
            String::new()
        };
        format!("{frame},{time},{re},{im},{zoom},{}{stretch}", (rotation * 1e9).round() / 1e9 + 0.0)
    };
    [format!("frame,time,re,im,zoom,rotation{}", if is_stretched { ",stretch,stretch_angle" } else { "" })]
        .into_iter()
        .chain((0..scene.frame_count().max(1)).map(line))
}
