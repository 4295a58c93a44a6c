//! What a mood means for the pace, the styles and the colours.

use std::fmt;

use clap::ValueEnum;
use media::music::Character;
use picture::Colour;

/// In hits a second: below the first a piece is calm, and above the second it drives.
const DRIVE: [f64; 2] = [0.9, 2.7];
/// A piece that is rougher than this is dark, whatever its key.
const ROUGH: f64 = 0.8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Mood {
    /// Slow and soft, with dissolves and no flashes
    Calm,
    /// Light and colourful
    Bright,
    /// Fast and glossy, with a punch on each kick
    Driving,
    /// The same in heavy colours
    Dark,
}

/// How a mood is played.
pub struct Manner {
    /// In doublings a second, at a `cruise` of 1.
    pub pace: f64,
    /// From 0 to 1: how far the sections' paces differ.
    pub contrast: f64,
    /// In degrees a second.
    pub spin: f64,
    /// What a full kick adds: doublings of zoom, and stops of exposure in the loudest section.
    pub punch: f64,
    pub flash: f64,
    /// For quiet sections, and for loud ones.
    pub styles: [&'static [&'static str]; 2],
    themes: [[u32; 4]; 8],
}

const CALM: Manner = Manner {
    pace: 0.6,
    contrast: 0.6,
    spin: 1.5,
    punch: 0.0,
    flash: 0.0,
    styles: [
        &["abyss", "velvet", "slate", "nebula", "glacier"],
        &["porcelain", "gilt", "silk", "mosaic", "velvet"],
    ],
    themes: [
        [0x0b2545, 0x13769c, 0x6fd0c8, 0xf6e7c1],
        [0x2a1a4a, 0x7a4fa3, 0xe88fa8, 0xffdcb8],
        [0x0c2f2a, 0x2e7d5b, 0xa9c95f, 0xf7e9b0],
        [0x141b4d, 0x3f62c9, 0x9db8f5, 0xffd98a],
        [0x33160f, 0xa8502c, 0xe8a45c, 0xbfe6e0],
        [0x12304a, 0x2f8f9d, 0xf2a07b, 0xfff0d6],
        [0x1f1238, 0x51479c, 0x63b7d6, 0xe4f4ff],
        [0x2b0f24, 0x8f3357, 0xeb8d6e, 0xffe9c9],
    ],
};
const BRIGHT: Manner = Manner {
    pace: 0.95,
    contrast: 0.9,
    spin: 3.0,
    punch: 0.025,
    flash: 0.25,
    styles: [
        &["porcelain", "pearl", "silk", "mosaic", "abyss"],
        &["panels", "enamel", "titanium", "gilt", "candy"],
    ],
    themes: [
        [0x0a2a8c, 0x00a3e0, 0xff8a1f, 0xffe45e],
        [0x4a0f6e, 0xe0218a, 0xff8c42, 0xffe98a],
        [0x00404d, 0x00b39b, 0xff6b5e, 0xfff1b8],
        [0x0d3b1e, 0x1fa84f, 0xffc21a, 0xf4ffd6],
        [0x1c1f8f, 0x7b5cff, 0xff8fc7, 0x9ff5ec],
        [0x7a0c2e, 0xf23d3d, 0x35c4d9, 0xfff3cf],
        [0x2b0a5e, 0x9b30d9, 0x2fd4b5, 0xfff2c2],
        [0x5e0a2a, 0xe63a5e, 0xffa62b, 0xfff6d9],
    ],
};
const DRIVING: Manner = Manner {
    pace: 1.05,
    contrast: 1.0,
    spin: 4.0,
    punch: 0.045,
    flash: 0.35,
    styles: [
        &["filament", "abyss", "silk", "mosaic"],
        &["gilt", "titanium", "panels", "enamel", "porcelain"],
    ],
    themes: [
        [0x14053d, 0x7a1fff, 0xff2a9d, 0x3df2ff],
        [0x041a4d, 0x0a63ff, 0xff7a00, 0xffe14d],
        [0x021f26, 0x008f8c, 0xff4f38, 0xffd9a0],
        [0x1a0633, 0x5b21c9, 0x12d6a0, 0xc8fff0],
        [0x260014, 0xd4004f, 0xff7a1a, 0xffe9a8],
        [0x020f3d, 0x1447e6, 0x00cfff, 0xf0fbff],
        [0x1c0440, 0x6a14d9, 0xff9e1a, 0xfff0b8],
        [0x00211c, 0x00875a, 0x2ee6c5, 0xffe08a],
    ],
};
const DARK: Manner = Manner {
    styles: [&["filament", "velvet", "slate", "abyss", "ember"], &["gilt", "titanium", "lacquer", "enamel"]],
    themes: [
        [0x140305, 0x8c0a12, 0xf2541b, 0xffc857],
        [0x050a14, 0x1d3f66, 0xc4401e, 0xffcf8f],
        [0x0d0518, 0x4a148c, 0x18b368, 0xc8ffd9],
        [0x02120f, 0x0b5c55, 0xc96a1b, 0xffd08a],
        [0x06071f, 0x232f9e, 0xc98f1b, 0xffeab0],
        [0x12030f, 0x6b0f4a, 0x1f8fb3, 0xc9f2ff],
        [0x0f0312, 0x5e0f6b, 0xd9331f, 0xffc98a],
        [0x03080f, 0x123a5e, 0x3d9bd9, 0xe8f6ff],
    ],
    ..DRIVING
};

impl Mood {
    pub fn of(Character { drive, roughness, is_major, .. }: Character) -> Self {
        match drive {
            _ if drive < DRIVE[0] => Self::Calm,
            _ if roughness > ROUGH => Self::Dark,
            _ if drive > DRIVE[1] => Self::Driving,
            _ if is_major => Self::Bright,
            _ => Self::Dark,
        }
    }

    /// The one that a comment of a composed scene names.
    pub fn named_in(comment: &str) -> Option<Self> {
        Self::value_variants().iter().copied().find(|mood| comment.contains(&format!("in a {mood} mood")))
    }

    /// Whether any mood has this theme.
    pub fn any_has(theme: &[Colour]) -> bool {
        let mut all = Self::value_variants().iter().flat_map(|mood| mood.manner().themes);
        all.any(|own| own.map(Colour::from_hex) == theme)
    }

    pub fn manner(self) -> &'static Manner {
        [&CALM, &BRIGHT, &DRIVING, &DARK][self as usize]
    }
}

impl Manner {
    /// Each in turn, from one that is chosen at random.
    pub fn themes(&self, random: &mut fastrand::Rng) -> impl Iterator<Item = Vec<Colour>> + use<> {
        let mut themes = self.themes;
        themes.rotate_left(random.usize(..self.themes.len()));
        themes.into_iter().map(|theme| theme.map(Colour::from_hex).into())
    }
}

impl fmt::Display for Mood {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
