//! Colours by lightness, chroma and hue: Oklab in polar form.

use crate::{Colour, oklab::Oklab};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Oklch {
    pub lightness: f64,
    /// About 0.1 for a muted colour, and up to 0.32.
    pub chroma: f64,
    /// In degrees: red is about 30, yellow 100, green 145 and blue 265.
    pub hue: f64,
}

impl Oklch {
    pub fn from_linear(colour: [f32; 3]) -> Self {
        Oklab::from_linear(colour).into()
    }

    /// The most that a screen can show at its lightness and hue.
    pub fn most_chroma(self) -> f64 {
        let fits = |chroma: f64| Oklab::from(Self { chroma, ..self }).is_shown();
        (1..=12).fold(0.0, |chroma, halving| {
            let more = chroma + 0.5 / f64::from(1 << halving);
            if fits(more) { more } else { chroma }
        })
    }

    /// With less chroma if need be, so that it keeps its hue.
    pub fn colour(self) -> Colour {
        Colour::from_linear(
            Oklab::from(Self { chroma: self.chroma.min(self.most_chroma()), ..self }).to_linear(),
        )
    }
}

impl From<Oklab> for Oklch {
    fn from(Oklab([lightness, a, b]): Oklab) -> Self {
        Self { lightness, chroma: a.hypot(b), hue: b.atan2(a).to_degrees().rem_euclid(360.0) }
    }
}

impl From<Oklch> for Oklab {
    fn from(Oklch { lightness, chroma, hue }: Oklch) -> Self {
        let (sin, cos) = hue.to_radians().sin_cos();
        Self([lightness, chroma * cos, chroma * sin])
    }
}
