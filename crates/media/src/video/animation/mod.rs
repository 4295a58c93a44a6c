//! Pictures that loop: GIF and WebP. Every frame stands alone, so a file is a head, its frames and a tail.

mod gif;
mod palette;
mod quantise;
mod webp;

use std::path::Path;

use base::{
    error::{Error, Result},
    file::ending,
    key::{KeyHasher, Keyed},
};
use model::{Fps, Size, Video};
use picture::Picture;

use self::webp::WebpCompression;

pub struct Animation {
    format: Format,
    size: Size,
    fps: Fps,
}

#[derive(Clone, Copy)]
enum Format {
    Gif,
    Webp(WebpCompression),
}

impl Animation {
    /// `None` if `path` has another ending. Refuses what the format cannot hold.
    pub fn new(path: &Path, video: &Video, crf: Option<f64>) -> Result<Option<Self>> {
        // Browsers show a frame of 10 ms or less for 100 ms.
        let (format, name, longest_side, most_fps) = match ending(path).as_str() {
            "gif" if crf.is_some() => return Err(Error::input("a GIF has no --crf")),
            "gif" => (Format::Gif, "a GIF", 65_535, 50.0),
            "webp" => (Format::Webp(WebpCompression::new(video.quality, crf)?), "a WebP", 16_383, 90.0),
            _ => return Ok(None),
        };
        let size = video.size;
        let fps = video.fps;
        if size.width.max(size.height) > longest_side {
            return Err(Error::input(format!(
                "the size is {size}; {name} has at most {longest_side} pixels a side"
            )));
        }
        if fps.to_f64() > most_fps {
            return Err(Error::input(format!(
                "fps is {fps}, and {name} plays at most {most_fps} frames a second; try --fps 25 or --fps 50"
            )));
        }
        Ok(Some(Self { format, size, fps }))
    }

    pub fn ending(&self) -> &'static str {
        match self.format {
            Format::Gif => "gif",
            Format::Webp(_) => "webp",
        }
    }

    /// The bytes of the frame with this number.
    pub fn frame(&self, number: u64, picture: &Picture) -> Result<Vec<u8>> {
        // Rounding the frames' times, and not their lengths, keeps the pace.
        let length = |ticks_a_second: f64| {
            let time = |frame: u64| (frame as f64 * ticks_a_second / self.fps.to_f64()).round();
            (time(number + 1) - time(number)) as u16
        };
        match self.format {
            Format::Gif => gif::frame(picture, length(100.0)).map_err(Error::failed),
            Format::Webp(compression) => webp::frame(picture, length(1000.0), compression),
        }
    }

    /// Whether `stored`, the bytes of some frames, holds just these pictures with their numbers.
    pub fn shows(
        &self,
        stored: &[u8],
        pictures: impl Iterator<Item = (u64, Result<Picture>)>,
    ) -> Result<bool> {
        if matches!(self.format, Format::Gif) {
            // Another release may have chosen other palettes for the same pictures.
            return gif::shows(stored, self.size, pictures.map(|(_, picture)| picture));
        }
        let drawn =
            pictures.map(|(number, picture)| self.frame(number, &picture?)).collect::<Result<Vec<_>>>()?;
        Ok(stored.iter().eq(drawn.iter().flatten()))
    }

    /// What comes before and after frames that have `frame_bytes` together.
    pub fn head_and_tail(&self, frame_bytes: u64, comment: &str) -> Result<[Vec<u8>; 2]> {
        match self.format {
            Format::Gif => gif::head_and_tail(self.size, comment).map_err(Error::failed),
            Format::Webp(_) => webp::head_and_tail(self.size, frame_bytes, comment),
        }
    }

    /// A rough guess at the CPU seconds for one frame.
    pub fn cost(&self) -> f64 {
        200e-9 * self.size.width as f64 * self.size.height as f64
    }
}

impl Keyed for Animation {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { format, size, fps } = self;
        key.add(self.ending()).add(size).add(&[fps.numerator, fps.denominator]);
        if let Format::Webp(WebpCompression::Lossy(quality)) = format {
            key.add(quality);
        }
    }
}
