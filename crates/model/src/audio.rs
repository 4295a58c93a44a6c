//! The soundtrack.

use std::{ops::Range, path::PathBuf};

/// A file of music, and how it is played. Times are in seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Audio {
    pub file: PathBuf,
    /// The time in the file that plays first.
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

/// One piece of a film's soundtrack.
#[derive(Debug, Clone, PartialEq)]
pub struct AudioTrack {
    pub audio: Audio,
    /// When it plays in the film. It is cut off after that, and silence fills what it leaves.
    pub times: Range<f64>,
    /// With one, it starts a chapter.
    pub title: Option<String>,
}

/// What a file of music says of itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tags {
    pub title: Option<String>,
    pub artist: Option<String>,
    pub album: Option<String>,
    /// The numbers of its disc, and of the track on that.
    pub position: Option<(u32, u32)>,
}
