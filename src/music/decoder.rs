//! Any file's sound as stereo samples.

use std::{collections::VecDeque, path::Path};

use ffmpeg_next::{
    self as ffmpeg, ChannelLayout, Dictionary, Packet, codec, decoder,
    format::{self, Sample, sample::Type},
    frame, media,
    software::resampling,
};

use crate::{
    error::{Error, Result},
    libav::{arrived, file_url, start_ffmpeg},
};

pub const PAIRS: Sample = Sample::F32(Type::Packed);
/// 60 dB above full scale, which is 1. Only damage gives more, and the AAC encoder fails on huge values.
const LARGEST_SAMPLE: f32 = 1000.0;
/// FFmpeg's usual decoders for these pick their arithmetic by the CPU. The ones named here do not.
const PORTABLE_DECODERS: [(codec::Id, &str); 4] = [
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
    file: format::context::Input,
    stream: usize,
    decoder: decoder::Audio,
    resampler: Option<resampling::Context>,
    ready: VecDeque<(f32, f32)>,
    ended: bool,
    /// How many samples `next` has given.
    position: i64,
    /// The position of the first damaged packet after the sound began.
    pub first_skip: Option<i64>,
}

impl Decoder {
    pub fn at_rate(path: &Path, rate: u32) -> Result<Self> {
        Self::open(path, Some(rate), &[])
    }

    /// At the file's own rate, and as far as FFmpeg allows with the same samples on every machine.
    pub fn portable(path: &Path) -> Result<Self> {
        Self::open(path, None, &PORTABLE_DECODERS).or_else(|_| Self::open(path, None, &[]))
    }

    fn open(path: &Path, rate: Option<u32>, preferred: &[(codec::Id, &str)]) -> Result<Self> {
        start_ffmpeg();
        let refusal = |cause: ffmpeg::Error| Error::input(format!("no sound in {}: {cause}", path.display()));
        let file = format::input(&file_url(path)?).map_err(refusal)?;
        let stream = file.streams().best(media::Type::Audio).ok_or(ffmpeg::Error::StreamNotFound);
        let (stream, parameters) = stream.map(|it| (it.index(), it.parameters())).map_err(refusal)?;
        let named = preferred.iter().find(|(id, _)| *id == parameters.id());
        let found = named.map_or_else(|| decoder::find(parameters.id()), |it| decoder::find_by_name(it.1));
        let decoder = codec::Context::from_parameters(parameters)
            .and_then(|context| context.decoder().open_as(found)?.audio())
            .map_err(refusal)?;
        let mut music = Self {
            rate: rate.unwrap_or(decoder.rate()).clamp(8000, 192_000),
            file,
            stream,
            decoder,
            resampler: None,
            ready: VecDeque::new(),
            ended: false,
            position: 0,
            first_skip: None,
        };
        music.refill().map_err(refusal)?;
        if music.ready.is_empty() { Err(refusal(ffmpeg::Error::Eof)) } else { Ok(music) }
    }

    /// The left and the right sample, or `None` after the end.
    pub fn next(&mut self) -> Result<Option<(f32, f32)>, ffmpeg::Error> {
        self.refill()?;
        Ok(self.ready.pop_front().inspect(|_| self.position += 1))
    }

    pub fn stated_seconds(&self) -> Option<f64> {
        let microseconds = self.file.duration();
        (microseconds > 0).then(|| microseconds as f64 / 1e6)
    }

    fn refill(&mut self) -> Result<(), ffmpeg::Error> {
        while self.ready.is_empty() && !self.ended {
            match self.decode_packet() {
                // Players skip a damaged packet too.
                Err(ffmpeg::Error::InvalidData) => {
                    self.first_skip = self.first_skip.or((self.position > 0).then_some(self.position));
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn decode_packet(&mut self) -> Result<(), ffmpeg::Error> {
        let mut packet = Packet::empty();
        match packet.read(&mut self.file) {
            Ok(()) if packet.stream() == self.stream => self.decoder.send_packet(&packet)?,
            Ok(()) => {}
            Err(ffmpeg::Error::Eof | ffmpeg::Error::InvalidData) => {
                self.ended = true;
                self.decoder.send_eof()?;
            }
            Err(cause) => return Err(cause),
        }
        let mut decoded = frame::Audio::empty();
        while arrived(self.decoder.receive_frame(&mut decoded))? {
            self.resample(&mut decoded)?;
        }
        Ok(())
    }

    fn resample(&mut self, decoded: &mut frame::Audio) -> Result<(), ffmpeg::Error> {
        if decoded.channel_layout().is_empty() {
            decoded.set_channel_layout(ChannelLayout::default(decoded.channels().into()));
        }
        let (format, layout, rate) = (decoded.format(), decoded.channel_layout(), decoded.rate());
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
        self.ready.extend(pairs.plane::<(f32, f32)>(0));
        Ok(())
    }
}
