//! How a video's pixels are stored.

use std::{fmt, str::FromStr};

use base::spelling::{excerpt, scalar};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Codec {
    H264,
    H265,
    Av1,
    Vp9,
    Prores,
}

scalar!(Codec, { "enum": ["h264", "h265", "av1", "vp9", "prores"] });

impl FromStr for Codec {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match typed.trim().to_lowercase().replace('.', "").as_str() {
            "h264" | "avc" => Ok(Self::H264),
            "h265" | "hevc" => Ok(Self::H265),
            "av1" => Ok(Self::Av1),
            "vp9" => Ok(Self::Vp9),
            "prores" => Ok(Self::Prores),
            _ => Err(format!("codec is `{}`; it must be h264, h265, av1, vp9 or prores", excerpt(typed))),
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::H264 => "H.264",
            Self::H265 => "H.265",
            Self::Av1 => "AV1",
            Self::Vp9 => "VP9",
            Self::Prores => "ProRes",
        })
    }
}

/// The bits of one colour component.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bits {
    Eight = 8,
    Ten = 10,
    Sixteen = 16,
}

scalar!(Bits, { "enum": [8, 10, 16] });

impl FromStr for Bits {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match typed.trim() {
            "8" => Ok(Self::Eight),
            "10" => Ok(Self::Ten),
            "16" => Ok(Self::Sixteen),
            _ => Err(format!("bits is {}; it must be 8, 10 or 16", excerpt(typed))),
        }
    }
}

/// The curve of a video with light above white.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Hdr {
    /// That of HDR10.
    Pq,
    Hlg,
}

scalar!(Hdr, { "enum": ["pq", "hlg"] });

impl FromStr for Hdr {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match typed.trim().to_lowercase().as_str() {
            "pq" | "hdr10" => Ok(Self::Pq),
            "hlg" => Ok(Self::Hlg),
            _ => Err(format!("hdr is `{}`; it must be pq, for HDR10, or hlg", excerpt(typed))),
        }
    }
}
