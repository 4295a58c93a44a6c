//! The keys that choose a formula: `formula`, `power` and `julia`.

use std::{borrow::Cow, fmt};

use base::{error::Result, spelling::excerpt};
use engine::{
    Formula,
    formula::{DEGREES, LARGEST_JULIA, Line, LineError, MOST_LINES, NAMES},
};
use model::Decimal;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, de};

use crate::{
    field::Field,
    source::{Source, did_you_mean},
};

pub enum RawFormula {
    Name(String),
    Lines(Vec<Field<String>>),
}

pub fn resolve(
    typed: Option<&Field<RawFormula>>,
    power: Option<&Field<i64>>,
    source: &Source,
) -> Result<Formula> {
    let degree = power.map_or(Ok(2), |power| {
        let (least, most) = DEGREES.into_inner();
        let cause = || format!("power is {}; it must be from {least} to {most}", **power);
        u32::try_from(**power)
            .ok()
            .filter(|it| DEGREES.contains(it))
            .ok_or_else(|| source.error(power.span(), cause()))
    })?;
    let Some(typed) = typed else { return Ok(Formula::named(NAMES[0], degree).unwrap_or_default()) };
    let formula = match (&**typed, power) {
        (RawFormula::Name(name), _) => named(name, degree),
        (RawFormula::Lines(_), Some(power)) => {
            return Err(source
                .error(power.span(), "power needs a named formula; lines of steps have their own degree"));
        }
        (RawFormula::Lines(lines), None) => {
            let parse = |(line, number): (&Field<String>, usize)| {
                line.parse::<Line>().map_err(|LineError { span, cause }| {
                    let column = line[..span.start].chars().count() + 1;
                    source
                        .error(line.span(), format!("line {number} of the formula, column {column}: {cause}"))
                })
            };
            let lines: Vec<_> = lines.iter().zip(1..).map(parse).collect::<Result<_>>()?;
            Formula::new(&lines)
                .ok_or_else(|| format!("formula has {} lines; it must have 1 to {MOST_LINES}", lines.len()))
        }
    };
    formula.map_err(|cause| source.error(typed.span(), cause))
}

/// In any letter case, and with spaces or without.
pub fn named(typed: &str, power: u32) -> Result<Formula, String> {
    let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    let name = NAMES.into_iter().find(|name| letters(name) == letters(typed.trim()));
    name.and_then(|name| Formula::named(name, power)).ok_or_else(|| unknown(typed))
}

fn unknown(name: &str) -> String {
    let guess = match name.parse::<Line>() {
        Ok(line) => format!("; did you mean `[\"{line}\"]`?"),
        Err(_) => did_you_mean(name, NAMES),
    };
    format!("there is no formula `{}`{guess} (the names are {})", excerpt(name), NAMES.join(", "))
}

/// The Julia set of `formula` for a constant, with enough bits for a zoom of `2^depth`.
pub fn with_constant(formula: &Formula, constant: &[Decimal], depth: f64) -> Result<Formula, String> {
    /// The precision takes few values, so that an edit of the path seldom changes the constant's last bits.
    const LEAST_BITS: u32 = 4096;
    const SPARE_BITS: u32 = 256;
    let bits = ((depth as u32 + SPARE_BITS) * formula.highest_degree()).next_power_of_two().max(LEAST_BITS);
    let [re, im] = constant else {
        return Err("julia needs a real and an imaginary part, as in [\"-0.8\", \"0.156\"]".into());
    };
    let [re, im] = [re, im].map(|part| part.to_float(bits));
    match [&re, &im].iter().all(|part| part.to_f64().abs() <= LARGEST_JULIA) {
        true => Ok(formula.with_julia(re, im)),
        false => Err(format!("each part of julia must be from -{LARGEST_JULIA} to {LARGEST_JULIA}")),
    }
}

// Not `untagged`, which would lose the place of a wrong line.
impl<'de> Deserialize<'de> for RawFormula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameOrLines)
    }
}

struct NameOrLines;

impl<'de> de::Visitor<'de> for NameOrLines {
    type Value = RawFormula;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a formula's name, or a list of lines of steps")
    }

    fn visit_str<E>(self, name: &str) -> Result<RawFormula, E> {
        Ok(RawFormula::Name(name.into()))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, lines: A) -> Result<RawFormula, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(lines)).map(RawFormula::Lines)
    }
}

impl JsonSchema for RawFormula {
    fn schema_name() -> Cow<'static, str> {
        "FractalFormula".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "enum": NAMES }, { "type": "array", "items": { "type": "string" } }] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read;

    fn formula(keys: &str) -> Result<Formula> {
        read(&format!("[[keyframe]]\n[fractal]\n{keys}")).map(|read| read.scene.fractal.formula)
    }

    #[test]
    fn a_name_and_its_steps_are_one_formula() {
        let named = formula("formula = 'burning-ship'\npower = 3").unwrap();
        assert_eq!(named, formula("formula = ['absx absy store sqr mul add']").unwrap());
        assert!(formula("formula = ['sqr add', 'sqr add']").unwrap().is_mandelbrot());
        assert_eq!(formula("julia = ['-0.75', 0.5]").unwrap().julia().unwrap(), &[-0.75, 0.5]);
    }

    #[test]
    fn an_empty_first_keyframe_has_the_set_in_its_middle() {
        for (keys, centre) in [
            ("", [-0.75, 0.0]),
            ("power = 3", [0.0, 0.0]),
            ("julia = [-0.8, 0.156]", [0.0, 0.0]),
            ("formula = 'burning-ship'", [-0.5, -0.5]),
        ] {
            let view = &read(&format!("[[keyframe]]\n[fractal]\n{keys}")).unwrap().keyframes[0].view;
            assert!(
                (view.re.to_f64() - centre[0]).hypot(view.im.to_f64() - centre[1]) < 0.2,
                "{keys}: {view:?}"
            );
        }
    }

    #[test]
    fn mistakes_are_refused_with_their_place() {
        for (keys, message) in [
            (
                "formula = 'burningshop'",
                ":3: there is no formula `burningshop`; did you mean `burning-ship`?",
            ),
            ("formula = 'sqr add'", "did you mean `[\"sqr add\"]`"),
            (
                "formula = [\n'sqr add',\n'sqr cube add']",
                ":5: line 2 of the formula, column 5: `cube` is not a step",
            ),
            ("formula = []", "formula has 0 lines"),
            ("power = 17", ":3: power is 17; it must be from 2 to 16"),
            ("formula = ['sqr add']\npower = 3", ":4: power needs a named formula"),
            ("julia = [1]", "a real and an imaginary part"),
            ("julia = [1, 40]", "from -3 to 3"),
            ("[[keyframe]]\ntime = 1\njulia = [1, 0]", ":5: a `julia` that moves needs a start"),
            ("stretch = 2", ":3: "),
            ("[landscape]\n[[keyframe]]\ntime = 1\nstretch = 2", ":4: a landscape's `stretch` cannot change"),
            ("[buddhabrot]\n[[keyframe]]\ntime = 1\nstretch = 2", ":4: a Buddhabrot cannot have a `stretch`"),
            ("power = 3\n[buddhabrot]", ":3: a Buddhabrot takes its formula from [buddhabrot]"),
        ] {
            let error = formula(keys).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
