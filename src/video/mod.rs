//! From pixels to files.

mod clip;
mod container;
mod dither;
mod encoding;
mod sound;
mod still;
mod y4m;
mod yuv;

use std::{path::Path, sync::Once};

use ffmpeg_next as ffmpeg;

pub use clip::{Clip, join};
pub use container::Container;
pub use encoding::Encoding;
pub use sound::{Soundtrack, sound_seconds};
pub use still::{StillFormat, counts_as_npy};

use crate::error::{Error, Result};

/// Readies FFmpeg, and keeps it from printing: its failures reach the user as our errors.
fn start_ffmpeg() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        // This only fills a table of messages, and cannot fail.
        let _ = ffmpeg::init();
        ffmpeg::log::set_level(ffmpeg::log::Level::Quiet);
    });
}

/// A path as FFmpeg takes it. Without the prefix it would read `take:1.mp4` as an address.
fn file_url(path: &Path) -> Result<String> {
    match path.to_str() {
        Some(text) if !text.contains('\0') => Ok(format!("file:{text}")),
        _ => Err(Error::input(format!("{}: FFmpeg needs a file name in UTF-8", path.display()))),
    }
}

/// For `map_err`: "cannot `action` `path`: the cause".
fn ffmpeg_failure<'a>(action: &'a str, path: &'a Path) -> impl Fn(ffmpeg::Error) -> Error + Copy + 'a {
    move |cause| Error::failed(format!("cannot {action} {}: {cause}", path.display()))
}

/// Turns FFmpeg's "not yet" and "no more" into `false`, so that only real failures are errors.
fn arrived(outcome: Result<(), ffmpeg::Error>) -> Result<bool, ffmpeg::Error> {
    match outcome {
        Ok(()) => Ok(true),
        Err(ffmpeg::Error::Eof | ffmpeg::Error::Other { errno: ffmpeg::error::EAGAIN }) => Ok(false),
        Err(cause) => Err(cause),
    }
}

/// The ending of a file's name in lower case, or "".
fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
