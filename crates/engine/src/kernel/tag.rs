//! A sample's place in its tile and the steps it has taken, packed into one `f64`, so that they travel
//! through the vector code as one more column.

use fearless_simd::{f64x8, mask64x8, prelude::*, u64x8};

use crate::{
    grid::{Place, TILE},
    lanes::{INTEGER_BIAS, LANES, Lanes, to_float},
};

pub type Tags<S> = f64x8<S>;

const PLACES: u64 = (TILE * TILE) as u64;

/// What `steps` more steps add to a tag.
#[inline(always)]
pub fn span(steps: u64) -> f64 {
    (steps * PLACES) as i64 as f64
}

/// The least tag of a sample that has taken `steps` steps.
#[inline(always)]
pub fn at(steps: u64) -> f64 {
    INTEGER_BIAS + span(steps)
}

/// Whether one of the lanes that have `stopped` did so at the limit. Those that ended in a cycle have an infinite tag.
#[inline(always)]
pub fn any_reached<S: Simd>(tags: Tags<S>, stopped: mask64x8<S>) -> bool {
    (stopped & tags.simd_lt(f64::INFINITY)).any_true()
}

/// Tags for up to eight places; the last fills the spare lanes.
#[inline(always)]
pub fn of_places<S: Simd>(simd: S, places: &[Place], steps: u64) -> Tags<S> {
    let mut wide = [0; LANES];
    if let Some(whole) = places.first_chunk::<LANES>() {
        wide = whole.map(u64::from);
    } else if let Some(&last) = places.last() {
        for (lane, place) in wide.iter_mut().enumerate() {
            *place = u64::from(*places.get(lane).unwrap_or(&last));
        }
    }
    to_float(u64x8::simd_from(simd, wide)) + at(steps)
}

#[inline(always)]
pub fn place(tag: f64) -> usize {
    (tag.to_bits() % PLACES) as usize
}

#[inline(always)]
pub fn steps<S: Simd>(tags: Tags<S>) -> f64x8<S> {
    to_float((tags.to_bits() & ((1 << 52) - 1)) >> PLACES.ilog2())
}

#[inline(always)]
pub fn steps_of(tag: f64) -> u64 {
    (tag.to_bits() & ((1 << 52) - 1)) / PLACES
}

/// `x − i·y`.
#[inline(always)]
pub fn on_grid<S: Simd>(tags: Tags<S>) -> Lanes<S> {
    let bits = tags.to_bits();
    let mask = TILE as u64 - 1;
    Lanes { re: to_float(bits & mask), im: -to_float((bits >> TILE.ilog2()) & mask) }
}
