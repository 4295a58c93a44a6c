//! Finding that an orbit has fallen into a cycle, so that the interior does not cost the iteration limit.

use fearless_simd::Simd;
use num_complex::Complex64;

use super::{bundle::Bundle, course::Course};

/// How near an orbit in plain `f64` must come to where it was, on a grid of this step.
pub fn plain_tolerance(step: Complex64) -> f64 {
    (step.l1_norm() / 1024.0).clamp(2.0 * f64::EPSILON, 1e-9)
}

/// Brent's test for cycles, on a bundle's visits to the start of the orbit.
pub struct Visits<S: Simd, const V: usize, const SLOPE: bool> {
    saved: Option<Bundle<S, V, SLOPE>>,
    schedule: Schedule,
}

impl<S: Simd, const V: usize, const SLOPE: bool> Visits<S, V, SLOPE> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { saved: None, schedule: Schedule::default() }
    }

    /// Notes a visit, and returns one bit for each lane that has made it before.
    #[inline(always)]
    pub fn repeated(&mut self, rebased: &Bundle<S, V, SLOPE>, course: &Course) -> u64 {
        let lanes = if let Some(saved) = &self.saved { rebased.lanes_as_in(saved, course) } else { 0 };
        if self.schedule.is_due() {
            self.saved = Some(*rebased);
        }
        lanes
    }
}

/// When to save a value for a cycle test. The gaps grow by an eighth rather than double: most cycles are
/// short, and slow to attract.
#[derive(Default)]
pub struct Schedule {
    tests: u64,
    next: u64,
}

impl Schedule {
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.tests += 1;
        let due = self.tests > self.next;
        if due {
            self.next = self.tests + self.tests / 8;
        }
        due
    }
}
