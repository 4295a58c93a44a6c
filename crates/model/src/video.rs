//! The shape of the output.

use std::{collections::BTreeSet, fmt, str::FromStr};

use base::{
    error::Result,
    key::keyed,
    spelling::{excerpt, scalar},
};

use crate::{Bits, Codec, Decimal, ExtraChannel, Hdr, Projection, limits};

#[derive(Debug, Clone, PartialEq)]
pub struct Video {
    pub title: Option<String>,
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
    pub fn without_fades(&self) -> Self {
        Self { fade_in: 0.0, fade_out: 0.0, ..self.clone() }
    }

    /// Whether its `channels` need the engine's distance.
    pub fn needs_distance(&self) -> bool {
        self.channels.contains(&ExtraChannel::Distance) || self.channels.contains(&ExtraChannel::Normal)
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

    /// The time that a frame shows, in seconds. Frames count from 0.
    pub fn time_of(self, frame: u64) -> f64 {
        frame as f64 * f64::from(self.denominator) / f64::from(self.numerator)
    }

    /// To the nearest.
    pub fn frames_in(self, seconds: f64) -> u64 {
        (seconds * self.to_f64()).round() as u64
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

/// What an output keeps of a frame, besides its colours up to white.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extras {
    /// The light above white, where the scene is for HDR.
    pub highlights: bool,
    /// The interior as clear pixels.
    pub alpha: bool,
    /// The numbers that the scene's `channels` ask for.
    pub data: bool,
}
