//! The picture in a song's file.

use std::path::Path;

use ffmpeg_next::{format, format::stream::Disposition};

use super::chain::Link;
use crate::libav::start_ffmpeg;

/// The bytes of its file, if there is one.
pub fn cover(song: &Path) -> Option<Vec<u8>> {
    start_ffmpeg();
    let mut file = format::input(&Link::all_in(song).ok()?.first()?.url).ok()?;
    let covers =
        file.streams().filter(|stream| stream.disposition().contains(Disposition::ATTACHED_PIC)).count();
    // FFmpeg gives the pictures before any sound.
    let mut packet = ffmpeg_next::Packet::empty();
    (covers > 0 && packet.read(&mut file).is_ok()).then(|| packet.data().map(Vec::from))?
}
