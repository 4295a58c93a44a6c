//! A whole period in long numbers, as a power series in `z²`.

use rug::{Float, float::Constant};

use super::{fixed_point::FixedPoint, walker::Walker};
use crate::{error::Result, float_exp::ComplexExp};

/// So many of the guard bits may go to a series that was fitted for fewer.
const SLACK: i32 = 8;

/// What a series is needed for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Demand {
    /// `|z|` is below this power of two.
    pub size: i32,
    /// Those of the result.
    pub bits: i32,
    /// The exponent of the derivative of `z²` by `c`.
    pub gain: i32,
}

impl Demand {
    pub fn and(self, other: Self) -> Self {
        Self {
            size: self.size.max(other.size),
            bits: self.bits.max(other.bits),
            gain: self.gain.min(other.gain),
        }
    }

    /// By how many bits each term is smaller than the one before, if the series converges for `|z²| < 2^radius`.
    pub fn decay(self, radius: i32) -> i32 {
        (radius - 2 * self.size).max(1)
    }

    pub fn terms(self, radius: i32) -> usize {
        (self.bits / self.decay(radius) + 1).max(2) as usize
    }
}

pub struct Series {
    demand: Demand,
    /// Of the powers of `(z / 2^size)²`.
    coefficients: Vec<FixedPoint>,
}

impl Series {
    /// The Fourier transform of probes on a circle, each of which `lap` takes through the period. Nothing if the last
    /// term shows that `radius` was too hopeful.
    pub fn fit(
        mut demand: Demand,
        radius: i32,
        mut probe: Walker,
        mut lap: impl FnMut(&mut Walker) -> Result<()>,
    ) -> Result<Option<Self>> {
        let terms = demand.terms(radius);
        let by_c = ComplexExp { exponent: demand.gain - demand.size - 1, ..ComplexExp::ONE };
        let precision = demand.bits.max(probe.bits_for(by_c)) + SLACK;
        let root = |k: usize| {
            let angle = Float::with_val(precision as u32 + 16, Constant::Pi) * k as u32 / terms as u32;
            let (sine, cosine) = angle.sin_cos(Float::new(precision as u32 + 16));
            FixedPoint::new([&cosine, &sine], precision)
        };
        let roots: Vec<_> = (0..2 * terms).map(root).collect();
        let mut ends = Vec::new();
        for root in &roots[..terms] {
            probe.move_to(root.clone().scaled(demand.size), by_c);
            lap(&mut probe)?;
            demand.bits = demand.bits.min(probe.bits_for(probe.by_c));
            ends.push(probe.z());
        }
        let coefficient = |order: usize| {
            let turned =
                |(k, end): (usize, &FixedPoint)| end.times(&roots[2 * (k * (terms - order) % terms)]);
            let zero = FixedPoint { bits: demand.bits + SLACK, ..Default::default() };
            let sum = ends.iter().enumerate().map(turned).fold(zero, |sum, term| term.plus(&sum));
            FixedPoint { parts: sum.parts.map(|part| part / terms as u32), ..sum }
        };
        let coefficients: Vec<_> = (0..terms).map(coefficient).collect();
        let allowed = demand.decay(radius).max(2 * SLACK) - demand.bits + SLACK;
        let holds = coefficients[terms - 1].rounded().exponent < allowed;
        Ok(holds.then_some(Self { demand, coefficients }))
    }

    pub fn serves(&self, demand: Demand) -> bool {
        demand.size <= self.demand.size && demand.bits <= self.demand.bits + SLACK
    }

    pub fn at(&self, z: &FixedPoint) -> FixedPoint {
        let square = z.times(z).scaled(-2 * self.demand.size);
        self.coefficients.iter().rfold(FixedPoint::default(), |sum, coefficient| {
            // The later terms are short, and need no more of the square than that.
            let length = sum.parts.iter().map(|part| part.significant_bits()).fold(0, u32::max) as i32;
            sum.times(&square.clone().with_bits(square.bits.min(length + SLACK))).plus(coefficient)
        })
    }
}
