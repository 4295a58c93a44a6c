//! What a scene will give and cost, before it is rendered.

mod estimate;
mod rows;
mod warnings;

use std::fmt;

use base::error::Result;
use draw::frame::{self, Renderer};
use model::{Confidence, Film, Iterations, Seconds, Zoom};
use motion::Camera;
use script::FilmScript;
use serde::Serialize;

use self::rows::{AudioRow, ChapterRow, CueRow, DiveRow, KeyframeRow};
use super::shrunk;
use crate::lint;

pub use self::{
    estimate::{CpuTime, Estimate, estimate, modelled_seconds},
    rows::LegRow,
};

/// Shown, it is a table of the legs; serialised, it is the output of `check --json`.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    pub size: String,
    pub fps: f64,
    pub quality: String,
    pub frames: usize,
    pub duration: f64,
    /// "auto" or a number. This and `flip` are the first dive's.
    pub iterations: serde_json::Value,
    pub flip: bool,
    /// None without music, and until the music is decoded.
    pub audio: Option<AudioRow>,
    pub title: Option<String>,
    pub chapters: Vec<ChapterRow>,
    pub dives: Vec<DiveRow>,
    pub keyframes: Vec<KeyframeRow>,
    pub cues: Vec<CueRow>,
    pub legs: Vec<LegRow>,
    /// The scene's own come first.
    pub warnings: Vec<String>,
    /// None until [`Report::measure`], and for a scene that gives no video.
    pub estimate: Option<Estimate>,
}

impl Report {
    /// All that can be said without drawing or decoding. It takes no time.
    pub fn new(script: &FilmScript) -> Self {
        Self::build(script, warnings::of_stated_music)
    }

    /// Also decodes the music, as a render does before its first frame, and follows the look through every frame.
    pub fn with_decoded_music(script: &FilmScript) -> Result<Self> {
        let mut report =
            Self { audio: AudioRow::of(script), ..Self::build(script, warnings::of_decoded_music) };
        for dive in &script.dives {
            report.warnings.extend(lint::of_flashes(&*dive.heard()?));
        }
        Ok(report)
    }

    fn build(script: &FilmScript, check_music: fn(&Film, usize) -> Result<Vec<String>>) -> Self {
        let Film { video, dives, duration, name, .. } = &script.film;
        let fractal = &dives[0].scene.fractal;
        let mut report = Self {
            size: video.size.to_string(),
            fps: video.fps.to_f64(),
            quality: video.quality.to_string(),
            frames: script.frame_count() as usize,
            duration: *duration,
            iterations: match fractal.iterations {
                Iterations::Auto => "auto".into(),
                Iterations::Fixed(limit) => limit.into(),
            },
            flip: fractal.flip,
            audio: None,
            title: video.title.clone(),
            chapters: script
                .chapters()
                .into_iter()
                .map(|it| ChapterRow { start: it.times.start, title: it.title })
                .collect(),
            dives: dives.iter().map(DiveRow::of).collect(),
            keyframes: Vec::new(),
            cues: Vec::new(),
            legs: Vec::new(),
            warnings: script.warnings.clone(),
            estimate: None,
        };
        for dive in dives {
            let scene = &dive.scene;
            let camera = Camera::of(scene);
            report.legs.extend((dive.frames.start > 0).then(|| LegRow::into_dive(dive)));
            report.legs.extend(LegRow::all(scene, &camera));
            report.keyframes.extend(scene.keyframes.iter().map(|keyframe| KeyframeRow::of(keyframe, dive)));
            report.cues.extend(scene.cues.iter().map(|cue| CueRow::of(cue, dive, &camera)));
            report.warnings.extend(lint::of_settings(scene, &camera));
        }
        let of_track = |track| check_music(script, track).unwrap_or_else(|cause| vec![cause.to_string()]);
        let of_files =
            warnings::of_output(script).into_iter().chain((0..script.soundtrack.len()).flat_map(of_track));
        report.warnings.extend(of_files.map(|what| format!("{name}: {what}")));
        report
    }

    /// Draws and encodes samples of the video, for the estimate and for warnings about the pictures.
    pub fn measure(&mut self, film: &Film, options: &frame::Options) -> Result<()> {
        self.estimate = estimate(film, options)?;
        for dive in film.dives.iter().filter(|dive| dive.scene.kind.has_counts()) {
            let renderer = Renderer::new(&shrunk(&*dive.heard()?, 64 * 36), options)?;
            self.warnings.extend(lint::of_pictures(&renderer, 0.0..=dive.scene.duration())?);
        }
        Ok(())
    }

    /// A line for each, since all their keyframes and cues would fill pages.
    fn write_dives(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "dive     starts      lasts   by         keyframes   ends at   chapter")?;
        for (number, DiveRow { start, duration, transition, .. }) in (1..).zip(&self.dives) {
            let keyframes = Vec::from_iter(self.keyframes.iter().filter(|row| row.dive == number));
            let zoom = keyframes.last().map(|last| short_zoom(&last.zoom)).unwrap_or_default();
            let transition = if number == 1 && *transition == "cut" { "" } else { transition };
            let chapter =
                self.chapters.iter().find(|it| (it.start - start).abs() < 0.5).map_or("", |it| &it.title);
            let line = format!(
                "{number:>4} {:>10} {:>10}   {transition:<10} {:>9} {zoom:>9}   {chapter}",
                Seconds(*start),
                Seconds(*duration),
                keyframes.len()
            );
            write!(f, "\n{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn short_zoom(typed: &str) -> String {
    typed.parse::<Zoom>().map(|zoom| format!("{zoom:.3}")).unwrap_or_default()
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
        if self.dives.len() > 1 {
            return self.write_dives(f);
        }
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
            let zoom = short_zoom(&row.zoom);
            write!(f, "\n{:>8} {:>10} {zoom:>11} {:>6.1}", index + 1, Seconds(row.time), row.hold)?;
            if let Some(leg) = index.checked_sub(1).map(|leg| &self.legs[leg]) {
                let LegRow { kind, seconds, length, pace, peak_pace, turn } = leg;
                write!(
                    f,
                    "   {kind:<8} {seconds:>8.1} {length:>10.1} {pace:>6.2} {peak_pace:>6.2} {turn:>6.0}°"
                )?;
            }
        }
        for CueRow { time, zoom, changes, .. } in &self.cues {
            write!(f, "\n     cue {:>10} {zoom:>11}          {}", Seconds(*time), changes.join(", "))?;
        }
        Ok(())
    }
}
