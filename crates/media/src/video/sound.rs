//! The soundtrack: cut, faded and encoded while the video is joined.

use std::{ops::Range, time::Instant};

use base::error::{Error, Result};
use ffmpeg_next::{
    self as ffmpeg, ChannelLayout, Packet, Rational,
    codec::{self, Parameters},
    encoder,
    format::{Sample, sample::Type},
    frame,
};
use model::{Audio, Codec};

use super::{
    container::Container,
    encoding::VideoEncoding,
    libav::{arrived, ffmpeg_failure, with_reasons},
    music::{RATE, samples_in},
    muxer::Muxer,
};
use crate::music::{Decoder, PAIRS, is_sound};

const SAMPLE_TIME: Rational = Rational(1, RATE);
/// The samples in a packet of PCM, which takes any number: 20 ms.
const PCM_SAMPLES: u32 = 960;

pub struct Soundtrack<'a> {
    audio: &'a Audio,
    music: Decoder,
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
    pub fn open(
        audio: &'a Audio,
        encoding: &VideoEncoding,
        stretch: Range<f64>,
        duration: f64,
    ) -> Result<Self> {
        let music = Decoder::at_rate(&audio.file, RATE as u32)?;
        // Encoders start with some samples from before time 0, which only an edit list could hide. So AAC
        // loses that packet; WebM states Opus's delay in its header, and counts time from the first packet.
        let (name, format, bit_rate, shift) = match encoding.container {
            Container::Webm => ("libopus", PAIRS, 192_000, None),
            // ProRes is for editors, and DaVinci Resolve on Linux reads no AAC.
            _ if encoding.codec() == Some(Codec::Prores) => {
                ("pcm_s24le", Sample::I32(Type::Packed), 0, Some(0))
            }
            _ => ("aac", Sample::F32(Type::Planar), 320_000, Some(0)),
        };
        let refusal = |cause| {
            Error::input(format!("the soundtrack needs FFmpeg's encoder {name}: {}", with_reasons(cause)))
        };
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

    /// The seconds and the bytes that it adds to a video of `duration` seconds, from a trial in the middle of that.
    pub fn cost(audio: &'a Audio, encoding: &VideoEncoding, duration: f64) -> Result<(f64, f64)> {
        const TRIAL_SECONDS: f64 = 4.0;
        let start = (duration - TRIAL_SECONDS).clamp(0.0, 120.0) / 2.0;
        let seconds = duration.min(TRIAL_SECONDS);
        let mut trial = Self::open(audio, encoding, start..start + seconds, duration)?;
        let mut bytes = 0;
        let mut started = None;
        let mut packet = Packet::empty();
        while trial.sent < samples_in(seconds) {
            trial.send(trial.packet_samples() as usize).map_err(ffmpeg_failure("convert", &audio.file))?;
            // The first frame has skipped to the middle.
            started.get_or_insert_with(Instant::now);
            while trial.encoder.receive_packet(&mut packet).is_ok() {
                bytes += packet.size();
            }
        }
        let scale = duration / seconds.max(1e-9);
        Ok((started.map_or(0.0, |started| started.elapsed().as_secs_f64()) * scale, bytes as f64 * scale))
    }

    pub(super) fn stream(&self) -> (Parameters, Rational) {
        ((&self.encoder).into(), SAMPLE_TIME)
    }

    /// Writes sound until the file has at least `seconds` of it.
    pub(super) fn write_until(&mut self, seconds: f64, muxer: &mut Muxer) -> Result<()> {
        let length = self.stretch.end - self.stretch.start;
        while self.sent < samples_in(seconds).min(length) {
            let count = i64::from(self.packet_samples()).min(length - self.sent);
            self.send(count as usize).map_err(ffmpeg_failure("convert", &self.audio.file))?;
            self.drain(muxer)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, muxer: &mut Muxer) -> Result<()> {
        self.encoder.send_eof().map_err(ffmpeg_failure("convert", &self.audio.file))?;
        self.drain(muxer)
    }

    fn packet_samples(&self) -> u32 {
        if self.encoder.frame_size() == 0 { PCM_SAMPLES } else { self.encoder.frame_size() }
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
            let pair = self.music.next()?.filter(|&pair| is_sound(pair));
            let (left, right) = pair.unwrap_or_default();
            if frame.is_planar() {
                frame.plane_mut(0)[at] = left * gain;
                frame.plane_mut(1)[at] = right * gain;
            } else if frame.format() == PAIRS {
                frame.plane_mut(0)[at] = (left * gain, right * gain);
            } else {
                // The cast clips what is beyond full scale.
                let whole = |sample: f32| (sample * gain * i32::MAX as f32) as i32;
                frame.plane_mut(0)[at] = (whole(left), whole(right));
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
