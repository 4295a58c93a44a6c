//! The chunks of an animated WebP, as in RFC 9649.

use base::error::{Error, Result};
use ffmpeg_next::{self as ffmpeg, Dictionary, Packet, codec, encoder, format::Pixel, frame::Video};
use model::{Quality, Size};
use picture::Picture;

use crate::video::{libav::start_ffmpeg, still::interleaved};

const ENCODER: &str = "libwebp";
/// `RIFF`, the file's length and `WEBP`.
const FILE_HEADER_BYTES: usize = 12;

#[derive(Clone, Copy)]
pub enum WebpCompression {
    /// With libwebp's quality, up to 100.
    Lossy(f64),
    Lossless,
}

impl WebpCompression {
    /// Where FFmpeg has no libwebp, the default is lossless.
    pub fn new(quality: Quality, crf: Option<f64>) -> Result<Self> {
        start_ffmpeg();
        match (crf, encoder::find_by_name(ENCODER)) {
            (Some(0.0), _) | (None, None) => Ok(Self::Lossless),
            (Some(_), None) => {
                Err(Error::input(format!("--crf needs the encoder {ENCODER}, which this FFmpeg lacks")))
            }
            (Some(crf @ 0.0..=100.0), _) => Ok(Self::Lossy(100.0 - crf)),
            (Some(crf), _) => Err(Error::input(format!("--crf {crf}: for a WebP it must be from 0 to 100"))),
            (None, _) => Ok(Self::Lossy(match quality {
                Quality::Draft => 75.0,
                Quality::Standard => 88.0,
                Quality::Best => 95.0,
            })),
        }
    }
}

pub fn frame(picture: &Picture, milliseconds: u16, compression: WebpCompression) -> Result<Vec<u8>> {
    const REPLACES_THE_LAST: u8 = 2;
    let pixels = interleaved(picture, 0, false);
    let width = picture.width as u32;
    let height = picture.height as u32;
    let mut still = Vec::new();
    match compression {
        WebpCompression::Lossy(quality) => {
            still = lossy(&pixels, width, height, quality).map_err(Error::failed)?
        }
        WebpCompression::Lossless => image_webp::WebPEncoder::new(&mut still)
            .encode(&pixels, width, height, image_webp::ColorType::Rgb8)
            .map_err(Error::failed)?,
    }
    // An opaque picture without metadata is one chunk.
    let data =
        still.get(FILE_HEADER_BYTES..).filter(|data| data.starts_with(b"VP8 ") || data.starts_with(b"VP8L"));
    let data = data.ok_or_else(|| Error::failed(format!("{ENCODER} wrote a picture of an unknown form")))?;
    let place = [0, 0, width - 1, height - 1, milliseconds.into()].map(three_bytes);
    Ok(chunk(b"ANMF", &[place.as_flattened(), &[REPLACES_THE_LAST], data].concat()))
}

/// From RGB, so that libwebp applies its own matrix.
fn lossy(pixels: &[u8], width: u32, height: u32, quality: f64) -> Result<Vec<u8>, ffmpeg::Error> {
    let found = encoder::find_by_name(ENCODER).ok_or(ffmpeg::Error::EncoderNotFound)?;
    let mut video = codec::Context::new_with_codec(found).encoder().video()?;
    video.set_width(width);
    video.set_height(height);
    video.set_format(Pixel::BGRA);
    video.set_time_base((1, 1));
    let mut encoder = video.open_with(Dictionary::from_iter([("quality", &*quality.to_string())]))?;

    let mut frame = Video::new(Pixel::BGRA, width, height);
    let stride = frame.stride(0);
    for (row, own) in frame.data_mut(0).chunks_mut(stride).zip(pixels.chunks(3 * width as usize)) {
        for (pixel, &[red, green, blue]) in row.as_chunks_mut().0.iter_mut().zip(own.as_chunks().0) {
            *pixel = [blue, green, red, u8::MAX];
        }
    }
    let mut packet = Packet::empty();
    encoder.send_frame(&frame)?;
    encoder.send_eof()?;
    encoder.receive_packet(&mut packet)?;
    Ok(packet.data().unwrap_or_default().to_vec())
}

pub fn head_and_tail(size: Size, frame_bytes: u64, comment: &str) -> Result<[Vec<u8>; 2]> {
    const IS_ANIMATED: [u8; 4] = [2, 0, 0, 0];
    const ON_BLACK_FOR_EVER: [u8; 6] = [0, 0, 0, 255, 0, 0];
    let sides = [size.width, size.height].map(|side| three_bytes(side as u32 - 1));
    let canvas = chunk(b"VP8X", &[&IS_ANIMATED, sides.as_flattened()].concat());
    let head = [b"WEBP".into(), canvas, chunk(b"ANIM", &ON_BLACK_FOR_EVER)].concat();
    // Readers pass over a chunk that they do not know.
    let tail = chunk(b"SCNE", comment.as_bytes());
    let length = u32::try_from(frame_bytes + (head.len() + tail.len()) as u64)
        .map_err(|_| Error::failed("a WebP holds at most 4 GiB; make it shorter or smaller"))?;
    Ok([[b"RIFF", &length.to_le_bytes(), &head[..]].concat(), tail])
}

/// It is padded to an even length.
fn chunk(name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [name, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
}

fn three_bytes(number: u32) -> [u8; 3] {
    let [bytes @ .., _] = number.to_le_bytes();
    bytes
}
