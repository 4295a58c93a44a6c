//! What to sample: with a grid and its reference, all that decides the result.

use super::{
    channel::{Channel, Channels, Statistic, WINDOWS},
    fixed,
    formula::Formula,
};
use crate::key::keyed;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub formula: Formula,
    /// A sample that has not escaped after this many iterations counts as interior.
    pub limit: u64,
    pub channels: Channels,
    pub method: Method,
    /// SOI needs the automatic one; with another, every sample is computed in its place.
    pub arithmetic: Arithmetic,
    /// Whether only the [whole counts](super::whole_count) matter, so that a sample may get the count of
    /// another in its band.
    pub bands: bool,
}
keyed!(Sampling { formula, limit, channels, method, arithmetic, bands });

impl Sampling {
    /// Counts alone, by the automatic method and arithmetic.
    pub fn new(formula: Formula, limit: u64) -> Self {
        let (channels, method, arithmetic) = Default::default();
        Self { formula, limit, channels, method, arithmetic, bands: false }
    }

    /// Whether the [mirrored](super::Planes::mirror) planes of a grid are those of its image in the real axis.
    pub fn may_mirror(&self) -> bool {
        self.formula.is_symmetric() && self.channels.iter().all(Channel::is_symmetric)
    }

    /// Says what cannot be had together.
    pub fn check(&self) -> Result<(), String> {
        let Self { formula, channels, method, arithmetic, .. } = self;
        let filling = match method {
            Method::Interleave => Some("interleave"),
            Method::Tesseral => Some("tesseral"),
            Method::Boundary => Some("boundary"),
            Method::Auto | Method::Soi | Method::Scan => None,
        };
        if let Some(name) = filling.filter(|_| !formula.is_holomorphic()) {
            return Err(format!(
                "the engine {name} fills areas, which is not safe for a formula with folds; use auto"
            ));
        }
        if *arithmetic == Arithmetic::Fixed128 && !formula.is_mandelbrot() {
            return Err(
                "the arithmetic fixed128 has only the Mandelbrot set of power 2; use auto or rug".into()
            );
        }
        if channels.iter().any(Channel::is_interior) && !formula.is_multibrot() {
            return Err("the interior has a period, a multiplier and a distance only with the formula \"mandelbrot\", \
                        of any power, and not in a Julia set".into());
        }
        channels.iter().try_for_each(|channel| match channel {
            Channel::Orbit { window, .. } if !WINDOWS.contains(&window) => {
                Err(format!("a window is {window}; it must be from {} to {}", WINDOWS.start(), WINDOWS.end()))
            }
            Channel::Orbit { statistic: Statistic::Stripe(0), .. } => {
                Err("stripes need a density of at least 1".into())
            }
            _ => Ok(()),
        })
    }
}

/// A drawing method.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Method {
    /// The quickest that guesses no sample, which is SOI
    #[default]
    Auto,
    /// Neighbouring samples share their iterations
    Soi,
    /// Smooth and interior gaps are filled without iterating
    Interleave,
    /// Every sample is computed, and none is guessed
    Scan,
    /// Rectangles with a uniform border are filled
    Tesseral,
    /// The outlines of uniform regions are traced and filled
    Boundary,
}
keyed! { enum Method { Auto = 0, Soi = 1, Interleave = 2, Scan = 3, Tesseral = 4, Boundary = 5 } }

impl Method {
    /// Whether it has any use for [`Sampling::bands`].
    pub fn fills_bands(self) -> bool {
        matches!(self, Self::Tesseral | Self::Boundary)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `f64`, and perturbation where that is too coarse.
    #[default]
    Auto,
    /// Integers of 128 bits with an implied binary point.
    Fixed128,
    /// As many bits as the depth needs, for every step of every sample.
    Rug,
}
keyed! { enum Arithmetic { Auto = 0, Fixed128 = 1, Rug = 2 } }

impl Arithmetic {
    /// The deepest zoom that it resolves, as a power of ten.
    pub fn deepest(self) -> Option<u32> {
        (self == Self::Fixed128).then_some(fixed::DEEPEST)
    }

    /// Whether it resolves a zoom of `10^power`.
    pub fn resolves(self, power: f64) -> bool {
        // The slack is for the rounding of the logarithm.
        self.deepest().is_none_or(|deepest| power <= f64::from(deepest) + 1e-9)
    }
}
