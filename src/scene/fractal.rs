//! The `[fractal]` table.

use std::{fmt, str::FromStr};

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Overrides, field::scalar, limits, source::excerpt};

#[derive(Debug, Clone, PartialEq)]
pub struct Fractal {
    pub iterations: Iterations,
    /// The imaginary axis points down.
    pub flip: bool,
}

/// What is computed.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [fractal] table")]
#[schemars(rename = "Fractal")]
pub struct RawFractal {
    /// The iteration limit. With "auto" (the default) it follows the depth.
    iterations: Option<Iterations>,
    /// Whether the imaginary axis points down, as in Kalles Fraktaler. The default is false.
    pub(super) flip: Option<bool>,
}

impl RawFractal {
    pub fn resolve(self, overrides: &Overrides) -> Fractal {
        Fractal {
            iterations: overrides.iterations.or(self.iterations).unwrap_or(Iterations::Auto),
            flip: self.flip.unwrap_or(false),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Iterations {
    Auto,
    Fixed(u64),
}

scalar!(Iterations, { "anyOf": [{ "const": "auto" }, { "type": "integer", "minimum": 1 }] });

impl FromStr for Iterations {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        if typed.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        match typed.trim().replace('_', "").parse::<f64>() {
            Ok(limit) if limit.fract() == 0.0 && limits::ITERATIONS.contains(&(limit as u64)) => {
                Ok(Self::Fixed(limit as u64))
            }
            _ => {
                let (typed, (least, most)) = (excerpt(typed), limits::ITERATIONS.into_inner());
                Err(format!(
                    "iterations is {typed}; it must be \"auto\" or a whole number from {least} to {most}"
                ))
            }
        }
    }
}

impl fmt::Display for Iterations {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Fixed(limit) => limit.fmt(f),
        }
    }
}
