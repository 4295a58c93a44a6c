//! What a layer reads of a sample. No number of the look enters it, so a tile is prepared for it once.

use std::sync::Arc;

use base::{key::keyed, spelling::choice};
use engine::{Channel, Shape, Statistic, Trap};
use picture::Texture;

use crate::{Expression, Moment};

#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    pub source: LayerSource,
    /// From 0, where the layer does not show, to 1.
    pub mask: Option<Reading>,
    pub transfer: Transfer,
    /// The periods of [`Quantity::Waves`], in counts.
    pub waves: Arc<[f64]>,
    pub orbit: OrbitSettings,
}
keyed!(Pattern { source, mask, transfer, waves, orbit });

#[derive(Debug, Clone, PartialEq)]
pub enum LayerSource {
    Colouring(Colouring),
    /// A place on the layer's palette.
    Reading(Reading),
    /// Tiled along the final angle and the count.
    Picture(Arc<Texture>),
    /// Red, green and blue; or hue, saturation and value. All go from 0 to 1, in sRGB.
    Components {
        is_hsv: bool,
        parts: [Reading; 3],
    },
}
keyed!(enum LayerSource { Colouring(colouring) = 0, Reading(reading) = 1, Picture(texture) = 2, Components { is_hsv, parts } = 3 });

/// One number for each sample.
#[derive(Debug, Clone, PartialEq)]
pub enum Reading {
    Quantity(Quantity),
    Expression(Expression<Variable>),
}
keyed!(
    enum Reading {
        Quantity(quantity) = 0,
        Expression(expression) = 1,
    }
);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Variable {
    Moment(Moment),
    /// The frame's width over its height.
    Aspect,
    /// On screen, from its middle and in halves of its height: to the right for 0, and upward for 1.
    Screen(usize),
    Count,
    /// The distance to the set, in pixels of a frame that is 1080 high.
    Pixels,
    Quantity(Quantity),
}

/// `docs/layers.md` defines each.
#[derive(Debug, Clone, Copy, PartialEq)]
#[rustfmt::skip]
pub enum Quantity {
    Waves, Distance, Detail, Angle, Slope, FieldLines, Stripes, Triangle, Curvature,
    TrapPoint, TrapLine, TrapCircle, TrapCross, Period, Multiplier, MultiplierAngle, InteriorDistance,
}
keyed!(
    enum Quantity {
        Waves = 0,
        Distance = 1,
        Detail = 2,
        Angle = 3,
        Slope = 4,
        FieldLines = 5,
        Stripes = 6,
        Triangle = 7,
        Curvature = 8,
        TrapPoint = 9,
        TrapLine = 10,
        TrapCircle = 11,
        TrapCross = 12,
        Period = 13,
        Multiplier = 14,
        MultiplierAngle = 15,
        InteriorDistance = 16,
    }
);

/// As a source, a distance goes from 0 to 1 in this many doublings of 1 plus its pixels.
pub const DISTANCE_DOUBLINGS: f32 = 8.0;
/// The distance colouring runs through the palette once in this many halvings of the distance.
pub const DISTANCE_CYCLE: f32 = 14.0;

pub const QUANTITIES: [(&str, Quantity); 17] = [
    ("waves", Quantity::Waves),
    ("distance", Quantity::Distance),
    ("detail", Quantity::Detail),
    ("angle", Quantity::Angle),
    ("slope", Quantity::Slope),
    ("field_lines", Quantity::FieldLines),
    ("stripes", Quantity::Stripes),
    ("triangle", Quantity::Triangle),
    ("curvature", Quantity::Curvature),
    ("trap_point", Quantity::TrapPoint),
    ("trap_line", Quantity::TrapLine),
    ("trap_circle", Quantity::TrapCircle),
    ("trap_cross", Quantity::TrapCross),
    ("period", Quantity::Period),
    ("multiplier", Quantity::Multiplier),
    ("multiplier_angle", Quantity::MultiplierAngle),
    ("interior_distance", Quantity::InteriorDistance),
];

/// The names that the expression of a source or of a mask may use, with those of the frame's `moments`.
pub fn variables<'a>(moments: &[(&'a str, Moment)]) -> Vec<(&'a str, Variable)> {
    let own = [
        ("aspect", Variable::Aspect),
        ("count", Variable::Count),
        ("pixels", Variable::Pixels),
        ("x", Variable::Screen(0)),
        ("y", Variable::Screen(1)),
    ];
    moments
        .iter()
        .map(|&(name, moment)| (name, Variable::Moment(moment)))
        .chain(own)
        .chain(QUANTITIES.map(|(name, it)| (name, Variable::Quantity(it))))
        .collect()
}

/// For the quantities that are read along the orbit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OrbitSettings {
    /// Stripes around the origin.
    pub frequency: u8,
    /// The iterations before the escape that count. `None` is what suits the quantity.
    pub window: Option<u8>,
    /// Of a trap.
    pub centre: [f64; 2],
    pub radius: f64,
    pub degrees: f64,
}
keyed!(OrbitSettings { frequency, window, centre, radius, degrees });

impl Quantity {
    /// What the engine must find for it besides the count.
    pub fn channel(
        self,
        &OrbitSettings { frequency, window, centre: [re, im], radius, degrees }: &OrbitSettings,
    ) -> Option<Channel> {
        let trap = |shape| {
            Statistic::Trap(Trap::new(
                shape,
                num_complex::c32(re as f32, im as f32),
                radius as f32,
                degrees as f32,
            ))
        };
        let statistic = match self {
            Self::Waves => return None,
            Self::Distance | Self::Detail | Self::Slope => return Some(Channel::Distance),
            Self::Angle | Self::FieldLines => return Some(Channel::FinalZ),
            Self::Period => return Some(Channel::Period),
            Self::Multiplier | Self::MultiplierAngle => return Some(Channel::Multiplier),
            Self::InteriorDistance => return Some(Channel::InteriorDistance),
            Self::Stripes => Statistic::Stripe(frequency),
            Self::Triangle => Statistic::TriangleInequality,
            Self::Curvature => Statistic::Curvature,
            Self::TrapPoint => trap(Shape::Point),
            Self::TrapLine => trap(Shape::Line),
            Self::TrapCircle => trap(Shape::Circle),
            Self::TrapCross => trap(Shape::Cross),
        };
        Some(window.map_or(statistic.channel(), |window| Channel::Orbit { statistic, window }))
    }

    /// Whether it changes with the sample's size or direction on screen.
    pub fn follows_the_screen(self) -> bool {
        matches!(self, Self::Waves | Self::Distance | Self::Detail | Self::Slope | Self::InteriorDistance)
    }

    pub fn is_interior(self) -> bool {
        matches!(self, Self::Period | Self::Multiplier | Self::MultiplierAngle | Self::InteriorDistance)
    }
}

impl Reading {
    pub fn quantities(&self) -> Vec<Quantity> {
        let of_variable = |variable| match variable {
            Variable::Quantity(quantity) => Some(quantity),
            Variable::Pixels => Some(Quantity::Distance),
            _ => None,
        };
        match self {
            Self::Quantity(quantity) => vec![*quantity],
            Self::Expression(expression) => expression.variables().filter_map(of_variable).collect(),
        }
    }

    pub fn moments(&self) -> Vec<Moment> {
        let Self::Expression(expression) = self else { return Vec::new() };
        expression
            .variables()
            .filter_map(|it| if let Variable::Moment(moment) = it { Some(moment) } else { None })
            .collect()
    }

    /// Whether it reads the frame's time, depth, music or shape, or the place in it.
    pub fn reads_frame(&self) -> bool {
        let of_frame =
            |variable| matches!(variable, Variable::Moment(_) | Variable::Aspect | Variable::Screen(_));
        matches!(self, Self::Expression(expression) if expression.variables().any(of_frame))
    }

    /// Whether a sample gives the same number in every frame.
    pub fn is_steady(&self) -> bool {
        !self.reads_frame() && !self.quantities().into_iter().any(Quantity::follows_the_screen)
    }
}

impl Pattern {
    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        let own = match &self.source {
            LayerSource::Reading(reading) => std::slice::from_ref(reading),
            LayerSource::Components { parts, .. } => parts,
            LayerSource::Colouring(_) | LayerSource::Picture(_) => &[],
        };
        own.iter().chain(&self.mask)
    }

    pub fn colouring(&self) -> Option<Colouring> {
        if let LayerSource::Colouring(colouring) = self.source { Some(colouring) } else { None }
    }

    /// Whether the layer lies inside the set. Any other lies outside.
    pub fn is_interior(&self) -> bool {
        self.readings().flat_map(Reading::quantities).any(Quantity::is_interior)
    }

    pub fn channels(&self) -> impl Iterator<Item = Channel> {
        let own: &[Channel] = match self.source {
            LayerSource::Colouring(Colouring::Distance | Colouring::Edges) => &[Channel::Distance],
            LayerSource::Colouring(Colouring::Decomposition { .. }) | LayerSource::Picture(_) => {
                &[Channel::FinalZ]
            }
            LayerSource::Colouring(Colouring::Tiles) => &[Channel::Distance, Channel::FinalZ],
            _ => &[],
        };
        self.readings()
            .flat_map(Reading::quantities)
            .filter_map(|quantity| quantity.channel(&self.orbit))
            .chain(own.iter().copied())
    }

    /// Whether it takes its positions from the curve that the survey fits to the whole path.
    pub fn is_fitted(&self) -> bool {
        let counts = [Colouring::Smooth, Colouring::LevelSet, Colouring::Grey, Colouring::Edges];
        self.transfer == Transfer::Auto
            && self.colouring().is_some_and(|colouring| counts.contains(&colouring))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Colouring {
    Smooth,
    LevelSet,
    Monochrome,
    Grey,
    Potential,
    Decomposition { arity: u32 },
    Distance,
    Edges,
    Tiles,
}

keyed!(enum Colouring { Smooth = 0, LevelSet = 1, Monochrome = 2, Grey = 3, Potential = 4, Decomposition { arity } = 5, Distance = 6, Edges = 7, Tiles = 8 });
choice!(Colouring, "colouring", {
    "smooth" => Self::Smooth,
    "level-set" => Self::LevelSet,
    "monochrome" => Self::Monochrome,
    "grey" => Self::Grey,
    "potential" => Self::Potential,
    "decomposition" => Self::Decomposition { arity: 2 },
    "distance" => Self::Distance,
    "edges" => Self::Edges,
    "tiles" => Self::Tiles,
});

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transfer {
    Auto,
    Linear,
    Sqrt,
    Log,
}

keyed!(
    enum Transfer {
        Auto = 0,
        Linear = 1,
        Sqrt = 2,
        Log = 3,
    }
);
choice!(Transfer, "transfer", {
    "auto" => Self::Auto,
    "linear" => Self::Linear,
    "sqrt" => Self::Sqrt,
    "log" => Self::Log,
});
