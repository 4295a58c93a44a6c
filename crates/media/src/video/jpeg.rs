//! JPEG files with a comment, which the `image` crate cannot write.

use std::io::{self, Write};

use image::codecs::jpeg::JpegEncoder;

const QUALITY: u8 = 95;
/// The start of the file and the JFIF segment, which must come first.
const HEAD_BYTES: usize = 20;
const COMMENT: [u8; 2] = [0xff, 0xfe];
/// A segment's length has 16 bits, and counts itself.
const SEGMENT_BYTES: usize = u16::MAX as usize - 2;

pub fn encoder(file: impl Write, comment: Option<&str>) -> JpegEncoder<impl Write> {
    let segment = |part: &[u8]| [&COMMENT, &(part.len() as u16 + 2).to_be_bytes(), part].concat();
    let segments = comment.unwrap_or_default().as_bytes().chunks(SEGMENT_BYTES).flat_map(segment).collect();
    JpegEncoder::new_with_quality(Inserting { file, head_left: HEAD_BYTES, segments }, QUALITY)
}

/// A file that gets `segments` after its head.
struct Inserting<W> {
    file: W,
    head_left: usize,
    segments: Vec<u8>,
}

impl<W: Write> Write for Inserting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.head_left == 0 {
            self.file.write_all(&std::mem::take(&mut self.segments))?;
            return self.file.write(bytes);
        }
        self.file
            .write(&bytes[..bytes.len().min(self.head_left)])
            .inspect(|written| self.head_left -= written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
