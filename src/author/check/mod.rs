//! What a scene will give and cost, before it is rendered.

mod estimate;
mod warnings;

use std::fmt;

use base::error::Result;
use draw::frame::{self, Renderer};
use model::{Audio, Beats, Confidence, Cue, Iterations, Seconds, Zoom};
use motion::Camera;
use script::Script;
use serde::Serialize;

use super::shrunk;
use crate::lint;

pub use self::estimate::{CpuTime, Estimate, estimate, modelled_seconds};
/// Shown, it is a table of the legs; serialised, it is the output of `check --json`.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    pub size: String,
    pub fps: f64,
    pub quality: String,
    pub frames: usize,
    pub duration: f64,
    /// "auto" or a number.
    pub iterations: serde_json::Value,
    pub flip: bool,
    /// None without music, and until the music is decoded.
    pub audio: Option<AudioRow>,
    pub keyframes: Vec<KeyframeRow>,
    pub cues: Vec<CueRow>,
    pub legs: Vec<LegRow>,
    /// The scene's own come first.
    pub warnings: Vec<String>,
    /// None until [`Report::measure`], and for a scene that gives no video.
    pub estimate: Option<Estimate>,
}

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
    pub time: f64,
    pub zoom: String,
    pub changes: Vec<&'static str>,
}

#[derive(Debug, Clone, Serialize)]
pub struct KeyframeRow {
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

/// The way to a keyframe. Lengths are in doublings, paces in doublings a second and turns in degrees.
#[derive(Debug, Clone, Serialize)]
pub struct LegRow {
    pub kind: &'static str,
    pub seconds: f64,
    pub length: f64,
    pub pace: f64,
    pub peak_pace: f64,
    pub turn: f64,
}

impl Report {
    /// All that can be said without drawing or decoding. It takes no time.
    pub fn new(scene: &Script) -> Self {
        Self::build(scene, warnings::of_stated_music)
    }

    /// Also decodes the music, as a render does before its first frame, and follows the look through every frame.
    pub fn with_decoded_music(scene: &Script) -> Self {
        let mut report = Self::build(scene, warnings::of_decoded_music);
        let beats = scene.song.beats().ok();
        let confidence = beats.and_then(|beats| beats.confidence);
        report.audio = (scene.audio.is_some() || beats.is_some()).then(|| AudioRow {
            bpm: beats.map(Beats::bpm),
            first_beat: beats.map(|beats| beats.time_of(0.0)),
            beats_per_bar: beats.map(|beats| beats.per_bar).or(scene.song.meter.beats_per_bar).unwrap_or(4),
            is_steady: beats.map(Beats::is_steady),
            beat_confidence: confidence.map(|it| it.beats),
            bar_confidence: confidence.map(|it| it.bars),
        });
        report.warnings.extend(lint::of_flashes(scene));
        report
    }

    fn build(scene: &Script, check_music: fn(&Audio, f64) -> Result<Vec<String>>) -> Self {
        let music = scene.audio.iter().flat_map(|audio| {
            check_music(audio, scene.duration()).unwrap_or_else(|cause| vec![cause.to_string()])
        });
        let of_files = warnings::of_output(scene).into_iter().chain(music);
        let of_files = of_files.map(|what| format!("{}: {what}", scene.name)).collect();
        let camera = Camera::of(scene);
        let row = |keyframe: &model::Keyframe| {
            let place = &keyframe.place;
            let [re, im, zoom] = [&place.re, &place.im, &place.zoom].map(ToString::to_string);
            let time = keyframe.time;
            let hold = keyframe.hold;
            let ease = keyframe.ease;
            let stretch = place.stretch.factor;
            let stretch_angle = place.stretch.degrees + 0.0;
            let julia = keyframe.formula.julia().map(|parts| parts.each_ref().map(rug::Float::to_f64));
            KeyframeRow {
                time,
                re,
                im,
                zoom,
                rotation: place.rotation + 0.0,
                stretch,
                stretch_angle,
                julia,
                hold,
                ease,
            }
        };
        let cue = |Cue { time, changes, .. }: &Cue| CueRow {
            time: *time,
            zoom: format!("{:.3}", camera.zoom(*time)),
            changes: changes.clone(),
        };
        let legs = camera.legs().iter().zip(scene.keyframes.windows(2)).map(|(leg, ends)| {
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
            LegRow { kind, seconds, length, pace: length / seconds, peak_pace: leg.peak_speed(), turn }
        });
        Self {
            size: scene.video.size.to_string(),
            fps: scene.video.fps.to_f64(),
            quality: scene.video.quality.to_string(),
            frames: scene.frame_count(),
            duration: scene.duration(),
            iterations: match scene.fractal.iterations {
                Iterations::Auto => "auto".into(),
                Iterations::Fixed(limit) => limit.into(),
            },
            flip: scene.fractal.flip,
            keyframes: scene.keyframes.iter().map(row).collect(),
            legs: legs.collect(),
            audio: None,
            cues: scene.cues.iter().map(cue).collect(),
            warnings: [scene.warnings.clone(), lint::of_settings(scene, &camera), of_files].concat(),
            estimate: None,
        }
    }

    /// Draws and encodes samples of the video, for the estimate and for warnings about the pictures.
    pub fn measure(&mut self, scene: &Script, options: &frame::Options) -> Result<()> {
        self.estimate = estimate(scene, options)?;
        if scene.kind.has_counts() {
            let renderer = Renderer::new(&shrunk(scene, 64 * 36), options)?;
            self.warnings.extend(lint::of_pictures(&renderer, 0.0..=scene.duration())?);
        }
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { size, quality, frames, .. } = self;
        let fps = (self.fps * 1000.0).round() / 1000.0;
        let duration = Seconds(self.duration);
        let iterations = self.iterations.to_string().replace('"', "");
        writeln!(
            f,
            "{duration} long, {frames} frames of {size} at {fps} fps, {quality} quality, iterations {iterations}\n"
        )?;
        match self.audio {
            Some(audio @ AudioRow { bpm: Some(bpm), first_beat: Some(first), beats_per_bar, .. }) => {
                let drift = if audio.is_steady == Some(true) { "" } else { " on average" };
                writeln!(
                    f,
                    "The music has {bpm:.1} beats a minute{drift}, in bars of {beats_per_bar}, and bar 1 starts at {first:.2} s."
                )?;
                let confidence = audio
                    .beat_confidence
                    .zip(audio.bar_confidence)
                    .map(|(beats, bars)| Confidence { beats, bars });
                if let Some(doubt) = confidence.and_then(Confidence::doubt) {
                    writeln!(
                        f,
                        "{doubt} Under [audio], `bpm`, `first_beat` and `beats_per_bar` put that right."
                    )?;
                }
                writeln!(f)?
            }
            Some(_) => {
                writeln!(f, "The music has no clear beat; to follow one, give `bpm` under [audio].\n")?
            }
            None => {}
        }
        write!(
            f,
            "keyframe    arrives        zoom   hold   by        seconds  doublings   pace   peak    turn"
        )?;
        for (index, row) in self.keyframes.iter().enumerate() {
            let zoom = row.zoom.parse::<Zoom>().map(|zoom| format!("{zoom:.3}")).unwrap_or_default();
            write!(f, "\n{:>8} {:>10} {zoom:>11} {:>6.1}", index + 1, Seconds(row.time), row.hold)?;
            if let Some(leg) = index.checked_sub(1).map(|leg| &self.legs[leg]) {
                let LegRow { kind, seconds, length, pace, peak_pace, turn } = leg;
                write!(
                    f,
                    "   {kind:<8} {seconds:>8.1} {length:>10.1} {pace:>6.2} {peak_pace:>6.2} {turn:>6.0}°"
                )?;
            }
        }
        for CueRow { time, zoom, changes } in &self.cues {
            write!(f, "\n     cue {:>10} {zoom:>11}          {}", Seconds(*time), changes.join(", "))?;
        }
        Ok(())
    }
}
