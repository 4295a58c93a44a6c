//! The `[logo]` table.

use base::error::Result;
use model::{PlacedLogo, Position, Seconds, Showing, Time, TimedLogo, Value};
use picture::Colour;
use schemars::JsonSchema;
use serde::Deserialize;

use super::caption::USUAL_FADE;
use crate::{field::Field, look::Typed, source::Source};

/// A picture that lies over the frames.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [logo] table")]
#[schemars(rename = "Logo")]
pub struct RawLogo {
    /// A PNG, which may be partly clear, or a JPEG.
    file: Field<String>,
    /// The default is "bottom-right".
    position: Option<Position>,
    /// Its height, in pixels of a frame whose shorter side is 1080. The default is 100.
    size: Option<Field<f64>>,
    /// From 0 to 1, the default. It may be an expression of the time, the depth and the music.
    #[schemars(extend("minimum" = 0, "maximum" = 1))]
    opacity: Option<Field<Typed>>,
    /// When it starts to appear: seconds, "m:ss.s", "h:mm:ss" or "bar 9". By default it is there from the start.
    time: Option<Field<Time>>,
    /// Seconds until it is gone. By default it stays.
    duration: Option<Field<Time>>,
    /// Seconds in which it appears, and in which it goes. The default is 0.5.
    fade: Option<Field<Time>>,
    /// The opacity of a plate behind it, from 0, the default, to 1.
    backing: Option<Field<f64>>,
    /// The default is black behind a light logo, and white behind a dark one.
    #[serde(alias = "backing_color")]
    backing_colour: Option<Colour>,
}

impl RawLogo {
    pub(super) fn resolve(self, video_duration: f64, source: &mut Source) -> Result<TimedLogo> {
        let logo = source.logo(&self.file)?;
        let behind = self.backing_colour.unwrap_or_else(|| logo.mean_colour().opposite());
        let placed = PlacedLogo {
            logo,
            position: self.position.unwrap_or(Position([1.0, 1.0])),
            size: source.within("size", &self.size, 8.0..=1080.0, 100.0)?,
            backing: source.backing(&self.backing, 0.0, behind)?,
        };
        let start = source.moment(&self.time)?;
        if start > Some(video_duration) {
            source.warn(
                self.file.span(),
                format!("the logo appears after the video's end at {}", Seconds(video_duration)),
            );
        }
        let duration = source.length(&self.duration, f64::INFINITY)?;
        let showing = Showing {
            start: start.unwrap_or(f64::NEG_INFINITY),
            end: start.unwrap_or(0.0) + duration,
            fade: source.length(&self.fade, USUAL_FADE)?.min(duration / 2.0),
        };
        let opacity = source.value("opacity", &self.opacity, 0.0..=1.0, &Value::Fixed(1.0))?;
        let span = self.opacity.as_ref().map(Field::span).unwrap_or_default();
        opacity.moments().try_for_each(|moment| source.prepare(moment, span.clone()))?;
        Ok(TimedLogo { placed, showing, opacity })
    }
}
