//! A picture that comes in strips, as a file.

use std::{
    cell::RefCell,
    io::{self, Write},
};

use base::error::{Error, Result};
use image::{GenericImageView, Rgb};
use model::{Bits, Size};
use picture::Picture;

use super::{
    jpeg,
    still::{StillFormat, interleaved, png_encoder, ppm_header},
};

/// The most that one chunk of a PNG holds.
const CHUNK_BYTES: usize = 1 << 20;

impl StillFormat {
    /// As [`encode`](Self::encode), for strips from top to bottom whose heights are multiples of 16, but for the last.
    /// `failure` explains why `file` cannot be written. With `dyn`, the encoders are compiled in this optimised package.
    pub fn write_strips(
        self,
        mut file: &mut dyn Write,
        failure: &dyn Fn(io::Error) -> Error,
        size: Size,
        bits: Bits,
        scene_text: Option<&str>,
        strips: &mut dyn Iterator<Item = Result<Picture>>,
    ) -> Result<()> {
        let deep = self.is_deep(bits);
        let mut top = 0;
        let mut strips = strips.map(|strip| {
            let strip = strip?;
            let first = top;
            top += strip.height;
            Ok(interleaved(&strip, first, deep))
        });
        let mut copy = |to: &mut dyn Write| {
            strips.try_for_each(|bytes: Result<Vec<u8>>| to.write_all(&bytes?).map_err(failure))
        };
        match self {
            Self::Exr => return Err(Error::input("an EXR file cannot be written in strips")),
            Self::Ppm => {
                file.write_all(ppm_header(size, deep).as_bytes()).map_err(failure)?;
                copy(&mut file)?;
            }
            Self::Png => {
                let failure = |cause: png::EncodingError| failure(cause.into());
                let encoder = png_encoder(&mut file, size, deep, scene_text).map_err(failure)?;
                let mut writer = encoder.write_header().map_err(failure)?;
                let mut rows = writer.stream_writer_with_size(CHUNK_BYTES).map_err(failure)?;
                copy(&mut rows)?;
                rows.finish().and_then(|()| writer.finish()).map_err(failure)?;
            }
            Self::Jpeg => {
                let view = StripImage { size, state: RefCell::new((strips, 0, Ok(Vec::new()))) };
                let written = jpeg::encoder(Failing(&mut file, &view), scene_text).encode_image(&view);
                view.state.into_inner().2?;
                written.map_err(|cause| failure(io::Error::other(cause)))?;
            }
        }
        file.flush().map_err(failure)
    }
}

/// The JPEG encoder asks for the pixels of a whole picture, but from top to bottom.
struct StripImage<I> {
    size: Size,
    /// The strips to come, the pixels before the present one, and its bytes.
    state: RefCell<(I, usize, Result<Vec<u8>>)>,
}

impl<I: Iterator<Item = Result<Vec<u8>>>> GenericImageView for StripImage<I> {
    type Pixel = Rgb<u8>;

    fn dimensions(&self) -> (u32, u32) {
        (self.size.width as u32, self.size.height as u32)
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgb<u8> {
        let (strips, before, strip) = &mut *self.state.borrow_mut();
        let at = y as usize * self.size.width + x as usize;
        while let Ok(bytes) = strip {
            if let Some(&pixel) = bytes.as_chunks().0.get(at.wrapping_sub(*before)) {
                return Rgb(pixel);
            }
            *before += std::mem::take(bytes).len() / 3;
            *strip = strips.next().unwrap_or_else(|| Err(Error::failed("the picture lacks rows")));
        }
        Rgb([0; 3])
    }
}

/// A file that stops the encoder once a strip has failed.
struct Failing<'a, W, I>(W, &'a StripImage<I>);

impl<W: Write, I> Write for Failing<'_, W, I> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.state.borrow().2.is_ok() { self.0.write(bytes) } else { Err(io::ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_give_the_pixels_of_the_whole_picture_and_a_failure_ends_them() {
        let size = Size { width: 21, height: 39 };
        let mut random = fastrand::Rng::with_seed(8);
        let whole = Picture::new(21, 39, [0; 3].map(|_| (0..21 * 39).map(|_| random.u16(..)).collect()));
        let strip = |top: usize, rows: usize| {
            Ok(Picture::new(
                21,
                rows,
                whole.planes.each_ref().map(|plane| plane[top * 21..][..rows * 21].to_vec()),
            ))
        };
        for format in [StillFormat::Png, StillFormat::Ppm, StillFormat::Jpeg] {
            for bits in [Bits::Eight, Bits::Sixteen] {
                let write = |last| {
                    let mut file = Vec::new();
                    let mut strips = [strip(0, 16), strip(16, 16), last].into_iter();
                    format
                        .write_strips(&mut file, &Error::failed, size, bits, None, &mut strips)
                        .map(|()| file)
                };
                let files = [write(strip(32, 7)), format.encode(&whole, bits, None)];
                let [pieced, at_once] = files.map(|file| image::load_from_memory(&file.unwrap()).unwrap());
                assert!(pieced == at_once, "{format:?} with {bits:?}");
                assert!(matches!(write(Err(Error::Interrupted)), Err(Error::Interrupted)));
            }
        }
    }
}
