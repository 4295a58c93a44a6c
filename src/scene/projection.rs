//! How the plane is laid on a frame.

use std::{
    f64::consts::{LN_2, PI, TAU},
    str::FromStr,
};

use super::{
    CameraSettings, Fps, Keyframe, Kind, LookStop, Scene, Size, Video, View, Zoom, field::scalar,
    source::excerpt,
};
use crate::{
    error::{Error, Result},
    key::keyed,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Projection {
    Flat,
    /// The whole sphere, by longitude and latitude.
    Equirectangular,
    /// The front half of the sphere in a circle, with equal angles at equal distances.
    Dome,
    /// One doubling of the distance from the centre, by angle and logarithm.
    Exponential,
}

keyed!(
    enum Projection {
        Flat = 0,
        Equirectangular = 1,
        Dome = 2,
        Exponential = 3,
    }
);
scalar!(Projection, { "enum": ["flat", "equirectangular", "dome", "exponential"] });

impl FromStr for Projection {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match typed.trim().to_lowercase().as_str() {
            "flat" => Ok(Self::Flat),
            "equirectangular" | "360" => Ok(Self::Equirectangular),
            "dome" => Ok(Self::Dome),
            "exponential" => Ok(Self::Exponential),
            _ => Err(format!(
                "projection is `{}`; it must be flat, equirectangular, dome or exponential",
                excerpt(typed)
            )),
        }
    }
}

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
            readout: None,
            captions: Vec::new(),
            logo: None,
            ..self
        })
    }
}
