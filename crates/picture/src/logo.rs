//! A user's picture that is laid over the frames.

use std::{
    fmt,
    sync::{Arc, Mutex},
};

use base::{
    key::{KeyHasher, Keyed},
    sync::lock,
};
use image::{
    ImageResult, Rgba32FImage, RgbaImage,
    imageops::{FilterType, resize},
};

use crate::{
    Colour, Picture,
    texture::{decode, plain_png},
};

/// A larger picture is scaled down to this when it is read.
const LONGEST_SIDE: u32 = 4096;
/// So that it fits in the text of a scene.
const LARGEST_PNG: usize = 8 << 20;

pub struct Logo {
    pixels: RgbaImage,
    /// Of its file.
    key: blake3::Hash,
    /// At the size of its last use, with each colour multiplied by its opacity.
    scaled: Mutex<Option<Arc<Rgba32FImage>>>,
}

impl Logo {
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let mut image = decode(bytes)?;
        if image.width().max(image.height()) > LONGEST_SIDE {
            image = image.resize(LONGEST_SIDE, LONGEST_SIDE, FilterType::Triangle);
        }
        Ok(Self { pixels: image.into_rgba8(), key: blake3::hash(bytes), scaled: Mutex::default() })
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> u64 {
        self.pixels.len() as u64
    }

    /// A file with its pixels. Those of a large photograph are halved until they fit.
    pub fn png(&self) -> ImageResult<Vec<u8>> {
        let mut pixels = self.pixels.clone();
        loop {
            let file = plain_png(pixels.clone())?;
            if file.len() <= LARGEST_PNG {
                return Ok(file);
            }
            pixels = resize(
                &pixels,
                pixels.width().div_ceil(2),
                pixels.height().div_ceil(2),
                FilterType::CatmullRom,
            );
        }
    }

    /// Each pixel counts by its opacity.
    pub fn mean_colour(&self) -> Colour {
        let sum = |of: &dyn Fn([u8; 4]) -> u8| -> u64 {
            self.pixels.pixels().map(|pixel| u64::from(of(pixel.0)) * u64::from(pixel.0[3])).sum()
        };
        Colour([0, 1, 2].map(|part| (sum(&|pixel| pixel[part]) / sum(&|_| 1).max(1)) as u8))
    }

    /// Its width over its height.
    pub fn aspect(&self) -> f32 {
        self.pixels.width() as f32 / self.pixels.height() as f32
    }

    /// `corner` is its top left. What falls outside the picture is cut off.
    pub fn draw(&self, picture: &mut Picture, corner: [f32; 2], size: [f32; 2], opacity: f32) {
        let [left, top] = corner.map(|side| side.round() as usize);
        for (x, y, pixel) in self.scaled(size.map(|side| (side.round() as u32).max(1))).enumerate_pixels() {
            let x = left + x as usize;
            let y = top + y as usize;
            let [colour @ .., cover] = pixel.0;
            if x < picture.width && y < picture.height && cover > 0.0 {
                picture.cover(
                    y * picture.width + x,
                    colour.map(|part| (part / cover).min(1.0)),
                    cover.min(1.0) * opacity,
                );
            }
        }
    }

    /// The colour of a clear pixel must not bleed into its neighbours, so it is weighted first.
    fn scaled(&self, [width, height]: [u32; 2]) -> Arc<Rgba32FImage> {
        let mut last = lock(&self.scaled);
        let scaled = last.take().filter(|last| last.dimensions() == (width, height)).unwrap_or_else(|| {
            let weighted = Rgba32FImage::from_fn(self.pixels.width(), self.pixels.height(), |x, y| {
                let [red, green, blue, cover] = self.pixels[(x, y)].0.map(|level| f32::from(level) / 255.0);
                [red * cover, green * cover, blue * cover, cover].into()
            });
            resize(&weighted, width, height, FilterType::CatmullRom).into()
        });
        last.insert(scaled).clone()
    }
}

impl PartialEq for Logo {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Keyed for Logo {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.key);
    }
}

impl fmt::Debug for Logo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Logo({:?})", self.pixels.dimensions())
    }
}
