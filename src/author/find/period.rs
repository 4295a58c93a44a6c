//! Which periods have a nucleus near a point, read from the point's own orbit.

use super::big::Big;

/// The precision of derivatives, of which only the magnitude and the direction matter.
pub const ROUGH: u32 = 53;

/// What step `period` of an orbit says about the nucleus of that period. Lengths are log₂.
#[derive(Debug, Clone, Copy)]
pub struct Hint {
    pub period: u64,
    /// |z / z′|. A ball of this radius around the point has an image that covers zero.
    pub distance: f64,
    /// |z|. Where no earlier step has less, the point lies in this period's atom domain.
    pub magnitude: f64,
}

/// Yields a hint for each step, until the orbit escapes or has settled into a cycle.
pub struct Orbit<'a> {
    c: &'a Big,
    z: Big,
    rough: Big,
    /// ∂z/∂c
    slope: Big,
    /// log₂ |∂z/∂z₁|, which falls without bound inside the set.
    stretch: f64,
    period: u64,
}

impl<'a> Orbit<'a> {
    pub fn new(c: &'a Big) -> Self {
        let zero = Big::real(ROUGH, 0);
        Self { c, z: Big::real(c.bits(), 0), rough: zero.clone(), slope: zero, stretch: 0.0, period: 0 }
    }
}

impl Iterator for Orbit<'_> {
    type Item = Hint;

    fn next(&mut self) -> Option<Hint> {
        if self.stretch < -40.0 {
            return None;
        }
        self.slope.multiply(&self.rough);
        self.slope.double();
        self.slope.re += 1;
        self.z.iterate(self.c);
        self.rough.set(&self.z);
        self.period += 1;
        let magnitude = self.rough.log2();
        self.stretch += magnitude + 1.0;
        let hint = Hint { period: self.period, distance: magnitude - self.slope.log2(), magnitude };
        (magnitude < 2.0 || self.period == 1).then_some(hint)
    }
}
