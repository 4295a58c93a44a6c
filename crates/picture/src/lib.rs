//! Pixels, colour spaces and text.

mod colour;
mod font;
mod logo;
mod map;
mod oklab;
mod planes;
pub mod srgb;
mod text;
mod texture;
pub mod transpose;

pub use self::{
    colour::{Colour, Rgb, from_hsv, from_srgb, luminance, mix_colours, to_hsv},
    font::{Fonts, Typeface},
    logo::Logo,
    map::Map,
    oklab::Oklab,
    planes::{Band, Picture, Recycler},
    text::Text,
    texture::{Texture, middle_line},
};
