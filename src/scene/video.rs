//! The `[video]` table.

use std::{collections::BTreeSet, fmt, str::FromStr};

use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    Bits, Codec, ExtraChannel, Hdr, Iterations, Projection,
    field::{Field, scalar},
    limits,
    number::Decimal,
    source::{Source, excerpt},
    time::Time,
};
use crate::{error::Result, key::keyed};

/// Settings that take the place of the scene's.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Overrides {
    pub size: Option<Size>,
    pub fps: Option<Fps>,
    pub quality: Option<Quality>,
    pub codec: Option<Codec>,
    pub bits: Option<Bits>,
    pub iterations: Option<Iterations>,
    /// Which place to take from a file that holds several.
    pub entry: Option<String>,
    /// Whether the files that are made from the scene carry it.
    pub carries_scene: Option<bool>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Video {
    pub size: Size,
    pub fps: Fps,
    pub quality: Quality,
    /// For motion blur: the degrees, of 360, for which the shutter is open in each frame.
    pub shutter: f64,
    /// Seconds in which the picture rises from black.
    pub fade_in: f64,
    /// Seconds in which it sinks to black.
    pub fade_out: f64,
    /// Whether its files have the scene in their metadata.
    pub carries_scene: bool,
    /// `None` leaves the choice to the output's ending.
    pub codec: Option<Codec>,
    pub bits: Bits,
    pub hdr: Option<Hdr>,
    pub projection: Projection,
    /// For EXR frames.
    pub channels: BTreeSet<ExtraChannel>,
}

impl Video {
    /// Whether its `channels` need the engine's distance.
    pub fn needs_distance(&self) -> bool {
        self.channels.contains(&ExtraChannel::Distance) || self.channels.contains(&ExtraChannel::Normal)
    }
}

/// The shape of the output.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [video] table")]
#[schemars(rename = "Video")]
pub struct RawVideo {
    /// Width and height in pixels, as "1920x1080" (the default), or a name such as "720p" or "4k".
    size: Option<Size>,
    /// Frames a second: 60 (the default), 29.97 or "30000/1001".
    fps: Option<Fps>,
    /// Sample density and encoder effort together. The default is "standard".
    quality: Option<Quality>,
    /// With false, videos and pictures carry the scene, and anyone can read its coordinates. The default is true.
    private: Option<bool>,
    /// Motion blur as a shutter angle, up to 360 degrees. The default, 0, is off.
    shutter: Option<Field<f64>>,
    /// Seconds in which the picture rises from black at the start.
    fade_in: Option<Field<Time>>,
    /// Seconds in which the picture sinks to black at the end.
    fade_out: Option<Field<Time>>,
    /// The default is "h264", and "vp9" for a .webm file.
    codec: Option<Codec>,
    /// The bits of a colour component: 8 (the default) or 10 in a video, 8 or 16 in a PNG or PPM file.
    bits: Option<Bits>,
    /// Keeps the light above white: "pq" for HDR10, or "hlg". The video then has 10 bits, and is H.265 by default.
    hdr: Option<Hdr>,
    /// "flat" (the default), "equirectangular" for 360 degrees, "dome" or "exponential".
    projection: Option<Projection>,
    /// What EXR frames hold besides their colours: any of "alpha", "count", "distance", "normal" and "motion".
    channels: Option<Vec<ExtraChannel>>,
}

impl RawVideo {
    pub fn resolve(self, overrides: &Overrides, source: &mut Source) -> Result<Video> {
        Ok(Video {
            size: overrides.size.or(self.size).unwrap_or(Size { width: 1920, height: 1080 }),
            fps: overrides.fps.or(self.fps).unwrap_or(Fps { numerator: 60, denominator: 1 }),
            quality: overrides.quality.or(self.quality).unwrap_or(Quality::Standard),
            carries_scene: overrides.carries_scene.unwrap_or(self.private == Some(false)),
            shutter: source.within("shutter", &self.shutter, 0.0..=360.0, 0.0)?,
            fade_in: source.length(&self.fade_in, 0.0)?,
            fade_out: source.length(&self.fade_out, 0.0)?,
            codec: overrides.codec.or(self.codec),
            bits: overrides.bits.or(self.bits).unwrap_or(Bits::Eight),
            channels: self.channels.into_iter().flatten().collect(),
            hdr: self.hdr,
            projection: self.projection.unwrap_or(Projection::Flat),
        })
    }
}

/// In pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

keyed!(Size { width, height });
scalar!(Size, { "type": "string", "examples": ["1920x1080", "1080x1920", "720p", "1080p", "4k"] });

impl Size {
    /// The same shape in at most about `pixels`, with even sides.
    pub fn shrunk(self, pixels: usize) -> Self {
        let scale = (pixels as f64 / (self.width * self.height) as f64).sqrt().min(1.0);
        let side = |side: usize| ((side as f64 * scale / 2.0).round() as usize * 2).max(16);
        Self { width: side(self.width), height: side(self.height) }
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let name = typed.trim().to_lowercase();
        let sides = match name.as_str() {
            "360p" => "640x360",
            "480p" => "854x480",
            "720p" => "1280x720",
            "1080p" => "1920x1080",
            "1440p" => "2560x1440",
            "2160p" | "4k" => "3840x2160",
            "4320p" | "8k" => "7680x4320",
            "16k" => "15360x8640",
            sides => sides,
        };
        let side =
            |text: &str| text.trim().parse::<u128>().ok().map(|side| side.try_into().unwrap_or(usize::MAX));
        let typed = excerpt(typed);
        let Some((Some(width), Some(height))) = sides.split_once(['x', '×']).map(|(w, h)| (side(w), side(h)))
        else {
            return Err(format!(
                "the size `{typed}` is not like 1920x1080, nor 360p, 480p, 720p, 1080p, 1440p, 4k, 8k or 16k"
            ));
        };
        if !limits::SIDE.contains(&width) || !limits::SIDE.contains(&height) {
            let (least, most) = limits::SIDE.into_inner();
            return Err(format!("the size is {typed}; each side must be from {least} to {most} pixels"));
        }
        Ok(Self { width, height })
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// Frames a second, as a fraction in lowest terms. Both parts fit `i32`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fps {
    pub numerator: u32,
    pub denominator: u32,
}

scalar!(Fps, { "type": ["number", "string"], "examples": [24, 30, 60, 29.97, "30000/1001"] });

impl Fps {
    pub fn to_f64(self) -> f64 {
        f64::from(self.numerator) / f64::from(self.denominator)
    }
}

impl FromStr for Fps {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let (least, most) = limits::FPS.into_inner();
        let refusal =
            || format!("fps is {}; it must be a number or a fraction from {least} to {most}", excerpt(typed));
        let whole = |text: &str| {
            text.trim().parse::<i32>().ok().and_then(|n| u32::try_from(n).ok()).ok_or_else(refusal)
        };
        let (numerator, denominator) = match typed.split_once('/') {
            Some((above, below)) => (whole(above)?, whole(below)?),
            None => {
                let rate = typed.parse::<Decimal>().map_err(|_| refusal())?.to_float(53).to_f64();
                // 29.97 is everybody's name for 30000/1001.
                let is_meant = |base: &u32| (f64::from(*base) / 1.001 - rate).abs() < 0.005;
                match [24, 30, 48, 60, 120].into_iter().find(is_meant) {
                    Some(base) => (base * 1000, 1001),
                    None => ((rate * 1000.0).round() as u32, 1000),
                }
            }
        };
        if !limits::FPS.contains(&(f64::from(numerator) / f64::from(denominator))) {
            return Err(refusal());
        }
        let common = rug::Integer::from(numerator).gcd_u(denominator).to_u32_wrapping();
        Ok(Self { numerator: numerator / common, denominator: denominator / common })
    }
}

impl fmt::Display for Fps {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            _ => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quality {
    Draft,
    Standard,
    Best,
}

keyed!(
    enum Quality {
        Draft = 0,
        Standard = 1,
        Best = 2,
    }
);
scalar!(Quality, { "enum": ["draft", "standard", "best"] });

impl FromStr for Quality {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        [Self::Draft, Self::Standard, Self::Best]
            .into_iter()
            .find(|quality| quality.to_string().eq_ignore_ascii_case(typed.trim()))
            .ok_or_else(|| format!("quality is `{}`; it must be draft, standard or best", excerpt(typed)))
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Draft => "draft",
            Self::Standard => "standard",
            Self::Best => "best",
        })
    }
}
