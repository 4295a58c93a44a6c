//! The settings of a landscape.

use std::sync::Arc;

use base::key::keyed;
use engine::{Channel, Channels};

use crate::{Change, Cubic, Evaluate, Pattern, Value, look::value::numbers, smoothstep};

/// In degrees of `tilt`. Up to the first, a flight looks straight down, while the flat frame dissolves into it. At the second the camera
/// has caught up, and at the third it has all its blur.
const TAKE_OFF: [f64; 3] = [6.0, 25.0, 45.0];

/// How the plane is shown as ground. `N` is a [`Value`] in a scene, and an `f64` in a frame's description.
#[derive(Debug, Clone, PartialEq)]
pub struct Landscape<N = f64> {
    pub numbers: LandscapeNumbers<N>,
    /// With one, it is a *flight*: it has the look's material and sky, and without tilt it is the flat frame.
    pub terrain: Option<Terrain>,
    /// At the horizon, in linear light.
    pub sky: [f32; 3],
    /// From 0 to 1: how far that takes the place of the environment's in a flight.
    pub own_sky: f32,
}
keyed!(Landscape { numbers, terrain, sky, own_sky });

/// What gives a flight's ground its height.
#[derive(Debug, Clone, PartialEq)]
pub enum Terrain {
    Counts,
    /// The denser the filaments, the higher.
    Ridges,
    Canyons,
    /// What its source reads, from 0 to 1.
    Source(Arc<Pattern>),
}
keyed!(
    enum Terrain {
        Counts = 0,
        Ridges = 1,
        Canyons = 2,
        Source(pattern) = 3,
    }
);

/// A landscape, which is reached at `time` and left `hold` seconds later.
#[derive(Debug, Clone, PartialEq)]
pub struct LandscapeStop {
    pub time: f64,
    pub hold: f64,
    pub landscape: Landscape<Value>,
}

#[macro_export]
macro_rules! landscape_numbers {
    ($then:ident, $($before:tt)*) => {
        $then! {
            $($before)*
            struct LandscapeNumbers {
                /// Degrees from looking straight down, up to 80. The default is 55; from about 70 the sky shows.
                tilt: 0.0..=80.0, 55.0, Even;
                /// How far the highest ground stands above the lowest, in heights of the frame, up to 1. The default is 0.25.
                height: 0.0..=1.0, 0.25, Even;
                /// The sun's degrees above the horizon, from 5 to 90. The default is 35. The look's `light` is its direction.
                sun: 5.0..=90.0, 35.0, Even;
                /// How much the distance fades into the sky, from 0 to 10. The default is 1.
                haze: 0.0..=10.0, 1.0, Even;
                /// The degrees by which the camera leans to the right, up to 20 either way.
                bank: -20.0..=20.0, 0.0, Even;
                /// The radius by which the far and the near ground are out of focus, in pixels of a frame that is 1080 high.
                blur: 0.0..=40.0, 0.0, Even;
            }
        }
    };
}
landscape_numbers!(numbers,);

impl Terrain {
    pub fn pattern(&self) -> Option<&Pattern> {
        if let Self::Source(pattern) = self { Some(pattern) } else { None }
    }

    pub fn follows_filaments(&self) -> bool {
        matches!(self, Self::Ridges | Self::Canyons)
    }
}

impl Landscape {
    /// What the engine must find for its heights, besides counts.
    pub fn channels(&self) -> Channels {
        let distance = self.terrain.iter().filter(|it| it.follows_filaments()).map(|_| Channel::Distance);
        self.terrain.iter().filter_map(Terrain::pattern).flat_map(Pattern::channels).chain(distance).collect()
    }

    pub fn is_flight(&self) -> bool {
        self.terrain.is_some()
    }

    /// The share of the flat frame in the picture.
    pub fn flatness(&self) -> f64 {
        if self.is_flight() { 1.0 - smoothstep(self.numbers.tilt / TAKE_OFF[0]) } else { 0.0 }
    }

    /// The camera's own tilt and bank, in degrees.
    pub fn attitude(&self) -> [f64; 2] {
        let LandscapeNumbers { tilt, bank, .. } = self.numbers;
        let [start, end, _] = TAKE_OFF;
        if !self.is_flight() || tilt >= end {
            return [tilt, bank];
        }
        let share = ((tilt - start) / (end - start)).max(0.0);
        [Cubic::new([0.0, end], [0.0, end - start]).at(share), bank * smoothstep(share)]
    }

    /// Seen from above, all the ground is equally far.
    pub fn blur(&self) -> f64 {
        self.numbers.blur * smoothstep((self.numbers.tilt - TAKE_OFF[1]) / (TAKE_OFF[2] - TAKE_OFF[1]))
    }
}
