//! The built-in style that a look starts from.

use std::sync::OnceLock;

use base::spelling::excerpt;
use model::{Look, Value};
use schemars::{Schema, SchemaGenerator, json_schema};

use super::{RawLook, styles::STYLES};
use crate::source::did_you_mean;

/// The entry of [`STYLES`] with this name.
pub fn style_named(typed: &str) -> Result<(&'static str, &'static str), String> {
    index_of(typed).map(|index| STYLES[index])
}

/// The look of the style with this name. Each is read once, however many cues name it.
pub fn style(typed: &str) -> Result<&'static Look<Value>, String> {
    static LOOKS: [OnceLock<Look<Value>>; STYLES.len()] = [const { OnceLock::new() }; STYLES.len()];
    let index = index_of(typed)?;
    let (name, text) = STYLES[index];
    Ok(LOOKS[index].get_or_init(|| RawLook::of_style(name, text).expect("the built-in styles are valid")))
}

fn index_of(typed: &str) -> Result<usize, String> {
    let wanted = typed.trim().replace([' ', '_'], "-");
    STYLES.iter().position(|style| style.0.eq_ignore_ascii_case(&wanted)).ok_or_else(|| {
        let names = STYLES.map(|style| style.0);
        let guess = did_you_mean(typed, names);
        let names = names.join(", ");
        format!("there is no style `{}`{guess} (built in: {names})", excerpt(typed))
    })
}

pub fn style_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": STYLES.map(|style| style.0).to_vec() })
}
