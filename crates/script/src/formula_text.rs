//! A formula as a scene's keys, and as the words of a command line.

use std::f64::consts::LOG10_2;

use engine::{
    Formula,
    formula::{DEGREES, Line, MOST_LINES, NAMES},
};
use model::Decimal;

use crate::formula;

/// Its name and its power, unless only steps can say it.
pub fn formula_name(formula: &Formula) -> Option<(&'static str, u32)> {
    let power = formula.highest_degree();
    let is_named = |name: &&str| Formula::named(name, power).is_some_and(|it| it.lines() == formula.lines());
    NAMES.into_iter().find(is_named).map(|name| (name, power))
}

/// That of a Julia set. It has fewer places than its bits hold, so that it comes back as it was typed.
pub fn constant_of(formula: &Formula) -> Option<[Decimal; 2]> {
    let parts = formula.julia()?.each_ref();
    Some(parts.map(|it| Decimal::round(it, (f64::from(it.prec()) * LOG10_2) as usize - 2)))
}

/// The lines of `[fractal]` that choose it. The Mandelbrot set needs none.
pub fn formula_keys(formula: &Formula) -> String {
    let mut keys = Vec::new();
    match formula_name(formula) {
        Some((name, power)) => {
            keys.extend((name != NAMES[0]).then(|| format!("formula = \"{name}\"\n")));
            keys.extend((power != 2).then(|| format!("power = {power}\n")));
        }
        None => {
            let lines: Vec<String> = formula.lines().iter().map(|line| format!("\"{line}\"")).collect();
            keys.push(format!("formula = [{}]\n", lines.join(", ")));
        }
    }
    keys.extend(constant_of(formula).map(|[re, im]| format!("julia = [\"{re}\", \"{im}\"]\n")));
    keys.concat()
}

/// The same for a dive. Where a formula with folds leads to a place that `may_be_skewed`, they keep the way readable.
pub fn dive_keys(formula: &Formula, may_be_skewed: bool) -> String {
    formula_keys(formula)
        + if may_be_skewed && !formula.is_holomorphic() { "stretch = \"auto\"\n" } else { "" }
}

/// For a message.
pub fn formula_in_words(formula: &Formula) -> String {
    match formula_keys(formula).trim_end() {
        "" => "the Mandelbrot set".into(),
        keys => format!("`{}`", keys.replace('\n', "`, `")),
    }
}

/// What to say of a place that belongs to the formula `theirs`, in a scene of the formula `ours`.
pub fn formula_mismatch(theirs: &Formula, ours: &Formula) -> Option<String> {
    let [theirs, ours] = [theirs, ours].map(formula_in_words);
    (theirs != ours).then(|| format!("this place is one of {theirs}, but [fractal] has {ours}"))
}

/// From one name or from lines of steps, as `--formula` and `--power` give them.
pub fn formula_from_flags(typed: &[String], power: Option<u32>) -> Result<Formula, String> {
    let (least, most) = DEGREES.into_inner();
    if let Some(power) = power.filter(|power| !DEGREES.contains(power)) {
        return Err(format!("--power is {power}; it must be from {least} to {most}"));
    }
    let named = |name: &str| formula::named(name, power.unwrap_or(2));
    match typed {
        [] => named(NAMES[0]),
        [name] if !name.trim().contains(' ') || named(name).is_ok() => named(name),
        _ if power.is_some() => {
            Err("--power needs a named formula; lines of steps have their own degree".into())
        }
        _ => {
            let parse = |(line, number): (&String, usize)| {
                line.parse::<Line>().map_err(|error| format!("line {number} of --formula: {}", error.cause))
            };
            let lines: Vec<Line> = typed.iter().zip(1..).map(parse).collect::<Result<_, _>>()?;
            Formula::new(&lines)
                .ok_or_else(|| format!("--formula has {} lines; the most is {MOST_LINES}", lines.len()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read;

    #[test]
    fn a_formula_comes_back_as_the_keys_that_chose_it() {
        for keys in [
            "",
            "power = 5\n",
            "formula = \"celtic\"\npower = 3\njulia = [\"-0.8\", \"0.1560000000000000000000000000001\"]\n",
            "formula = [\"sqr add\", \"absy sqr rotf{-1.5} add\"]\n",
        ] {
            let scene = read(&format!("[[keyframe]]\n[fractal]\n{keys}")).unwrap();
            assert_eq!(formula_keys(&scene.fractal.formula), keys);
        }
    }
}
