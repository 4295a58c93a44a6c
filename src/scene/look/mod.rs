//! The `[look]` table, and a keyframe's `look`.

mod base;
mod foreign;
mod lamp;
mod layer;
mod pattern;
mod styles;
mod table;
#[cfg(test)]
mod tests;
mod value;

pub use self::{
    base::style_named,
    lamp::{Environment, Lamp, LampNumbers},
    layer::{Blend, Compositing, Layer, LayerNumbers, Mixing},
    pattern::{Colouring, LayerSource, Pattern, Quantity, Reading, Transfer, Variable},
    styles::STYLES,
    table::{Look, LookNumbers, RawLook},
    value::{Change, Typed, Value, Varying, fault_of},
};
