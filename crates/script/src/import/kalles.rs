//! Kalles Fraktaler's `.kfr` files.

use base::{error::Result, spelling::excerpt};
use engine::{
    Formula,
    formula::{Angle, DEGREES, Line, MOST_LINES, Step},
};
use model::Place;
use num_complex::Complex64;

use super::{
    Location,
    keys::Keys,
    steps::{FoldFlags, formula_of},
};
use crate::source::Source;

/// The types that take a `Power`, from 0 on.
const FAMILIES: [&str; 5] = ["mandelbrot", "burning-ship", "buffalo", "celtic", "tricorn"];
/// The other types that steps express, each without its `add`.
const TYPES: [(u32, &str); 36] = [
    (5, "negy sqr absx"),
    (6, "absx negy sqr"),
    (7, "absy negy sqr"),
    (8, "absx negy sqr absx"),
    (9, "absy negy sqr absx"),
    (10, "absx store sqr mul absy negy"),
    (11, "absx store sqr mul"),
    (12, "absy store sqr mul"),
    (13, "sqr mul absy"),
    (15, "absy sqr sqr"),
    (16, "absx sqr sqr"),
    (17, "absx negy sqr sqr"),
    (18, "absy sqr sqr absx"),
    (19, "absx sqr sqr absx"),
    (20, "absx negy sqr sqr absx"),
    (21, "sqr sqr absy"),
    (22, "negy sqr sqr absx"),
    (27, "absx store sqr sqr mul"),
    (28, "absx negy store sqr sqr mul"),
    (29, "negy store sqr sqr mul absx"),
    (30, "absx store sqr sqr mul absy negy"),
    (33, "absx absy mul sqr"),
    (40, "absx absy mul store sqr mul"),
    (51, "sqr store absx absy mul"),
    (54, "absx absy mul"),
    (55, "absx absy sqr mul"),
    (56, "absx absy mul mul"),
    (58, "absx absy mul sqr"),
    (59, "absx absy mul mul mul"),
    (60, "absx absy sqr sqr mul"),
    (62, "absx absy mul sqr mul"),
    (63, "absx absy mul mul mul mul"),
    (65, "absx absy sqr mul sqr"),
    (66, "absx absy mul store sqr mul"),
    (67, "absx absy mul mul sqr"),
    (68, "absx absy mul mul mul mul mul"),
];

/// The keys of a colouring, with the values that ask for nothing.
const COLOURING: [(&str, &str); 13] = [
    ("Colors", ""),
    ("ColorMethod", "0"),
    ("InteriorColor", "0,0,0, 0,0,0"),
    ("MultiColor", "0"),
    ("Slopes", "0"),
    ("Flat", "0"),
    ("ColorPhaseStrength", "0"),
    ("TriangleInequalityAverage", "0"),
    ("TextureEnabled", "0"),
    ("UseOpenGL", "0"),
    ("BailoutNormPreset", "1"),
    ("real", "1"),
    ("imag", "1"),
];

pub fn read(source: &mut Source) -> Result<Location> {
    let ends_abruptly = source.name.to_lowercase().ends_with(".kfr") && !source.text().ends_with('\n');
    let mut keys = Keys::from_lines(source, ':');
    if ends_abruptly && keys.text("Iterations").is_none() {
        keys.warn("Zoom", "the file ends within its place; if it was cut short, the last number is wrong");
    }
    if keys.text("Re").or(keys.text("Im")).is_none() {
        let what =
            if keys.text("Colors").is_some() { "it is a palette" } else { "`Re` and `Im` are missing" };
        return Err(keys.error("Re", format!("this file of Kalles Fraktaler holds no place: {what}")));
    }
    keys.require("SeedR", 0.0)?;
    keys.require("SeedI", 0.0)?;
    let formula = if keys.differs("UseHybridFormula", 0.0)? { hybrid_of(&keys)? } else { type_of(&keys)? };
    let mut place = keys.place(["Re", "Im", "Zoom", "RotateAngle"])?;
    if keys.text("RotateAngle").is_none() {
        // Old versions turn the other way, and in radians.
        let degrees = -keys.number("Rotate")?.unwrap_or(0.0).to_degrees();
        place =
            keys.checked(Place { rotation: (degrees * 1e5).round() / 1e5 + 0.0, ..place }, ["Rotate"; 4])?;
        keys.ignore("Ratio", 360.0, "stretch of an old version")?;
    }
    place.stretch = keys.stretch("StretchAmount", 1.0, "StretchAngle")?;
    keys.ignore("ExponentialMap", 0.0, "exponential map")?;
    let points_up = keys.differs("ImagPointsUp", 0.0)?;
    if points_up {
        // It mirrors a pixel's offset last, and `flip` mirrors it first. That reverses both angles.
        place = Place { rotation: 0.0 - place.rotation, stretch: place.stretch.mirrored(), ..place };
    }
    let dropped_colouring = keys.colouring(&COLOURING, "`init --from` takes it along");
    Ok(Location {
        dropped_colouring,
        ..Location::new(formula, place, keys.iterations("Iterations")?, !points_up)
    })
}

fn type_of(keys: &Keys) -> Result<Formula> {
    let kind = keys.whole("FractalType", 0..=u32::MAX)?.unwrap_or(0);
    let steps = match FAMILIES.get(kind as usize) {
        Some(name) => match (*name, keys.whole("Power", DEGREES)?.unwrap_or(2)) {
            // This one alone is drawn half a turn from the others.
            ("tricorn", 3) => Some("negx store sqr mul"),
            (name, power) => return Formula::named(name, power).ok_or_else(|| keys.other_formula("Power")),
        },
        None => TYPES.iter().find(|known| known.0 == kind).map(|known| known.1),
    };
    let line = steps.and_then(|steps| format!("{steps} add").parse().ok());
    line.and_then(|line| Formula::new(&[line])).ok_or_else(|| keys.other_formula("FractalType"))
}

fn hybrid_of(keys: &Keys) -> Result<Formula> {
    const KEY: &str = "HybridFormula";
    let text =
        keys.whole_line(KEY).ok_or_else(|| keys.error("UseHybridFormula", "`HybridFormula` is missing"))?;
    hybrid(text).map_err(|cause| keys.error(KEY, format!("{KEY} cannot be drawn: {cause}")))
}

/// `loop start/stanza/…`, where a stanza is `repeats|line|…` and makes one of our lines.
fn hybrid(text: &str) -> Result<Formula, String> {
    let mut parts = text.split('/');
    if number(parts.next().unwrap_or_default())? != 0.0 {
        return Err("its loop does not start at the first stanza".into());
    }
    let mut lines: Vec<Line> = Vec::new();
    for (stanza, index) in parts.zip(1..) {
        let read = || {
            let mut parts = stanza.split('|');
            let repeats = number(parts.next().unwrap_or_default())?;
            if !(1.0..=(MOST_LINES - lines.len()) as f64).contains(&repeats) {
                return Err(format!(
                    "it repeats {repeats} times; the whole loop may have 1 to {MOST_LINES} iterations"
                ));
            }
            Ok(vec![Line::new(parts.try_fold(Vec::new(), chained)?)?; repeats as usize])
        };
        lines.extend(read().map_err(|cause: String| format!("in stanza {index}, {cause}"))?);
    }
    formula_of(&lines)
}

/// The steps `before`, and then those of `operator;operator;mode`. The modes are + − × ÷.
fn chained(before: Vec<Step>, line: &str) -> Result<Vec<Step>, String> {
    let [one, two, mode] = line.split(';').collect::<Vec<_>>()[..] else {
        return Err(format!("`{}` is not two operators and a mode", excerpt(line)));
    };
    let (one, two) = (Operator::parse(one)?, Operator::parse(two)?);
    let (mut steps, factor) = match number(mode)? as i64 {
        0 | 1 if two.is_zero() => (one.folds.raised(before, one.power)?, one.factor),
        0 if one.is_zero() => (two.folds.raised(before, two.power)?, two.factor),
        0 | 1 => return Err("a line adds two terms, which steps cannot express".into()),
        2 => (product(before, one, two)?, one.factor * two.factor),
        _ => return Err("a line divides, which steps cannot express".into()),
    };
    match (factor.re, factor.im) {
        (1.0, 0.0) => {}
        (-1.0, 0.0) => steps.extend([Step::NegX, Step::NegY]),
        (0.0, im @ (1.0 | -1.0)) => steps.push(Step::Rotate(Angle::new(90.0 * im))),
        _ => return Err(format!("a line has the factor {factor}; steps express only 1, -1, i and -i")),
    }
    Ok(steps)
}

fn product(mut before: Vec<Step>, one: Operator, two: Operator) -> Result<Vec<Step>, String> {
    for (main, other) in [(one, two), (two, one)] {
        if other.power == 0 || other.folds == main.folds {
            return main.folds.raised(before, main.power.saturating_add(other.power));
        }
    }
    // Steps remember one value, and any power but that of a square needs it.
    let is_simple = |(main, plain): &(Operator, Operator)| {
        main.power.is_power_of_two() && plain.folds == FoldFlags::default()
    };
    let (main, plain) = [(one, two), (two, one)]
        .into_iter()
        .find(is_simple)
        .ok_or("a line multiplies two powers that steps cannot hold at once")?;
    before.extend((!before.is_empty()).then_some(Step::Store));
    let mut steps = main.folds.raised(before, main.power)?;
    steps.extend((0..plain.power.min(*DEGREES.end())).map(|_| Step::Multiply));
    Ok(steps)
}

/// `factor · folds(z)^power`
#[derive(Clone, Copy)]
struct Operator {
    folds: FoldFlags,
    power: u32,
    factor: Complex64,
}

impl Operator {
    fn parse(text: &str) -> Result<Self, String> {
        let numbers: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
        let [abs_x, abs_y, neg_x, neg_y, power, re, im] = numbers[..] else {
            return Err(format!("the operator `{}` is not seven numbers", excerpt(text)));
        };
        if power < 0.0 || power.fract() != 0.0 {
            return Err(format!("an operator has the power {power}"));
        }
        let folds = FoldFlags([abs_x, abs_y, neg_x, neg_y].map(|flag| flag != 0.0));
        Ok(Self { folds, power: power as u32, factor: Complex64::new(re, im) })
    }

    fn is_zero(self) -> bool {
        self.factor.norm_sqr() == 0.0
    }
}

fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
        .ok_or_else(|| format!("`{}` is not a number", excerpt(text)))
}
