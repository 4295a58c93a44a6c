//! One layer of a look.

use std::sync::Arc;

use base::{
    key::{KeyHasher, Keyed, keyed},
    spelling::choice,
};

use super::value::numbers;
use crate::{Change, Colouring, Evaluate, LayerSource, OrbitSettings, Palette, Pattern, Transfer, Value};

/// Where expressions give a layer's cycling, it is summed in steps of this many seconds.
pub const CYCLING_STEP: f64 = 1.0 / 32.0;

/// `N` is a [`Value`] in a scene, and an `f64` in a frame's description.
#[derive(Debug, Clone, PartialEq)]
pub struct Layer<N = f64> {
    /// By which a later table changes it. May be empty.
    pub name: Arc<str>,
    pub pattern: Pattern,
    pub compositing: Compositing,
    pub palette: Palette,
    pub numbers: LayerNumbers<N>,
}

impl Keyed for Layer {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { name: _, pattern, compositing, palette, numbers } = self;
        key.add(pattern).add(compositing).add(palette).add(numbers);
    }
}

#[macro_export]
macro_rules! layer_numbers {
    ($then:ident, $($before:tt)*) => {
        $then! {
            $($before)*
            struct LayerNumbers {
                /// A factor on how fast the palette runs. The default is 1.
                density: 1e-6..=1e6, 1.0, Factor;
                /// Shifts the palette, in cycles.
                offset: -1e6..=1e6, 0.0, Even;
                /// Keeps shifting the palette, in cycles a second.
                cycling: -100.0..=100.0, 0.0, Even;
                /// From 0 to 1, the default. The first layer is always opaque.
                opacity: 0.0..=1.0, 1.0, Even;
                /// A factor on the layer's light. Above 1 it can bloom.
                brightness: 0.0..=16.0, 1.0, Even;
            }
        }
    };
}
layer_numbers!(numbers,);

/// How a layer is put on those below it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Compositing {
    pub blend: Blend,
    pub mixing: Mixing,
    /// Otherwise it lies on top of the lit picture.
    pub is_lit: bool,
}

keyed!(Compositing { blend, mixing, is_lit });

#[derive(Debug, Clone, Copy, PartialEq)]
#[rustfmt::skip]
pub enum Blend { Normal, Multiply, Screen, Add, Overlay, SoftLight, Darken, Lighten, Difference, Emboss }

keyed!(
    enum Blend {
        Normal = 0,
        Multiply = 1,
        Screen = 2,
        Add = 3,
        Overlay = 4,
        SoftLight = 5,
        Darken = 6,
        Lighten = 7,
        Difference = 8,
        Emboss = 9,
    }
);

choice!(Blend, "blend", {
    "normal" => Self::Normal,
    "multiply" => Self::Multiply,
    "screen" => Self::Screen,
    "add" => Self::Add,
    "overlay" => Self::Overlay,
    "soft-light" => Self::SoftLight,
    "darken" => Self::Darken,
    "lighten" => Self::Lighten,
    "difference" => Self::Difference,
    "emboss" => Self::Emboss,
});

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mixing {
    Linear,
    Srgb,
}

keyed!(
    enum Mixing {
        Linear = 0,
        Srgb = 1,
    }
);

choice!(Mixing, "mixing", { "linear" => Self::Linear, "srgb" => Self::Srgb });

impl Layer<Value> {
    /// This layer at one time.
    pub fn with(&self, palette: Palette, numbers: LayerNumbers) -> Layer {
        Layer {
            name: self.name.clone(),
            pattern: self.pattern.clone(),
            compositing: self.compositing,
            palette,
            numbers,
        }
    }
}

impl Default for Layer<Value> {
    fn default() -> Self {
        let orbit = OrbitSettings { frequency: 5, window: None, centre: [0.0; 2], radius: 1.0, degrees: 0.0 };
        // The ratio is no whole number, so that the waves never fall into step. The last is longer than any count.
        let waves = std::iter::successors(Some(48.0), |period| Some(period * 4.3)).take(14).collect();
        let source = LayerSource::Colouring(Colouring::Smooth);
        Self {
            name: "".into(),
            pattern: Pattern { source, mask: None, transfer: Transfer::Auto, waves, orbit },
            compositing: Compositing { blend: Blend::Normal, mixing: Mixing::Linear, is_lit: true },
            palette: Palette::default(),
            numbers: LayerNumbers::default(),
        }
    }
}
