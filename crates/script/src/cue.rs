//! The `[[cue]]` tables: what happens on the way, and leaves the way alone.

use std::ops::Range;

use base::error::Result;
use model::{Cruise, Cue, Decimal, PaceChange, Seconds, SpinChange, Time, Zoom, limits};
use motion::{Camera, Route};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{
    field::Field,
    landscape::RawLandscape,
    look::{RawLook, Typed},
    overlay::CueCaption,
    source::Source,
};

const DEFAULT_FADE: f64 = 1.0;
/// In seconds for a cue at a time, and in doublings for one at a zoom.
const DEFAULT_SPREAD: f64 = 4.0;

/// Something that happens at a time or at a zoom on the way. It changes neither the route nor the arrivals.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [[cue]] table")]
#[schemars(rename = "Cue")]
pub struct RawCue {
    /// When it happens: seconds, "m:ss.s" or "bar 9".
    time: Option<Field<Time>>,
    /// In place of `time`: it happens when the camera first reaches this zoom.
    zoom: Option<Field<Decimal>>,
    /// Changes to the look, which begin here.
    look: Option<Field<RawLook>>,
    /// Changes to the landscape, which begin here.
    landscape: Option<Field<RawLandscape>>,
    /// The degrees a second by which the camera turns from here on. It may be an expression.
    spin: Option<Field<Typed>>,
    /// A factor on the camera's speed from here on. Arrivals stay when they are.
    cruise: Option<Field<f64>>,
    /// How long the change of look, landscape, spin or cruise takes. The default is 1 second; 0 is a cut.
    fade: Option<Field<Time>>,
    /// A factor on the camera's speed around here: below 1 it lingers, above 1 it rushes.
    pace: Option<Field<f64>>,
    /// How far `pace` reaches on each side: in seconds, or for a cue at a zoom in doublings. The default is 4.
    spread: Option<Field<Time>>,
    /// A text that appears here; or a table with the keys of [[caption]], but for `time`.
    caption: Option<Field<CueCaption>>,
}

#[derive(Clone, Copy)]
enum Trigger {
    Time(f64),
    /// In doublings along the route.
    Distance(f64),
}

/// A cue whose place on the way is known.
pub struct PlacedCue {
    raw: RawCue,
    index: usize,
    span: Range<usize>,
    trigger: Trigger,
}

/// A cue whose time is known.
pub struct TimedCue {
    pub cue: Cue,
    pub fade: f64,
    pub look: Option<Field<RawLook>>,
    pub landscape: Option<Field<RawLandscape>>,
    pub spin: Option<SpinChange>,
    pub caption: Option<Field<CueCaption>>,
}

/// Those that never happen are left out, with a warning.
pub fn place_all(raw: Vec<Field<RawCue>>, route: &Route, source: &mut Source) -> Result<Vec<PlacedCue>> {
    if let Some(excess) = raw.get(limits::CUES) {
        let cause = format!("there are {} cues; the limit is {}", raw.len(), limits::CUES);
        return Err(source.error(excess.span(), cause));
    }
    let mut placed = Vec::new();
    for (index, table) in raw.into_iter().enumerate() {
        let span = table.span();
        let raw = table.into_inner();
        let trigger = match (source.moment(&raw.time)?, &raw.zoom) {
            (Some(_), Some(zoom)) => return Err(source.error(zoom.span(), "give `time` or `zoom`, not both")),
            (None, None) => return Err(source.error(span, "a cue needs a `time` or a `zoom`")),
            (Some(time), None) if time <= route.duration() => Ok(Trigger::Time(time)),
            (Some(_), None) => {
                Err(format!("the video ends before this cue, at {}", Seconds(route.duration())))
            }
            (None, Some(typed)) => {
                let zoom = source.at(typed.span(), Zoom::from_decimal(typed))?;
                let missed = || format!("the camera never passes zoom {zoom}, so this cue does nothing");
                route.distance_to(zoom).map(Trigger::Distance).ok_or_else(missed)
            }
        };
        match trigger {
            Ok(trigger) => placed.push(PlacedCue { raw, index, span, trigger }),
            Err(cause) => source.warn(span, cause),
        }
    }
    Ok(placed)
}

impl PlacedCue {
    pub fn pace_change(&self, source: &Source) -> Result<Option<PaceChange>> {
        let RawCue { pace, spread, .. } = &self.raw;
        let factor = source.within("pace", pace, limits::PACE, 1.0)?;
        let reach = match (spread, self.trigger) {
            (Some(spread), _) if pace.is_none() => {
                return Err(source.error(spread.span(), "`spread` needs `pace`"));
            }
            (Some(spread), Trigger::Distance(_)) if !matches!(**spread, Time::Seconds(_)) => {
                return Err(source.error(spread.span(), "for a cue at a zoom, `spread` is in doublings"));
            }
            _ => source.length(spread, DEFAULT_SPREAD)?,
        };
        let (Trigger::Time(centre) | Trigger::Distance(centre)) = self.trigger;
        let is_in_time = matches!(self.trigger, Trigger::Time(_));
        Ok((factor != 1.0 && reach > 0.0).then_some(PaceChange { is_in_time, centre, reach, factor }))
    }

    pub fn cruise(&self, source: &Source) -> Result<Option<Cruise>> {
        let Some(typed) = &self.raw.cruise else { return Ok(None) };
        let Trigger::Time(time) = self.trigger else {
            return Err(source
                .error(typed.span(), "`cruise` needs a cue with a `time`; `paces` sets the pace by depth"));
        };
        let factor = source.within("cruise", &self.raw.cruise, limits::PACE, 1.0)?;
        Ok(Some(Cruise { time, seconds: source.length(&self.raw.fade, DEFAULT_FADE)?, factor }))
    }

    /// `camera` has every change of pace.
    pub fn timed(self, camera: &Camera, source: &mut Source) -> Result<TimedCue> {
        let RawCue { look, landscape, spin, cruise, fade, pace, caption, .. } = self.raw;
        let given = [
            look.is_some(),
            landscape.is_some(),
            spin.is_some(),
            cruise.is_some(),
            pace.is_some(),
            caption.is_some(),
        ];
        let changes = ["look", "landscape", "spin", "cruise", "pace", "caption"]
            .into_iter()
            .zip(given)
            .filter(|it| it.1)
            .map(|it| it.0);
        let time = match self.trigger {
            Trigger::Time(time) => time,
            Trigger::Distance(distance) => camera.time_at(distance),
        };
        let cue = Cue { time, changes: changes.collect(), index: self.index };
        if cue.changes.is_empty() {
            source.warn(
                self.span,
                "this cue does nothing; give it a `look`, a `pace`, a `cruise`, a `spin` or a `caption`",
            );
        }
        let rate = source.value_in_time("spin", &spin, limits::SPIN, 0.0)?;
        let fade = source.length(&fade, DEFAULT_FADE)?;
        Ok(TimedCue {
            cue,
            fade,
            look,
            landscape,
            spin: spin.map(|_| SpinChange { time, seconds: fade, rate }),
            caption,
        })
    }
}
