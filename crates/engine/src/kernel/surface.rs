//! The fit for a formula that is not holomorphic: a polynomial in a cell's two real coordinates.
//!
//! The probes are the 4 × 4 Chebyshev points of the cell's rectangle, which reaches half a step past its samples. The
//! cubic terms vouch for the others. A fold that crosses the rectangle parts its corners, and so shows in them too.

use fearless_simd::Simd;
use num_complex::Complex64;

use super::{
    dual::Dual,
    layout::Layout,
    probes::{PROBES, TOLERANCE},
};
use crate::{cell::Cell, lanes::Lanes, matrix::Matrix};

const NODES: [f64; 4] = [-1.0, -0.5, 0.5, 1.0];
/// The most by which the higher terms may change the derivative within the cell, as a share of it.
const BENDING: f64 = 0.5;

/// A cell, with coordinates `u + i·v` that are ±1 on its edges.
#[derive(Debug, Clone, Copy)]
pub struct Rectangle {
    centre: Complex64,
    /// From the coordinates to the position.
    axes: Matrix,
    /// Half its width and height, in samples.
    half: Complex64,
}

impl Rectangle {
    pub fn new(layout: &Layout, cell: Cell) -> Self {
        let half = Complex64::new(cell.width as f64, cell.height as f64) / 2.0;
        let axes = Matrix { x: layout.shape.x * half.re, y: layout.shape.y * half.im };
        Self { centre: layout.disc(cell).centre, axes, half }
    }

    pub fn probes(&self) -> [Complex64; PROBES] {
        std::array::from_fn(|k| self.centre + self.axes * Complex64::new(NODES[k % 4], NODES[k / 4]))
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Surface {
    centre: Complex64,
    to_coordinates: Matrix,
    /// Entry `[i][j]` multiplies `uⁱ·vʲ`.
    coefficients: [[Complex64; 3]; 3],
}

/// The Chebyshev coefficients of the cubic that has these values at the nodes.
#[inline]
fn chebyshev([a, b, c, d]: [Complex64; 4]) -> [Complex64; 4] {
    let outer = d + a;
    let inner = c + b;
    let wide = d - a;
    let narrow = c - b;
    [outer + inner * 2.0, (wide + narrow) * 2.0, (outer - inner) * 2.0, wide - narrow * 2.0]
        .map(|sum| sum * (1.0 / 6.0))
}

fn powers([constant, linear, square, _]: [Complex64; 4]) -> [Complex64; 3] {
    [constant - square, linear, square * 2.0]
}

impl Surface {
    /// The fit, if it holds, and the least distance between the values of neighbouring samples.
    #[inline(never)]
    pub fn through(rectangle: &Rectangle, probes: &[Complex64; PROBES]) -> Option<(Self, f64)> {
        // The constant part is taken out first, lest its rounding errors spread over the small terms.
        let rows: [_; 4] =
            std::array::from_fn(|v| chebyshev(std::array::from_fn(|u| probes[4 * v + u] - probes[0])));
        let terms: [_; 4] = std::array::from_fn(|i| chebyshev(rows.map(|row| row[i])));
        // A cell's image may be very oblong, so each term is judged by how far it would move a sample.
        let linear = Matrix { x: terms[1][0], y: terms[0][1] };
        let half = rectangle.half;
        let back = linear.inverse();
        let mut bending = 0.0;
        let mut error = 0.0;
        for (i, j) in (0..PROBES).map(|k| (k / 4, k % 4)).filter(|(i, j)| i + j > 1) {
            let shift = back * terms[i][j];
            if i.max(j) < 3 {
                bending += (i * i + j * j) as f64 * shift.l1_norm();
            } else {
                error += shift.re.abs() * half.re + shift.im.abs() * half.im;
            }
        }
        (bending < BENDING && error < 2.0 * TOLERANCE).then(|| {
            let rows = terms.map(powers);
            let columns: [_; 3] = std::array::from_fn(|j| powers(rows.map(|row| row[j])));
            let mut coefficients: [[_; 3]; 3] = std::array::from_fn(|i| columns.map(|column| column[i]));
            coefficients[0][0] += probes[0];
            let by_sample = Matrix { x: linear.x / half.re, y: linear.y / half.im };
            let least =
                by_sample.determinant().abs() / (by_sample.x.norm_sqr() + by_sample.y.norm_sqr()).sqrt();
            (Self { centre: rectangle.centre, to_coordinates: rectangle.axes.inverse(), coefficients }, least)
        })
    }

    /// The value at some positions.
    #[inline(always)]
    pub fn evaluate<S: Simd, const D: usize>(&self, simd: S, positions: Lanes<S>) -> Dual<S, D> {
        let zero = Lanes::zero(simd);
        let Lanes { re: u, im: v } =
            positions.sub(Lanes::splat(simd, self.centre)).transform_add(self.to_coordinates, zero);
        let [mut value, mut by_u, mut by_v] = [zero; 3];
        for &[constant, linear, square] in self.coefficients.iter().rev() {
            let square = Lanes::splat(simd, square);
            let slope = square.scale_add(v, Lanes::splat(simd, linear));
            by_u = by_u.scale_add(u, value);
            by_v = by_v.scale_add(u, square.scale_add(v, slope));
            value = value.scale_add(u, slope.scale_add(v, Lanes::splat(simd, constant)));
        }
        let mut dual = Dual::constant(simd, value);
        for (dz, axis) in dual.dz.iter_mut().zip([self.to_coordinates.x, self.to_coordinates.y]) {
            *dz = by_u.scale_add(axis.re, by_v.scale(axis.im));
        }
        dual
    }
}
