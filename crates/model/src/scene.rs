//! One dive, as plain data.

use base::error::origin;
use engine::{Formula, Stretch};

use crate::{
    Audio, BuddhabrotSettings, CameraSettings, Cue, Iterations, Keyframe, LandscapeStop, Look, LookStop,
    Music, Overlays, Spread, Value, Video, smoothstep,
};

/// Everything that decides a video of one dive, checked, with no default left to fill in.
#[derive(Debug, Clone)]
pub struct Scene {
    pub video: Video,
    pub audio: Option<Audio>,
    pub music: Music,
    pub camera_settings: CameraSettings,
    /// In order of time. What they do is in the other fields.
    pub cues: Vec<Cue>,
    /// At least one, in order of time.
    pub looks: Vec<LookStop>,
    pub fractal: Fractal,
    /// Before any keyframe's changes.
    pub look: Look<Value>,
    pub overlays: Overlays,
    pub kind: Kind,
    /// Pins the survey's result.
    pub survey: Option<Vec<Spread>>,
    /// At least one, in order of time.
    pub keyframes: Vec<Keyframe>,
    /// What messages call it: the path as the user gave it.
    pub name: String,
    /// Its place among the dives of a film, from 1.
    pub number: Option<usize>,
}

impl Scene {
    /// In seconds: until the last arrival, and its hold.
    pub fn duration(&self) -> f64 {
        self.keyframes.last().map_or(0.0, Keyframe::departure)
    }

    /// Zero for a still.
    pub fn frame_count(&self) -> usize {
        self.video.fps.frames_in(self.duration()) as usize
    }

    /// The doublings by which the frame is zoomed out from the camera's view: for its shape, less the punch.
    pub fn widening(&self, time: f64) -> f64 {
        let CameraSettings { punch, bridges, .. } = &self.camera_settings;
        // While two dives show, neither may jump by itself.
        let share = bridges.iter().map(|bridge| smoothstep(bridge.time_from_melt(time))).fold(1.0, f64::min);
        self.widening_for_shape() - share * punch.at(&self.music.now(time, 0.0))
    }

    pub fn widening_for_shape(&self) -> f64 {
        let size = self.video.size;
        libm::log2((self.camera_settings.keep_width * size.height as f64 / size.width as f64).max(1.0))
    }

    /// What a message starts with: the file, any line, and in a film the dive.
    pub fn origin(&self, line: Option<usize>) -> String {
        origin(&self.name, line, self.number)
    }

    /// A style as it would be at a time, in the theme that holds then.
    pub fn in_theme(&self, style: &Look<Value>, time: f64) -> Look<Value> {
        let stop = &self.looks[self.looks.partition_point(|stop| stop.time <= time).max(1) - 1];
        style.clone().with_theme(stop.look.theme())
    }

    /// The time that a frame shows, in seconds. Frames count from 0.
    pub fn time_of(&self, frame: usize) -> f64 {
        self.video.fps.time_of(frame as u64)
    }
}

/// What the frames show.
#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// The plane, seen from above.
    Flat,
    /// The counts as ground, with at least one stop, in order of time.
    Landscape(Vec<LandscapeStop>),
    Buddhabrot(BuddhabrotSettings),
}

impl Kind {
    /// Whether its pictures are made of counts, and so have a look.
    pub fn has_counts(&self) -> bool {
        !matches!(self, Self::Buddhabrot(_))
    }

    /// The first keyframe with a stretch that it cannot show, and why.
    pub fn wrong_stretch(&self, keyframes: &[Keyframe]) -> Option<(usize, &'static str)> {
        let (allowed, cause) = match self {
            Self::Flat => return None,
            Self::Landscape(_) => (keyframes[0].view.stretch, "a landscape's `stretch` cannot change"),
            Self::Buddhabrot(_) => (Stretch::NONE, "a Buddhabrot cannot have a `stretch`"),
        };
        let index = keyframes.iter().position(|it| it.stretches.iter().any(|&stretch| stretch != allowed));
        index.map(|index| (index, cause))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Fractal {
    /// With the first keyframe's Julia constant.
    pub formula: Formula,
    pub iterations: Iterations,
    /// The imaginary axis points down.
    pub flip: bool,
    pub has_automatic_stretch: bool,
}
