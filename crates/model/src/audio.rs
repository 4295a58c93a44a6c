//! The soundtrack.

use std::path::PathBuf;

/// The soundtrack. Times are in seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Audio {
    pub file: PathBuf,
    /// The time in the file that plays at the video's time 0.
    pub start: f64,
    pub fade_in: f64,
    pub fade_out: f64,
}

impl Audio {
    /// Sound that is cut and faded already.
    pub fn finished(file: PathBuf) -> Self {
        Self { file, start: 0.0, fade_in: 0.0, fade_out: 0.0 }
    }
}
