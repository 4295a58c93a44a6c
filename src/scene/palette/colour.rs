//! One colour, as people write it.

use std::{fmt, str::FromStr};

use super::oklab::Oklab;
use crate::scene::{field::scalar, source::excerpt};

/// Red, green and blue in 8-bit sRGB. Reads `#rrggbb` and `#rgb`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

scalar!(Colour, { "type": "string", "pattern": "^#?([0-9a-fA-F]{3}){1,2}$", "examples": ["#ffaa00"] });

impl Colour {
    pub const WHITE: Self = Self([255; 3]);

    pub const fn from_hex(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue])
    }

    /// In linear light (IEC 61966-2-1).
    pub fn linear(self) -> [f32; 3] {
        self.0.map(|level| {
            let encoded = f64::from(level) / 255.0;
            (if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }) as f32
        })
    }
}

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
