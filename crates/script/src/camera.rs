//! The `[camera]` table.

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
    /// Degrees a second, added to the keyframes' rotation.
    spin: Option<Field<f64>>,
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
        if let (Some(typed), Value::Varying(varying)) =
            (&self.pace, source.value("pace", &self.pace, limits::PACE, &Value::Fixed(1.0))?)
        {
            if varying.expression.variables().any(|moment| moment == Moment::Depth) {
                let cause =
                    "`pace` cannot read `depth`; `paces`, or a cue with a `zoom`, sets the pace by depth";
                return Err(source.error(typed.span(), cause));
            }
            varying.expression.variables().try_for_each(|moment| source.prepare(moment, typed.span()))?;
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
            spin: Spin::steady(source.within("spin", &self.spin, limits::SPIN, 0.0)?),
            pacing,
            keep_width: source.within("keep_width", &self.keep_width, 0.0..=10.0, 0.0)?,
        })
    }
}
