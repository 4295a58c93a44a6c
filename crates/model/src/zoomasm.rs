//! A dive as the exponential maps that zoomasm reads.

use std::f64::consts::{LN_2, PI, TAU};

use crate::{
    CameraSettings, Fps, Keyframe, Kind, LookStop, Overlays, Projection, Scene, Size, Video, View, Zoom,
};
use base::error::{Error, Result};

impl Scene {
    /// The scene whose frames are the exponential maps from which zoomasm makes a video of this one's size: one for
    /// each doubling from the first keyframe's zoom, straight into the last keyframe, and in that one's look.
    pub fn for_zoomasm(self) -> Result<Self> {
        let (first, last) = (&self.keyframes[0], &self.keyframes[self.keyframes.len() - 1]);
        let (start, end) = (first.view.zoom.log2(), last.view.zoom.log2());
        if self.kind != Kind::Flat || end <= start {
            let name = &self.name;
            return Err(Error::input(format!(
                "{name}: --zoomasm needs a flat scene that ends deeper than it starts"
            )));
        }
        let diagonal = libm::hypot(self.video.size.width as f64, self.video.size.height as f64);
        let width = (PI * diagonal / 32.0).ceil() * 32.0;
        let size = Size { width: width as usize, height: (width * LN_2 / TAU).ceil() as usize };
        // The last frame needs the rings down to the size of its middle pixel.
        let maps = (end - start + libm::log2(diagonal)).ceil();
        let keyframe = |time: f64| Keyframe {
            view: View { zoom: Zoom::from_log2(start + time), ..last.view.clone() },
            stretches: vec![last.view.stretch; 2],
            time,
            hold: 0.0,
            ease: 0.0,
            ..last.clone()
        };
        let video = Video {
            size,
            fps: Fps { numerator: 1, denominator: 1 },
            shutter: 0.0,
            fade_in: 0.0,
            fade_out: 0.0,
            projection: Projection::Exponential,
            ..self.video.clone()
        };
        let keyframes = vec![keyframe(0.0), keyframe(maps)];
        Ok(Self {
            looks: vec![LookStop { time: 0.0, hold: maps, look: last.look.clone() }],
            video,
            keyframes,
            camera_settings: CameraSettings::default(),
            cues: Vec::new(),
            audio: None,
            overlays: Overlays::default(),
            ..self
        })
    }
}
