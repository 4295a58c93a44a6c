//! The Buddhabrot as it is defined, with no short cut: whole quaternions, one orbit at a time, shared atomic
//! counters. The tests and the benchmark hold the fast trace against it.

use std::{
    ops::{Add, Mul},
    sync::atomic::{AtomicU32, Ordering::Relaxed},
};

use model::{Formula, Orbits};
use rayon::prelude::*;

use super::trace::Trace;

#[derive(Clone, Copy)]
struct Quaternion([f64; 4]);

impl Add for Quaternion {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] + other.0[part]))
    }
}

impl Mul for Quaternion {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let [a, b, c, d] = self.0;
        let [e, f, g, h] = other.0;
        Self([
            a * e - b * f - c * g - d * h,
            a * f + b * e + c * h - d * g,
            a * g - b * h + c * e + d * f,
            a * h + b * g - c * f + d * e,
        ])
    }
}

impl Quaternion {
    /// For `a + v`, `function` takes `a` and `|v|`, and gives the real part and the part along `v`.
    fn map(self, function: impl Fn(f64, f64) -> (f64, f64)) -> Self {
        let [a, i, j, k] = self.0;
        let length = (i * i + j * j + k * k).sqrt();
        let (real, along) = function(a, length);
        let scale = if length > 0.0 { along / length } else { 0.0 };
        Self([real, i * scale, j * scale, k * scale])
    }

    fn next(self, formula: Formula, c: Self) -> Self {
        let cos = |a: f64, v: f64| (a.cos() * v.cosh(), -a.sin() * v.sinh());
        match formula {
            Formula::Square => self * self + c,
            Formula::Cube => self * self * self + c,
            Formula::Exp => self.map(|a, v| (a.exp() * v.cos(), a.exp() * v.sin())) + c,
            Formula::Cos => self.map(cos) + c,
            Formula::CosOfSum => (self + c).map(cos),
        }
    }
}

impl Trace<'_> {
    /// Every pixel's red, green and blue counts, in row order.
    pub fn count_plainly(&self) -> Vec<[u32; 3]> {
        let counters: Vec<[AtomicU32; 3]> =
            (0..self.viewport.width * self.viewport.height).map(|_| Default::default()).collect();
        self.starts.rows.par_iter().for_each(|row| {
            let mut orbit = Vec::new();
            for i in [row.i, -row.i] {
                for index in 0..row.count {
                    let real = index as f64 * row.spacing + row.first;
                    self.mark_orbit(
                        Quaternion([real, i, self.slice[0], self.slice[1]]),
                        &mut orbit,
                        &counters,
                    );
                }
            }
        });
        counters.into_iter().map(|pixel| pixel.map(AtomicU32::into_inner)).collect()
    }

    fn mark_orbit(&self, c: Quaternion, orbit: &mut Vec<[f64; 2]>, counters: &[[AtomicU32; 3]]) {
        let rules = self.rules;
        let onto = self.viewport;
        let mut q = Quaternion([0.0; 4]);
        let mut escape = None;
        orbit.clear();
        for iteration in 1..=rules.highest_limit() {
            q = q.next(rules.formula, c);
            if q.0.iter().map(|part| part * part).sum::<f64>() <= rules.bound() {
                orbit.push([q.0[0], q.0[1]]);
            } else {
                escape = Some(iteration);
                break;
            }
        }
        if rules.orbits == Orbits::Escaping && escape.is_none() {
            return;
        }
        for (iteration, [real, i]) in (1..).zip(orbit.iter()).skip(rules.skip as usize) {
            let [column, row] = [onto.across, onto.down].map(|axis| real * axis[0] + i * axis[1] + axis[2]);
            if (0.0..onto.width as f64).contains(&column) && (0.0..onto.height as f64).contains(&row) {
                let length = escape.filter(|_| rules.orbits == Orbits::Escaping).unwrap_or(iteration);
                let pixel = &counters[row as usize * onto.width + column as usize];
                for (counter, _) in pixel.iter().zip(rules.limits).filter(|&(_, limit)| length <= limit) {
                    counter.fetch_add(1, Relaxed);
                }
            }
        }
    }
}
