//! What lies over the frames: text and a logo.

use std::sync::Arc;

use base::{
    key::{KeyHasher, Keyed},
    spelling::choice,
};
use picture::{Colour, Fonts, Logo};

use crate::Value;

/// All that lies over a video's frames at some time.
#[derive(Debug, Clone, Default)]
pub struct Overlays {
    pub readout: Option<TextStyle>,
    /// The lyrics are among them.
    pub captions: Vec<Caption>,
    pub logo: Option<TimedLogo>,
}

impl Overlays {
    pub fn text_styles(&self) -> impl Iterator<Item = &TextStyle> {
        self.captions.iter().map(|caption| &caption.style).chain(&self.readout)
    }
}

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

/// A plate behind a text or a logo.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Backing {
    pub colour: Colour,
    /// Above 0.
    pub opacity: f64,
}

impl Keyed for Backing {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { colour, opacity } = self;
        key.add(&colour.0).add(opacity);
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct TextStyle {
    pub position: Position,
    /// In pixels of a frame whose shorter side is 1080.
    pub size: f64,
    pub colour: Colour,
    pub fonts: Fonts,
    pub backing: Option<Backing>,
}

impl Keyed for TextStyle {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { position, size, colour, fonts, backing } = self;
        key.add(&position.0).add(size).add(&colour.0).add(fonts);
        backing.iter().for_each(|backing| _ = key.add(backing));
    }
}

/// When something shows, in seconds. It appears in the `fade` after the start, and goes in that before the end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Showing {
    pub start: f64,
    pub end: f64,
    pub fade: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Caption {
    pub text: String,
    pub showing: Showing,
    pub style: TextStyle,
}

#[derive(Debug, Clone, PartialEq)]
pub struct PlacedLogo {
    pub logo: Arc<Logo>,
    pub position: Position,
    /// Its height, in pixels of a frame whose shorter side is 1080.
    pub size: f64,
    pub backing: Option<Backing>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct TimedLogo {
    pub placed: PlacedLogo,
    pub showing: Showing,
    pub opacity: Value,
}
