//! The soundtrack: decoded, cut, faded and encoded while the video is joined.

use std::{collections::VecDeque, ops::Range, path::Path};

use ffmpeg_next::{
    self as ffmpeg, ChannelLayout, Packet, Rational,
    codec::{self, Parameters},
    decoder, encoder,
    format::{self, Sample, sample::Type},
    frame, media,
    software::resampling,
};

use super::{Container, arrived, container::Muxer, ffmpeg_failure, file_url, start_ffmpeg};
use crate::{
    error::{Error, Result},
    scene::Audio,
};

const RATE: i32 = 48_000;
const SAMPLE_TIME: Rational = Rational(1, RATE);
const PAIRS: Sample = Sample::F32(Type::Packed);

fn samples_in(seconds: f64) -> i64 {
    (seconds * f64::from(RATE)).round() as i64
}

/// How long the music lasts from its `start`, if the file says so.
pub fn sound_seconds(audio: &Audio) -> Result<Option<f64>> {
    let microseconds = Music::open(&audio.file)?.file.duration();
    Ok((microseconds > 0).then(|| (microseconds as f64 / 1e6 - audio.start).max(0.0)))
}

/// Any file's sound as stereo at `RATE`, followed by silence.
struct Music {
    file: format::context::Input,
    stream: usize,
    decoder: decoder::Audio,
    resampler: Option<resampling::Context>,
    ready: VecDeque<(f32, f32)>,
    ended: bool,
}

impl Music {
    fn open(path: &Path) -> Result<Self> {
        start_ffmpeg();
        let refusal = |cause: ffmpeg::Error| Error::input(format!("no sound in {}: {cause}", path.display()));
        let file = format::input(&file_url(path)?).map_err(refusal)?;
        let stream = file.streams().best(media::Type::Audio).ok_or(ffmpeg::Error::StreamNotFound);
        let (stream, parameters) = stream.map(|it| (it.index(), it.parameters())).map_err(refusal)?;
        let decoder = codec::Context::from_parameters(parameters).and_then(|it| it.decoder().audio());
        let decoder = decoder.map_err(refusal)?;
        let mut music = Self { file, stream, decoder, resampler: None, ready: VecDeque::new(), ended: false };
        music.refill().map_err(refusal)?;
        if music.ready.is_empty() { Err(refusal(ffmpeg::Error::Eof)) } else { Ok(music) }
    }

    fn next(&mut self) -> Result<(f32, f32), ffmpeg::Error> {
        self.refill()?;
        Ok(self.ready.pop_front().unwrap_or_default())
    }

    fn refill(&mut self) -> Result<(), ffmpeg::Error> {
        while self.ready.is_empty() && !self.ended {
            match self.decode_packet() {
                // Players skip a damaged packet too; MP3 files often end in one.
                Err(ffmpeg::Error::InvalidData) => {}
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
                resampling::Context::get(format, layout, rate, PAIRS, ChannelLayout::STEREO, RATE as u32)?
            }
        });
        let room = (decoded.samples() + 256) * RATE as usize / rate as usize + 1;
        let mut pairs = frame::Audio::new(PAIRS, room, ChannelLayout::STEREO);
        resampler.run(decoded, &mut pairs)?;
        self.ready.extend(pairs.plane::<(f32, f32)>(0));
        Ok(())
    }
}

pub struct Soundtrack<'a> {
    audio: &'a Audio,
    music: Music,
    encoder: encoder::Audio,
    /// The samples of the whole video that go into this file, and how many the whole video has.
    stretch: Range<i64>,
    whole: i64,
    sent: i64,
    /// What is added to the packets' times.
    shift: Option<i64>,
}

impl<'a> Soundtrack<'a> {
    /// For the `stretch` of a video that lasts `duration`, both in seconds.
    pub fn open(audio: &'a Audio, container: Container, stretch: Range<f64>, duration: f64) -> Result<Self> {
        let music = Music::open(&audio.file)?;
        // Encoders start with some samples from before time 0, which only an edit list could hide. So AAC
        // loses that packet; WebM states Opus's delay in its header, and counts time from the first packet.
        let (name, format, bit_rate, shift) = match container {
            Container::Webm => ("libopus", PAIRS, 192_000, None),
            _ => ("aac", Sample::F32(Type::Planar), 320_000, Some(0)),
        };
        let refusal = |cause| Error::input(format!("the soundtrack needs FFmpeg's encoder {name}: {cause}"));
        let found = encoder::find_by_name(name).ok_or(ffmpeg::Error::EncoderNotFound).map_err(refusal)?;
        let mut encoder = codec::Context::new_with_codec(found).encoder().audio().map_err(refusal)?;
        encoder.set_rate(RATE);
        encoder.set_time_base(SAMPLE_TIME);
        encoder.set_channel_layout(ChannelLayout::STEREO);
        encoder.set_format(format);
        encoder.set_bit_rate(bit_rate);
        encoder.set_flags(codec::Flags::GLOBAL_HEADER);
        let encoder = encoder.open().map_err(refusal)?;
        let stretch = samples_in(stretch.start)..samples_in(stretch.end);
        Ok(Self { audio, music, encoder, stretch, whole: samples_in(duration), sent: 0, shift })
    }

    pub(super) fn stream(&self) -> (Parameters, Rational) {
        ((&self.encoder).into(), SAMPLE_TIME)
    }

    /// Writes sound until the file has at least `seconds` of it.
    pub(super) fn write_until(&mut self, seconds: f64, muxer: &mut Muxer) -> Result<()> {
        let length = self.stretch.end - self.stretch.start;
        while self.sent < samples_in(seconds).min(length) {
            let count = i64::from(self.encoder.frame_size()).min(length - self.sent);
            self.send(count as usize).map_err(ffmpeg_failure("convert", &self.audio.file))?;
            self.drain(muxer)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, muxer: &mut Muxer) -> Result<()> {
        self.encoder.send_eof().map_err(ffmpeg_failure("convert", &self.audio.file))?;
        self.drain(muxer)
    }

    fn send(&mut self, count: usize) -> Result<(), ffmpeg::Error> {
        if self.sent == 0 {
            for _ in 0..samples_in(self.audio.start) + self.stretch.start {
                self.music.next()?;
            }
        }
        let mut frame = frame::Audio::new(self.encoder.format(), count, ChannelLayout::STEREO);
        frame.set_rate(RATE as u32);
        frame.set_pts(Some(self.sent));
        for at in 0..count {
            let gain = self.gain(self.stretch.start + self.sent + at as i64);
            let (left, right) = self.music.next()?;
            if frame.is_planar() {
                frame.plane_mut(0)[at] = left * gain;
                frame.plane_mut(1)[at] = right * gain;
            } else {
                frame.plane_mut(0)[at] = (left * gain, right * gain);
            }
        }
        self.sent += count as i64;
        self.encoder.send_frame(&frame)
    }

    fn gain(&self, sample: i64) -> f32 {
        let ramp = |samples: i64, seconds| ((samples + 1) as f64 / (samples_in(seconds) + 1) as f64).min(1.0);
        (ramp(sample, self.audio.fade_in) * ramp(self.whole - 1 - sample, self.audio.fade_out)) as f32
    }

    fn drain(&mut self, muxer: &mut Muxer) -> Result<()> {
        loop {
            let mut packet = Packet::empty();
            let outcome = arrived(self.encoder.receive_packet(&mut packet));
            if !outcome.map_err(ffmpeg_failure("convert", &self.audio.file))? {
                return Ok(());
            }
            let time = packet.pts().unwrap_or_default();
            let time = time + *self.shift.get_or_insert(-time);
            if time >= 0 {
                packet.set_pts(Some(time));
                packet.set_dts(Some(time));
                muxer.write_sound(packet, SAMPLE_TIME)?;
            }
        }
    }
}
