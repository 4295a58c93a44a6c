//! YUV4MPEG2: a line of text, then plain frames.

use std::{
    fs::File,
    io::{self, BufWriter, Seek, SeekFrom, Write},
    path::Path,
};

use base::error::{Error, Result};
use ffmpeg_next::{format::Pixel, frame::Video};
use model::{Hdr, Size};
use picture::Picture;

use super::{encoding::VideoEncoding, layout::tags, yuv::YuvFrame};

fn header(encoding: &VideoEncoding) -> String {
    let Size { width, height } = encoding.video.size;
    let rate = encoding.rate;
    let layout = if encoding.layout.is_deep { "420p10" } else { "420jpeg" };
    let (frames, seconds) = (rate.numerator(), rate.denominator());
    format!("YUV4MPEG2 W{width} H{height} F{frames}:{seconds} Ip A1:1 C{layout} XCOLORRANGE=LIMITED\n")
}

/// Of all that describes the colours, FFmpeg reads only the range from the header.
pub fn advice_on_tags(hdr: Hdr) -> String {
    let (space, _, primaries, curve) = tags(Some(hdr));
    let [space, primaries, curve] =
        [space.name(), primaries.name(), curve.name()].map(Option::unwrap_or_default);
    format!(
        "Y4M cannot say that it is HDR, so tell the program that reads it. For ffmpeg, add \
         `-vf setparams=colorspace={space}:color_primaries={primaries}:color_trc={curve}`"
    )
}

pub fn create(path: &Path, encoding: &VideoEncoding) -> io::Result<BufWriter<File>> {
    let mut file = BufWriter::with_capacity(1 << 18, File::create(path)?);
    file.write_all(header(encoding).as_bytes())?;
    Ok(file)
}

/// A whole video. Returns how many frames it has.
pub fn write(
    mut file: impl Write,
    encoding: &VideoEncoding,
    pictures: impl Iterator<Item = Result<Picture>>,
    failure: impl Fn(io::Error) -> Error,
) -> Result<u64> {
    let mut yuv = YuvFrame::new(encoding.layout, encoding.video.size, encoding.video.hdr);
    let mut frames = 0;
    file.write_all(header(encoding).as_bytes()).map_err(&failure)?;
    for picture in pictures {
        let picture = picture?;
        yuv.fill(&picture);
        picture.recycle();
        write_frame(&mut file, &yuv.frame).and_then(|()| file.flush()).map_err(&failure)?;
        frames += 1;
    }
    Ok(frames)
}

fn write_frame(file: &mut impl Write, frame: &Video) -> io::Result<()> {
    let sample_bytes = if frame.format() == Pixel::YUV420P { 1 } else { 2 };
    file.write_all(b"FRAME\n")?;
    for plane in 0..3 {
        let row_bytes = frame.plane_width(plane) as usize * sample_bytes;
        for row in frame.data(plane).chunks(frame.stride(plane)) {
            file.write_all(&row[..row_bytes])?;
        }
    }
    Ok(())
}

/// Copies the frames of `part` to the end of `file`.
pub fn append(file: &mut BufWriter<File>, mut part: File, encoding: &VideoEncoding) -> io::Result<()> {
    part.seek(SeekFrom::Start(header(encoding).len() as u64))?;
    io::copy(&mut part, file)?;
    file.flush()
}
