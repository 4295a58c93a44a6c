//! What XaoS shows at one moment.

use engine::Formula;
use model::{Decimal, Place};
use rug::Float;

use super::command::Command;
use crate::import::{framing, steps::julia_set};

/// Its formulas that can be drawn, each with our name and the power.
const FORMULAS: [(&str, &str, u32); 7] = [
    ("mandel", "mandelbrot", 2),
    ("mandel3", "mandelbrot", 3),
    ("mandel4", "mandelbrot", 4),
    ("mandel5", "mandelbrot", 5),
    ("mandel6", "mandelbrot", 6),
    ("mandel9", "mandelbrot", 9),
    ("mbar", "tricorn", 2),
];
/// A view gives a width and a height that must both fit. This is the shape that they are fitted to.
const ASPECT: f64 = 16.0 / 9.0;

#[derive(Clone, PartialEq)]
pub struct XaosState {
    formula: String,
    is_julia: bool,
    seed: [Decimal; 2],
    is_perturbed: bool,
    is_other_plane: bool,
    centre: [Decimal; 2],
    height: f64,
    angle: f64,
}

impl Default for XaosState {
    fn default() -> Self {
        Self::of_formula("mandel".into())
    }
}

impl XaosState {
    fn of_formula(formula: String) -> Self {
        let Place { re, im: zero, .. } = Place::whole_set();
        Self {
            centre: [if formula == "mandel" { re } else { zero.clone() }, zero.clone()],
            height: if formula == "mbar" { 3.5 } else { 2.5 },
            formula,
            is_julia: false,
            seed: [zero.clone(), zero],
            is_perturbed: false,
            is_other_plane: false,
            angle: 0.0,
        }
    }

    /// Whether the command is one that changes the state. A morph gives the state at its end.
    pub fn apply(&mut self, command: &Command) -> Result<bool, String> {
        match command.name.as_str() {
            "initstate" => *self = Self::default(),
            "formula" => {
                *self = Self { is_other_plane: self.is_other_plane, ..Self::of_formula(command.symbol()?) }
            }
            "julia" => self.is_julia = command.is_on(),
            "juliaseed" | "morphjulia" => self.seed = command.point()?,
            "perturbation" => self.is_perturbed = [command.number(0)?, command.number(1)?] != [0.0; 2],
            "plane" => self.is_other_plane = command.number(0)? != 0.0,
            "angle" | "morphangle" => self.angle = command.number(0)?,
            "moveview" => self.centre = command.point()?,
            "view" | "morphview" | "animateview" => {
                (self.centre, self.height) =
                    (command.point()?, command.number(3)?.max(command.number(2)? / ASPECT));
                self.formula().map_or(Ok(()), |_| self.place().map(drop))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether a flight can lead from one to the other.
    pub fn has_formula_of(&self, other: &Self) -> bool {
        (&self.formula, self.is_julia) == (&other.formula, other.is_julia)
    }

    pub fn formula(&self) -> Result<Formula, String> {
        let known = FORMULAS.iter().find(|known| known.0 == self.formula);
        let formula = known.and_then(|&(_, name, power)| Formula::named(name, power));
        let formula = formula.ok_or_else(|| format!("the formula `{}` cannot be drawn", self.formula))?;
        if self.is_other_plane {
            Err("another plane than the usual one (plane) cannot be drawn".into())
        } else if self.is_julia {
            julia_set(&formula, &self.seed).ok_or("the constant (juliaseed) is too large".into())
        } else if self.is_perturbed {
            Err("another start of the orbits (perturbation) cannot be drawn".into())
        } else {
            Ok(formula)
        }
    }

    pub fn julia_constant(&self) -> Option<&[Decimal; 2]> {
        self.is_julia.then_some(&self.seed)
    }

    /// Its top row has the least imaginary part, so this is for `flip = true`.
    pub fn place(&self) -> Result<Place, String> {
        let [re, im] = self.centre.clone();
        let zoom = framing::zoom(2 - Float::with_val(80, self.height).log2())?;
        let place = Place { re, im, zoom, rotation: 0.0 - self.angle, ..Place::whole_set() };
        place.view().map_err(|(_, cause)| cause)?;
        Ok(place)
    }
}
