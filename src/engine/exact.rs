//! Plain iteration in arbitrary precision. It shares no shortcut with the kernels, and so can judge them.

use num_complex::Complex64;
use rug::{Assign, Float};

use super::field::ESCAPE_NORM_SQR;
use super::grid::Grid;
use super::wide::Wide;

/// How a sample escaped.
#[derive(Debug, Clone, Copy)]
pub struct Escape {
    pub count: f64,
    pub end: Complex64,
    /// As in [`super::Detail`].
    pub outward: Complex64,
}

impl Escape {
    /// For an orbit that first passed the escape radius at step `steps`, with this derivative by the grid's `x`.
    pub fn new(steps: u64, end: Complex64, slope: Wide) -> Self {
        let count = steps as f64 - end.norm().log2().log2();
        Self { count, end, outward: Wide::new(end * end.norm().ln(), 0).ratio_to(slope) }
    }

    /// By how many steps of the grid the sample would have to move for `count` to be its count.
    /// Counts within 0.002 are alike to the eye, and to `f64` after 2³¹ steps.
    pub fn shift_to_explain(&self, count: f64) -> f64 {
        ((count - self.count).abs() - 0.002).max(0.0) * self.outward.norm() * std::f64::consts::LN_2
    }
}

/// Iterates sample `(x, y)` of a grid.
pub fn iterate(grid: &Grid, x: usize, y: usize, limit: u64) -> Option<Escape> {
    let (c_re, c_im) = grid.point(x as f64, y as f64);
    let [mut re, mut im, mut re_squared, mut im_squared] =
        [0; 4].map(|zero| Float::with_val(c_re.prec(), zero));
    let (mut z, mut slope) = (Wide::ZERO, Wide::ZERO);
    for steps in 1..=limit {
        slope = z.doubled() * slope + grid.step;
        im *= &re;
        im <<= 1;
        im += &c_im;
        re.assign(&re_squared - &im_squared);
        re += &c_re;
        re_squared.assign(re.square_ref());
        im_squared.assign(im.square_ref());
        z = Wide::from_floats(&re, &im);
        if z.in_units_of(0).norm_sqr() >= ESCAPE_NORM_SQR {
            return Some(Escape::new(steps, z.in_units_of(0), slope));
        }
    }
    None
}
