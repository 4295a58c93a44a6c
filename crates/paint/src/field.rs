//! One number for each sample of a tile, kept so that a frame gets it with little work.

use std::{f32::consts::TAU, ops::RangeInclusive};

use engine::{Formula, Planes, TILE};
use fearless_simd::{f32x16, prelude::*};
use model::{
    DISTANCE_CYCLE, DISTANCE_DOUBLINGS, Expression, Now, Pattern, Quantity, Reading, Stack, Variable,
};
use picture::srgb::RUN;

use crate::{
    angles::{angles, field_lines},
    lens::Lens,
    runs::{Row, Segment, direction, get, load, log2, runs, set, turns_of},
    surface::{TileSurface, visibility},
    waves,
};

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
    /// These are read from the [`TileSurface`].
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
pub struct TileSamples<'a> {
    pub planes: &'a Planes,
    pub octaves: &'a RangeInclusive<i32>,
    /// Of the formula. The final angle grows by this factor from one count to the next.
    pub degree: f64,
    /// Whether the formula has folds, and so has dust.
    pub is_folded: bool,
}

impl<'a> TileSamples<'a> {
    pub fn new(planes: &'a Planes, octaves: &'a RangeInclusive<i32>, formula: &Formula) -> Self {
        Self {
            planes,
            octaves,
            degree: formula.highest_degree().into(),
            is_folded: !formula.is_holomorphic(),
        }
    }
}

/// What a frame reads fields with.
pub struct Viewing<'a> {
    pub surface: Option<&'a TileSurface>,
    pub lens: Lens,
    /// What expressions read of the whole frame, and its aspect.
    pub frame: (Now, f64),
}

impl Field {
    /// The distance colouring's place on the palette, from `log₂` of each sample's distance.
    pub fn halvings(planes: &Planes, logs: &[f32]) -> Self {
        Self::Halvings(masked(planes, false, |_, at| -logs[at] / DISTANCE_CYCLE))
    }

    pub fn new(reading: &Reading, pattern: &Pattern, samples: TileSamples) -> Self {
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
        let mut stack = Stack::default();
        let mut values = Vec::with_capacity(counts.len());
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
        Self::Steady { base, values: values.iter().map(|value| (value - base) as f32).collect() }
    }

    /// Maps the count and index of each sample inside the set, or of each outside.
    #[inline(always)]
    pub fn steady(planes: &Planes, is_interior: bool, base: f64, value: impl Fn(f64, usize) -> f32) -> Self {
        Self::Steady { base, values: masked(planes, is_interior, value) }
    }

    pub fn of_quantity(
        quantity: Quantity,
        pattern: &Pattern,
        TileSamples { planes, octaves, degree, .. }: TileSamples,
    ) -> Self {
        let own = quantity.channel(&pattern.orbit).map_or(&[][..], |channel| planes.of(channel));
        let steady =
            |value: &dyn Fn(f64, usize) -> f32| Self::steady(planes, quantity.is_interior(), 0.0, value);
        match quantity {
            Quantity::Waves => {
                Self::Waves(*octaves.start(), waves::sums(planes, &pattern.waves, octaves.clone()))
            }
            Quantity::Slope => Self::Slope(angles(planes, own, false)),
            Quantity::Angle | Quantity::MultiplierAngle => {
                Self::Steady { base: 0.0, values: angles(planes, own, quantity.is_interior()) }
            }
            Quantity::FieldLines => Self::Steady { base: 0.0, values: field_lines(planes, own, degree) },
            Quantity::Stripes => steady(&|_, at| 0.5 + own[1][at]),
            Quantity::Multiplier => steady(&|_, at| own[0][at].hypot(own[1][at])),
            _ => Self::of_surface(quantity).unwrap_or_else(|| steady(&|_, at| own[0][at])),
        }
    }

    fn of_surface(quantity: Quantity) -> Option<Self> {
        match quantity {
            Quantity::Distance | Quantity::InteriorDistance => {
                Some(Self::Distance { is_interior: quantity.is_interior() })
            }
            Quantity::Detail => Some(Self::Detail),
            _ => None,
        }
    }

    /// The planes of numbers that a quantity's field holds.
    pub fn planes_kept(quantity: Quantity, octaves: &RangeInclusive<i32>) -> usize {
        match quantity {
            Quantity::Waves => octaves.clone().count(),
            _ => Self::of_surface(quantity).is_none().into(),
        }
    }

    /// The segment's values, perhaps in `row`, and what is to be added to each.
    #[inline(always)]
    pub fn read<'a, S: Simd>(
        &'a self,
        simd: S,
        viewing: &Viewing,
        segment @ Segment { from, len }: Segment,
        row: &'a mut Row,
        stack: &mut Stack,
    ) -> (f64, &'a [f32]) {
        if let Self::Line(field, [slope, start]) = self {
            field.read_plain(simd, viewing, segment, row);
            for run in runs(len) {
                set(row, run, get(simd, row, run).mul_add(*slope, *start));
            }
            return (0.0, row);
        }
        let Self::Varying { expression, inputs, counts, is_interior } = self else {
            return self.read_plain(simd, viewing, segment, row);
        };
        let counts = &counts[from..from + len];
        let mut scratch = [0.0; TILE];
        let values = expression.evaluate(
            len,
            stack,
            #[inline(always)]
            |variable, row| match (variable, viewing.surface) {
                (Variable::Moment(moment), _) => row.fill(viewing.frame.0.get(moment)),
                (Variable::Aspect, _) => row.fill(viewing.frame.1),
                (Variable::Screen(axis), _) => {
                    let [first, second] =
                        [0, 1].map(|at| viewing.lens.on_screen(from / TILE * TILE + at)[axis]);
                    let place = |column: usize| f64::from(first + (second - first) * column as f32);
                    row.iter_mut().zip(from % TILE..).for_each(|(to, column)| *to = place(column));
                }
                (Variable::Pixels, Some(surface)) => {
                    for (run, at) in row.chunks_mut(RUN).zip((from..from + len).step_by(RUN)) {
                        let [x, y] = surface.outward(simd, &viewing.lens, at);
                        let pixels = ((x * x + y * y).sqrt() * viewing.lens.spacing).to_array();
                        run.iter_mut().zip(pixels).for_each(|(to, pixels)| *to = pixels.into());
                    }
                }
                _ => match inputs.iter().find(|input| Variable::Quantity(input.0) == variable) {
                    Some((_, input)) => {
                        let (base, values) = input.read_plain(simd, viewing, segment, &mut scratch);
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
        Viewing { surface, lens, .. }: &Viewing,
        Segment { from, len }: Segment,
        row: &'a mut Row,
    ) -> (f64, &'a [f32]) {
        let runs = row.as_chunks_mut().0.iter_mut().zip((from..from + len).step_by(RUN));
        let nothing = f32x16::splat(simd, f32::NAN);
        match (self, surface) {
            (Self::Steady { base, values }, _) => return (*base, &values[from..]),
            (Self::Halvings(values), Some(surface)) if lens.skew.is_some() => {
                for (run, at) in runs {
                    let [x, y] = surface.outward(simd, &Lens { skew: None, ..*lens }, at);
                    let [u, v] = surface.outward(simd, lens, at);
                    let ratio = x.mul_add(x, y.mul_add(y, 1e-30)) / u.mul_add(u, v.mul_add(v, 1e-30));
                    *run = log2(ratio).mul_add(0.5 / DISTANCE_CYCLE, load(simd, values, at)).to_array();
                }
            }
            (Self::Halvings(values), _) => return (0.0, &values[from..]),
            (Self::Waves(first, sums), _) => {
                let octave = (lens.octave - *first as f32).clamp(0.0, (sums.len() - 1) as f32);
                let fine = &sums[octave as usize];
                let coarse = &sums[octave.ceil() as usize];
                for (run, at) in runs {
                    let fine = load(simd, fine, at);
                    *run = (load(simd, coarse, at) - fine).mul_add(octave.fract(), fine).to_array();
                }
            }
            (Self::Slope(turns), _) => {
                let screen = lens.turn.arg() / TAU;
                let sign = if lens.flip { -1.0 } else { 1.0 };
                for (run, at) in runs {
                    let mut turns = load(simd, turns, at);
                    if let Some([right, up]) = lens.skew {
                        let [x, y] = direction(turns);
                        turns = turns_of([x.mul_add(right.re, y * up.re), x.mul_add(right.im, y * up.im)]);
                    }
                    let turned = (turns - screen) * sign;
                    *run = (turned - turned.floor()).to_array();
                }
            }
            (Self::Distance { is_interior }, Some(surface @ TileSurface { openness, .. })) => {
                for (run, at) in runs {
                    let [x, y] = surface.outward(simd, lens, at);
                    let value = log2(x.mul_add(x, y * y).sqrt().mul_add(lens.spacing, 1.0))
                        * (1.0 / DISTANCE_DOUBLINGS);
                    let side = load(simd, openness, at) * if *is_interior { -1.0 } else { 1.0 };
                    *run = side.simd_gt(0.0).select(value, nothing).to_array();
                }
            }
            (Self::Detail, Some(TileSurface { openness, .. })) => {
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

/// The values for [`Field::steady`], and NaN for the other samples.
#[inline(always)]
fn masked(planes: &Planes, is_interior: bool, value: impl Fn(f64, usize) -> f32) -> Vec<f32> {
    let mut values = vec![0.0; planes.counts.len()];
    for (at, (out, &count)) in values.iter_mut().zip(&planes.counts).enumerate() {
        *out = if (count == f64::INFINITY) == is_interior { value(count, at) } else { f32::NAN };
    }
    values
}
