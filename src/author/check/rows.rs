//! The lines of a report. Their times are the film's.

use model::{Beats, Cue, Dive, Keyframe, Scene};
use motion::Camera;
use script::FilmScript;
use serde::Serialize;

/// Times are the file's. Without a clear beat, there is no tempo and no first beat.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct AudioRow {
    pub bpm: Option<f64>,
    pub first_beat: Option<f64>,
    pub beats_per_bar: u32,
    pub is_steady: Option<bool>,
    /// From 0 to 1, where the beats were found in the music.
    pub beat_confidence: Option<f64>,
    pub bar_confidence: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct CueRow {
    /// From 1.
    pub dive: usize,
    pub time: f64,
    pub zoom: String,
    pub changes: Vec<&'static str>,
}

#[derive(Debug, Clone, Serialize)]
pub struct KeyframeRow {
    /// From 1.
    pub dive: usize,
    pub time: f64,
    pub re: String,
    pub im: String,
    pub zoom: String,
    pub rotation: f64,
    pub stretch: f64,
    pub stretch_angle: f64,
    /// Rounded to `f64`.
    pub julia: Option<[f64; 2]>,
    pub hold: f64,
    pub ease: f64,
}

/// The way to a keyframe, which for the first of a later dive is a transition. Lengths are in doublings, paces in doublings a second and turns in degrees.
#[derive(Debug, Clone, Serialize)]
pub struct LegRow {
    pub kind: &'static str,
    pub seconds: f64,
    pub length: f64,
    pub pace: f64,
    pub peak_pace: f64,
    pub turn: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct DiveRow {
    pub start: f64,
    pub duration: f64,
    /// Into it. The first has a cut, unless the film is a loop.
    pub transition: &'static str,
    pub transition_seconds: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct ChapterRow {
    pub start: f64,
    pub title: String,
}

impl AudioRow {
    /// Of the first track. This listens to it.
    pub fn of(script: &FilmScript) -> Option<Self> {
        let beats = script.song.beats().ok();
        let confidence = beats.and_then(|beats| beats.confidence);
        (!script.soundtrack.is_empty() || beats.is_some()).then(|| Self {
            bpm: beats.map(Beats::bpm),
            first_beat: beats.map(|beats| beats.time_of(0.0)),
            beats_per_bar: beats.map(|beats| beats.per_bar).or(script.song.meter.beats_per_bar).unwrap_or(4),
            is_steady: beats.map(Beats::is_steady),
            beat_confidence: confidence.map(|it| it.beats),
            bar_confidence: confidence.map(|it| it.bars),
        })
    }
}

impl DiveRow {
    pub fn of(dive: &Dive) -> Self {
        let transition = dive.transition;
        Self {
            start: dive.start(),
            duration: dive.length(),
            transition: transition.kind.name(),
            transition_seconds: transition.seconds,
        }
    }
}

impl KeyframeRow {
    pub fn of(keyframe: &Keyframe, dive: &Dive) -> Self {
        let place = &keyframe.place;
        let [re, im, zoom] = [&place.re, &place.im, &place.zoom].map(ToString::to_string);
        Self {
            dive: dive.scene.number.unwrap_or(1),
            time: dive.start() + keyframe.time,
            re,
            im,
            zoom,
            rotation: place.rotation + 0.0,
            stretch: place.stretch.factor,
            stretch_angle: place.stretch.degrees + 0.0,
            julia: keyframe.formula.julia().map(|parts| parts.each_ref().map(rug::Float::to_f64)),
            hold: keyframe.hold,
            ease: keyframe.ease,
        }
    }
}

impl CueRow {
    pub fn of(Cue { time, changes, .. }: &Cue, dive: &Dive, camera: &Camera) -> Self {
        let zoom = format!("{:.3}", camera.zoom(*time));
        Self {
            dive: dive.scene.number.unwrap_or(1),
            time: dive.start() + time,
            zoom,
            changes: changes.clone(),
        }
    }
}

impl LegRow {
    /// It takes no time between the two keyframes, since it overlaps their dives.
    pub fn into_dive(dive: &Dive) -> Self {
        Self {
            kind: dive.transition.kind.name(),
            seconds: 0.0,
            length: 0.0,
            pace: 0.0,
            peak_pace: 0.0,
            turn: 0.0,
        }
    }

    pub fn all(scene: &Scene, camera: &Camera) -> impl Iterator<Item = Self> {
        camera.legs().iter().zip(scene.keyframes.windows(2)).map(|(leg, ends)| {
            let seconds = ends[1].time - ends[0].departure();
            let length = leg.way().length();
            let turn = ends[1].view.rotation - ends[0].view.rotation;
            let [from, to] = [&ends[0], &ends[1]].map(|end| end.view.zoom.log2());
            let kind = match to - from {
                _ if length == 0.0 && ends[0].formula != ends[1].formula => "morph",
                _ if length == 0.0 && ends[0].view.stretch != ends[1].view.stretch => "stretch",
                _ if length == 0.0 && turn == 0.0 => "rest",
                _ if length == 0.0 => "turn",
                _ if from.min(to) - leg.way().widest().log2() > 2.0 => "fly-over",
                deeper if deeper > length / 2.0 => "dive",
                deeper if deeper < -length / 2.0 => "rise",
                _ => "pan",
            };
            Self { kind, seconds, length, pace: length / seconds, peak_pace: leg.peak_speed(), turn }
        })
    }
}
