//! The decoded frames of one file, or of one link of a chain, and what was lost between them.

use ffmpeg_next::{self as ffmpeg, Dictionary, Packet, codec, decoder, format, frame, media};

use super::{
    chain::Link,
    gaps::{Gaps, Timing},
    holes::Holes,
};
use crate::libav::{arrived, take_log};

/// Decoders by FFmpeg's names, to be taken in place of its usual ones.
pub type Preferred = &'static [(codec::Id, &'static str)];

/// A reader may find its way past damage, or else fail for ever.
const MOST_FAILED_READS: u32 = 1000;

pub struct Piece {
    pub frame: frame::Audio,
    /// The sound that is missing just before it.
    pub lost_seconds: f64,
    pub follows_damage: bool,
}

pub struct Source {
    file: format::context::Input,
    stream: usize,
    decoder: decoder::Audio,
    holes: Option<Holes>,
    /// With `holes`, the time of the next frame.
    clock: f64,
    /// Where the first packet of an Ogg file must be, until it is read.
    ogg_start: Option<u64>,
    pieces: Gaps<Piece>,
    /// Since the last frame.
    has_failed: bool,
    failed_reads: u32,
    has_ended: bool,
}

impl Source {
    pub fn open(link: &Link, preferred: Preferred) -> Result<Self, ffmpeg::Error> {
        let url = &link.url;
        let mut file = format::input(url)?;
        if file.format().name() == "aac" {
            // This reader gives whole packets by itself, and FFmpeg's parser would hide the holes between them.
            file =
                format::input_with_dictionary(url, Dictionary::from_iter([("fflags", "noparse+nofillin")]))?;
        }
        let stream = file.streams().best(media::Type::Audio).ok_or(ffmpeg::Error::StreamNotFound)?;
        let id = stream.parameters().id();
        let named = preferred.iter().find(|it| it.0 == id).and_then(|it| decoder::find_by_name(it.1));
        let mut decoder = codec::Context::from_parameters(stream.parameters())?.decoder();
        decoder.set_packet_time_base(stream.time_base());
        let is_plain_ogg = file.format().name() == "ogg" && file.nb_streams() == 1;
        Ok(Self {
            stream: stream.index(),
            decoder: decoder.open_as(named.or_else(|| decoder::find(id)))?.audio()?,
            holes: Holes::of(file.format().name(), &link.path),
            ogg_start: is_plain_ogg.then(|| link.header_bytes().ok()).flatten(),
            file,
            clock: 0.0,
            pieces: Gaps::new(),
            has_failed: false,
            failed_reads: 0,
            has_ended: false,
        })
    }

    pub fn rate(&self) -> u32 {
        self.decoder.rate()
    }

    /// `None` after the end. Damage is no error: players pass over it too.
    pub fn next(&mut self) -> Result<Option<Piece>, ffmpeg::Error> {
        while !self.pieces.is_full() && !self.has_ended {
            self.read_packet()?;
        }
        Ok(self.pieces.pop().map(|(lost_seconds, piece)| Piece { lost_seconds, ..piece }))
    }

    fn read_packet(&mut self) -> Result<(), ffmpeg::Error> {
        let mut packet = Packet::empty();
        let sent = match packet.read(&mut self.file) {
            Ok(()) if packet.stream() != self.stream => return Ok(()),
            Ok(()) => self.decoder.send_packet(&packet),
            Err(cause @ ffmpeg::Error::InvalidData) if self.failed_reads < MOST_FAILED_READS => {
                self.failed_reads += 1;
                Err(cause)
            }
            Err(ffmpeg::Error::Eof | ffmpeg::Error::InvalidData) => {
                self.has_ended = true;
                self.decoder.send_eof()
            }
            Err(cause) => return Err(cause),
        };
        // A whole file may start at any time, but here the first page is lost.
        if self.ogg_start.take().is_some_and(|start| packet.position() > start as isize) {
            self.pieces.start_at_zero();
        }
        // Decoders tell of damage by all sorts of codes, and AC-3's by some of its own.
        match sent.and_then(|()| self.receive_frames(&packet)) {
            Err(cause @ ffmpeg::Error::Other { errno: ffmpeg::error::ENOMEM }) => return Err(cause),
            outcome => self.has_failed |= outcome.is_err(),
        }
        // What was passed over is not the reason for a later failure.
        take_log();
        Ok(())
    }

    fn receive_frames(&mut self, packet: &Packet) -> Result<(), ffmpeg::Error> {
        let mut frame = frame::Audio::empty();
        while arrived(self.decoder.receive_frame(&mut frame))? {
            let seconds = frame.samples() as f64 / f64::from(frame.rate().max(1));
            let lost_packets = self.holes.as_mut().map(|holes| holes.packets_lost_before(packet));
            self.clock += lost_packets.unwrap_or(0.0) * seconds;
            let stamped = frame.pts().map(|time| time as f64 * f64::from(self.decoder.packet_time_base()));
            let follows_damage = std::mem::take(&mut self.has_failed)
                && !self.holes.as_ref().is_some_and(|holes| holes.is_in_tag);
            let timing = Timing {
                timestamp: if self.holes.is_some() { Some(self.clock) } else { stamped },
                seconds,
                follows_damage: follows_damage || packet.is_corrupt() || lost_packets > Some(0.0),
            };
            self.clock += seconds;
            let frame = std::mem::replace(&mut frame, frame::Audio::empty());
            self.pieces.push(Piece { frame, lost_seconds: 0.0, follows_damage }, timing);
        }
        Ok(())
    }
}
