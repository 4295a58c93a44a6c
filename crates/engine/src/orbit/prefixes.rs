//! The BLA steps that start at index 1. Every sample is there after each rebase, and one of these takes it as far as
//! several of the tree would, which end only at multiples of their length.

use super::bla::BlaStep;
use crate::float_exp::Mantissa;

/// In bits: of the steps whose radii are this much alike, only the longest is kept.
const SPACING: f32 = 2.0;
/// In bits. A step of the tree mostly ends about so far short of its radius, and these shall be as exact.
const MARGIN: f32 = 4.0;
/// Enough for a zoom of 1e39000. Past that the tree serves.
const MOST: usize = 1 << 16;

/// Ever longer, and so with ever smaller radii.
#[derive(Debug, Default)]
pub struct Prefixes<M>(Vec<BlaStep<M>>);

fn class<M>(step: &BlaStep<M>) -> f32 {
    (step.radius / SPACING).floor()
}

impl<M: Mantissa> Prefixes<M> {
    /// Adds those that end between two steps from index 1. `single` gives the iteration from an index.
    #[inline]
    pub fn add_between(
        &mut self,
        mut from: BlaStep<M>,
        to: &BlaStep<M>,
        single: impl Fn(usize) -> BlaStep<M>,
    ) {
        if class(to) == class(&from) || self.0.len() >= MOST {
            return;
        }
        while from.steps < to.steps {
            let next = from.then(single(1 + from.steps as usize));
            if class(&next) < class(&from) {
                self.add(from);
            }
            from = next;
        }
    }

    pub fn add(&mut self, mut step: BlaStep<M>) {
        // Rounding could break their order, and then what a search finds would depend on the orbit's length.
        if let Some(last) = self.0.last() {
            (step.radius, step.c_radius) = (step.radius.min(last.radius), step.c_radius.min(last.c_radius));
        }
        self.0.push(step);
    }

    /// The longest that does not pass an index, and [holds](BlaStep::holds).
    #[inline]
    pub fn longest(&self, end: usize, w: f32, c: f32) -> Option<&BlaStep<M>> {
        let serves = |step: &BlaStep<M>| (step.steps as usize) < end && step.holds(w + MARGIN, c + MARGIN);
        self.0[..self.0.partition_point(serves)].last()
    }
}
