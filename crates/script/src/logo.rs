//! The `[logo]` table.

use base::error::Result;
use model::{PlacedLogo, Position};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, source::Source};

/// A picture that lies over every frame.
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
    /// From 0 to 1, the default.
    opacity: Option<Field<f64>>,
}

impl RawLogo {
    pub fn resolve(self, source: &mut Source) -> Result<PlacedLogo> {
        Ok(PlacedLogo {
            logo: source.logo(&self.file)?,
            position: self.position.unwrap_or(Position([1.0, 1.0])),
            size: source.within("size", &self.size, 8.0..=1080.0, 100.0)?,
            opacity: source.within("opacity", &self.opacity, 0.0..=1.0, 1.0)?,
        })
    }
}
