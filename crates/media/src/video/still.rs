//! Single pictures as the bytes of a file.

use std::{
    io::{self, Write},
    path::Path,
};

use base::{
    error::{Error, Result},
    file::ending,
    key::keyed,
};
use image::ExtendedColorType;
use model::{Bits, ExtraChannel, Extras, Size, Video};
use picture::Picture;

use super::{dither::thresholds, exr, jpeg, likeness::ChannelLevels};

/// libjpeg's limit.
const LONGEST_JPEG_SIDE: usize = 65_500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StillFormat {
    Png,
    Jpeg,
    Ppm,
    Exr,
}

keyed!(
    enum StillFormat {
        Png = 0,
        Jpeg = 1,
        Ppm = 2,
        Exr = 3,
    }
);

impl StillFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match ending(path).as_str() {
            "png" => Some(Self::Png),
            "jpg" | "jpeg" => Some(Self::Jpeg),
            "ppm" => Some(Self::Ppm),
            "exr" => Some(Self::Exr),
            _ => None,
        }
    }

    pub fn extras(self, video: &Video) -> Extras {
        let is_exr = self == Self::Exr;
        Extras {
            highlights: is_exr,
            alpha: is_exr && video.channels.contains(&ExtraChannel::Alpha),
            data: is_exr,
        }
    }

    /// `None` if it cannot be read.
    pub fn size_of(self, file: &Path) -> Option<Size> {
        if self == Self::Exr {
            return exr::size_of(file);
        }
        let (width, height) = image::image_dimensions(file).ok()?;
        Some(Size { width: width as usize, height: height as usize })
    }

    /// Refuses a size that other programs could not open.
    pub fn check_size(self, size: Size) -> Result<()> {
        if self == Self::Jpeg && size.width.max(size.height) > LONGEST_JPEG_SIDE {
            return Err(Error::input(format!(
                "size {size}: most programs open no JPEG with a side above {LONGEST_JPEG_SIDE}; a PNG may be larger"
            )));
        }
        Ok(())
    }

    pub(super) fn is_deep(self, bits: Bits) -> bool {
        bits != Bits::Eight && self != Self::Jpeg
    }

    /// More than 8 `bits` give a PNG or PPM of 16. All but a PPM carry `scene_text`, if there is one.
    pub fn encode(self, picture: &Picture, bits: Bits, scene_text: Option<&str>) -> Result<Vec<u8>> {
        let deep = self.is_deep(bits);
        let size = Size { width: picture.width, height: picture.height };
        let pixels = || interleaved(picture, 0, deep);
        let width = size.width as u32;
        let height = size.height as u32;
        match self {
            Self::Png => png(&pixels(), size, deep, scene_text).map_err(Error::failed),
            Self::Ppm => Ok([ppm_header(size, deep).as_bytes(), &pixels()].concat()),
            Self::Exr => exr::encode(picture, scene_text).map_err(Error::failed),
            Self::Jpeg => {
                let mut file = Vec::new();
                jpeg::encoder(&mut file, scene_text)
                    .encode(&pixels(), width, height, ExtendedColorType::Rgb8)
                    .map_err(Error::failed)?;
                Ok(file)
            }
        }
    }
}

/// Whether two files have pixels of one kind, and show the same.
pub fn stills_are_alike(first: &[u8], second: &[u8]) -> bool {
    let [Ok(first), Ok(second)] = [first, second].map(image::load_from_memory) else {
        return first == second;
    };
    let same_kind = first.color() == second.color();
    let images = [first, second].map(image::DynamicImage::into_rgb8);
    let channel_is_alike = |channel: usize| {
        let [first, second] = images.each_ref().map(|image| ChannelLevels {
            width: image.width() as usize,
            values: image.pixels().map(|pixel| pixel[channel].into()).collect(),
        });
        first.is_like(&second, false)
    };
    same_kind && (0..3).all(channel_is_alike)
}

pub(super) fn ppm_header(Size { width, height }: Size, deep: bool) -> String {
    format!("P6\n{width} {height}\n{}\n", if deep { 65535 } else { 255 })
}

fn png(
    pixels: &[u8],
    size: Size,
    deep: bool,
    scene_text: Option<&str>,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::new();
    let mut writer = png_encoder(&mut file, size, deep, scene_text)?.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}

pub(super) fn png_encoder<W: Write>(
    file: W,
    size: Size,
    deep: bool,
    scene_text: Option<&str>,
) -> Result<png::Encoder<'static, W>, png::EncodingError> {
    let mut encoder = png::Encoder::new(file, size.width as u32, size.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_depth(if deep { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    // A tighter compression would take many times as long as drawing the picture.
    encoder.set_compression(png::Compression::Fast);
    if let Some(text) = scene_text {
        encoder.add_itxt_chunk("mandelreel".into(), text.into())?;
    }
    Ok(encoder)
}

/// For a picture that has the rows from `top` on of a larger one.
pub(super) fn interleaved(picture: &Picture, top: usize, deep: bool) -> Vec<u8> {
    if deep { rgb16(picture) } else { rgb8(picture, top) }
}

/// Interleaved and dithered.
fn rgb8(picture: &Picture, top: usize) -> Vec<u8> {
    let width = picture.width;
    let mut pixels = vec![[0; 3]; width * picture.height];
    for (y, row) in pixels.chunks_exact_mut(width).enumerate() {
        let [red, green, blue] = picture.planes.each_ref().map(|plane| &plane[y * width..][..width]);
        for ((((pixel, &r), &g), &b), threshold) in
            row.iter_mut().zip(red).zip(green).zip(blue).zip(thresholds(top + y))
        {
            *pixel = [r, g, b].map(|value| ((value - (value >> 8) + threshold) >> 8) as u8);
        }
    }
    pixels.into_flattened()
}

/// Interleaved, high byte first.
fn rgb16(picture: &Picture) -> Vec<u8> {
    let [red, green, blue] = &picture.planes;
    let pixels = red.iter().zip(green).zip(blue).map(|((&r, &g), &b)| [r, g, b].map(u16::to_be_bytes));
    pixels.collect::<Vec<_>>().into_flattened().into_flattened()
}

/// NumPy's format 1.0: `height × width` of float64.
pub fn write_npy(mut file: impl Write, counts: &[f64], Size { width, height }: Size) -> io::Result<()> {
    // With the 10 bytes before it, the header fills 128, so that the numbers are aligned.
    let fields = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({height}, {width}), }}");
    let header = format!("{fields:<117}\n");
    file.write_all(
        &[b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat(),
    )?;
    counts.chunks(1 << 15).try_for_each(|counts| {
        file.write_all(counts.iter().map(|count| count.to_le_bytes()).collect::<Vec<_>>().as_flattened())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ramp(value: impl Fn(usize) -> u16) -> Picture {
        let plane: Vec<u16> = (0..256 * 256).map(|at| value(at % 256)).collect();
        Picture::new(256, 256, [plane.clone(), plane.clone(), plane])
    }

    #[test]
    fn colours_of_8_bits_come_back_exactly() {
        let pixels = rgb8(&ramp(|x| x as u16 * 257), 0);
        assert!(pixels.iter().enumerate().all(|(at, &value)| usize::from(value) == at / 3 % 256));
    }

    #[test]
    fn a_gradient_of_one_level_has_no_band() {
        let pixels = rgb8(&ramp(|x| 100 * 257 + x as u16), 0);
        for x in 0..256 {
            let column = (0..256).map(|y| f64::from(pixels[(y * 256 + x) * 3])).sum::<f64>() / 256.0;
            assert!((column - 100.0 - x as f64 / 257.0).abs() < 0.08, "column {x} averages {column}");
        }
    }

    #[test]
    fn deep_files_keep_all_16_bits() {
        let mut picture = ramp(|x| x as u16 * 251);
        picture.planes[2].fill(0x1234);
        for format in [StillFormat::Png, StillFormat::Ppm] {
            let file = format.encode(&picture, Bits::Sixteen, None).unwrap();
            assert_eq!(image::load_from_memory(&file).unwrap().into_rgb16()[(7, 3)].0, [1757, 1757, 0x1234]);
        }
    }
}
