//! The `[fractal]` table.

use base::error::Result;
use engine::Formula;
use model::{Decimal, Fractal, Iterations, Keyframe, Look, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{
    Overrides,
    field::Field,
    formula::{self, RawFormula},
    keyframe::{self, FractalSettings, RawKeyframe},
    source::Source,
};

type TypedConstant = Option<Field<Vec<Decimal>>>;

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "\"auto\"; a number belongs in a keyframe")]
enum AutomaticStretch {
    Auto,
}

/// What is computed.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [fractal] table")]
#[schemars(rename = "Fractal")]
pub struct RawFractal {
    /// A formula's name, or lines of steps such as ["absx absy sqr add"]. The default is "mandelbrot".
    formula: Option<Field<RawFormula>>,
    /// The power of a named formula. The default is 2.
    power: Option<Field<i64>>,
    /// The real and the imaginary part of a constant. With one, the picture is its Julia set.
    julia: TypedConstant,
    /// With "auto", the stretch undoes the skew of the place at each depth, wherever a keyframe does not give one.
    stretch: Option<AutomaticStretch>,
    /// The iteration limit. With "auto" (the default) it follows the depth.
    iterations: Option<Iterations>,
    /// Whether the imaginary axis points down, as in Kalles Fraktaler. The default is false.
    flip: Option<bool>,
}

impl RawFractal {
    /// `constants` are those of the keyframes, and the first one's replaces its own.
    pub fn starting_with(self, constants: &[TypedConstant]) -> Self {
        Self { julia: constants.first().cloned().flatten().or(self.julia), ..self }
    }

    pub fn settings(&self, source: &Source) -> Result<FractalSettings> {
        let formula = self.formula(self.julia.as_ref(), 0.0, source)?;
        Ok(FractalSettings { formula, flip: self.flip, has_automatic_stretch: self.stretch.is_some() })
    }

    /// For zooms up to `2^depth`.
    fn formula(&self, julia: Option<&Field<Vec<Decimal>>>, depth: f64, source: &Source) -> Result<Formula> {
        let formula = formula::resolve(self.formula.as_ref(), self.power.as_ref(), source)?;
        let Some(julia) = julia else { return Ok(formula) };
        source.at(julia.span(), formula::with_constant(&formula, julia, depth))
    }

    /// The `[shown]` table, as a keyframe on its own.
    pub fn shown(
        &self,
        raw: Field<RawKeyframe>,
        look: &Look<Value>,
        source: &mut Source,
    ) -> Result<Keyframe> {
        let julia = raw.julia.clone();
        let settings = FractalSettings { has_automatic_stretch: false, ..self.settings(source)? };
        let shown = keyframe::resolve_all(&[raw], look, &settings, &None, source)?.remove(0);
        let formula =
            self.formula(julia.as_ref().or(self.julia.as_ref()), shown.view.zoom.log2().max(0.0), source)?;
        Ok(Keyframe { formula, ..shown })
    }

    /// Also gives each keyframe its formula.
    pub fn resolve(
        self,
        overrides: &Overrides,
        keyframes: &mut [Keyframe],
        constants: &[TypedConstant],
        is_buddhabrot: bool,
        source: &Source,
    ) -> Result<Fractal> {
        let depth = keyframes.iter().map(|keyframe| keyframe.view.zoom.log2()).fold(0.0, f64::max);
        let formula = self.formula(self.julia.as_ref(), depth, source)?;
        let mut current = formula.clone();
        for (keyframe, constant) in keyframes.iter_mut().zip(constants) {
            match constant {
                Some(constant) if self.julia.is_none() => {
                    let cause = "a `julia` that moves needs a start; give one under [fractal] too";
                    return Err(source.error(constant.span(), cause));
                }
                Some(constant) => current = self.formula(Some(constant), depth, source)?,
                None => {}
            }
            keyframe.formula = current.clone();
        }
        if is_buddhabrot && !formula.is_mandelbrot() {
            let spans = [
                self.julia.map(|it| it.span()),
                self.power.map(|it| it.span()),
                self.formula.map(|it| it.span()),
            ];
            let span = spans.into_iter().flatten().next().unwrap_or_default();
            return Err(
                source.error(span, "a Buddhabrot takes its formula from [buddhabrot], not from [fractal]")
            );
        }
        Ok(Fractal {
            formula,
            iterations: overrides.iterations.or(self.iterations).unwrap_or(Iterations::Auto),
            flip: self.flip.unwrap_or(false),
            has_automatic_stretch: self.stretch.is_some(),
        })
    }
}
