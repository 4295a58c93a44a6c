//! What lies over the frames: text and a logo.

use std::sync::Arc;

use base::{
    key::{KeyHasher, Keyed},
    spelling::choice,
};
use picture::{Colour, Fonts, Logo};

/// Where in the frame a text stands: 0 is left or top, 0.5 the middle, 1 right or bottom.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position(pub [f32; 2]);

choice!(Position, "position", {
    "top-left" => Self([0.0, 0.0]),
    "top" => Self([0.5, 0.0]),
    "top-right" => Self([1.0, 0.0]),
    "left" => Self([0.0, 0.5]),
    "centre" => Self([0.5, 0.5]),
    "right" => Self([1.0, 0.5]),
    "bottom-left" => Self([0.0, 1.0]),
    "bottom" => Self([0.5, 1.0]),
    "bottom-right" => Self([1.0, 1.0]),
});

#[derive(Debug, Clone, PartialEq)]
pub struct TextStyle {
    pub position: Position,
    /// In pixels of a frame whose shorter side is 1080.
    pub size: f64,
    pub colour: Colour,
    pub fonts: Fonts,
}

impl Keyed for TextStyle {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { position, size, colour, fonts } = self;
        key.add(&position.0).add(size).add(&colour.0).add(fonts);
    }
}

/// Times are in seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Caption {
    pub text: String,
    pub start: f64,
    pub end: f64,
    pub fade: f64,
    pub style: TextStyle,
}

#[derive(Debug, Clone, PartialEq)]
pub struct PlacedLogo {
    pub logo: Arc<Logo>,
    pub position: Position,
    /// Its height, in pixels of a frame whose shorter side is 1080.
    pub size: f64,
    pub opacity: f64,
}

impl Keyed for PlacedLogo {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { logo, position, size, opacity } = self;
        key.add(&**logo).add(&position.0).add(size).add(opacity);
    }
}
