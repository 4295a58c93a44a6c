//! The lights of a look, and what shiny ground reflects.

use std::sync::Arc;

use base::key::{KeyHasher, Keyed, keyed};
use picture::Texture;

use super::value::numbers;
use crate::{Change, Evaluate, Value};

/// `N` is a [`Value`] in a scene, and an `f64` in a frame's description.
#[derive(Debug, Clone, PartialEq)]
pub struct Lamp<N = f64> {
    /// By which a later table changes it. May be empty.
    pub name: Arc<str>,
    /// In linear light.
    pub colour: [f32; 3],
    pub numbers: LampNumbers<N>,
}

impl Keyed for Lamp {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { name: _, colour, numbers } = self;
        key.add(colour).add(numbers);
    }
}

#[macro_export]
macro_rules! lamp_numbers {
    ($then:ident, $($before:tt)*) => {
        $then! {
            $($before)*
            struct LampNumbers {
                /// Where it stands, in degrees anticlockwise from the look's `light`. The default is 0.
                direction: -$crate::limits::DEGREES..=$crate::limits::DEGREES, 0.0, Even;
                /// Its degrees above the ground, up to 90. The default is 40.
                elevation: 0.0..=90.0, 40.0, Even;
                /// The default is 1.
                strength: 0.0..=16.0, 1.0, Even;
            }
        }
    };
}
lamp_numbers!(numbers,);

impl Lamp<Value> {
    /// This lamp at one time.
    pub fn with(&self, colour: [f32; 3], numbers: LampNumbers) -> Lamp {
        Lamp { name: self.name.clone(), colour, numbers }
    }
}

impl Default for Lamp<Value> {
    fn default() -> Self {
        Self { name: "".into(), colour: [1.0; 3], numbers: LampNumbers::default() }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Environment {
    /// Soft boxes in a dark room.
    Studio,
    /// Blue above a bright horizon, and brown ground below it.
    Sky,
    Sunset,
    /// A panorama; or if it is about square, the picture of a mirror ball.
    Picture(Arc<Texture>),
    /// Another without its hues, as a theme needs it.
    Grey(Arc<Environment>),
}

keyed!(
    enum Environment {
        Studio = 0,
        Sky = 1,
        Sunset = 2,
        Picture(texture) = 3,
        Grey(coloured) = 4,
    }
);
