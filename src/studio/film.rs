//! What the page shows of the whole film.

use model::{AudioTrack, Dive, Film};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value as Json;

use super::reading::Reading;
use crate::author::check::Report;

/// Of the keys of a dive, those that the film's own outline has.
const PLACE_KEYS: [&str; 5] = ["file", "track", "time", "transition", "audio"];

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct FilmOutline {
    /// Whether it has `[[dive]]` tables.
    is_film: bool,
    width: usize,
    height: usize,
    fps: f64,
    quality: String,
    frames: u64,
    duration: f64,
    warnings: Vec<Warning>,
    dives: Vec<DiveOutline>,
    soundtrack: Vec<TrackOutline>,
    /// The keys and values of its text, without the tables of its dives. None if it is no film, since that is the dive's.
    typed: Option<Json>,
}

#[derive(Serialize, JsonSchema)]
struct Warning {
    words: String,
    /// The indices of what it is about.
    dive: Option<usize>,
    cue: Option<usize>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct DiveOutline {
    start: f64,
    duration: f64,
    /// Of the track in which it starts.
    title: Option<String>,
    zoom: String,
    /// From the dive before it.
    transition: &'static str,
    /// Stays the same for as long as the dive ends where it does.
    key: String,
    /// Changes with its text.
    digest: String,
    /// A time of the dive whose frame stands for it.
    typical_time: f64,
}

/// Its `start` and `end` are times of the film.
#[derive(Serialize, JsonSchema)]
pub struct TrackOutline {
    start: f64,
    end: f64,
    /// The time in its file that plays at `start`.
    offset: f64,
    /// Changes with its file.
    key: String,
}

fn digest(text: impl ToString) -> String {
    blake3::hash(text.to_string().as_bytes()).to_hex()[..12].into()
}

impl TrackOutline {
    pub fn all(film: &Film) -> Vec<Self> {
        let outline = |AudioTrack { audio, times, .. }: &AudioTrack| Self {
            start: times.start,
            end: times.end,
            offset: audio.start,
            key: digest(audio.file.display()),
        };
        film.soundtrack.iter().map(outline).collect()
    }
}

impl FilmOutline {
    /// `fault` is what listening to the open dive has found.
    pub fn of(reading: &Reading, fault: Option<&String>) -> Self {
        let film = &reading.film;
        let Report { fps, quality, warnings, .. } = Report::new(film);
        let warning = |message: &String| {
            let remark = reading.wording.remark(message);
            Warning { words: remark.words, dive: remark.dive, cue: remark.cue }
        };
        Self {
            is_film: reading.is_film(),
            width: film.video.size.width,
            height: film.video.size.height,
            fps,
            quality,
            frames: film.frame_count(),
            duration: film.duration,
            warnings: warnings.iter().chain(fault).map(warning).collect(),
            dives: film
                .dives
                .iter()
                .enumerate()
                .map(|(index, dive)| DiveOutline::of(reading, index, dive))
                .collect(),
            soundtrack: TrackOutline::all(film),
            typed: reading.is_film().then(|| {
                let mut typed = reading.typed.clone();
                let dives =
                    typed["dive"].as_array_mut().into_iter().flatten().filter_map(Json::as_object_mut);
                dives.for_each(|dive| dive.retain(|key, _| PLACE_KEYS.contains(&key.as_str())));
                typed
            }),
        }
    }
}

impl DiveOutline {
    fn of(reading: &Reading, index: usize, dive: &Dive) -> Self {
        let keyframes = &dive.scene.keyframes;
        let last = &keyframes[keyframes.len() - 1];
        let tables = reading
            .table(index)
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, _)| !PLACE_KEYS.contains(&key.as_str()));
        let tables =
            String::from_iter(tables.filter(|_| reading.is_film()).map(|(_, table)| table.to_string()));
        Self {
            start: dive.start(),
            duration: dive.length(),
            title: reading.track_of(index).and_then(|track| reading.film.soundtrack[track].title.clone()),
            zoom: format!("{:.2}", last.view.zoom),
            transition: dive.transition.kind.name(),
            key: digest(&last.place),
            digest: digest(format_args!("{tables}{}{}", reading.typed["look"], last.place)),
            // All dives start alike, and most end alike.
            typical_time: if keyframes.len() > 2 {
                keyframes[keyframes.len() / 2].time
            } else {
                0.6 * dive.length()
            },
        }
    }
}
