//! The steps at which an orbit comes far nearer to zero than before. Each is the period of a minibrot nearby.

use super::{bla::BlaStep, points::Points};
use crate::float_exp::{ComplexExp, Mantissa};

/// A shorter period is as quick step by step.
const SHORTEST_PERIOD: usize = 8;

/// In `ζ = scale·z`, one period is about `ζ ← ζ^degree + scale·(z + by_c·δc)`.
#[derive(Debug, Clone, Copy)]
pub struct Return {
    pub period: u64,
    /// That of its point.
    pub index: usize,
    pub z: ComplexExp,
    pub scale: ComplexExp,
    pub by_c: ComplexExp,
    /// `log₂` of the `|ζ^degree|` at which that is no longer even roughly so.
    pub room: f64,
}

/// The steps at which `|z|` is under half of the least before, about.
pub fn periods(points: &Points) -> impl Iterator<Item = usize> {
    points.minima(points.last_index(), 1.0).filter(|&index| index >= SHORTEST_PERIOD)
}

/// `up_to` gives the BLA step from index 1 to a period.
pub fn list<M: Mantissa>(points: &Points, degree: u32, up_to: impl Fn(usize) -> BlaStep<M>) -> Vec<Return> {
    let found = |index: usize| {
        let BlaStep { a, b, radius, .. } = up_to(index);
        let scale = a.as_complex().root(degree - 1);
        let room = f64::from(radius) + f64::from(degree) * scale.size();
        let by_c = (a + b).as_complex();
        Return { period: points.iteration(index), index, z: points.at(index), scale, by_c, room }
    };
    periods(points).map(found).collect()
}
