//! The iteration limit, as a setting.

use std::{fmt, str::FromStr};

use base::spelling::{excerpt, scalar};

use crate::limits;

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
                let typed = excerpt(typed);
                let (least, most) = limits::ITERATIONS.into_inner();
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
