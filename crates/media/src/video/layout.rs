//! The forms in which we can hand a frame to an encoder.

use base::error::{Error, Result};
use ffmpeg_next::{color, encoder, format::Pixel};
use model::Hdr;

use super::{
    compression::{Compression, Family},
    ffi::Card,
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layout {
    pub pixel: Pixel,
    /// With 10 bits, and not 8.
    pub is_deep: bool,
    /// The pixels that share their chroma, across and down.
    pub chroma: [usize; 2],
    /// Cb and Cr alternate in one plane, as graphics cards want them.
    pub is_interleaved: bool,
    pub has_alpha: bool,
}

const fn planar(pixel: Pixel, is_deep: bool, chroma: [usize; 2]) -> Layout {
    Layout { pixel, is_deep, chroma, is_interleaved: false, has_alpha: false }
}

/// The usual ones first.
const LAYOUTS: [Layout; 9] = [
    planar(Pixel::YUV420P, false, [2, 2]),
    Layout { is_interleaved: true, ..planar(Pixel::NV12, false, [2, 2]) },
    planar(Pixel::YUV422P, false, [2, 1]),
    planar(Pixel::YUV444P, false, [1, 1]),
    planar(Pixel::YUV420P10LE, true, [2, 2]),
    Layout { is_interleaved: true, ..planar(Pixel::P010LE, true, [2, 2]) },
    planar(Pixel::YUV422P10LE, true, [2, 1]),
    planar(Pixel::YUV444P10LE, true, [1, 1]),
    Layout { has_alpha: true, ..planar(Pixel::YUVA444P10LE, true, [1, 1]) },
];

impl Layout {
    pub fn of(pixel: Pixel) -> Option<Self> {
        LAYOUTS.into_iter().find(|layout| layout.pixel == pixel)
    }

    /// The first that the encoder takes, or that its option `pix_fmt` names. `None` is Y4M.
    pub fn for_encoder(compression: Option<&Compression>, needs_depth: bool) -> Result<Self> {
        let Some(compression) = compression else { return Ok(LAYOUTS[if needs_depth { 4 } else { 0 }]) };
        let formats = encoder::find_by_name(&compression.encoder).and_then(|it| it.video().ok()?.formats());
        let named = compression.user_options.get("pix_fmt");
        let taken: Option<Vec<Pixel>> = match Card::of(&compression.encoder) {
            None => formats.map(Vec::from_iter),
            // Only the card knows what it takes, but all take these.
            Some(_) => named.is_none().then(|| vec![Pixel::NV12, Pixel::P010LE]),
        };
        let fitting = LAYOUTS.into_iter().filter(|layout| {
            (layout.is_deep || !needs_depth)
                && (layout.has_alpha == compression.has_alpha() || compression.family != Family::Prores)
        });
        let mut usable =
            fitting.clone().filter(|layout| taken.as_ref().is_none_or(|taken| taken.contains(&layout.pixel)));
        usable.find(|layout| named.is_none_or(|name| name == layout.name())).ok_or_else(|| {
            let names = fitting.map(Self::name).collect::<Vec<_>>().join(", ");
            let encoder = &compression.encoder;
            Error::input(match named {
                Some(name) => format!("pix_fmt={name}: it must be one of {names} that {encoder} takes"),
                None => {
                    format!("FFmpeg's {encoder} takes none of the pixel formats that we can give it: {names}")
                }
            })
        })
    }

    /// The same with a plane for each of Cb and Cr.
    pub fn planar(self) -> Self {
        let wanted = |other: &Self| *other == Self { pixel: other.pixel, is_interleaved: false, ..self };
        LAYOUTS.into_iter().find(wanted).unwrap_or(self)
    }

    pub fn name(self) -> &'static str {
        self.pixel.descriptor().map_or("", |pixel| pixel.name())
    }
}

/// What the values of a frame mean.
pub fn tags(
    hdr: Option<Hdr>,
) -> (color::Space, color::Range, color::Primaries, color::TransferCharacteristic) {
    let curve = match hdr {
        None => color::TransferCharacteristic::BT709,
        Some(Hdr::Pq) => color::TransferCharacteristic::SMPTE2084,
        Some(Hdr::Hlg) => color::TransferCharacteristic::ARIB_STD_B67,
    };
    match hdr {
        None => (color::Space::BT709, color::Range::MPEG, color::Primaries::BT709, curve),
        Some(_) => (color::Space::BT2020NCL, color::Range::MPEG, color::Primaries::BT2020, curve),
    }
}
