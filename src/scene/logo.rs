//! The `[logo]` table.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{field::Field, overlay::Position, source::Source};
use crate::{
    error::Result,
    key::{KeyHasher, Keyed},
    picture::Logo,
};

#[derive(Debug, Clone, PartialEq)]
pub struct PlacedLogo {
    pub logo: Arc<Logo>,
    pub position: Position,
    /// Its height, in pixels of a frame whose shorter side is 1080.
    pub size: f64,
    pub opacity: f64,
}

impl Keyed for PlacedLogo {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { logo, position, size, opacity } = self;
        key.add(&**logo).add(&position.0).add(size).add(opacity);
    }
}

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
