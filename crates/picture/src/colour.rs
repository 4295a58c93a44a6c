//! Single colours.

use std::{
    fmt,
    ops::{Add, Mul},
    str::FromStr,
};

use base::spelling::{excerpt, scalar};

use crate::oklab::Oklab;

/// Red, green and blue in linear light, and a fourth value that fills the vector, such as an opacity.
pub type Rgb = [f32; 4];

/// Red, green and blue in 8-bit sRGB.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    /// Black or white: the one that it stands out against.
    pub fn opposite(self) -> Self {
        if luminance(self.linear()) < 0.1 { Self::WHITE } else { Self([0; 3]) }
    }

    pub const WHITE: Self = Self([255; 3]);

    pub const fn from_hex(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue])
    }

    /// The nearest one.
    pub fn from_linear(colour: [f32; 3]) -> Self {
        let level = |light: f32| {
            (0..255).filter(|&level| from_srgb((f64::from(level) + 0.5) / 255.0) < light).count()
        };
        Self(colour.map(|light| level(light) as u8))
    }

    /// In linear light.
    pub fn linear(self) -> [f32; 3] {
        self.0.map(|level| from_srgb(f64::from(level) / 255.0))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// A blend of two colours in linear light that looks even, and is exact at both ends.
pub fn mix_colours(from: [f32; 3], to: [f32; 3], share: f64) -> [f32; 3] {
    if share <= 0.0 || from == to {
        from
    } else if share >= 1.0 {
        to
    } else {
        Oklab::from_linear(from).mix(Oklab::from_linear(to), share).to_linear()
    }
}

/// Of red, green and blue in linear light, by ITU-R BT.709.
#[inline(always)]
pub fn luminance<T: Add<Output = T> + Mul<f32, Output = T>>([red, green, blue]: [T; 3]) -> T {
    red * 0.2126 + green * 0.7152 + blue * 0.0722
}

/// From an encoded value to linear light (IEC 61966-2-1).
pub fn from_srgb(encoded: f64) -> f32 {
    (if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }) as f32
}

/// From a hue in turns, a saturation and a value to encoded red, green and blue.
#[inline(always)]
pub fn from_hsv([hue, saturation, value]: [f32; 3]) -> [f32; 3] {
    [0.0, 2.0 / 3.0, 1.0 / 3.0].map(|start| {
        let turned = hue + start - (hue + start).floor();
        value * (1.0 - saturation * (2.0 - (6.0 * turned - 3.0).abs()).clamp(0.0, 1.0))
    })
}

/// From encoded red, green and blue to a hue in turns, a saturation and a value.
pub fn to_hsv(encoded @ [red, green, blue]: [f64; 3]) -> [f64; 3] {
    let value = encoded.into_iter().fold(0.0, f64::max);
    let chroma = value - encoded.into_iter().fold(1.0, f64::min);
    let sectors = [(red, 0.0, green - blue), (green, 2.0, blue - red), (blue, 4.0, red - green)];
    let (_, sector, lean) = sectors.into_iter().find(|it| it.0 == value).unwrap_or_default();
    [(sector + lean / chroma.max(1e-9)) / 6.0, chroma / value.max(1e-9), value]
}

scalar!(Colour, { "type": "string", "pattern": "^#?([0-9a-fA-F]{3}){1,2}$", "examples": ["#ffaa00"] });

impl FromStr for Colour {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let digits = typed.trim().trim_start_matches('#');
        let nibbles: Option<Vec<u8>> = digits.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
        match nibbles.as_deref() {
            Some(&[red, green, blue]) => Ok(Self([red * 17, green * 17, blue * 17])),
            Some(six @ &[_, _, _, _, _, _]) => Ok(Self([0, 2, 4].map(|at| six[at] * 16 + six[at + 1]))),
            _ => Err(format!("`{}` is not a colour; write \"#rrggbb\", such as \"#ffaa00\"", excerpt(typed))),
        }
    }
}

/// A `share` of the way from one to the other, part by part.
#[inline(always)]
pub fn mix<const N: usize>(from: [f32; N], to: [f32; N], share: f32) -> [f32; N] {
    std::array::from_fn(|part| from[part] + (to[part] - from[part]) * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_are_three_or_six_hex_digits() {
        assert_eq!("#FfAa01".parse(), Ok(Colour([255, 170, 1])));
        assert_eq!("#0a0".parse::<Colour>().unwrap().to_string(), "#00aa00");
        for wrong in ["", "#ffaa0", "red", "#+1+2+3", "#ééé"] {
            assert!(wrong.parse::<Colour>().unwrap_err().contains("#rrggbb"));
        }
    }
}
