//! MaxCLL and MaxFALL of HDR10 (CTA-861.3). They are those of the whole video, but each part is encoded on its own.
//!
//! So the encoder is given stand-ins, and each part notes its own levels after its last byte. When the parts are
//! joined, the highest take the place of the stand-ins.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::Path,
};

use picture::Picture;

use super::hdr::{self, PEAK_NITS};

/// What a part's note starts with.
const MARK: &[u8] = b"light levels";
/// What comes before the levels: the type and length of the SEI message in H.264 and H.265, and the length and type
/// of the metadata in AV1.
const PREFIXES: [[u8; 2]; 2] = [[144, 4], [6, 1]];

/// In cd/m², of each pixel's brightest primary.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LightLevels {
    /// Of the brightest pixel.
    pub peak: u16,
    /// The mean of the brightest frame.
    pub mean: u16,
}

impl LightLevels {
    pub const STAND_IN: Self = Self { peak: PEAK_NITS, mean: 400 };
    /// No picture has more.
    pub const BOUND: Self = Self { peak: PEAK_NITS, mean: PEAK_NITS };
    /// A level of 0 would mean "unknown", and in H.264 and H.265 two zero bytes must not precede one below 4.
    pub const LEAST: Self = Self { peak: 4, mean: 4 };

    pub fn of(picture: &Picture) -> Self {
        let mut peak = 0.0_f32;
        let mut sum = 0.0;
        for [red, green, blue] in hdr::wide_light(picture) {
            let brightest = red.max(green).max(blue);
            (peak, sum) = (peak.max(brightest), sum + f64::from(brightest));
        }
        let nits = |light: f64| (light * f64::from(PEAK_NITS)).round() as u16;
        Self { peak: nits(peak.into()), mean: nits(sum / (picture.width * picture.height) as f64) }
    }

    pub fn max(self, other: Self) -> Self {
        Self { peak: self.peak.max(other.peak), mean: self.mean.max(other.mean) }
    }

    fn to_bytes(self) -> [u8; 4] {
        (u32::from(self.peak) << 16 | u32::from(self.mean)).to_be_bytes()
    }

    /// `as_filler` wraps the note so that the part's readers pass over it.
    pub fn note_in(self, part: &Path, as_filler: impl Fn(&[u8]) -> Vec<u8>) -> io::Result<()> {
        File::options().append(true).open(part)?.write_all(&as_filler(&[MARK, &self.to_bytes()].concat()))
    }

    /// `None` for a part of an earlier release.
    pub fn noted_in(part: &Path) -> Option<Self> {
        let mut file = File::open(part).ok()?;
        let mut note = [0; MARK.len() + 4];
        file.seek(SeekFrom::End(-(note.len() as i64))).and_then(|_| file.read_exact(&mut note)).ok()?;
        let levels = u32::from_be_bytes(note.strip_prefix(MARK)?.try_into().ok()?);
        Some(Self { peak: (levels >> 16) as u16, mean: levels as u16 })
    }

    /// In a key frame or a stream's headers.
    pub fn replace_stand_ins(self, bytes: &mut [u8]) {
        let stand_ins = Self::STAND_IN.to_bytes();
        let is_message = |six: &[u8]| six[2..] == stand_ins && PREFIXES.contains(&[six[0], six[1]]);
        if let Some(at) = bytes.windows(6).position(is_message) {
            bytes[at + 2..][..4].copy_from_slice(&self.to_bytes());
        }
    }
}
