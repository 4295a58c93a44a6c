//! The `[look]` table, and a keyframe's `look`.

mod foreign;
mod lamp;
mod layer;
mod style;
mod styles;
mod table;
#[cfg(test)]
mod tests;
mod theme;
mod value;

pub(crate) use self::{layer::reading, value::table_with_numbers};
pub use self::{
    style::{style, style_named},
    styles::STYLES,
    table::RawLook,
    theme::{colours_named, colours_of_picture},
    value::{Typed, fault_of},
};
