//! How the camera gets to a keyframe, and when it would get to a new one.

use base::error::Result;
use model::{Geodesic, Place, Scene, Time};
use serde_json::Value as Json;
use toml_edit::Value;

use super::places::view_of;
use crate::author::keys::number;

/// For a new leg that would be shorter at the default pace.
pub const LEAST_SECONDS: f64 = 2.0;
pub const SHORTEST_LEG: f64 = 0.01;
const DEGREES_A_SECOND: f64 = 45.0;
/// Of a leg's time, what each part gets at least when a new keyframe splits it.
const LEAST_SHARE: f64 = 0.1;

#[derive(Debug, Clone)]
pub enum Pace {
    Seconds(f64),
    Speed(f64),
    /// It arrives at this time, which is written so, whatever happens before.
    Pinned(f64, Value),
    /// It takes its share of what `fit` leaves.
    Shared,
}

/// What a scene's times hang on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TimeBasis {
    /// Each other: when a leg gets longer, all after it are later.
    Free,
    /// The music, since some are bars. An edit leaves the others where they are.
    Bars,
    /// The same, and the dive lasts as long as the music, or until the next one starts.
    Fit,
}

pub fn length(from: &Place, to: &Place) -> Result<f64> {
    Ok(Geodesic::new(&view_of(from)?, &view_of(to)?).length())
}

/// The index of the last keyframe that the camera has reached by `time`.
pub fn keyframe_before(scene: &Scene, time: f64) -> usize {
    scene.keyframes.partition_point(|keyframe| keyframe.time <= time).saturating_sub(1)
}

impl Pace {
    pub fn at(time: f64) -> Self {
        let time = (time * 1e3).round() / 1e3;
        Self::Pinned(time, number(time))
    }
}

impl TimeBasis {
    /// Of a dive with those keys.
    pub fn of(typed: &Json, has_set_end: bool) -> Self {
        let is_bar =
            |keyframe: &Json| matches!(keyframe["time"].as_str().map(str::parse), Some(Ok(Time::At { .. })));
        match typed["keyframe"].as_array().is_some_and(|all| all.iter().any(is_bar)) {
            _ if has_set_end || typed["audio"]["fit"] == true => Self::Fit,
            true => Self::Bars,
            false => Self::Free,
        }
    }

    /// The pace and the arrival of a new keyframe after the one of the index `after`, with the playhead at `time`.
    pub fn new_leg(
        self,
        scene: &Scene,
        after: usize,
        place: &Place,
        time: Option<f64>,
    ) -> Result<(Pace, f64)> {
        let before = &scene.keyframes[after];
        let next = scene.keyframes.get(after + 1);
        let departure = before.departure();
        let own = length(&before.place, place)?;
        let is_on_leg = |time: &f64| {
            next.is_some_and(|next| (departure + SHORTEST_LEG..next.time - SHORTEST_LEG).contains(time))
        };
        if let Some(time) = time.filter(is_on_leg) {
            return Ok((Pace::at(time), time));
        }
        Ok(match (self, next) {
            (Self::Bars | Self::Fit, Some(next)) => {
                let share = own / (own + length(place, &next.place)?).max(f64::MIN_POSITIVE);
                let time = departure + (next.time - departure) * share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
                (Pace::at(time), time)
            }
            (Self::Fit, None) if own > 0.0 => (Pace::Shared, departure),
            (Self::Fit, None) => (Pace::at(departure), departure),
            _ => {
                let turn = (place.rotation - before.place.rotation).abs();
                match LEAST_SECONDS.max((turn / DEGREES_A_SECOND).round()) {
                    least if own < least => (Pace::Seconds(least), departure + least),
                    _ => (Pace::Speed(1.0), departure + own),
                }
            }
        })
    }
}
