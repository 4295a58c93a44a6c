//! The blocks of a GIF. Each frame has a palette of its own, since a zoom's colours keep changing.

use std::io::Read;

use base::error::{Error, Result};
use gif::{AnyExtension, Decoder, DisposalMethod, Encoder, EncodingError, Extension, Frame, Repeat};
use model::Size;
use picture::Picture;

use super::{
    palette::ColourTable,
    quantise::{dither, pixel, quantise},
};
use crate::video::likeness::ChannelLevels;

pub fn frame(picture: &Picture, hundredths: u16) -> Result<Vec<u8>, EncodingError> {
    let (width, height) = (picture.width as u16, picture.height as u16);
    let (palette, indices) = quantise(picture);
    let frame = Frame::from_palette_pixels(width, height, indices, palette.as_flattened(), None);
    let mut encoder = Encoder::new(Vec::new(), width, height, &[])?;
    encoder.get_mut().clear();
    encoder.write_frame(&Frame { delay: hundredths, dispose: DisposalMethod::Keep, ..frame })?;
    Ok(std::mem::take(encoder.get_mut()))
}

pub fn head_and_tail(size: Size, comment: &str) -> Result<[Vec<u8>; 2], EncodingError> {
    let mut encoder = Encoder::new(Vec::new(), size.width as u16, size.height as u16, &[])?;
    encoder.set_repeat(Repeat::Infinite)?;
    encoder.write_raw_extension(AnyExtension(Extension::Comment as u8), &[comment.as_bytes()])?;
    Ok([std::mem::take(encoder.get_mut()), encoder.into_inner()?])
}

/// Whether the blocks of some frames decode to just these pictures, but for the noise of 256 colours.
pub fn shows(blocks: &[u8], size: Size, pictures: impl Iterator<Item = Result<Picture>>) -> Result<bool> {
    let [head, tail] = head_and_tail(size, "").map_err(Error::failed)?;
    let Ok(mut decoder) = Decoder::new(head.as_slice().chain(blocks).chain(&tail[..])) else {
        return Ok(false);
    };
    for picture in pictures {
        let picture = picture?;
        if !decoder.read_next_frame().is_ok_and(|frame| frame.is_some_and(|frame| is_like(frame, &picture))) {
            return Ok(false);
        }
    }
    Ok(decoder.read_next_frame().is_ok_and(|frame| frame.is_none()))
}

/// A palette shifts the colours that it lacks by more than compression does. So the picture is put into the frame's own
/// palette for the comparison, which must also suit it about as well as ours.
fn is_like(frame: &Frame, picture: &Picture) -> bool {
    let palette = frame.palette.as_deref().unwrap_or_default().as_chunks().0;
    let is_in_palette = |&index: &u8| usize::from(index) < palette.len();
    if frame.buffer.len() != picture.planes[0].len() || !frame.buffer.iter().all(is_in_palette) {
        return false;
    }
    let colours = palette.iter().map(|colour| colour.map(f32::from)).collect();
    let redrawn = dither(picture, &mut ColourTable::new(colours));
    let levels = |indices: &[u8], part: usize| ChannelLevels {
        width: picture.width,
        values: indices.iter().map(|&index| palette[usize::from(index)][part].into()).collect(),
    };
    let (own_palette, own_indices) = quantise(picture);
    (0..3).all(|part| levels(&frame.buffer, part).is_like(&levels(&redrawn, part), true))
        && noise(picture, palette, &frame.buffer) < 2.0 * noise(picture, &own_palette, &own_indices) + 1.0
}

/// The root mean square of the errors, in levels.
fn noise(picture: &Picture, palette: &[[u8; 3]], indices: &[u8]) -> f64 {
    let pairs = indices
        .iter()
        .enumerate()
        .flat_map(|(at, &index)| pixel(picture, at).into_iter().zip(palette[usize::from(index)]));
    let squares = pairs.map(|(wanted, got)| (f64::from(wanted) - f64::from(got)).powi(2));
    (squares.sum::<f64>() / (3 * indices.len()) as f64).sqrt()
}
