//! Any file's sound as stereo samples.

use std::{collections::VecDeque, f32::consts::SQRT_2, path::Path};

use base::error::{Error, Result};
use ffmpeg_next::{
    self as ffmpeg, ChannelLayout, Dictionary, codec,
    format::{Sample, sample::Type},
    frame,
    software::resampling,
};

use super::{
    chain::Link,
    source::{Piece, Preferred, Source},
};
use crate::libav::{start_ffmpeg, take_log, with_reasons};

pub const PAIRS: Sample = Sample::F32(Type::Packed);
/// 60 dB above full scale, which is 1. Only damage gives more, and the AAC encoder fails on huge values.
const LARGEST_SAMPLE: f32 = 1000.0;
/// FFmpeg's usual decoders for these pick their arithmetic by the CPU. The ones named here do not.
const PORTABLE_DECODERS: Preferred = &[
    (codec::Id::MP3, "mp3"),
    (codec::Id::AAC, "aac_fixed"),
    (codec::Id::AC3, "ac3_fixed"),
    (codec::Id::VORBIS, "libvorbis"),
];

/// False also for NaN.
pub fn is_sound((left, right): (f32, f32)) -> bool {
    left.abs() <= LARGEST_SAMPLE && right.abs() <= LARGEST_SAMPLE
}

pub struct Decoder {
    /// Samples a second.
    pub rate: u32,
    preferred: Preferred,
    mono_gain: f32,
    source: Option<Source>,
    /// The links of a chain that follow `source`.
    links: std::vec::IntoIter<Link>,
    resampler: Option<resampling::Context>,
    /// The samples of silence that come before those that are `ready`.
    silence: u64,
    ready: VecDeque<(f32, f32)>,
    /// How many samples `next` has given.
    position: i64,
    /// The position of the first damage.
    pub first_damage: Option<i64>,
}

impl Decoder {
    /// To be heard. FFmpeg gives each side half the power of a mono sound, where players give each all of it.
    pub fn at_rate(path: &Path, rate: u32) -> Result<Self> {
        Self::open(path, Some(rate), &[], SQRT_2)
    }

    /// To be analysed: at the file's own rate, and as far as FFmpeg allows with the same samples on every machine.
    /// Mono stays as FFmpeg gives it, since the beats of stored scenes follow from those samples.
    pub fn portable(path: &Path) -> Result<Self> {
        Self::open(path, None, PORTABLE_DECODERS, 1.0).or_else(|_| Self::open(path, None, &[], 1.0))
    }

    fn open(path: &Path, rate: Option<u32>, preferred: Preferred, mono_gain: f32) -> Result<Self> {
        start_ffmpeg();
        take_log();
        let refusal =
            |cause| Error::input(format!("no sound in {}: {}", path.display(), with_reasons(cause)));
        let mut links = Link::all_in(path)?.into_iter();
        let source = Source::open(&links.next().unwrap_or_default(), preferred).map_err(refusal)?;
        let mut music = Self {
            rate: rate.unwrap_or(source.rate()).clamp(8000, 192_000),
            preferred,
            mono_gain,
            source: Some(source),
            links,
            resampler: None,
            silence: 0,
            ready: VecDeque::new(),
            position: 0,
            first_damage: None,
        };
        music.refill().map_err(refusal)?;
        if music.ready.is_empty() { Err(refusal(ffmpeg::Error::Eof)) } else { Ok(music) }
    }

    /// The left and the right sample, or `None` after the end. Silence takes the place of what damage has destroyed.
    pub fn next(&mut self) -> Result<Option<(f32, f32)>, ffmpeg::Error> {
        self.refill()?;
        let pair = if self.silence > 0 { Some((0.0, 0.0)) } else { self.ready.pop_front() };
        self.silence = self.silence.saturating_sub(1);
        Ok(pair.inspect(|_| self.position += 1))
    }

    fn refill(&mut self) -> Result<(), ffmpeg::Error> {
        while self.ready.is_empty()
            && let Some(source) = &mut self.source
        {
            let Some(Piece { mut frame, lost_seconds, follows_damage }) = source.next()? else {
                self.open_next_link();
                self.flush_at_end()?;
                continue;
            };
            // Many files start with a scrap of a packet.
            if (follows_damage && self.position > 0) || lost_seconds > 0.0 {
                self.note_damage();
            }
            self.silence += (lost_seconds * f64::from(self.rate)).round() as u64;
            self.resample(&mut frame)?;
        }
        Ok(())
    }

    fn open_next_link(&mut self) {
        self.source = None;
        while self.source.is_none()
            && let Some(link) = self.links.next()
        {
            self.source = Source::open(&link, self.preferred).ok();
            if self.source.is_none() {
                self.note_damage();
            }
        }
    }

    fn note_damage(&mut self) {
        self.first_damage.get_or_insert(self.position);
    }

    fn resample(&mut self, decoded: &mut frame::Audio) -> Result<(), ffmpeg::Error> {
        if decoded.channel_layout().is_empty() {
            decoded.set_channel_layout(ChannelLayout::default(decoded.channels().into()));
        }
        let format = decoded.format();
        let layout = decoded.channel_layout();
        let rate = decoded.rate();
        let fitting = self.resampler.take().filter(|resampler| {
            let input = resampler.input();
            (input.format, input.channel_layout, input.rate) == (format, layout, rate)
        });
        let resampler = self.resampler.insert(match fitting {
            Some(resampler) => resampler,
            None => {
                // For floats, FFmpeg would let the channels of a downmix add up to more than full scale.
                let options = Dictionary::from_iter([("rematrix_maxval", "1")]);
                let stereo = ChannelLayout::STEREO;
                resampling::Context::get_with(format, layout, rate, PAIRS, stereo, self.rate, options)?
            }
        });
        let room = (decoded.samples() + 256) * self.rate as usize / rate as usize + 1;
        let mut pairs = frame::Audio::new(PAIRS, room, ChannelLayout::STEREO);
        resampler.run(decoded, &mut pairs)?;
        self.take(&pairs);
        Ok(())
    }

    /// The resampler holds back a few samples, and another track may go on just where those end.
    fn flush_at_end(&mut self) -> Result<(), ffmpeg::Error> {
        const ROOM: usize = 4096;
        let Some(resampler) = self.resampler.as_mut().filter(|_| self.source.is_none()) else {
            return Ok(());
        };
        let mut pairs = frame::Audio::new(PAIRS, ROOM, ChannelLayout::STEREO);
        resampler.flush(&mut pairs)?;
        self.take(&pairs);
        Ok(())
    }

    fn take(&mut self, resampled: &frame::Audio) {
        let is_mono = self.resampler.as_ref().is_some_and(|it| it.input().channel_layout.channels() == 1);
        let gain = if is_mono { self.mono_gain } else { 1.0 };
        self.ready
            .extend(resampled.plane::<(f32, f32)>(0).iter().map(|(left, right)| (left * gain, right * gain)));
    }
}
