//! The colours between a palette's stops.

use std::f64::consts::{PI, TAU};

use base::{key::keyed, spelling::choice};
use picture::{Oklab, Rgb, from_hsv, from_srgb, to_hsv};

use crate::{Cubic, Stop, passing_slope};

/// The steps of a ramp: for a smooth and even one of up to that many stops, and for others.
const ENTRIES: [usize; 2] = [1024, 4096];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PaletteShape {
    pub space: Space,
    pub interpolation: Interpolation,
    /// Whether the last stop leads back to the first.
    pub repeats: bool,
}
keyed!(PaletteShape { space, interpolation, repeats });

impl Default for PaletteShape {
    fn default() -> Self {
        Self { space: Space::Oklab, interpolation: Interpolation::Smooth, repeats: true }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[rustfmt::skip]
pub enum Space { Oklab, Oklch, Srgb, Linear, Hsv }
keyed!(
    enum Space {
        Oklab = 0,
        Oklch = 1,
        Srgb = 2,
        Linear = 3,
        Hsv = 4,
    }
);
choice!(Space, "space", {
    "oklab" => Self::Oklab,
    "oklch" => Self::Oklch,
    "srgb" => Self::Srgb,
    "linear" => Self::Linear,
    "hsv" => Self::Hsv,
});

#[derive(Debug, Clone, Copy, PartialEq)]
#[rustfmt::skip]
pub enum Interpolation { Smooth, Straight, Cosine, Steps }
keyed!(
    enum Interpolation {
        Smooth = 0,
        Straight = 1,
        Cosine = 2,
        Steps = 3,
    }
);
choice!(Interpolation, "interpolation", {
    "smooth" => Self::Smooth,
    "straight" => Self::Straight,
    "cosine" => Self::Cosine,
    "steps" => Self::Steps,
});

impl Space {
    /// Where a space has a hue, that is the last of the three, in turns.
    fn coordinates(self, stop: &Stop) -> [f64; 3] {
        let Oklab([lightness, a, b]) = Oklab::from_linear(stop.colour.linear());
        let encoded = stop.colour.0.map(|it| f64::from(it) / 255.0);
        match self {
            Self::Oklab => [lightness, a, b],
            Self::Oklch => [lightness, a.hypot(b), b.atan2(a) / TAU],
            Self::Srgb => encoded,
            Self::Linear => stop.colour.linear().map(f64::from),
            Self::Hsv => {
                let [hue, saturation, value] = to_hsv(encoded);
                [value, saturation, hue]
            }
        }
    }

    fn linear(self, coordinates @ [first, second, hue]: [f64; 3]) -> [f32; 3] {
        match self {
            Self::Oklab => Oklab(coordinates).to_linear(),
            Self::Oklch => Oklab([first, second * (hue * TAU).cos(), second * (hue * TAU).sin()]).to_linear(),
            Self::Srgb => coordinates.map(from_srgb),
            Self::Linear => coordinates.map(|part| part as f32),
            Self::Hsv => {
                from_hsv([hue, second, first].map(|part| part as f32)).map(|part| from_srgb(part.into()))
            }
        }
    }
}

/// Where the stops are, from 0 to `span`, in order.
fn places(stops: &[Stop], span: f64) -> Vec<f64> {
    let fixed = stops.iter().enumerate().filter_map(|(index, stop)| Some((index, stop.position? * span)));
    let mut anchors: Vec<_> =
        stops[0].position.is_none().then_some((0, 0.0)).into_iter().chain(fixed).collect();
    let (first, last) = (anchors[0].1, anchors[anchors.len() - 1]);
    // The stops after the last position lead back to the first stop, or else up to the end.
    let end = if span == stops.len() as f64 { (stops.len(), first + span) } else { (stops.len() - 1, span) };
    anchors.push(if end.0 > last.0 { end } else { (stops.len(), span) });
    let between = |pair: &[(usize, f64)]| {
        let [(start, from), (end, to)] = [pair[0], pair[1]];
        (start..end).map(move |index| from + (index - start) as f64 * ((to - from) / (end - start) as f64))
    };
    let mut places: Vec<f64> = anchors.windows(2).flat_map(between).collect();
    places.resize(stops.len(), span);
    places
}

/// A palette's stops, ready to give the colours between them.
pub struct Ramp {
    pub stops: Vec<Stop>,
    pub shape: PaletteShape,
    /// The even steps from 0 to 1 at which it gives a colour.
    pub entries: usize,
    span: f64,
    places: Vec<f64>,
    coordinates: Vec<[f64; 3]>,
}

impl Ramp {
    pub fn new(stops: &[Stop], shape: PaletteShape) -> Self {
        let is_even = stops.len() <= ENTRIES[0] && stops.iter().all(|stop| stop.position.is_none());
        let span = if shape.repeats || stops.len() == 1 { stops.len() } else { stops.len() - 1 } as f64;
        Self {
            stops: stops.into(),
            shape,
            entries: ENTRIES[usize::from(!is_even || shape != PaletteShape::default())],
            span,
            places: places(stops, span),
            coordinates: stops.iter().map(|stop| shape.space.coordinates(stop)).collect(),
        }
    }

    /// The least distance between two stops, in cycles. An edge counts as 0.
    pub fn finest(&self) -> f64 {
        let count = self.stops.len() as isize;
        let gaps =
            (0..count - isize::from(!self.shape.repeats)).map(|at| self.stop(at + 1).0 - self.stop(at).0);
        let has_edges = self.shape.interpolation == Interpolation::Steps;
        if has_edges { 0.0 } else { gaps.fold(self.span, f64::min) / self.span }
    }

    /// A stop's place, and its coordinates with its opacity. The stops go on round a cycle; past the ends of any other
    /// palette, they repeat its ends.
    fn stop(&self, index: isize) -> (f64, [f64; 4]) {
        let count = self.stops.len() as isize;
        let own =
            if self.shape.repeats { index.rem_euclid(count) } else { index.clamp(0, count - 1) } as usize;
        let [first, second, third] = self.coordinates[own];
        (
            self.places[own] + index.div_euclid(count) as f64 * self.span,
            [first, second, third, f64::from(self.stops[own].opacity) / 255.0],
        )
    }

    /// The colour after `index` steps, in linear light and with the opacity as the fourth value.
    pub fn entry(&self, index: usize) -> Rgb {
        let Self { shape, entries, span, ref places, .. } = *self;
        let count = self.stops.len() as isize;
        let place = (index as f64 * span / entries as f64) % if shape.repeats { span } else { f64::INFINITY };
        let turn = isize::from(shape.repeats && place < places[0]);
        let from =
            places.partition_point(|&stop| stop <= place + turn as f64 * span) as isize - 1 - turn * count;
        let around = [-1, 0, 1, 2].map(|step| self.stop(from + step));
        let [before, own, after] = [0, 1, 2].map(|leg| around[leg + 1].0 - around[leg].0);
        let share = ((place - around[1].0) / own.max(1e-12)).clamp(0.0, 1.0);
        let along = |axis: usize| {
            // A hue takes the shorter way round.
            let is_hue = axis == 2 && matches!(shape.space, Space::Oklch | Space::Hsv);
            let [rose, rise, will_rise] = [0, 1, 2].map(|leg| {
                let rise = around[leg + 1].1[axis] - around[leg].1[axis];
                if is_hue { rise - rise.round() } else { rise }
            });
            let start = around[1].1[axis];
            match shape.interpolation {
                // The slope is continuous, since the eye sees a kink as a stripe. Beside a hard edge it is zero.
                Interpolation::Smooth => {
                    let scaled =
                        |rise: f64, length: f64| if length > 0.0 { rise * own / length } else { 0.0 };
                    let slopes = [
                        passing_slope(scaled(rose, before), rise),
                        passing_slope(rise, scaled(will_rise, after)),
                    ];
                    Cubic::new([start, if is_hue { start + rise } else { around[2].1[axis] }], slopes)
                        .at(share)
                }
                Interpolation::Straight => start + rise * share,
                Interpolation::Cosine => start + rise * (1.0 - (PI * share).cos()) / 2.0,
                Interpolation::Steps => start,
            }
        };
        let [red, green, blue] = shape.space.linear(std::array::from_fn(along));
        [red, green, blue, along(3) as f32]
    }
}
