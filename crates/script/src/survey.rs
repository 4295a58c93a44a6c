//! The `[survey]` table, which pins the colours against later edits to the path.

use base::error::Result;
use model::{Spread, limits};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{field::Field, source::Source};

/// The table that pins `spreads`.
pub fn survey_table(spreads: &[Spread]) -> String {
    let list = |is_keyframe: bool| -> String {
        let chosen = spreads.iter().filter(|spread| spread.is_keyframe == is_keyframe);
        let pairs: Vec<_> = chosen.map(|spread| format!("[{}, {}],", spread.low, spread.width)).collect();
        pairs.chunks(6).map(|line| format!("    {}\n", line.join(" "))).collect()
    };
    format!("[survey]\nkeyframes = [\n{}]\ncounts = [\n{}]\n", list(true), list(false))
}

/// The survey's result, as `render` saves it among the parts. With it, no edit to the path changes the colours.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [survey] table")]
#[schemars(rename = "Survey")]
pub struct RawSurvey {
    /// For each keyframe: its lowest count, and the width of most of its counts.
    #[serde(default)]
    keyframes: Vec<Field<[f64; 2]>>,
    /// The same for the other frames that the palette is fitted to.
    #[serde(default)]
    counts: Vec<Field<[f64; 2]>>,
}

impl RawSurvey {
    pub fn resolve(self, source: &Source) -> Result<Vec<Spread>> {
        let most = *limits::ITERATIONS.end() as f64;
        let spread = |pair: &Field<[f64; 2]>, is_keyframe| {
            let [low, width] = **pair;
            if pair.iter().all(|count| (0.0..=most).contains(count)) {
                return Ok(Spread { low, width, is_keyframe });
            }
            Err(source.error(
                pair.span(),
                format!("the survey has [{low}, {width}]; each must be from 0 to {most}"),
            ))
        };
        let keyframes = self.keyframes.iter().map(|pair| spread(pair, true));
        keyframes.chain(self.counts.iter().map(|pair| spread(pair, false))).collect()
    }
}
