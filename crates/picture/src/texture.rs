//! A user's picture, read at any point.

use std::{fmt, io::Cursor, iter::successors};

use base::key::{KeyHasher, Keyed};
use image::{
    DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult, Limits, RgbaImage,
    imageops::FilterType,
};

use crate::colour::{Colour, Rgb, mix};

const LONGEST_SIDE: u32 = 16_384;
/// A larger picture is scaled down to this. A texture is seldom larger on screen, and it must stay in the cache.
const LONGEST_KEPT_SIDE: u32 = 1024;

pub struct Texture {
    pub width: usize,
    pub height: usize,
    /// In linear light, with the opacity as the fourth value.
    texels: Vec<Rgb>,
    /// Of its file.
    key: blake3::Hash,
    /// The next of its mip levels, unless it is one texel.
    halved: Option<Box<Self>>,
}

impl Texture {
    /// From the bytes of a PNG, JPEG or PPM file.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let mut image = decode(bytes)?;
        if image.width().max(image.height()) > LONGEST_KEPT_SIDE {
            image = image.resize(LONGEST_KEPT_SIDE, LONGEST_KEPT_SIDE, FilterType::Triangle);
        }
        let image = image.into_rgba8();
        let linear = linear_levels();
        let texel = |&image::Rgba([red, green, blue, alpha]): &image::Rgba<u8>| {
            let [red, green, blue] = [red, green, blue].map(|level| linear[usize::from(level)]);
            [red, green, blue, f32::from(alpha) / 255.0]
        };
        let (width, height) = (image.width() as usize, image.height() as usize);
        Ok(Self::new(width, height, image.pixels().map(texel).collect(), blake3::hash(bytes)))
    }

    fn new(width: usize, height: usize, texels: Vec<Rgb>, key: blake3::Hash) -> Self {
        let whole = Self { width, height, texels, key, halved: None };
        let [across, down] = [width, height].map(|side| side.div_ceil(2));
        let middle = |at: usize, side: usize| (at as f32 + 0.5) / side as f32;
        let mean = |at: usize| whole.at(middle(at % across, across), middle(at / across, down));
        let halved = (width * height > 1)
            .then(|| Self::new(across, down, (0..across * down).map(mean).collect(), key).into());
        Self { halved, ..whole }
    }

    fn levels(&self) -> impl Iterator<Item = &Self> {
        successors(Some(self), |level| level.halved.as_deref())
    }

    /// About the mean over a square that spans `2^size` of the picture.
    #[inline(always)]
    pub fn around(&self, across: f32, down: f32, size: f32) -> Rgb {
        let halvings = (size + (self.width.max(self.height) as f32).log2()).max(0.0);
        let fine = self.levels().take(halvings.min(32.0) as usize + 1).last().unwrap_or(self);
        let own = fine.at(across, down);
        fine.halved.as_ref().map_or(own, |coarse| mix(own, coarse.at(across, down), halvings.fract()))
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> u64 {
        self.levels().map(|level| size_of_val(level.texels.as_slice()) as u64).sum()
    }

    /// A file that decodes to the same texels.
    pub fn png(&self) -> ImageResult<Vec<u8>> {
        let linear = linear_levels();
        let level = |light: f32| linear.partition_point(|&known| known < light) as u8;
        plain_png(RgbaImage::from_fn(self.width as u32, self.height as u32, |x, y| {
            let [red, green, blue, alpha] = self.texels[y as usize * self.width + x as usize];
            [level(red), level(green), level(blue), (alpha * 255.0).round() as u8].into()
        }))
    }

    /// The picture spans 0 to 1 to the right and downward, and repeats beyond that.
    #[inline(always)]
    pub fn at(&self, across: f32, down: f32) -> Rgb {
        let [(left, right, x), (top, bottom, y)] =
            [(across, self.width), (down, self.height)].map(|(share, side)| {
                let place = (share - share.floor()) * side as f32 + 0.5;
                let after = (place as usize).min(side);
                (
                    after.checked_sub(1).unwrap_or(side - 1),
                    if after == side { 0 } else { after },
                    place - place.floor(),
                )
            });
        let [upper, lower] = [top, bottom]
            .map(|row| mix(self.texels[row * self.width + left], self.texels[row * self.width + right], x));
        mix(upper, lower, y)
    }
}

fn linear_levels() -> [f32; 256] {
    std::array::from_fn(|level| Colour([level as u8; 3]).linear()[0])
}

/// A PNG file without any metadata.
pub(super) fn plain_png(pixels: RgbaImage) -> ImageResult<Vec<u8>> {
    let is_opaque = pixels.pixels().all(|pixel| pixel[3] == u8::MAX);
    let image = DynamicImage::from(pixels);
    let image = if is_opaque { image.into_rgb8().into() } else { image };
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, ImageFormat::Png).map(|()| file.into_inner())
}

pub(super) fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let reader = || {
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        let mut limits = Limits::default();
        (limits.max_image_width, limits.max_image_height) = (Some(LONGEST_SIDE), Some(LONGEST_SIDE));
        reader.limits(limits);
        Ok(reader)
    };
    let refusal = |cause| {
        format!("it must be a PNG, JPEG or PPM picture of up to {LONGEST_SIDE} pixels a side ({cause})")
    };
    let mut image = reader().and_then(ImageReader::decode).map_err(|cause| refusal(cause.to_string()))?;
    if image.width().min(image.height()) == 0 {
        return Err(refusal("it is empty".into()));
    }
    // A camera stores its pixels as its sensor lay, and says in the file how to turn them.
    if let Ok(orientation) = reader().and_then(|reader| reader.into_decoder()?.orientation()) {
        image.apply_orientation(orientation);
    }
    Ok(image)
}

/// The pixels along the middle of a picture's longer side, in sRGB and with their opacity.
pub fn middle_line(bytes: &[u8]) -> Result<Vec<[u8; 4]>, String> {
    let image = decode(bytes)?;
    let (width, height) = (image.width(), image.height());
    let line = if width >= height {
        image.crop_imm(0, height / 2, width, 1)
    } else {
        image.crop_imm(width / 2, 0, 1, height)
    };
    Ok(line.into_rgba8().pixels().map(|pixel| pixel.0).collect())
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Keyed for Texture {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.key);
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Texture({}x{})", self.width, self.height)
    }
}
