//! Pixels, colour spaces and text.

mod colour;
mod font;
mod logo;
mod main_colours;
mod map;
mod oklab;
mod oklch;
mod planes;
mod plate;
pub mod srgb;
mod text;
mod texture;
pub mod transpose;

pub use self::{
    colour::{Colour, Rgb, from_hsv, from_srgb, luminance, mix, mix_colours, to_hsv},
    font::{Fonts, Typeface},
    logo::Logo,
    main_colours::main_colours,
    map::Map,
    oklab::Oklab,
    oklch::Oklch,
    planes::{Band, Picture, Recycler},
    plate::Plate,
    text::Text,
    texture::{Texture, middle_line},
};
