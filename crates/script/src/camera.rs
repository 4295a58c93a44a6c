//! The `[camera]` table.

use std::ops::RangeInclusive;

use base::error::Result;
use model::{CameraSettings, Decimal, Moment, Number, Pacing, Spin, Value, Zoom, limits};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, look::Typed, source::Source};

/// What the camera does all along its way.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [camera] table")]
#[schemars(rename = "Camera")]
pub struct RawCamera {
    /// Degrees a second, added to the keyframes' rotation. It may be an expression of the time and the music.
    spin: Option<Field<Typed>>,
    /// Doublings that are added to the zoom, as an expression of the time and the music, such as "0.03 * kick".
    punch: Option<Field<Typed>>,
    /// A factor on the speed, as an expression of the time and the music. Arrivals stay when they are.
    pace: Option<Field<Typed>>,
    /// Pairs of a zoom and a factor on the speed there, by rising zoom. `mandelreel pace` writes them.
    paces: Option<Vec<Field<(Decimal, Number)>>>,
    /// The width, in heights of the view, that stays in sight: a narrower frame zooms out. 1 keeps a square.
    keep_width: Option<Field<f64>>,
}

impl RawCamera {
    pub fn resolve(self, source: &Source) -> Result<CameraSettings> {
        let mut pacing = Pacing::default();
        if let Value::Varying(varying) = source.value_in_time("pace", &self.pace, limits::PACE, 1.0)? {
            pacing.expression = Some(varying);
        }
        for pair in self.paces.unwrap_or_default() {
            let depth = source.at(pair.span(), Zoom::from_decimal(&pair.0))?.log2();
            if pacing.by_depth.last().is_some_and(|&(before, _)| before >= depth) {
                return Err(source.error(pair.span(), "each zoom of `paces` must be greater than the last"));
            }
            let factor = Some(Field::new(pair.span(), pair.1.0));
            pacing.by_depth.push((depth, source.within("the pace", &factor, limits::PACE, 1.0)?));
        }
        Ok(CameraSettings {
            spin: Spin::starting_at(source.value_in_time("spin", &self.spin, limits::SPIN, 0.0)?),
            punch: source.value_in_time("punch", &self.punch, limits::PUNCH, 0.0)?,
            pacing,
            bridges: Vec::new(),
            keep_width: source.within("keep_width", &self.keep_width, 0.0..=10.0, 0.0)?,
        })
    }
}

impl Source<'_> {
    /// A number of the camera. The depth follows from those, so they cannot read it.
    pub fn value_in_time(
        &self,
        key: &str,
        typed: &Option<Field<Typed>>,
        range: RangeInclusive<f64>,
        default: f64,
    ) -> Result<Value> {
        let value = self.value(key, typed, range, &Value::Fixed(default))?;
        let span = typed.as_ref().map(Field::span).unwrap_or_default();
        if value.moments().any(|moment| moment == Moment::Depth) {
            let others =
                if key == "pace" { "`paces`, or a cue with a `zoom`," } else { "a cue with a `zoom`" };
            return Err(
                self.error(span, format!("`{key}` cannot read `depth`; {others} sets the camera by depth"))
            );
        }
        // The way itself follows from the pace and the spin.
        let prepare = if key == "punch" { Self::prepare } else { Self::prepare_at_once };
        value.moments().try_for_each(|moment| prepare(self, moment, span.clone()))?;
        Ok(value)
    }
}
