//! The one frame that every program is asked for.

use std::{fmt, fs, path::Path, str::FromStr};

use serde::Deserialize;

use crate::Outcome;

const MANDELBROT: &str = "sqr add";

#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let side = |text: &str| text.parse().ok().filter(|&side| side >= 16);
        let size = |(width, height)| Some(Self { width: side(width)?, height: side(height)? });
        text.split_once('x').and_then(size).ok_or("expected a size such as 1920x1080, at least 16x16")
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}x{}", self.width, self.height)
    }
}

/// `mantissa · 10^exponent`, which may lie beyond `f64`.
#[derive(Clone, Copy)]
pub struct Zoom {
    mantissa: f64,
    exponent: i32,
}

impl Zoom {
    fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        Some(Self { mantissa: mantissa.parse().ok()?, exponent: exponent.parse().ok()? })
    }

    pub fn times(self, factor: f64) -> Self {
        Self { mantissa: self.mantissa * factor, ..self }
    }
}

impl fmt::Display for Zoom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}e{}", self.mantissa, self.exponent)
    }
}

// Any other key is refused, as the peers would not be told of it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SceneFile {
    fractal: Fractal,
    keyframe: Vec<Keyframe>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Fractal {
    iterations: u32,
    #[serde(default)]
    formula: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keyframe {
    re: String,
    im: String,
    zoom: String,
    #[serde(default)]
    rotation: f64,
    stretch: Option<f64>,
    #[serde(default)]
    stretch_angle: f64,
}

pub struct Place {
    pub name: String,
    pub re: String,
    pub im: String,
    pub zoom: Zoom,
    pub limit: u32,
    /// Lines of steps.
    pub formula: Vec<String>,
    pub rotation: f64,
    pub stretch: f64,
    pub stretch_angle: f64,
}

impl Place {
    /// Whether it is an upright view of the Mandelbrot set, which is all that rust-fractal and Imagina are told of.
    pub fn is_plain(&self) -> bool {
        self.formula == [MANDELBROT] && self.rotation == 0.0 && self.stretch == 1.0
    }

    pub fn load(path: &Path) -> Outcome<Self> {
        Self::read(path).map_err(|cause| format!("{}: {cause}", path.display()).into())
    }

    fn read(path: &Path) -> Outcome<Self> {
        let SceneFile { fractal, keyframe } = toml::from_str(&fs::read_to_string(path)?)?;
        let [Keyframe { re, im, zoom, rotation, stretch, stretch_angle }] = &keyframe[..] else {
            return Err(format!("expected one keyframe, found {}", keyframe.len()).into());
        };
        let unwrapped = |number: &str| number.split_whitespace().collect::<String>();
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            re: unwrapped(re),
            im: unwrapped(im),
            zoom: Zoom::parse(&unwrapped(zoom)).ok_or(format!("the zoom {zoom:?} is not a number"))?,
            limit: fractal.iterations,
            formula: if fractal.formula.is_empty() { vec![MANDELBROT.into()] } else { fractal.formula },
            rotation: *rotation,
            stretch: stretch.unwrap_or(1.0),
            stretch_angle: *stretch_angle,
        })
    }
}
