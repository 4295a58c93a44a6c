//! What a song's file says of itself.

use std::path::Path;

use base::{
    error::{Error, Result},
    spelling::one_line,
};
use ffmpeg_next::{self as ffmpeg, format, media};
use model::{Tags, limits};

use crate::libav::{file_url, start_ffmpeg, take_log, with_reasons};

/// Refuses a file that has no sound. This reads only its start.
pub fn tags(song: &Path) -> Result<Tags> {
    start_ffmpeg();
    take_log();
    let refusal = |cause| Error::input(format!("no sound in {}: {}", song.display(), with_reasons(cause)));
    let file = format::input(&file_url(song)?).map_err(refusal)?;
    let sound =
        file.streams().best(media::Type::Audio).ok_or(ffmpeg::Error::StreamNotFound).map_err(refusal)?;
    // Ogg has them on the stream.
    let lists = [file.metadata(), sound.metadata()];
    let tag = |key: &str| {
        // FFmpeg hands on whatever bytes the file has.
        let text = String::from_utf8_lossy(lists.iter().find_map(|list| list.get(key))?.as_bytes());
        Some(one_line(&text).chars().take(limits::TITLE / 3).collect())
            .filter(|text: &String| !text.is_empty())
    };
    let number = |key: &str| tag(key)?.split('/').next()?.trim().parse().ok();
    Ok(Tags {
        title: tag("title"),
        artist: tag("album_artist").or_else(|| tag("artist")),
        album: tag("album"),
        position: number("track").map(|track| (number("disc").unwrap_or(1), track)),
    })
}
