//! The orbit and the minibrots of any formula, whose derivatives are real 2×2 matrices.
//!
//! Let `f` be the first line, of degree `d`; and at the period let `D = ∂z/∂c` and `∂z/∂z₁ = λ·O`, where `O` turns
//! or mirrors. Near a nucleus, one period takes `z` to `λ·O·f(z) + D·δc`. In units of `k = λ^(−1/(d−1))` that is
//! `O·f(w) + C`, where `δc = k·D⁻¹·C`. So `k·D⁻¹` holds the minibrot's size, turn and stretch. See Claude
//! Heiland-Allen, "At the helm of the Burning Ship" (2019).

use engine::{
    ComplexExp, Formula, Matrix, MatrixExp, Stretch,
    exact::{BigOrbit, Iterate},
    formula::{Angle, Jacobian, Line, Step},
};
use model::Zoom;
use num_complex::Complex64;
use rug::Float;

use crate::{
    complex::{BigComplex, log_length},
    minibrot::Minibrot,
    orbit::{CriticalOrbit, Returns},
    shape::Silhouette,
};

/// log₂ of how far from a nucleus it is probed, in sizes of its minibrot.
const PROBE_LOG_RADIUS: f64 = -10.0;
/// How much `ln λ` may change across one size. It is about 0 for a minibrot, and from 0.5 on for a disc.
const MOST_BEND: f64 = 0.25;

pub struct GeneralOrbit<'a> {
    lines: &'a [Line],
    exact: BigOrbit,
    operands: Vec<ComplexExp>,
    steps: usize,
    z: ComplexExp,
    dz_dc: MatrixExp,
    dz_dz: MatrixExp,
    log_dz_dz: f64,
}

impl<'a> GeneralOrbit<'a> {
    pub fn new(formula: &'a Formula, c: &BigComplex) -> Self {
        let lines = formula.lines();
        let mut operands = Vec::new();
        let mut exact = BigOrbit::new(formula, [&c.re, &c.im], c.bits());
        let z = exact.iterate(&lines[0], &mut operands);
        Self {
            lines,
            exact,
            operands,
            steps: 1,
            z,
            dz_dc: MatrixExp::ONE,
            dz_dz: MatrixExp::ONE,
            log_dz_dz: 0.0,
        }
    }

    fn offset(&self) -> (Complex64, i32) {
        (self.dz_dc.mantissa.inverse() * self.z.mantissa, self.z.exponent - self.dz_dc.exponent)
    }
}

fn log_gain(matrix: MatrixExp) -> f64 {
    matrix.mantissa.determinant().abs().log2() / 2.0 + f64::from(matrix.exponent)
}

impl CriticalOrbit for GeneralOrbit<'_> {
    fn advance(&mut self) {
        let line = &self.lines[self.steps % self.lines.len()];
        self.operands.clear();
        self.z = self.exact.iterate(line, &mut self.operands);
        let jacobian = Jacobian::of(line, &self.operands).matrix;
        self.dz_dc = jacobian * self.dz_dc + MatrixExp::ONE;
        self.dz_dz = jacobian * self.dz_dz;
        self.log_dz_dz += log_gain(jacobian);
        self.steps += 1;
    }

    fn log_magnitude(&self) -> f64 {
        log_length((self.z.mantissa, self.z.exponent), Stretch::NONE)
    }

    fn log_dz_dz(&self) -> f64 {
        self.log_dz_dz
    }

    fn log_dz_dc(&self) -> f64 {
        log_gain(self.dz_dc)
    }

    fn log_distance(&self, stretch: Stretch) -> f64 {
        log_length(self.offset(), stretch)
    }

    fn newton_step(&self) -> BigComplex {
        let (mantissa, exponent) = self.offset();
        let [re, im] = [mantissa.re, mantissa.im].map(|part| Float::with_val(53, part) << exponent);
        BigComplex::new(53, &re, &im)
    }
}

/// None for a disc on some larger component, for a shorter period, and for more skew than a view can undo.
pub fn measure(formula: &Formula, nucleus: BigComplex, period: u64) -> Option<Minibrot> {
    let cycle = |c: &BigComplex| {
        let mut orbit = GeneralOrbit::new(formula, c);
        let mut returns = Returns::default();
        let is_shorter = (1..period).any(|_| {
            let magnitude = orbit.log_magnitude();
            orbit.advance();
            magnitude > 64.0 || returns.is_back(magnitude, orbit.log_dz_dz)
        });
        (!is_shorter).then_some(orbit)
    };
    if period == 1 {
        let shape = Silhouette::Other { formula: formula.clone(), upright: Matrix::IDENTITY };
        return Some(Minibrot::new(nucleus, period, Zoom::from_log2(0.0), 0.0, Stretch::NONE, shape));
    }
    let middle = cycle(&nucleus)?;
    let first = minibrot(formula, &nucleus, &middle)?;
    // A fold may run right through the nucleus, as along the Burning Ship's needle. Then each side has a stretch of
    // its own, and the one with the least is the likeness of the whole set.
    let probe = |degrees: f64| {
        let orbit =
            cycle(&first.point(Complex64::from_polar(PROBE_LOG_RADIUS.exp2(), degrees.to_radians())))?;
        let bend =
            (orbit.log_dz_dz - middle.log_dz_dz).abs() * std::f64::consts::LN_2 / PROBE_LOG_RADIUS.exp2();
        minibrot(formula, &nucleus, &orbit).filter(|_| bend < MOST_BEND)
    };
    let sides: Vec<Minibrot> = [270.0, 30.0, 150.0].into_iter().map(probe).collect::<Option<_>>()?;
    let is_plainer = |a: &Minibrot, b: &Minibrot| a.stretch.factor < 0.99 * b.stretch.factor;
    let best = sides.into_iter().fold(first, |best, side| if is_plainer(&side, &best) { side } else { best });
    Some(best).filter(|best| best.stretch.factor < Stretch::MOST)
}

/// As the derivatives at the end of `orbit` have it.
fn minibrot(formula: &Formula, nucleus: &BigComplex, orbit: &GeneralOrbit) -> Option<Minibrot> {
    let line = &formula.lines()[0];
    let dz_dz = orbit.dz_dz.mantissa;
    let depth = orbit.log_dz_dz / f64::from(line.degree() - 1) + orbit.log_dz_dc();
    let is_mirrored = dz_dz.determinant() < 0.0;
    let turn = dz_dz.x.arg();
    if !(depth + turn).is_finite() {
        return None;
    }
    let inverse = orbit.dz_dc.mantissa.inverse();
    let mut upright = upright(line, turn, is_mirrored);
    if (inverse * upright).determinant() < 0.0 {
        // No keyframe mirrors. A set that is not its own mirror image at least keeps its top up.
        let sign = if formula.is_symmetric() { 1.0 } else { -1.0 };
        upright = upright * Matrix::diagonal(sign, -sign);
    }
    let mut steps = line.steps().to_vec();
    steps.extend(is_mirrored.then_some(Step::NegY));
    steps.push(Step::Rotate(Angle::new(turn.to_degrees())));
    let shape =
        Silhouette::Other { formula: Formula::new(&[Line::new(steps).unwrap_or(line.clone())])?, upright };
    let view = inverse * upright;
    let zoom = Zoom::from_log2(depth);
    let stretch = Stretch::of(view);
    Some(Minibrot::new(nucleus.clone(), orbit.steps as u64, zoom, view.turn(), stretch, shape))
}

/// The change of coordinates in which `O·f(w) + C` is most like `f(w) + C`. `O` mirrors if asked, and then turns.
fn upright(line: &Line, turn: f64, is_mirrored: bool) -> Matrix {
    let sign = if is_mirrored { -1.0 } else { 1.0 };
    if line.steps().iter().any(|step| matches!(step, Step::AbsX | Step::AbsY)) {
        // The folds are fixed in the plane. This leaves `f(O·w) + C`.
        return Matrix::from(Complex64::cis(turn)) * Matrix::diagonal(1.0, sign);
    }
    // `f(w)` is `f(1)` times a power of `w` or of `w̄`, so a turn of the coordinates takes up that of `O`.
    let one = Float::with_val(53, 1);
    let zero = Float::new(53);
    let mut operands = Vec::new();
    let power =
        Formula::new(std::slice::from_ref(line)).unwrap_or_default().with_julia(zero.clone(), zero.clone());
    let own_turn = BigOrbit::new(&power, [&one, &zero], 53).iterate(line, &mut operands).mantissa.arg();
    let winding = sign
        * Jacobian::of(line, &operands).matrix.mantissa.determinant().signum()
        * f64::from(line.degree());
    Complex64::cis((own_turn - turn - sign * own_turn) / (winding - 1.0)).into()
}
