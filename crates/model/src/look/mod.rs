//! How samples become colours.

pub mod lamp;
pub mod layer;
pub mod pattern;
pub mod theme;
pub mod value;

use base::key::{KeyHasher, Keyed};
use engine::{Channel, Channels};

use self::value::numbers;
use crate::{
    Blend, Change, Colouring, Environment, Evaluate, Lamp, LampNumbers, Layer, LayerNumbers, Moment, Now,
    Pattern, Reading, Themed, Value,
};

/// How samples become colours. `N` is a [`Value`] in a scene, and an `f64` in a frame's description.
#[derive(Debug, Clone, PartialEq)]
pub struct Look<N = f64> {
    /// At least one, from the bottom up.
    pub layers: Vec<Layer<N>>,
    /// Without any, `relief` is a plain light and shade.
    pub lamps: Vec<Lamp<N>>,
    pub environment: Environment,
    /// In linear light.
    pub interior: [f32; 3],
    /// Whether the lamps shine on the set itself too.
    pub lit_interior: bool,
    pub numbers: LookNumbers<N>,
    /// The key of the style or file that it began with. Between two of those, a look fades.
    pub origin: Option<blake3::Hash>,
    /// What later styles take on. Its own colours have taken it already.
    pub themed: Option<Themed>,
}

impl Keyed for Look {
    fn add_to(&self, key: &mut KeyHasher) {
        let Self { layers, lamps, environment, interior, lit_interior, numbers, origin: _, themed: _ } = self;
        key.add(layers).add(lamps).add(environment).add(interior).add(lit_interior).add(numbers);
    }
}

#[macro_export]
macro_rules! look_numbers {
    ($then:ident, $($before:tt)*) => {
        $then! {
            $($before)*
            struct LookNumbers {
                /// The width of dark lines along the filaments, in pixels of a frame that is 1080 high. The default, 0, is off.
                lines: 0.0..=100.0, 0.0, Even;
                /// How steep the ground is, up to 1. The default, 0, is off.
                relief: 0.0..=1.0, 0.0, Even;
                /// Where on screen the light comes from, in degrees anticlockwise from the right. The default is 135.
                light: -$crate::limits::DEGREES..=$crate::limits::DEGREES, 135.0, Even;
                /// The radius over which ridges are rounded, in those pixels. The default is 2.
                ridge: 0.0..=100.0, 2.0, Even;
                /// The distance from the set at which the ground is half as steep, in those pixels. The default is 60.
                reach: 1.0..=1e5, 60.0, Factor;
                /// The light that comes from all sides. The default is 0.35.
                ambient: 0.0..=4.0, 0.35, Even;
                /// The strength of the lamps' highlights. The default is 0.
                gloss: 0.0..=16.0, 0.0, Even;
                /// How small those highlights are, from 1 to 200. The default is 40.
                shine: 1.0..=200.0, 40.0, Factor;
                /// From 0 to 1: how far highlights and reflections take the ground's colour, and replace its matt light.
                metal: 0.0..=1.0, 0.0, Even;
                /// The light that grazes steep ground from behind. The default is 0.
                rim: 0.0..=16.0, 0.0, Even;
                /// From 0 to 1: the shade near the set.
                cavity: 0.0..=1.0, 0.0, Even;
                /// How strongly the ground mirrors the environment. The default is 0.
                reflection: 0.0..=16.0, 0.0, Even;
                /// How strongly dense shapes are lit by their large form. The default, 0, is off.
                form: 0.0..=4.0, 0.0, Even;
                /// From 0 to 1: how dark the soft shadows are that dense shapes cast.
                shadow: 0.0..=1.0, 0.0, Even;
                /// How much darker the hollows between dense shapes are. The default, 0, is off.
                occlusion: 0.0..=4.0, 0.0, Even;
                /// Brightens or darkens the frame, in stops.
                exposure: -10.0..=10.0, 0.0, Even;
                /// A factor on the frame's contrast. The default is 1.
                contrast: 0.1..=4.0, 1.0, Factor;
                /// A factor on the frame's saturation. The default is 1; 0 is grey.
                saturation: 0.0..=4.0, 1.0, Even;
                /// From 0 to 1: how much darker the corners are.
                vignette: 0.0..=1.0, 0.0, Even;
                /// The strength of the glow around bright parts. The default is 0.
                bloom: 0.0..=4.0, 0.0, Even;
                /// How far that glow reaches, in pixels of a frame that is 1080 high. The default is 80.
                bloom_size: 10.0..=400.0, 80.0, Factor;
            }
        }
    };
}
look_numbers!(numbers,);

impl Default for Look<Value> {
    fn default() -> Self {
        Self {
            layers: vec![Layer::default()],
            lamps: Vec::new(),
            environment: Environment::Studio,
            interior: [0.0; 3],
            lit_interior: false,
            numbers: LookNumbers::default(),
            origin: None,
            themed: None,
        }
    }
}

impl<N> Look<N> {
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.layers.iter().map(|layer| &layer.pattern)
    }

    fn channels_with(&self, is_shaded: bool) -> Channels {
        let inside = (self.lit_interior && !self.lamps.is_empty()).then_some(Channel::InteriorDistance);
        let surface = (is_shaded || !self.lamps.is_empty()).then_some(Channel::Distance);
        self.patterns().flat_map(Pattern::channels).chain(inside).chain(surface).collect()
    }
}

impl Look<Value> {
    /// The key is that of its contents, so that the scene which a video carries fades at the same keyframes.
    pub fn into_origin(self) -> Self {
        Self {
            origin: Some(KeyHasher::new("origin", 1).add(&self.at_rest(&Now::default())).finish()),
            ..self
        }
    }

    /// What the engine must find besides counts.
    pub fn channels(&self) -> Channels {
        let LookNumbers { lines, relief, form, shadow, occlusion, .. } = &self.numbers;
        self.channels_with(
            [lines, relief, form, shadow, occlusion].iter().any(|it| **it != Value::Fixed(0.0)),
        )
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let layers = self.layers.iter().flat_map(|it| it.numbers.all());
        self.numbers.all().chain(layers).chain(self.lamps.iter().flat_map(|it| it.numbers.all()))
    }

    /// Whether an expression gives any of its numbers.
    pub fn varies(&self) -> bool {
        self.values().any(|value| value.varying().is_some())
    }

    /// What its expressions read.
    pub fn moments(&self) -> Vec<Moment> {
        let sources = self.patterns().flat_map(Pattern::readings).flat_map(Reading::moments);
        self.values().flat_map(Value::moments).chain(sources).collect()
    }

    /// Whether the two differ only in numbers and colours, so that one can turn into the other without a fade.
    pub fn is_built_like(&self, other: &Self) -> bool {
        let parts = |look: &Self| (look.origin, look.lit_interior, look.lamps.len(), look.layers.len());
        let alike = |(own, other): (&Layer<Value>, &Layer<Value>)| {
            (&own.pattern, own.compositing, own.palette.shape().repeats)
                == (&other.pattern, other.compositing, other.palette.shape().repeats)
        };
        parts(self) == parts(other)
            && self.environment == other.environment
            && self.layers.iter().zip(&other.layers).all(alike)
    }

    /// With each expression's value at one time, and no cycling done.
    pub fn at_rest(&self, now: &Now) -> Look {
        let value = |value: &Value| value.at(now);
        let layer = |it: &Layer<Value>| {
            it.with(it.palette.clone(), LayerNumbers::evaluate(&|_, find| value(find(&it.numbers))))
        };
        let lamp =
            |it: &Lamp<Value>| it.with(it.colour, LampNumbers::evaluate(&|_, find| value(find(&it.numbers))));
        Look {
            layers: self.layers.iter().map(layer).collect(),
            lamps: self.lamps.iter().map(lamp).collect(),
            environment: self.environment.clone(),
            interior: self.interior,
            lit_interior: self.lit_interior,
            numbers: LookNumbers::evaluate(&|_, number| value(number(&self.numbers))),
            origin: self.origin,
            themed: None,
        }
    }
}

impl Look {
    pub fn channels(&self) -> Channels {
        self.channels_with(self.is_shaded() || self.has_form())
    }

    /// Of a number, over `looks` whose shares add up to 1.
    pub fn mean(looks: &[(Self, f64)], number: impl Fn(&Self) -> f64) -> f64 {
        looks.iter().map(|(look, share)| number(look) * share).sum()
    }

    /// Whether dense shapes are lit as objects.
    pub fn has_form(&self) -> bool {
        [self.numbers.form, self.numbers.shadow, self.numbers.occlusion] != [0.0; 3]
    }

    /// The width of its lines, which two of the colourings always have.
    pub fn lines(&self) -> f64 {
        let is_drawn =
            matches!(self.layers[0].pattern.colouring(), Some(Colouring::Distance | Colouring::Edges));
        if is_drawn && self.numbers.lines == 0.0 { 1.0 } else { self.numbers.lines }
    }

    /// Whether lines, relief or lamps act on the layers.
    pub fn is_shaded(&self) -> bool {
        self.lines() > 0.0 || self.numbers.relief > 0.0 || !self.lamps.is_empty()
    }

    /// Whether no sample can be brighter than white.
    pub fn stays_within_white(&self) -> bool {
        self.lamps.is_empty()
            && !self.has_form()
            && self.layers.iter().all(|it| it.compositing.blend != Blend::Add && it.numbers.brightness <= 1.0)
    }

    /// Whether a sample keeps its colour, within white, for as long as the look stays as it is.
    pub fn is_steady(&self) -> bool {
        let is_steady = |layer: &Layer| {
            layer.numbers.cycling == 0.0
                && layer.pattern.colouring() != Some(Colouring::Distance)
                && layer.pattern.readings().all(Reading::is_steady)
        };
        !self.is_shaded() && self.stays_within_white() && self.layers.iter().all(is_steady)
    }

    /// Whether it shows only the whole part of a count.
    pub fn is_banded(&self) -> bool {
        self.patterns().all(|it| {
            it.mask.is_none() && matches!(it.colouring(), Some(Colouring::LevelSet | Colouring::Monochrome))
        })
    }
}
