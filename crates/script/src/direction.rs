//! From `[camera]` and the cues to what each does to the camera, the look, the landscape and the captions.

use base::error::Result;
use model::{CameraSettings, Cue, Keyframe, LandscapeStop, Look, LookStop, Value};
use motion::{Camera, Route};

use crate::{
    camera::RawCamera,
    cue::{self, RawCue, TimedCue},
    field::Field,
    landscape::{self, RawLandscape},
    look::RawLook,
    look_stops::resolve_stops,
    overlay::RawCaption,
    source::Source,
};

pub struct Direction {
    pub camera_settings: CameraSettings,
    pub cues: Vec<Cue>,
    pub looks: Vec<LookStop>,
    pub landscapes: Option<Vec<LandscapeStop>>,
    pub captions: Vec<RawCaption>,
}

/// A table's changes, with an entry for each keyframe.
type Changes<T> = Vec<Option<Field<T>>>;

/// The look and the landscape are the scene's own.
pub fn resolve(
    camera: RawCamera,
    cues: Vec<Field<RawCue>>,
    (look, changes): (&Look<Value>, Changes<RawLook>),
    (landscape, landscape_changes): (Option<Field<RawLandscape>>, Changes<RawLandscape>),
    keyframes: &mut [Keyframe],
    source: &mut Source,
) -> Result<Direction> {
    let mut camera_settings = camera.resolve(source)?;
    let mut timed =
        if cues.is_empty() { Vec::new() } else { time_cues(cues, keyframes, &mut camera_settings, source)? };
    let looks = resolve_stops(look, keyframes, changes, &mut timed, source)?;
    let landscapes = landscape::resolve(landscape, keyframes, landscape_changes, &mut timed, source)?;
    let mut cues = Vec::new();
    let mut captions = Vec::new();
    for TimedCue { cue, spin, caption, .. } in timed {
        // A fade that is not over when the next begins is shortened.
        if let (Some(last), Some(next)) = (camera_settings.spin.changes.last_mut(), &spin) {
            last.seconds = last.seconds.min(next.time - last.time);
        }
        camera_settings.spin.changes.extend(spin);
        captions.extend(caption.map(|caption| RawCaption::of_cue(caption, cue.time, source)).transpose()?);
        cues.push(cue);
    }
    let seconds = keyframes.last().map_or(0.0, Keyframe::departure);
    camera_settings.spin.sum_expressions(seconds, &source.song.heard());
    Ok(Direction { camera_settings, cues, looks, landscapes, captions })
}

/// In order of time. When a zoom is reached depends on every change of pace, so `settings` gets those first.
fn time_cues(
    cues: Vec<Field<RawCue>>,
    keyframes: &[Keyframe],
    settings: &mut CameraSettings,
    source: &mut Source,
) -> Result<Vec<TimedCue>> {
    let route = Route::new(keyframes);
    let placed = cue::place_all(cues, &route, source)?;
    let changes = placed.iter().filter_map(|cue| cue.pace_change(source).transpose());
    settings.pacing.set_changes(changes.collect::<Result<_>>()?);
    let cruises = placed.iter().filter_map(|cue| cue.cruise(source).transpose());
    settings.pacing.set_cruises(cruises.collect::<Result<_>>()?);
    let camera = Camera::new(keyframes, route, settings, &source.song.heard());
    let mut timed: Vec<TimedCue> =
        placed.into_iter().map(|cue| cue.timed(&camera, source)).collect::<Result<_>>()?;
    timed.sort_by(|a, b| a.cue.time.total_cmp(&b.cue.time));
    Ok(timed)
}
