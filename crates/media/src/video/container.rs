//! The kinds of video file.

use std::path::Path;

use base::file::ending;
use model::Codec;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Mp4,
    Mov,
    Mkv,
    Webm,
    Y4m,
}

impl Container {
    pub const ALL: [Self; 5] = [Self::Mp4, Self::Mov, Self::Mkv, Self::Webm, Self::Y4m];

    pub fn of(path: &Path) -> Option<Self> {
        Self::ALL.into_iter().find(|container| container.ending() == ending(path))
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::Mov => "mov",
            Self::Mkv => "mkv",
            Self::Webm => "webm",
            Self::Y4m => "y4m",
        }
    }

    pub fn holds_sound(self) -> bool {
        self != Self::Y4m
    }

    /// The codecs that it holds, the default first. Y4M holds plain pixels.
    pub(super) fn codecs(self) -> &'static [Codec] {
        match self {
            Self::Mp4 => &[Codec::H264, Codec::H265, Codec::Av1, Codec::Vp9],
            Self::Mov => &[Codec::H264, Codec::H265, Codec::Prores],
            Self::Mkv => &[Codec::H264, Codec::H265, Codec::Av1, Codec::Vp9, Codec::Prores],
            Self::Webm => &[Codec::Vp9, Codec::Av1],
            Self::Y4m => &[],
        }
    }
}
