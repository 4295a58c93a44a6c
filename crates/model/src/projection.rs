//! How the plane is laid on a frame.

use std::str::FromStr;

use base::{
    key::keyed,
    spelling::{excerpt, scalar},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Projection {
    Flat,
    /// The whole sphere, by longitude and latitude.
    Equirectangular,
    /// The front half of the sphere in a circle, with equal angles at equal distances.
    Dome,
    /// One doubling of the distance from the centre, by angle and logarithm.
    Exponential,
}

impl Projection {
    /// Whether the frame's left and right edges meet.
    pub fn goes_round(self) -> bool {
        matches!(self, Self::Equirectangular | Self::Exponential)
    }
}

keyed!(
    enum Projection {
        Flat = 0,
        Equirectangular = 1,
        Dome = 2,
        Exponential = 3,
    }
);
scalar!(Projection, { "enum": ["flat", "equirectangular", "dome", "exponential"] });

impl FromStr for Projection {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match typed.trim().to_lowercase().as_str() {
            "flat" => Ok(Self::Flat),
            "equirectangular" | "360" => Ok(Self::Equirectangular),
            "dome" => Ok(Self::Dome),
            "exponential" => Ok(Self::Exponential),
            _ => Err(format!(
                "projection is `{}`; it must be flat, equirectangular, dome or exponential",
                excerpt(typed)
            )),
        }
    }
}
