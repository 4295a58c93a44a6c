//! What the camera sees at one moment.

use std::{
    f64::consts::{LOG2_10, LOG10_2},
    fmt,
    str::FromStr,
};

use base::{
    key::{KeyHasher, Keyed, keyed},
    spelling::excerpt,
};
use engine::Stretch;
use rug::Float;

use crate::{Decimal, limits};

/// A frame that is `4 / zoom` tall around `re + i·im`, turned by `rotation` degrees, and then stretched.
#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub re: Float,
    pub im: Float,
    pub zoom: Zoom,
    pub rotation: f64,
    pub stretch: Stretch,
}

keyed!(View { re, im, zoom, rotation, stretch });

impl View {
    /// The zoom across its stretch, where the pixels are closest.
    pub fn finest_zoom(&self) -> Zoom {
        Zoom(self.zoom.0 + libm::log2(self.stretch.most()))
    }
}

/// Magnification, held as its logarithm so that any depth fits.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Zoom(f64);

impl Keyed for Zoom {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.0);
    }
}

impl Zoom {
    pub fn from_log2(log2: f64) -> Self {
        Self(log2)
    }

    pub fn log2(self) -> f64 {
        self.0
    }

    pub fn log10(self) -> f64 {
        self.0 * LOG10_2
    }

    /// The frame's height in the plane, to 53 bits.
    pub fn height(self) -> Float {
        let whole = self.0.floor();
        Float::with_val(53, 4.0 * libm::exp2(whole - self.0)) >> whole as i32
    }

    /// The precision of a centre at this depth: at least 64 bits more than the frame needs, in whole limbs.
    pub fn bits(self) -> u32 {
        (self.0.max(0.0).ceil() as u32 + 80).next_multiple_of(64)
    }

    /// The decimal places that fix a centre to a millionth of a pixel at any frame size.
    pub fn places(self) -> usize {
        self.log10().max(0.0).ceil() as usize + 11
    }

    pub fn from_decimal(typed: &Decimal) -> Result<Self, String> {
        let log2 = typed.to_float(80).log2().to_f64();
        let (least, most) = (limits::ZOOM.start(), limits::ZOOM.end());
        if !(f64::from(*least) * LOG2_10 - 1e-9..=f64::from(*most) * LOG2_10 + 1e-9).contains(&log2) {
            return Err(format!(
                "zoom is {}; it must be from 1e{least} to 1e{most}",
                excerpt(typed.as_str())
            ));
        }
        Ok(Self(log2))
    }
}

impl FromStr for Zoom {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        Self::from_decimal(&typed.parse()?)
    }
}

/// In decimal, as `250` or `1.5e300`. A precision, as in `{:.3}`, counts significant digits.
impl fmt::Display for Zoom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // The logarithm's whole part uses up digits of the f64.
        let known = (16 - self.0.abs().max(1e4).log10().ceil() as usize).max(1);
        let digits = f.precision().unwrap_or(known).max(1);
        let (_, mantissa, point) = Float::with_val(80, self.0).exp2().to_sign_string_exp(10, Some(digits));
        let power = point.unwrap_or(1) - 1;
        let (first, rest) = mantissa.split_at(1);
        let mantissa = format!("{first}.{}", rest.trim_end_matches('0'));
        let text = format!("{}e{power}", mantissa.trim_end_matches('.'));
        match text.parse::<f64>() {
            Ok(plain) if (-4..5).contains(&power) => write!(f, "{plain}"),
            _ => f.write_str(&text),
        }
    }
}
