//! Some formats are bare runs of packets, which FFmpeg times by counting them. Damage swallows packets without a trace
//! in those times, so there the loss is told by the *hole*: the bytes between two packets that decode.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use ffmpeg_next::Packet;

/// As FFmpeg calls them. `mp3` also reads MP2.
const BARE_FORMATS: [&str; 5] = ["mp3", "aac", "ac3", "eac3", "dts"];
/// Files that were joined end to end have these between them, and no sound is lost there.
const TAGS: [&[u8]; 2] = [b"ID3", b"TAG"];
/// A tag starts within a packet's length of the last sound.
const SEARCHED_BYTES: u64 = 4096;

pub struct Holes {
    path: PathBuf,
    /// Of the last packet that decoded.
    end: Option<u64>,
    /// Of all those.
    packets: u64,
    bytes: u64,
    /// A picture in a tag can have bytes that pass for a packet, and so make several holes.
    pub is_in_tag: bool,
}

impl Holes {
    /// `None` for a format with times of its own.
    pub fn of(format: &str, path: &Path) -> Option<Self> {
        let fresh = || Self { path: path.into(), end: None, packets: 0, bytes: 0, is_in_tag: false };
        BARE_FORMATS.contains(&format).then(fresh)
    }

    /// To be asked for each packet that decodes. At a variable bit rate this is an estimate.
    pub fn packets_lost_before(&mut self, packet: &Packet) -> f64 {
        let Ok(start) = u64::try_from(packet.position()) else { return 0.0 };
        let last_end = self.end.replace(start + packet.size() as u64).unwrap_or(start);
        let hole = start.saturating_sub(last_end);
        self.packets += 1;
        self.bytes += packet.size() as u64;
        self.is_in_tag = hole > 0 && (self.is_in_tag || self.has_tag(last_end, hole).unwrap_or(false));
        if self.is_in_tag {
            0.0
        } else {
            (hole as f64 * self.packets as f64 / self.bytes.max(1) as f64).round()
        }
    }

    fn has_tag(&self, start: u64, length: u64) -> io::Result<bool> {
        let mut file = File::open(&self.path)?;
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.take(length.min(SEARCHED_BYTES)).read_to_end(&mut bytes)?;
        Ok(bytes.windows(3).any(|three| TAGS.contains(&three)))
    }
}
