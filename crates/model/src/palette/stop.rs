//! One colour of a palette, as people write it: `#rrggbb`, perhaps with an opacity and after its position.

use std::{fmt, str::FromStr};

use base::{
    key::{KeyHasher, Keyed},
    spelling::{excerpt, scalar},
};
use picture::Colour;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stop {
    /// From 0 to 1. Without one, it lies evenly between its neighbours.
    pub position: Option<f64>,
    pub colour: Colour,
    pub opacity: u8,
}

scalar!(Stop, { "type": "string", "examples": ["#ffaa00", "0.25 #ffaa00", "#ffaa0080"] });

impl From<Colour> for Stop {
    fn from(colour: Colour) -> Self {
        Self { position: None, colour, opacity: u8::MAX }
    }
}

impl Keyed for Stop {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { position, colour, opacity } = self;
        key.add(position).add(&colour.0).add(opacity);
    }
}

impl FromStr for Stop {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let (position, hex) = typed
            .trim()
            .rsplit_once(char::is_whitespace)
            .map_or((None, typed.trim()), |(a, b)| (Some(a.trim()), b));
        let position = position.map(|number| {
            let share = number
                .strip_suffix('%')
                .map_or(number.parse(), |percent| percent.parse().map(|it: f64| it / 100.0));
            let refusal =
                || format!("`{}` is not a position from 0 to 1, as in \"0.25 #ffaa00\"", excerpt(number));
            share.ok().filter(|share| (0.0..=1.0).contains(share)).ok_or_else(refusal)
        });
        let digits = hex.trim_start_matches('#');
        let (colour, alpha) = match digits.len() {
            4 | 8 if digits.bytes().all(|digit| digit.is_ascii_hexdigit()) => {
                digits.split_at(digits.len() / 4 * 3)
            }
            _ => (hex, "ff"),
        };
        let opacity = u8::from_str_radix(&alpha.repeat(3 - alpha.len()), 16).unwrap_or(u8::MAX);
        Ok(Self { position: position.transpose()?, colour: colour.parse()?, opacity })
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let position = self.position.map(|position| format!("{position} ")).unwrap_or_default();
        let opacity = if self.opacity == u8::MAX { String::new() } else { format!("{:02x}", self.opacity) };
        write!(f, "{position}{}{opacity}", self.colour)
    }
}
