//! The blocks of a GIF. Each frame has a palette of its own, since a zoom's colours keep changing.

use gif::{AnyExtension, DisposalMethod, Encoder, EncodingError, Extension, Frame, Repeat};

use super::quantise::quantise;
use crate::{picture::Picture, scene::Size};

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
