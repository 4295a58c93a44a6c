//! The settings of a Buddhabrot.

use base::{key::keyed, spelling::choice};

pub const DEEPEST_BUDDHABROT: f64 = 16.0;

#[derive(Debug, Clone, PartialEq)]
pub struct BuddhabrotSettings {
    pub rules: OrbitRules,
    /// Of the disc of starting points.
    pub radius: f64,
    /// Starting points in the area of one pixel of the deepest keyframe.
    pub samples: f64,
    /// In stops.
    pub exposure: f64,
    /// A factor on the tone curve's slope.
    pub contrast: f64,
    /// The `j` and `k` of each keyframe.
    pub slices: Vec<[f64; 2]>,
}

/// Which points an orbit marks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OrbitRules {
    pub formula: Formula,
    pub orbits: Orbits,
    /// Of red, green and blue.
    pub limits: [u32; 3],
    /// An orbit escapes when it passes this. Infinite if only overflow ends it.
    pub magnitude: f64,
    /// How many of an orbit's first points are not marked.
    pub skip: u32,
}

keyed!(OrbitRules { formula, orbits, limits, magnitude, skip });

impl OrbitRules {
    pub fn highest_limit(&self) -> u32 {
        self.limits[0].max(self.limits[1]).max(self.limits[2])
    }

    /// The greatest squared magnitude that has not escaped.
    pub fn bound(&self) -> f64 {
        (self.magnitude * self.magnitude).min(f64::MAX)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Formula {
    Square,
    Cube,
    Exp,
    Cos,
    CosOfSum,
}

keyed!(
    enum Formula {
        Square = 0,
        Cube = 1,
        Exp = 2,
        Cos = 3,
        CosOfSum = 4,
    }
);

choice!(Formula, "formula", {
    "q^2 + c" => Self::Square,
    "q^3 + c" => Self::Cube,
    "exp(q) + c" => Self::Exp,
    "cos(q) + c" => Self::Cos,
    "cos(q + c)" => Self::CosOfSum,
});

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Orbits {
    Escaping,
    All,
}

keyed!(
    enum Orbits {
        Escaping = 0,
        All = 1,
    }
);

choice!(Orbits, "orbits", { "escaping" => Self::Escaping, "all" => Self::All });

impl BuddhabrotSettings {
    /// The limit of `j` and of `k`.
    pub const FARTHEST_SLICE: f64 = 4.0;
}
