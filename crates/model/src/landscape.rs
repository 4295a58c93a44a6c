//! The settings of a landscape.

use base::key::keyed;

/// How the counts are shown as ground.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Landscape {
    /// In degrees from looking straight down.
    pub tilt: f64,
    /// From the lowest ground to the set, in heights of the frame.
    pub height: f64,
    /// In degrees above the horizon.
    pub sun: f64,
    pub haze: f64,
    /// At the horizon, in linear light.
    pub sky: [f32; 3],
}

keyed!(Landscape { tilt, height, sun, haze, sky });
