//! All that decides how frames are encoded, checked once.

use base::{
    error::{Error, Result},
    key::{KeyHasher, Keyed},
};
use ffmpeg_next::{self as ffmpeg, Dictionary, Rational, codec, encoder};
use model::{Bits, Codec, Hdr, Size, Video};

use super::{
    compression::{Compression, EncoderSettings, Family, can_encode, codec_of},
    container::Container,
    ffi::{Card, hear_ffmpeg},
    layout::{Layout, tags},
    libav::start_ffmpeg,
    y4m,
};

/// The largest frame of the highest level, which is the same in H.264, H.265, VP9 and AV1.
const MOST_PIXELS: usize = 8192 * 4352;
/// SVT-AV1 4.2 opens for a frame of 8×8, and then overruns its memory.
const LEAST_SVT_PIXELS: usize = 32 * 32;
/// NVIDIA's drivers for consumer cards open only a few encoders at once, and the oldest no more than this.
const MOST_IN_HARDWARE: usize = 2;

#[derive(Debug, Clone)]
pub struct VideoEncoding {
    pub container: Container,
    pub(super) video: Video,
    pub(super) rate: Rational,
    pub(super) layout: Layout,
    /// `None` for Y4M.
    pub(super) compression: Option<Compression>,
}

impl VideoEncoding {
    /// The best way, with no wishes of the user's.
    pub fn new(container: Container, video: &Video) -> Result<Self> {
        Ok(Self::all(container, video, &EncoderSettings::default())?.swap_remove(0))
    }

    /// The ways to make the video, the best first. There is at least one. Refuses what the container, the codec or
    /// this FFmpeg cannot do.
    pub fn all(container: Container, video: &Video, settings: &EncoderSettings) -> Result<Vec<Self>> {
        start_ffmpeg();
        hear_ffmpeg();
        let named = settings.name.as_deref().map(codec_of).transpose()?;
        if container == Container::Y4m && !settings.is_empty() {
            return Err(Error::input(
                "Y4M has no encoder, and so no --crf, --preset or options; name a .mkv file with -o",
            ));
        }
        let codec = match named {
            Some(None) => None,
            _ => choose_codec(container, named.flatten().or(video.codec), video.hdr.is_some())?,
        };
        check_size(codec, video.size)?;
        if video.bits == Bits::Sixteen {
            return Err(Error::input("a video has 8 or 10 bits; 16 are for PNG and PPM files"));
        }
        let rate = Rational::new(video.fps.numerator as i32, video.fps.denominator as i32);
        let with = |compression: Option<Compression>| {
            let size = video.size;
            let is_svt = compression.as_ref().is_some_and(|it| it.family == Family::Svt);
            if is_svt && size.width * size.height < LEAST_SVT_PIXELS {
                return Err(Error::input(format!(
                    "size {size}: libsvtav1 needs at least {LEAST_SVT_PIXELS} pixels"
                )));
            }
            let layout =
                Layout::for_encoder(compression.as_ref(), video.bits == Bits::Ten || video.hdr.is_some())?;
            Ok(Self { container, video: video.clone(), rate, layout, compression })
        };
        if container == Container::Y4m {
            return Ok(vec![with(None)?]);
        }
        let all: Vec<Result<Self>> =
            Compression::all(codec, video.quality, settings)?.into_iter().map(Some).map(with).collect();
        if all.iter().any(Result::is_ok) {
            Ok(all.into_iter().flatten().collect())
        } else {
            all.into_iter().collect()
        }
    }

    /// The threads of one encoder. Its output depends on their number, so that follows from the size alone.
    pub fn threads(&self) -> usize {
        (self.pixels().isqrt() / 180).clamp(2, 16)
    }

    /// How many of its encoders may be open at once.
    pub fn most_at_once(&self) -> usize {
        let is_hardware = self.compression.as_ref().is_some_and(Compression::is_hardware);
        if is_hardware { MOST_IN_HARDWARE } else { usize::MAX }
    }

    pub(super) fn codec(&self) -> Option<Codec> {
        self.compression.as_ref()?.codec
    }

    pub(super) fn has_chosen_level(&self) -> bool {
        let sets = |name| self.compression.as_ref().is_some_and(|it| it.user_options.sets(name));
        sets("level") || sets("level-idc")
    }

    fn pixels(&self) -> usize {
        self.video.size.width * self.video.size.height
    }

    /// A rough guess at the CPU seconds for one frame, the same on every machine.
    pub fn cost(&self) -> f64 {
        self.compression.as_ref().map_or(2.0, Compression::cost) * 1e-9 * self.pixels() as f64
    }

    /// The same for the memory of one encoder.
    pub fn bytes(&self) -> u64 {
        /// Its tables, and the margins of its frames.
        const FIXED: u64 = 20_000_000;
        let each = self.compression.as_ref().map_or(2, |it| it.bytes(self.threads()))
            << u8::from(self.layout.is_deep);
        FIXED * u64::from(self.compression.is_some()) + each * self.pixels() as u64
    }

    /// Whether the encoder has settings that trade the picture for size.
    pub fn is_lossy(&self) -> bool {
        self.compression.is_some()
    }

    pub(super) fn is_hdr10(&self) -> bool {
        self.video.hdr == Some(Hdr::Pq)
    }

    pub fn has_alpha(&self) -> bool {
        self.layout.has_alpha
    }

    /// How many frames ahead of its showing a frame may have to be decoded.
    pub(super) fn reorder_delay(&self) -> i64 {
        let Some(compression) = &self.compression else { return 0 };
        let codec = encoder::find_by_name(&compression.encoder).map_or("", |it| it.id().name());
        match compression.family {
            Family::X264 | Family::X265 => 2,
            _ if ["h264", "hevc", "vvc", "evc", "mpeg1video", "mpeg2video", "mpeg4"].contains(&codec) => 8,
            _ => 0,
        }
    }

    /// Why the video may not play as meant.
    pub fn warning(&self) -> Option<String> {
        match self.codec() {
            Some(Codec::H264) if self.layout.is_deep => Some(
                "H.264 with 10 bits (High 10) plays on few phones, televisions and browsers; \
                 H.265 and AV1 do with 10 bits, so add --codec h265 or --codec av1"
                    .into(),
            ),
            _ if self.container == Container::Y4m => self.video.hdr.map(y4m::advice_on_tags),
            _ => None,
        }
    }

    pub(super) fn open(&self, compression: &Compression) -> Result<encoder::Video, ffmpeg::Error> {
        let found = encoder::find_by_name(&compression.encoder).ok_or(ffmpeg::Error::EncoderNotFound)?;
        let mut video = codec::Context::new_with_codec(found).encoder().video()?;
        video.set_width(self.video.size.width as u32);
        video.set_height(self.video.size.height as u32);
        video.set_format(self.layout.pixel);
        if let Some(card) = Card::of(&compression.encoder) {
            card.attach(&mut video, compression.user_options.get("hw_device"))?;
        }
        let shape = (video.width(), video.height(), video.format());
        video.set_aspect_ratio((1, 1));
        video.set_time_base(self.rate.invert());
        video.set_frame_rate(Some(self.rate));
        let (space, range, primaries, curve) = tags(self.video.hdr);
        video.set_colorspace(space);
        video.set_color_range(range);
        video.set_color_primaries(primaries);
        video.set_color_transfer_characteristic(curve);
        // FFmpeg's own MPEG encoders refuse to close a group, and a part is one in any case.
        let closed = if compression.family == Family::Other {
            codec::Flags::empty()
        } else {
            codec::Flags::CLOSED_GOP
        };
        video.set_flags(codec::Flags::GLOBAL_HEADER | closed);
        let mut options = Dictionary::from_iter(compression.options(&self.video, self.threads()));
        let has_tag = compression.user_options.get("codec_tag").is_some();
        if compression.codec == Some(Codec::H265) && self.container != Container::Mkv && !has_tag {
            // Apple's players open H.265 only under this tag.
            options.set("codec_tag", &u32::from_le_bytes(*b"hvc1").to_string());
        }
        let opened = video.open_with(options)?;
        // Some options would have it read more of our frames than there is.
        let is_unchanged = (opened.width(), opened.height(), opened.format()) == shape;
        if is_unchanged { Ok(opened) } else { Err(ffmpeg::Error::Other { errno: ffmpeg::error::EINVAL }) }
    }
}

impl Keyed for VideoEncoding {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { container, video, rate, layout, compression } = self;
        key.add(container.ending())
            .add(&video.size)
            .add(&[rate.0, rate.1])
            .add(&video.hdr.map(|hdr| hdr as u8));
        key.add(layout.name());
        key.add(&compression.as_ref().map(|it| (it.encoder.clone(), it.options(video, self.threads()))));
    }
}

/// `None` for Y4M.
fn choose_codec(container: Container, wanted: Option<Codec>, is_hdr: bool) -> Result<Option<Codec>> {
    match wanted {
        Some(codec) if container != Container::Y4m && !container.codecs().contains(&codec) => {
            let fitting = Container::ALL.into_iter().filter(|other| other.codecs().contains(&codec));
            let endings: Vec<_> = fitting.map(|other| format!(".{}", other.ending())).collect();
            let ending = container.ending();
            Err(Error::input(format!("a .{ending} file cannot hold {codec}; use {}", endings.join(" or "))))
        }
        _ => {
            let codecs = container.codecs();
            let for_hdr = || codecs.iter().filter(|&&codec| is_hdr && codec != Codec::H264);
            let default = for_hdr().find(|&&codec| can_encode(codec)).or(for_hdr().next()).or(codecs.first());
            Ok(default.map(|&default| wanted.unwrap_or(default)))
        }
    }
}

fn check_size(codec: Option<Codec>, size @ Size { width, height }: Size) -> Result<()> {
    let name = codec.map_or("a video".into(), |codec| codec.to_string());
    let cause = if width % 2 == 1 || height % 2 == 1 {
        format!("needs even sides, such as {}x{}", width.next_multiple_of(2), height.next_multiple_of(2))
    } else if codec == Some(Codec::H265) && (width < 64 || height < 16) {
        // x265 writes past its buffers for narrower frames.
        "needs a width of at least 64 and a height of at least 16".into()
    } else if codec.is_some_and(|codec| codec != Codec::Prores) && width * height > MOST_PIXELS {
        format!("holds at most {MOST_PIXELS} pixels, as in 8192x4352; ProRes and numbered frames hold more")
    } else {
        return Ok(());
    };
    Err(Error::input(format!("size {size}: {name} {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_encoders_in_hardware_are_limited_in_number() {
        let scene = script::read("[[keyframe]]").unwrap().scene;
        for (name, is_limited) in
            [("ffv1", false), ("libx264", false), ("h264_nvenc", true), ("hevc_qsv", true)]
        {
            let settings = EncoderSettings { name: Some(name.into()), ..Default::default() };
            if encoder::find_by_name(name).is_some() {
                let encodings = VideoEncoding::all(Container::Mkv, &scene.video, &settings).unwrap();
                assert_eq!(encodings[0].most_at_once() <= 2, is_limited, "{name}");
            }
        }
    }
}
