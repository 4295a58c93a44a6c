//! Runs of `z² + c` from index 1 that keep the higher powers of `w`. A BLA step ends where `w` is a ten-millionth of `Z`,
//! and the true iterations from there to the next rebase are most of a deep sample's work. A *leap* ends at a tenth.
//!
//! With `A` and `B` of the BLA step over the same run, it is `w ← A·w·s + B·δc`, where `s` is a power series in `w` that
//! starts with 1. An iteration adds `s²·A·w / 2Z` to `s`.

use num_complex::Complex64;

use super::{
    bla::BlaStep,
    points::{Ending, Points},
    table::Table,
};
use crate::float_exp::{power_of_two, rough_log2};

/// Of a series, with the 1.
pub const TERMS: usize = 8;
/// Of the iterations that change the series, which in a valley all do. Past them, BLA serves.
const MOST_STEPS: usize = 1 << 16;
/// While `w / 2Z` stays below this power of two, the series does not change.
const LINEAR: f32 = -48.0;
/// A term that shrinks by this power of two is nothing beside those that the same iteration adds. With more, it would underflow.
const NEGLIGIBLE: i32 = -200;

#[derive(Debug, Clone, Copy)]
pub struct Leap {
    pub linear: BlaStep<Complex64>,
    /// The terms are those of `w` in units of this power of two.
    pub unit: i32,
    pub terms: [Complex64; TERMS],
    /// `log₂` of a `|w|` at which no term is above 1.
    radius: f32,
}

/// Ever longer, and so with ever smaller radii: the longest for each power of two.
#[derive(Debug, Default)]
pub struct Leaps(Vec<Leap>);

impl Leap {
    /// Over no iteration.
    fn empty() -> Self {
        let terms = std::array::from_fn(|power| if power == 0 { Complex64::ONE } else { Complex64::ZERO });
        Self { linear: BlaStep::EMPTY, unit: 2, terms, radius: 2.0 }
    }

    /// With one more `step`, from the point at which it ends.
    fn then(self, points: &Points, step: BlaStep<Complex64>) -> Self {
        let linear = self.linear.then(step);
        let unit = self.unit.min(linear.radius.floor() as i32);
        let mut old = self.terms;
        for (term, power) in old.iter_mut().zip(0..) {
            *term *= power_of_two((unit - self.unit).saturating_mul(power).max(NEGLIGIBLE));
        }
        let doubled = points.at(self.end()).doubled();
        let factor = self.linear.a.in_units_of(doubled.exponent - unit) / doubled.mantissa;
        let mut terms = old;
        let mut radius = self.radius.min(linear.radius);
        for power in 1..TERMS {
            terms[power] += factor * (0..power).map(|k| old[k] * old[power - 1 - k]).sum::<Complex64>();
            let size = 0.5 * rough_log2(terms[power].norm_sqr()) / power as f64;
            radius = radius.min(unit as f32 - size as f32);
        }
        Self { linear, unit, terms, radius }
    }

    /// The index at which it ends.
    #[inline]
    fn end(&self) -> usize {
        1 + self.linear.steps as usize
    }
}

impl Leaps {
    pub fn new(points: &Points, table: &Table<Complex64>) -> Self {
        let mut all = Vec::new();
        let mut leap = Leap::empty();
        let mut steps = 0;
        for &run in table.shortest() {
            let linear = leap.linear.then(run);
            if leap.radius + leap.linear.a.size() as f32 - run.radius < LINEAR {
                leap.linear = linear;
                continue;
            }
            while leap.linear.steps < linear.steps {
                let square = || BlaStep::of_square(points.at(leap.end()));
                let next =
                    leap.then(points, table.repeat_at(points, leap.end()).copied().unwrap_or_else(square));
                if next.radius.floor() < leap.radius.floor() {
                    all.push(leap);
                }
                (leap, steps) = (next, steps + 1);
            }
            if steps >= MOST_STEPS {
                return Self(all);
            }
        }
        all.extend((points.ending != Ending::Cut).then_some(leap));
        Self(all)
    }

    /// The longest that does not pass an index, and errs by less than `2^epsilon` of `w`. All sizes are logarithms.
    #[inline]
    pub fn longest(&self, end: usize, w: f32, c: f32, epsilon: f32) -> Option<&Leap> {
        let (w, c) = (w - epsilon / TERMS as f32, c - epsilon);
        let serves = |leap: &Leap| leap.end() <= end && w < leap.radius && c < leap.linear.c_radius;
        self.0[..self.0.partition_point(serves)].last()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ComplexExp, orbit::Orbit};

    #[test]
    fn a_leap_goes_far_past_bla_and_ends_where_true_iterations_do() {
        let mut random = fastrand::Rng::with_seed(8);
        for c in [
            Complex64::new(-0.743_643_887_037_151, 0.131_825_904_205_33),
            Complex64::new(-1.999_985_882, 1e-12),
        ] {
            let orbit = Orbit::of_returns(c, 1e-30).unwrap();
            let branch = &orbit.branches[0];
            let mut largest = 0.0;
            for _ in 0..500 {
                let size = -6.0 - 24.0 * random.f64();
                let first = ComplexExp::from_polar(size, 360.0 * random.f64()).in_units_of(0);
                let Some(leap) = branch.leaps.longest(usize::MAX, size as f32, -200.0, -26.0) else {
                    continue;
                };
                let truth =
                    branch.points.doubled[1..leap.end()].iter().fold(first, |w, doubled| (doubled + w) * w);
                let x = first * power_of_two(-leap.unit);
                let series = leap.terms.iter().rfold(Complex64::ZERO, |sum, term| sum * x + term);
                let error = (leap.linear.a.in_units_of(0) * first * series / truth - 1.0).norm();
                assert!(error < power_of_two(-24), "{error} from {first} at {c}");
                largest = (series - 1.0).norm().max(largest);
            }
            assert!(largest > 0.02, "{largest} at {c}");
        }
    }
}
