//! The `[survey]` table, which pins the colours against later edits to the path.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{field::Field, limits, source::Source};
use crate::error::Result;

/// Where the counts of one frame lie: most are from `low` to `low + width`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    pub low: f64,
    pub width: f64,
}

impl Spread {
    /// To whole numbers, so that it is short to write, and last bits do not show in it.
    pub fn rounded(low: f64, width: f64) -> Self {
        Self { low: low.max(0.0).round(), width: width.round() }
    }

    /// The table that pins `spreads`.
    pub fn table(spreads: &[Self]) -> String {
        let line = |line: &[Self]| -> String {
            line.iter().map(|spread| format!(" [{}, {}],", spread.low, spread.width)).collect()
        };
        let lines: String = spreads.chunks(6).map(|spreads| format!("   {}\n", line(spreads))).collect();
        format!("[survey]\ncounts = [\n{lines}]\n")
    }
}

/// The survey's result, as `render` saves it among the parts. With it, no edit to the path changes the colours.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [survey] table")]
#[schemars(rename = "Survey")]
pub struct RawSurvey {
    /// For each frame that the palette is fitted to: its lowest count, and the width of most of its counts.
    counts: Vec<Field<[f64; 2]>>,
}

impl RawSurvey {
    pub fn resolve(self, source: &Source) -> Result<Vec<Spread>> {
        let most = *limits::ITERATIONS.end() as f64;
        let spread = |pair: Field<[f64; 2]>| match *pair {
            [low, width] if pair.iter().all(|count| (0.0..=most).contains(count)) => {
                Ok(Spread { low, width })
            }
            [low, width] => Err(source
                .error(pair.span(), format!("counts has [{low}, {width}]; each must be from 0 to {most}"))),
        };
        self.counts.into_iter().map(spread).collect()
    }
}
