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
use model::{AudioTrack, Codec};

use super::{
    container::Container,
    encoding::VideoEncoding,
    libav::{arrived, with_reasons},
    music::{RATE, samples_in},
    muxer::Muxer,
    playback::{Playback, gain},
};
use crate::music::PAIRS;

const SAMPLE_TIME: Rational = Rational(1, RATE);
/// The samples in a packet of PCM, which takes any number: 20 ms.
const PCM_SAMPLES: u32 = 960;

pub struct Soundtrack<'a> {
    playback: Playback<'a>,
    encoder: encoder::Audio,
    /// The samples that go into this file, and the seconds in which it fades in and out.
    length: i64,
    fades: [f64; 2],
    sent: i64,
    /// What is added to the packets' times.
    shift: Option<i64>,
}

impl<'a> Soundtrack<'a> {
    /// For a `stretch` of the film, in seconds. Its `fades` come on top of the tracks' own.
    pub fn open(
        tracks: &'a [AudioTrack],
        encoding: &VideoEncoding,
        stretch: Range<f64>,
        fades: [f64; 2],
    ) -> Result<Self> {
        let playback = Playback::new(tracks, samples_in(stretch.start))?;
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
        let length = samples_in(stretch.end) - samples_in(stretch.start);
        Ok(Self { playback, encoder, length, fades, sent: 0, shift })
    }

    /// The seconds and the bytes that it adds to a video of `duration` seconds, from a trial in the middle of that.
    pub fn cost(tracks: &'a [AudioTrack], encoding: &VideoEncoding, duration: f64) -> Result<(f64, f64)> {
        const TRIAL_SECONDS: f64 = 4.0;
        let start = (duration - TRIAL_SECONDS).clamp(0.0, 120.0) / 2.0;
        let seconds = duration.min(TRIAL_SECONDS);
        let mut trial = Self::open(tracks, encoding, start..start + seconds, [0.0; 2])?;
        let mut bytes = 0;
        let mut started = None;
        let mut packet = Packet::empty();
        while trial.sent < samples_in(seconds) {
            trial.send(trial.packet_samples() as usize)?;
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
        let length = self.length;
        while self.sent < samples_in(seconds).min(length) {
            let count = i64::from(self.packet_samples()).min(length - self.sent);
            self.send(count as usize)?;
            self.drain(muxer)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, muxer: &mut Muxer) -> Result<()> {
        self.encoder.send_eof().map_err(failure)?;
        self.drain(muxer)
    }

    fn packet_samples(&self) -> u32 {
        if self.encoder.frame_size() == 0 { PCM_SAMPLES } else { self.encoder.frame_size() }
    }

    fn send(&mut self, count: usize) -> Result<()> {
        let mut frame = frame::Audio::new(self.encoder.format(), count, ChannelLayout::STEREO);
        frame.set_rate(RATE as u32);
        frame.set_pts(Some(self.sent));
        for at in 0..count {
            let position = self.sent + at as i64;
            let gain = gain([position, self.length - 1 - position], self.fades);
            let [left, right] = self.playback.next()?;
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
        self.encoder.send_frame(&frame).map_err(failure)
    }

    fn drain(&mut self, muxer: &mut Muxer) -> Result<()> {
        loop {
            let mut packet = Packet::empty();
            let outcome = arrived(self.encoder.receive_packet(&mut packet));
            if !outcome.map_err(failure)? {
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

fn failure(cause: ffmpeg::Error) -> Error {
    Error::failed(format!("cannot encode the soundtrack: {}", with_reasons(cause)))
}
