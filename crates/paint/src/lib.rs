//! From samples to colour in linear light.
//!
//! It takes two steps, since a tile serves many frames. [`Shades`] are made once for a tile, and hold what no
//! number of the look can change: for each layer, a sample's place on the palette, and the slope of the ground.
//! A [`Paint`] is made once for a frame, and holds the rest. Its [`Brush`] takes a row of samples through small
//! stages, with a row for each part of a colour: each layer's colours are looked up and blended on those below, and
//! then the row is lit. Only after that are samples averaged into pixels, and the [`Form`] and the [`Effects`] act on the whole frame.

mod angles;
mod blend;
mod bloom;
mod brush;
mod curve;
mod effects;
mod field;
mod form;
mod lens;
mod lighting;
mod neighbourhood;
mod paint;
mod reflectance;
mod runs;
mod shades;
mod soften;
mod surface;
mod table;
mod vignette;
mod waves;

pub use self::{
    brush::Brush,
    curve::Curves,
    effects::{Effects, Highlights},
    field::TileSamples,
    form::{Form, Heights, Shading},
    lens::{Lens, NOMINAL_HEIGHT},
    paint::Paint,
    runs::{Colours, load},
    shades::{Shades, shades_key},
    soften::{calm_dust, soften},
    waves::octaves,
};
