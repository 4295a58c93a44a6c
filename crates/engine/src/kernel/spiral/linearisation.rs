//! The series `ψ` that turns `u ← λu + u²` into `x ← λx`: `ψ(λx) = λψ(x) + ψ(x)²` (Kœnigs 1884, Poincaré 1890).

use fearless_simd::{f64x8, mask64x8, prelude::*};
use num_complex::Complex64;

use crate::lanes::Lanes;

/// The terms after which the radius is first estimated. With no more, they cannot overflow.
const FIRST_TERMS: usize = 16;
const NEWTON_ROUNDS: usize = 8;

/// One series for each lane, scaled so that it holds for `|x| ≤ 1`.
pub struct Linearisation<S: Simd> {
    multiplier: Lanes<S>,
    /// Those of `x⁰`, `x¹` and so on.
    coefficients: Vec<Lanes<S>>,
    tolerance: f64,
}

impl<S: Simd> Linearisation<S> {
    /// An orbit `ψ(λⁿx)` then misses the true iteration by at most `tolerance` in each step.
    #[inline(always)]
    pub fn new(simd: S, multiplier: Lanes<S>, terms: usize, tolerance: f64) -> Self {
        let coefficients = vec![Lanes::zero(simd), Lanes::splat(simd, Complex64::ONE)];
        let mut series = Self { multiplier, coefficients, tolerance };
        let mut power = multiplier;
        for halvings in (0..=(terms / FIRST_TERMS).ilog2()).rev() {
            for order in series.coefficients.len()..=terms >> halvings {
                let (low, high) = series.coefficients.split_at(order.div_ceil(2));
                let mut square = convolution(simd, &low[1..], &high[1 - order % 2..]).scale(2.0);
                if order % 2 == 0 {
                    square = high[0].square_add(square);
                }
                power = power.mul(multiplier);
                series.coefficients.push(square.div(power.sub(multiplier)));
            }
            // The residue falls at least as this root supposes, but may rise faster. So the last round only shrinks.
            for most in [f64::INFINITY, 1.0] {
                let root = 1.0 / series.coefficients.len() as f64;
                let mut factors = series.residue(simd).to_array();
                for factor in &mut factors {
                    *factor = libm::pow(tolerance / *factor, root).min(most);
                }
                series.rescale(f64x8::simd_from(simd, factors));
            }
        }
        series
    }

    /// A bound on the terms of `ψ²` that the series leaves out.
    #[inline(always)]
    fn residue(&self, simd: S) -> f64x8<S> {
        let mut sum = f64x8::splat(simd, 0.0);
        let mut last_terms = f64x8::splat(simd, 0.0);
        for (low, high) in self.coefficients[1..].iter().zip(self.coefficients.iter().rev()) {
            last_terms += high.abs();
            sum = low.abs().mul_add(last_terms, sum);
        }
        sum
    }

    #[inline(always)]
    fn rescale(&mut self, factor: f64x8<S>) {
        let mut power = factor;
        for coefficient in &mut self.coefficients[1..] {
            *coefficient = coefficient.scale(power);
            power *= factor;
        }
    }

    /// `ψ′(0)`.
    #[inline(always)]
    pub fn radius(&self) -> f64x8<S> {
        self.coefficients[1].re
    }

    /// `ψ(x)` and `ψ′(x)`.
    #[inline(always)]
    pub fn at(&self, simd: S, x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let (mut value, mut derivative) = (Lanes::zero(simd), Lanes::zero(simd));
        for &coefficient in self.coefficients.iter().rev() {
            (value, derivative) = (value.mul_add(x, coefficient), derivative.mul_add(x, value));
        }
        (value, derivative)
    }

    /// Solves `ψ(x) = u` from a guess, and tells the lanes in which that worked.
    #[inline(always)]
    pub fn invert(&self, simd: S, u: Lanes<S>, mut x: Lanes<S>) -> (Lanes<S>, mask64x8<S>) {
        let mut solved = mask64x8::from_bitmask(simd, 0);
        for _ in 0..NEWTON_ROUNDS {
            let (value, derivative) = self.at(simd, x);
            x = x.sub(value.sub(u).div(derivative));
            let inside = x.norm_sqr().simd_lt(1.0);
            solved = inside & value.sub(u).extent().simd_lt(self.tolerance);
            if (solved | !inside).all_true() {
                break;
            }
        }
        (x, solved)
    }

    /// The series of `∂ψ/∂λ`.
    #[inline(always)]
    pub fn by_multiplier(&self, simd: S) -> Self {
        let mut coefficients = vec![Lanes::zero(simd); 2];
        let mut power = self.multiplier;
        for order in 2..self.coefficients.len() {
            let of_square = convolution(simd, &coefficients[1..], &self.coefficients[1..order]).scale(2.0);
            let of_divisor = power.scale_add(order as f64, Lanes::splat(simd, -Complex64::ONE));
            power = power.mul(self.multiplier);
            let numerator = of_square.sub(self.coefficients[order].mul(of_divisor));
            coefficients.push(numerator.div(power.sub(self.multiplier)));
        }
        Self { coefficients, ..*self }
    }
}

/// The sum of the products of one list with the other, reversed.
#[inline(always)]
fn convolution<S: Simd>(simd: S, rising: &[Lanes<S>], falling: &[Lanes<S>]) -> Lanes<S> {
    // A sum for each of the four real products hides their latency.
    let (mut by_re, mut by_im) = (Lanes::zero(simd), Lanes::zero(simd));
    for (a, b) in rising.iter().zip(falling.iter().rev()) {
        (by_re, by_im) = (b.scale_add(a.re, by_re), b.scale_add(a.im, by_im));
    }
    Lanes { re: by_re.re - by_im.im, im: by_re.im + by_im.re }
}
