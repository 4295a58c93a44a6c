//! Clips that each stand alone, so that they can be joined.

use std::{
    fs::File,
    io::BufWriter,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::Draft,
};
use ffmpeg_next::{Dictionary, Packet, codec::Context, encoder, format, frame::Video};
use picture::Picture;

use super::{
    compression::{Compression, Family},
    encoding::VideoEncoding,
    ffi::{Card, Header, uploaded},
    libav::{arrived, ffmpeg_failure, file_url, take_log, with_messages, with_reasons},
    light_levels::LightLevels,
    muxer::Muxer,
    track, y4m,
    yuv::{YuvFrame, levels},
};

/// A file that `Clip::write` made.
pub struct Clip {
    pub path: PathBuf,
    pub frames: u64,
}

impl Clip {
    /// Encodes `pictures` as one closed group, and returns how many frames the file holds.
    pub fn write(
        path: &Path,
        encoding: &VideoEncoding,
        pictures: impl Iterator<Item = Result<Picture>>,
    ) -> Result<u64> {
        let Some(compression) = &encoding.compression else {
            let file = File::create(path).map_err(Error::io("write", path))?;
            return y4m::write(
                BufWriter::with_capacity(1 << 18, file),
                encoding,
                pictures,
                Error::io("write", path),
            );
        };

        take_log();
        let blank = || YuvFrame::new(encoding.layout, encoding.video.size, encoding.video.hdr);
        let mut yuv = blank();
        let failure = ffmpeg_failure("encode", path);
        let family = compression.family;
        let mut pictures = pictures.peekable();
        // SVT-AV1 can hang if it is closed without a frame, or without an end.
        if let Some(Err(error)) = pictures.peek() {
            return Err(error.clone());
        }
        let open = || encoding.open(compression);
        let encoder =
            if matches!(family, Family::Svt | Family::Other) { with_messages(open).0 } else { open() };
        let mut encoder = encoder.map_err(failure)?;
        let mut muxer = Muxer::create(path, encoding, (&encoder).into(), None)?;
        let mut drain = |encoder: &mut encoder::Video| loop {
            let mut packet = Packet::empty();
            if !arrived(encoder.receive_packet(&mut packet)).map_err(failure)? {
                return Ok(());
            }
            let frame = packet.pts().unwrap_or_default();
            muxer.write_video(packet, frame)?;
        };
        let mut levels = encoding.is_hdr10().then_some(LightLevels::LEAST);
        let sent = (0..).zip(pictures).try_for_each(|(frame, picture)| {
            // An encoder that we do not know may still be reading the last frame.
            if family == Family::Other {
                yuv = blank();
            }
            let picture = picture?;
            levels = levels.map(|levels| levels.max(LightLevels::of(&picture)));
            yuv.fill(&picture);
            picture.recycle();
            yuv.frame.set_pts(Some(frame));
            let on_card = uploaded(&yuv.frame, &encoder).map_err(failure)?;
            encoder.send_frame(on_card.as_ref().unwrap_or(&yuv.frame)).map_err(failure)?;
            drain(&mut encoder)
        });
        let mut end = || encoder.send_eof().map_err(failure).and_then(|()| drain(&mut encoder));
        let ended = if sent.is_ok() || family == Family::Svt { end() } else { Ok(()) };
        sent.and(ended)?;
        let frames = muxer.frames;
        muxer.close()?;
        if let Some(levels) = levels {
            levels
                .note_in(path, |note| track::filler(encoding.container, note))
                .map_err(Error::io("write", path))?;
        }
        Ok(frames)
    }

    fn write_black(path: &Path, encoding: &VideoEncoding) -> Result<u64> {
        let size = encoding.video.size;
        Self::write(path, encoding, [Ok(Picture::black(size.width, size.height))].into_iter())
    }

    /// The header of a clip of one black frame, which is made in `folder`.
    pub fn trial(encoding: &VideoEncoding, folder: &Path) -> Result<Option<Header>> {
        let draft = Draft::inside(folder);
        let frames = Self::write_black(draft.path(), encoding)?;
        Ok(Self { path: draft.path().into(), frames }.header())
    }

    /// Refuses an encoder that cannot open, that would pass over one of the user's options, or whose frames the file
    /// cannot hold. A trial is made in `folder`.
    pub fn try_out(encoding: &VideoEncoding, folder: &Path) -> Result<()> {
        let Some(compression) = &encoding.compression else { return Ok(()) };
        compression.check_option_names()?;
        take_log();
        let (outcome, printed) = with_messages(|| match compression.family {
            Family::Svt | Family::Other => {
                let draft = Draft::inside(folder);
                // The trial's own name says nothing.
                let name = format!("{}: ", draft.path().display());
                let cause =
                    |error: Error| error.to_string().rsplit(&name).next().unwrap_or_default().to_owned();
                Self::write_black(draft.path(), encoding).map(drop).map_err(cause)
            }
            _ => encoding.open(compression).map(drop).map_err(with_reasons),
        });
        outcome.map_err(|cause| refusal(encoding, compression, &cause, &printed))?;
        match take_log().into_iter().find(|message| compression.user_options.is_ignored_in(&message.text)) {
            Some(message) => {
                Err(Error::input(format!("--encoder-option: {} says: {}", compression.encoder, message.text)))
            }
            None => Ok(()),
        }
    }

    /// `None` if it cannot be read.
    pub fn header(&self) -> Option<Header> {
        Some(Header::of(&self.open(false).ok()?.stream(0)?.parameters()))
    }

    /// Whether it decodes to just these pictures, but for the noise of compression.
    pub fn shows(
        &self,
        encoding: &VideoEncoding,
        pictures: impl Iterator<Item = Result<Picture>>,
    ) -> Result<bool> {
        let Some(mut decoded) = self.decode() else { return Ok(false) };
        let mut drawn = YuvFrame::new(encoding.layout.planar(), encoding.video.size, encoding.video.hdr);
        for picture in pictures {
            drawn.fill(&picture?);
            let is_alike = |frame: Video| {
                frame.format() == drawn.frame.format()
                    && (0..frame.planes()).all(|plane| {
                        levels(&frame, plane).is_like(&levels(&drawn.frame, plane), encoding.is_lossy())
                    })
            };
            if !decoded.next().is_some_and(is_alike) {
                return Ok(false);
            }
        }
        Ok(decoded.next().is_none())
    }

    /// The frames, as far as they can be decoded.
    fn decode(&self) -> Option<impl Iterator<Item = Video>> {
        let mut file = self.open(true).ok()?;
        let mut decoder =
            Context::from_parameters(file.stream(0)?.parameters()).ok()?.decoder().video().ok()?;
        Some(std::iter::from_fn(move || {
            let mut frame = Video::empty();
            let mut packet = Packet::empty();
            while !arrived(decoder.receive_frame(&mut frame)).ok()? {
                // A second end is an error, which ends the frames.
                packet
                    .read(&mut file)
                    .and_then(|()| decoder.send_packet(&packet))
                    .or_else(|_| decoder.send_eof())
                    .ok()?;
                packet = Packet::empty();
            }
            Some(frame)
        }))
    }

    /// FFmpeg decodes some frames of a file to describe its stream, unless it is told that no one will ask.
    pub(super) fn open(&self, described: bool) -> Result<format::context::Input> {
        let options = if described { &[][..] } else { &[("codec_whitelist", "none"), ("probesize", "32")] };
        let file = format::input_with_dictionary(&file_url(&self.path)?, Dictionary::from_iter(options))
            .map_err(ffmpeg_failure("read", &self.path))?;
        // It has complained of the decoders that it may not use.
        take_log();
        Ok(file)
    }
}

/// `printed` is what the encoder has said by itself.
fn refusal(encoding: &VideoEncoding, compression: &Compression, cause: &str, printed: &str) -> Error {
    let name = &compression.encoder;
    let lines = printed.lines().filter(|line| !line.starts_with("Svt[info]"));
    let reasons: String = lines.map(|line| format!("\n  {line}")).collect();
    let ending = encoding.container.ending();
    let advice = match Card::of(name) {
        Some(_) => "\n  It needs a graphics card with its driver; --encoder-option hw_device=NAME picks one.",
        None if compression.codec.is_none() && ending != "mkv" => "\n  A .mkv file holds the most codecs.",
        None => "",
    };
    Error::input(format!(
        "FFmpeg's {name} cannot encode {} as {} for a .{ending} file: {cause}{reasons}{advice}",
        encoding.video.size,
        encoding.layout.name()
    ))
}
