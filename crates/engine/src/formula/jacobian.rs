//! The derivative of a line at a point.

use super::line::{Line, Step};
use crate::{
    float_exp::{ComplexExp, MatrixExp},
    matrix::Matrix,
};

pub struct Jacobian {
    pub matrix: MatrixExp,
    /// `log₂` of how far the input may move before it crosses a fold.
    pub fold_distance: f64,
}

impl Jacobian {
    /// At the point where the steps meet these [operands](Step::operands).
    pub fn of(line: &Line, mut operands: &[ComplexExp]) -> Self {
        let mut matrix = MatrixExp::ONE;
        let mut stored = MatrixExp::ONE;
        let mut fold_distance = f64::INFINITY;
        let fixed = |matrix| MatrixExp::new(matrix, 0);
        for &step in line.steps() {
            matrix = match step {
                Step::Square => MatrixExp::from(operands[0].doubled()) * matrix,
                Step::Multiply => {
                    MatrixExp::from(operands[0]) * stored + MatrixExp::from(operands[1]) * matrix
                }
                Step::Store => {
                    stored = matrix;
                    matrix
                }
                Step::AbsX | Step::AbsY => {
                    fold_distance = fold_distance.min(operands[0].size() - matrix.size());
                    let sign = operands[0].mantissa.re.signum();
                    let (x, y) = if step == Step::AbsX { (sign, 1.0) } else { (1.0, sign) };
                    fixed(Matrix::diagonal(x, y)) * matrix
                }
                Step::NegX => fixed(Matrix::diagonal(-1.0, 1.0)) * matrix,
                Step::NegY => fixed(Matrix::diagonal(1.0, -1.0)) * matrix,
                Step::Rotate(angle) => fixed(angle.turn.into()) * matrix,
            };
            operands = &operands[step.operands()..];
        }
        Self { matrix, fold_distance }
    }
}
