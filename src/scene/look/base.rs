//! The built-in style that a look starts from.

use schemars::{Schema, SchemaGenerator, json_schema};

use super::styles::STYLES;
use crate::scene::source::{did_you_mean, excerpt};

/// The entry of [`STYLES`] with this name.
pub fn style_named(typed: &str) -> Result<(&'static str, &'static str), String> {
    let wanted = typed.trim().replace([' ', '_'], "-");
    STYLES.into_iter().find(|style| style.0.eq_ignore_ascii_case(&wanted)).ok_or_else(|| {
        let names = STYLES.map(|style| style.0);
        let (guess, names) = (did_you_mean(typed, names), names.join(", "));
        format!("there is no style `{}`{guess} (built in: {names})", excerpt(typed))
    })
}

pub fn style_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": STYLES.map(|style| style.0).to_vec() })
}
