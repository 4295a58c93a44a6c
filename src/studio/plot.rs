//! What the timeline draws for a stretch of time: the camera's curves, and the music.

use motion::Camera;
use schemars::JsonSchema;
use script::{Script, Song};
use serde::Serialize;

const POINTS: usize = 240;
const LOUDNESS_POINTS: usize = 1200;
/// How often the loudness is read within each of those.
const READINGS: usize = 8;
const MOST_BEATS: f64 = 20_000.0;

/// The lists of values are at even times, from `start` to `end`.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct PlotAnswer {
    start: f64,
    end: f64,
    /// In doublings.
    depth: Vec<f64>,
    /// In doublings a second.
    pace: Vec<f64>,
    /// From 0 to 100.
    loudness: Vec<u8>,
    /// Their times.
    beats: Vec<f64>,
    /// The number of the first of those, where the first beat of bar 1 is 0.
    first_beat: u64,
    beats_per_bar: u32,
}

pub fn plot(scene: &Script, start: f64, end: f64) -> PlotAnswer {
    let [start, end] = [start, end.max(start)].map(|time| time.clamp(0.0, model::limits::SECONDS));
    let times =
        |count: usize| (0..count).map(move |at| start + (end - start) * at as f64 / (count - 1) as f64);
    // A copy, since what the scene's own has heard enters the keys of its parts.
    let camera = Camera::of(scene);
    let music = &scene.song;
    let (first_beat, beats) = beats(music, start, end).unwrap_or_default();
    let level = |loudness: &model::Loudness, time: f64| {
        (100.0 * loudness.at(time + music.start()).iter().sum::<f64>() / 3.0) as u8
    };
    let levels: Vec<u8> = music.loudness().map_or(Vec::new(), |loudness| {
        times(READINGS * LOUDNESS_POINTS).map(|time| level(loudness, time)).collect()
    });
    PlotAnswer {
        start,
        end,
        depth: times(POINTS).map(|time| camera.view(time).zoom.log2()).collect(),
        pace: times(POINTS).map(|time| camera.pace(time)).collect(),
        loudness: levels.chunks(READINGS).filter_map(|some| some.iter().copied().max()).collect(),
        beats,
        first_beat,
        beats_per_bar: music.beats().map_or(4, |beats| beats.per_bar),
    }
}

fn beats(music: &Song, start: f64, end: f64) -> Option<(u64, Vec<f64>)> {
    let beats = music.beats().ok()?;
    let first = beats.at(start + music.start()).ceil().max(0.0);
    let last = beats.at(end + music.start()).clamp(-1.0, first + MOST_BEATS);
    let numbers = first as u64..(last + 1.0) as u64;
    Some((first as u64, numbers.map(|beat| beats.time_of(beat as f64) - music.start()).collect()))
}
