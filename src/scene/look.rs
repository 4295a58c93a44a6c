//! The `[look]` table, and a keyframe's `look`.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{field::Field, source::Source};
use crate::error::Result;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Look {}

/// How counts become colours.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [look] table")]
#[schemars(rename = "Look")]
pub struct RawLook {
    /// A cyclic list of colours.
    palette: Option<Field<Vec<String>>>,
}

impl RawLook {
    /// `base` gives what is left out: the default for `[look]`, the previous keyframe's look for a keyframe's.
    pub fn resolve(self, base: &Look, _source: &mut Source) -> Result<Look> {
        Ok(base.clone())
    }
}

impl Look {
    /// Edits `table`, from which this look was resolved, so that it names no file.
    pub(super) fn make_portable(&self, _table: &mut toml::Table) {}
}
