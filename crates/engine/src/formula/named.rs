//! The formulas that have names. They agree with Kalles Fraktaler's of the same names.

use super::line::{
    DEGREES, Line,
    Step::{self, AbsX, AbsY, Multiply, NegY, Square},
};

/// Each with its steps before the power, and after it.
const FORMULAS: [(&str, &[Step], &[Step]); 10] = [
    ("mandelbrot", &[], &[]),
    ("burning-ship", &[AbsX, AbsY], &[]),
    ("tricorn", &[NegY], &[]),
    ("celtic", &[], &[AbsX]),
    ("buffalo", &[], &[AbsX, AbsY]),
    ("celtic-tricorn", &[NegY], &[AbsX]),
    ("perpendicular-mandelbrot", &[AbsX, NegY], &[]),
    ("perpendicular-burning-ship", &[AbsY, NegY], &[]),
    ("perpendicular-celtic", &[AbsX, NegY], &[AbsX]),
    ("perpendicular-buffalo", &[AbsY, NegY], &[AbsX]),
];

pub const NAMES: [&str; FORMULAS.len()] = {
    let mut names = [""; FORMULAS.len()];
    let mut at = 0;
    while at < names.len() {
        names[at] = FORMULAS[at].0;
        at += 1;
    }
    names
};

pub fn line(name: &str, power: u32) -> Option<Line> {
    let (_, before, after) = FORMULAS.iter().find(|known| known.0 == name && DEGREES.contains(&power))?;
    Line::new([&raised(before, power), *after].concat()).ok()
}

/// The steps `before`, and then those that raise their result to `power`, which is at least 1.
pub fn raised(before: &[Step], power: u32) -> Vec<Step> {
    let mut steps = before.to_vec();
    if !before.is_empty() && !power.is_power_of_two() {
        steps.push(Step::Store);
    }
    // Square and multiply, by the power's binary digits.
    for digit in (0..power.ilog2()).rev() {
        steps.push(Square);
        steps.extend((power >> digit & 1 == 1).then_some(Multiply));
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_has_every_power() {
        for (name, power) in NAMES.into_iter().flat_map(|name| DEGREES.map(move |power| (name, power))) {
            assert_eq!(line(name, power).unwrap().degree(), power);
        }
        assert_eq!(line("burning-ship", 3).unwrap().to_string(), "absx absy store sqr mul add");
        assert_eq!([line("mandelbrot", 1), line("mandelbrot", 17), line("ship", 2)], [None, None, None]);
    }
}
