//! Linear least squares, by the modified Gram–Schmidt method.

use num_complex::Complex64;

/// A matrix as the product of orthogonal columns and a triangle with ones on its diagonal.
pub struct LeastSquares {
    /// Each with its squared length.
    columns: Vec<(Vec<Complex64>, f64)>,
    /// For each column, its shares of those before.
    triangle: Vec<Vec<Complex64>>,
}

impl LeastSquares {
    pub fn new(columns: impl Iterator<Item = Vec<Complex64>>) -> Self {
        let mut factors = Self { columns: Vec::new(), triangle: Vec::new() };
        for mut column in columns {
            factors.triangle.push(factors.project(&mut column));
            let length = column.iter().map(Complex64::norm_sqr).sum();
            factors.columns.push((column, length));
        }
        factors
    }

    /// Takes each column's share out of `vector`, and returns the shares.
    fn project(&self, vector: &mut [Complex64]) -> Vec<Complex64> {
        let share = |(column, length): &(Vec<Complex64>, f64)| {
            let share = column.iter().zip(&*vector).map(|(a, b)| a.conj() * b).sum::<Complex64>() / length;
            vector.iter_mut().zip(column).for_each(|(rest, part)| *rest -= share * part);
            share
        };
        self.columns.iter().map(share).collect()
    }

    /// The weights with which the sum of the matrix's columns comes nearest to `target`.
    pub fn solve(&self, mut target: Vec<Complex64>) -> Vec<Complex64> {
        let mut weights = self.project(&mut target);
        for (k, shares) in self.triangle.iter().enumerate().rev() {
            let own = weights[k];
            weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight -= own * share);
        }
        weights
    }
}
