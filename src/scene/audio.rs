//! The `[audio]` table.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{field::Field, number::Seconds, source::Source};
use crate::error::Result;

const DEFAULT_FADE_OUT: f64 = 2.0;

/// Times are in seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Audio {
    pub file: PathBuf,
    /// The time in the file that plays at the video's time 0.
    pub start: f64,
    pub fade_in: f64,
    pub fade_out: f64,
}

/// A soundtrack, cut to the length of the video.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an [audio] table")]
#[schemars(rename = "Audio")]
pub struct RawAudio {
    /// Any file with sound that FFmpeg reads.
    file: Field<String>,
    /// The time in the file at which the video starts. The default is 0.
    start: Option<Seconds>,
    /// How long the sound rises at the video's start. The default is 0.
    fade_in: Option<Seconds>,
    /// How long the sound falls before the video's end. The default is 2 seconds.
    fade_out: Option<Seconds>,
}

impl RawAudio {
    pub fn resolve(self, source: &mut Source) -> Result<Audio> {
        let or = |typed: Option<Seconds>, default| typed.map_or(default, |seconds| seconds.0);
        Ok(Audio {
            file: source.path(&self.file)?,
            start: or(self.start, 0.0),
            fade_in: or(self.fade_in, 0.0),
            fade_out: or(self.fade_out, DEFAULT_FADE_OUT),
        })
    }
}
