//! What the timeline draws for a stretch of time: the camera's curves, and the music's loudness.

use motion::Camera;
use schemars::JsonSchema;
use serde::Serialize;

use super::reading::OpenDive;

const POINTS: usize = 240;
const LOUDNESS_POINTS: usize = 1200;
/// How often the loudness is read within each of those.
const READINGS: usize = 8;

/// The lists of values are at even times, from `start` to `end`.
#[derive(Serialize, JsonSchema)]
pub struct PlotAnswer {
    start: f64,
    end: f64,
    /// In doublings.
    depth: Vec<f64>,
    /// In doublings a second.
    pace: Vec<f64>,
    /// From 0 to 100.
    loudness: Vec<u8>,
}

pub fn plot(scene: &OpenDive, start: f64, end: f64) -> PlotAnswer {
    let [start, end] = [start, end.max(start)].map(|time| time.clamp(0.0, model::limits::SECONDS));
    let times =
        |count: usize| (0..count).map(move |at| start + (end - start) * at as f64 / (count - 1) as f64);
    let camera = Camera::of(scene);
    let music = &scene.song;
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
    }
}
