//! One number for each sample of a tile, kept so that a frame gets it with little work.

use std::{
    f32::consts::{LN_2, TAU},
    ops::RangeInclusive,
};

use fearless_simd::{f32x16, i32x16, prelude::*};
use num_complex::Complex32;

use super::{neighbourhood::window, waves};
use crate::{
    engine::{Channel, Matrix, Planes, Stretch, TILE},
    expression::{Expression, Stack, sine_of_turns},
    scene::{Now, Pattern, Quantity, Reading, Variable},
    timeline::Framing,
};

/// Planes are read this many at a time, so their end may be overrun by less than this.
pub const SPARE: usize = 16;
/// Widths and distances on screen are in pixels of a frame this high.
pub const NOMINAL_HEIGHT: f32 = 1080.0;
/// As a source, a distance goes from 0 to 1 in this many doublings of 1 plus its pixels.
const DISTANCE_DOUBLINGS: f32 = 8.0;

/// The distance colouring runs through the palette once in this many halvings of the distance.
pub const DISTANCE_CYCLE: f32 = 14.0;

pub type Row = [f32; TILE];

/// How a grid of samples lies on screen.
#[derive(Debug, Clone, Copy)]
pub struct Lens {
    /// The distance between samples, in pixels of a frame of the nominal height.
    pub spacing: f32,
    /// Samples along the side of one of the picture's own pixels.
    pub per_pixel: f32,
    /// Turns a direction on screen into one on the grid, after the flip.
    pub turn: Complex32,
    pub flip: bool,
    /// The stretch that follows the turn, where the screen's squares are not squares on the grid: its two columns.
    pub skew: Option<[Complex32; 2]>,
}

impl Lens {
    /// For a grid with `per_pixel` samples along a pixel's side, against which the screen is turned by `degrees`.
    pub fn new(framing: &Framing, per_pixel: f64, degrees: f64) -> Self {
        let turn = Complex32::from_polar(1.0, (degrees % 360.0).to_radians() as f32);
        let spacing = (1.0 / (per_pixel * framing.size.height as f64)) as f32 * NOMINAL_HEIGHT;
        Self { spacing, per_pixel: per_pixel as f32, turn, flip: framing.flip, skew: None }
    }

    /// With a map that keeps areas between the turned screen and the grid.
    pub fn skewed(self, skew: Matrix) -> Self {
        let (turn, Matrix { x, y }) =
            (Complex32::cis(skew.parts()[0].arg() as f32), Stretch::of(skew).matrix());
        let columns = [x, y].map(|column| Complex32::new(column.re as f32, column.im as f32));
        Self { turn: self.turn * turn, skew: Some(columns), ..self }
    }
}

/// The ground's slope. All lengths are in steps of the grid.
pub struct Surface {
    /// The two parts of a vector away from the set's edge, as long as the distance to it.
    pub outward: [Vec<f32>; 2],
    /// The mean distance of the samples around. It is tiny only where all is filaments. Negative inside the set.
    pub openness: Vec<f32>,
}

impl Surface {
    /// `None` without the channel.
    pub fn new(planes: &Planes) -> Option<Self> {
        const TAPS: usize = 7;
        /// One sample far out in the open must not count for all its neighbours.
        const FARTHEST: f32 = 8.0;
        let (outside, inside) = (planes.of(Channel::Distance), planes.of(Channel::InteriorDistance));
        let part = |part: usize| {
            let mut values = padded(outside.get(part)?.iter().copied());
            values
                .iter_mut()
                .zip(inside.get(part).into_iter().flatten())
                .for_each(|(value, inside)| *value += inside);
            Some(values)
        };
        let outward = [part(0)?, part(1)?];
        let distances: Vec<f32> =
            outward[0].iter().zip(&outward[1]).map(|(x, y)| (x * x + y * y).sqrt().min(FARTHEST)).collect();
        let sums = window::<_, TAPS>(&distances, (planes.width, planes.height), 1, |a, b| a + b);
        let signed = |(sum, count): (&f32, &f64)| {
            (sum / (TAPS * TAPS) as f32 + 1e-20) * if count.is_finite() { 1.0 } else { -1.0 }
        };
        Some(Self { outward, openness: padded(sums.iter().zip(&planes.counts).map(signed)) })
    }

    /// With the distance to the nearest edge of a band in place of that to the set. The count changes by
    /// `1 / (distance · ln 2)` a step, and a band ends at each whole number.
    pub fn of_bands(mut self, counts: &[f64]) -> Self {
        for part in &mut self.outward {
            for (value, count) in part.iter_mut().zip(counts).filter(|(_, count)| count.is_finite()) {
                *value = *value * LN_2 * (count - count.round()).abs() as f32;
            }
        }
        self
    }

    /// The outward vectors from index `at`, as they would be on a grid without the lens's skew.
    #[inline(always)]
    pub fn outward<S: Simd>(&self, simd: S, lens: Lens, at: usize) -> [f32x16<S>; 2] {
        let (x, y) = (load(simd, &self.outward[0], at), load(simd, &self.outward[1], at));
        let Some([right, up]) = lens.skew else { return [x, y] };
        // It is the count's gradient that the skew maps, and the vector is that divided by its squared length.
        let (u, v) = (x.mul_add(right.re, y * up.re), x.mul_add(right.im, y * up.im));
        let gain = x.mul_add(x, y.mul_add(y, 1e-30)) / u.mul_add(u, v.mul_add(v, 1e-30));
        [u * gain, v * gain]
    }
}

/// From 0, where the mean distance around a sample is far below `size`, to 1, where it reaches that.
#[inline(always)]
pub fn visibility<S: Simd>(openness: f32x16<S>, size: f32) -> f32x16<S> {
    const GONE: f32 = 0.15;
    let share = openness.abs().mul_add(1.0 / ((1.0 - GONE) * size), -GONE / (1.0 - GONE)).max(0.0).min(1.0);
    share * (2.0 - share)
}

/// It is NaN for the samples that it does not apply to.
pub enum Field {
    /// The same in every frame. `base` is what all share: more than `f32` could hold along with the fraction.
    Steady {
        base: f64,
        values: Vec<f32>,
    },
    /// Of the distance to the set on the grid, in units of [`DISTANCE_CYCLE`].
    Halvings(Vec<f32>),
    /// The sums from this octave on.
    Waves(i32, Vec<Vec<f32>>),
    /// In turns, anticlockwise on the grid.
    Slope(Vec<f32>),
    /// These are read from the [`Surface`].
    Distance {
        is_interior: bool,
    },
    Detail,
    /// A field that is read into a row, times a slope, plus a constant. Most masks are such, and this is far faster.
    Line(Box<Field>, [f32; 2]),
    /// An expression that changes from frame to frame, with what it reads.
    Varying {
        expression: Expression<Variable>,
        inputs: Vec<(Quantity, Field)>,
        counts: Vec<f64>,
        is_interior: bool,
    },
}

/// What a tile's fields are made from.
#[derive(Clone, Copy)]
pub struct Samples<'a> {
    pub planes: &'a Planes,
    pub octaves: &'a RangeInclusive<i32>,
    /// Of the formula. The final angle grows by this factor from one count to the next.
    pub degree: f64,
}

/// What a frame reads fields with.
#[derive(Clone, Copy)]
pub struct Viewing<'a> {
    pub surface: Option<&'a Surface>,
    pub lens: Lens,
    /// What expressions read of the whole frame, and its aspect.
    pub frame: (Now, f64),
}

impl Field {
    /// The distance colouring's place on the palette, from `log₂` of each sample's distance.
    pub fn halvings(planes: &Planes, logs: &[f32]) -> Self {
        let position =
            |(log, count): (&f32, &f64)| if count.is_finite() { -log / DISTANCE_CYCLE } else { f32::NAN };
        Self::Halvings(padded(logs.iter().zip(&planes.counts).map(position)))
    }

    pub fn new(reading: &Reading, pattern: &Pattern, samples: Samples) -> Self {
        let (expression, is_interior) = match reading {
            Reading::Quantity(quantity) => return Self::of_quantity(*quantity, pattern, samples),
            Reading::Expression(expression) => (expression.clone(), pattern.is_interior()),
        };
        let mut inputs: Vec<(Quantity, Self)> = Vec::new();
        for quantity in reading.quantities() {
            if inputs.iter().all(|input| input.0 != quantity) {
                inputs.push((quantity, Self::of_quantity(quantity, pattern, samples)));
            }
        }
        let counts = &samples.planes.counts;
        let line = expression.line().zip(inputs.first()).filter(|(_, input)| {
            expression.variables().eq([Variable::Quantity(input.0)])
                && input.0.follows_the_screen()
                && input.0.is_interior() == is_interior
        });
        if let Some((line, _)) = line {
            return Self::Line(Box::new(inputs.remove(0).1), line.map(|number| number as f32));
        } else if !reading.is_steady() {
            return Self::Varying { expression, inputs, counts: counts.clone(), is_interior };
        }
        let (mut stack, mut values) = (Stack::default(), Vec::with_capacity(counts.len()));
        for (at, counts) in (0..).step_by(TILE).zip(counts.chunks(TILE)) {
            let load = |variable, row: &mut [f64]| match inputs
                .iter()
                .find(|input| Variable::Quantity(input.0) == variable)
            {
                Some((_, Self::Steady { base, values })) => {
                    row.iter_mut().zip(&values[at..]).for_each(|(to, &from)| *to = base + f64::from(from))
                }
                _ => row.copy_from_slice(counts),
            };
            let row = expression.evaluate(TILE, &mut stack, load).iter().zip(counts);
            values.extend(
                row.map(|(&value, count)| if count.is_infinite() == is_interior { value } else { f64::NAN }),
            );
        }
        let base = values
            .iter()
            .copied()
            .reduce(f64::min)
            .filter(|least| least.abs() > 16.0)
            .map_or(0.0, f64::floor);
        Self::Steady { base, values: padded(values.iter().map(|value| (value - base) as f32)) }
    }

    /// Maps the count and index of each sample inside the set, or of each outside.
    #[inline(always)]
    pub fn steady(planes: &Planes, is_interior: bool, base: f64, value: impl Fn(f64, usize) -> f32) -> Self {
        let each = |(at, &count): (usize, &f64)| {
            if (count == f64::INFINITY) == is_interior { value(count, at) } else { f32::NAN }
        };
        Self::Steady { base, values: padded(planes.counts.iter().enumerate().map(each)) }
    }

    pub fn of_quantity(
        quantity: Quantity,
        pattern: &Pattern,
        Samples { planes, octaves, degree }: Samples,
    ) -> Self {
        let own = quantity.channel(&pattern.orbit).map_or(&[][..], |channel| planes.of(channel));
        let steady =
            |value: &dyn Fn(f64, usize) -> f32| Self::steady(planes, quantity.is_interior(), 0.0, value);
        let turns = |at: usize| (own[1][at].atan2(own[0][at]) / TAU).rem_euclid(1.0);
        match quantity {
            Quantity::Waves => {
                let sums = waves::sums(planes, &pattern.waves, octaves.clone());
                Self::Waves(*octaves.start(), sums.into_iter().map(|sum| padded(sum.into_iter())).collect())
            }
            Quantity::Distance | Quantity::InteriorDistance => {
                Self::Distance { is_interior: quantity.is_interior() }
            }
            Quantity::Detail => Self::Detail,
            Quantity::Slope => Self::Slope(padded(
                planes
                    .counts
                    .iter()
                    .enumerate()
                    .map(|(at, count)| if count.is_finite() { turns(at) } else { f32::NAN }),
            )),
            Quantity::Angle | Quantity::MultiplierAngle => steady(&|_, at| turns(at)),
            Quantity::FieldLines => {
                steady(&|count, at| field_lines(turns(at).into(), count.ceil() - count, degree))
            }
            Quantity::Stripes => steady(&|_, at| 0.5 + own[1][at]),
            Quantity::Multiplier => steady(&|_, at| own[0][at].hypot(own[1][at])),
            _ => steady(&|_, at| own[0][at]),
        }
    }

    /// `len` values from index `from`, perhaps in `row`, and what is to be added to each.
    #[inline(always)]
    pub fn read<'a, S: Simd>(
        &'a self,
        simd: S,
        viewing: Viewing,
        (from, len): (usize, usize),
        row: &'a mut Row,
        stack: &mut Stack,
    ) -> (f64, &'a [f32]) {
        if let Self::Line(field, [slope, start]) = self {
            field.read_plain(simd, viewing, (from, len), row);
            row[..len].iter_mut().for_each(|value| *value = *value * slope + start);
            return (0.0, row);
        }
        let Self::Varying { expression, inputs, counts, is_interior } = self else {
            return self.read_plain(simd, viewing, (from, len), row);
        };
        let (counts, mut scratch) = (&counts[from..from + len], [0.0; TILE]);
        let values = expression.evaluate(
            len,
            stack,
            #[inline(always)]
            |variable, row| match (variable, viewing.surface) {
                (Variable::Moment(moment), _) => row.fill(viewing.frame.0.get(moment)),
                (Variable::Aspect, _) => row.fill(viewing.frame.1),
                (Variable::Pixels, Some(surface)) => {
                    for (run, at) in row.chunks_mut(SPARE).zip((from..from + len).step_by(SPARE)) {
                        let [x, y] = surface.outward(simd, viewing.lens, at);
                        let pixels = ((x * x + y * y).sqrt() * viewing.lens.spacing).to_array();
                        run.iter_mut().zip(pixels).for_each(|(to, pixels)| *to = pixels.into());
                    }
                }
                _ => match inputs.iter().find(|input| Variable::Quantity(input.0) == variable) {
                    Some((_, input)) => {
                        let (base, values) = input.read_plain(simd, viewing, (from, len), &mut scratch);
                        row.iter_mut().zip(values).for_each(|(to, &from)| *to = base + f64::from(from));
                    }
                    None => row.copy_from_slice(counts),
                },
            },
        );
        let base = if values[0].abs() > 16.0 { values[0].floor() } else { 0.0 };
        for ((to, value), count) in row.iter_mut().zip(values).zip(counts) {
            *to = if (*count == f64::INFINITY) == *is_interior { (value - base) as f32 } else { f32::NAN };
        }
        (base, row)
    }

    #[inline(always)]
    fn read_plain<'a, S: Simd>(
        &'a self,
        simd: S,
        Viewing { surface, lens, .. }: Viewing,
        (from, len): (usize, usize),
        row: &'a mut Row,
    ) -> (f64, &'a [f32]) {
        let (runs, nothing) = (
            row.as_chunks_mut().0.iter_mut().zip((from..from + len).step_by(SPARE)),
            f32x16::splat(simd, f32::NAN),
        );
        match (self, surface) {
            (Self::Steady { base, values }, _) => return (*base, &values[from..]),
            (Self::Halvings(values), Some(surface)) if lens.skew.is_some() => {
                for (run, at) in runs {
                    let ([x, y], [u, v]) = (
                        surface.outward(simd, Lens { skew: None, ..lens }, at),
                        surface.outward(simd, lens, at),
                    );
                    let ratio = x.mul_add(x, y.mul_add(y, 1e-30)) / u.mul_add(u, v.mul_add(v, 1e-30));
                    *run = log2(ratio).mul_add(0.5 / DISTANCE_CYCLE, load(simd, values, at)).to_array();
                }
            }
            (Self::Halvings(values), _) => return (0.0, &values[from..]),
            (Self::Waves(first, sums), _) => {
                let octave = (lens.per_pixel.log2() - *first as f32).clamp(0.0, (sums.len() - 1) as f32);
                let (fine, coarse) = (&sums[octave as usize], &sums[octave.ceil() as usize]);
                for (run, at) in runs {
                    let fine = load(simd, fine, at);
                    *run = (load(simd, coarse, at) - fine).mul_add(octave.fract(), fine).to_array();
                }
            }
            (Self::Slope(turns), _) => {
                let (screen, sign) = (lens.turn.arg() / TAU, if lens.flip { -1.0 } else { 1.0 });
                for (run, at) in runs {
                    let mut turns = load(simd, turns, at);
                    if let Some([right, up]) = lens.skew {
                        let skewed =
                            |turns: f32| (right * (TAU * turns).cos() + up * (TAU * turns).sin()).arg() / TAU;
                        turns = f32x16::simd_from(simd, turns.to_array().map(skewed));
                    }
                    let turned = (turns - screen) * sign;
                    *run = (turned - turned.floor()).to_array();
                }
            }
            (Self::Distance { is_interior }, Some(surface @ Surface { openness, .. })) => {
                for (run, at) in runs {
                    let [x, y] = surface.outward(simd, lens, at);
                    let value = log2(x.mul_add(x, y * y).sqrt().mul_add(lens.spacing, 1.0))
                        * (1.0 / DISTANCE_DOUBLINGS);
                    let side = load(simd, openness, at) * if *is_interior { -1.0 } else { 1.0 };
                    *run = side.simd_gt(0.0).select(value, nothing).to_array();
                }
            }
            (Self::Detail, Some(Surface { openness, .. })) => {
                for (run, at) in runs {
                    let openness = load(simd, openness, at);
                    *run = openness
                        .simd_gt(0.0)
                        .select(visibility(openness, 0.5 * lens.per_pixel), nothing)
                        .to_array();
                }
            }
            _ => row.fill(f32::NAN),
        }
        (0.0, row)
    }
}

/// A sum of sines of the final angle and its multiples, as in the stripe colouring of Fraktaler 3. A sample that
/// escapes one step later has `degree` times the angle, so the weights slide along with the count's `fraction`.
fn field_lines(turns: f64, fraction: f64, degree: f64) -> f32 {
    const TERMS: i32 = 4;
    let term = |term: i32| {
        let place = (f64::from(term) + fraction) / f64::from(TERMS);
        place * (1.0 - place).powi(2) * sine_of_turns(turns * degree.powi(term))
    };
    (0.5 + 1.5 * (0..TERMS).map(term).sum::<f64>()) as f32
}

#[inline(always)]
fn padded(values: impl Iterator<Item = f32>) -> Vec<f32> {
    values.chain([0.0; SPARE]).collect()
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[at..at + SPARE])
}

/// To within 0.001, with a continuous slope: the bits of a float, and a cubic for the mantissa.
#[inline(always)]
fn log2<S: Simd>(positive: f32x16<S>) -> f32x16<S> {
    let rough =
        positive.bitcast::<i32x16<S>>().to_float::<f32x16<S>>().mul_add(1.0 / (1 << 23) as f32, -127.0);
    let fraction = rough - rough.floor();
    (fraction * (1.0 - fraction)).mul_add(fraction.mul_add(-0.1564, 0.4229), rough)
}
