//! Orbits that are iterated in step. Those that end are squeezed out at once, so the vectors stay full.
//!
//! With real coefficients, the orbit of `c = x + v`, where `v` is its imaginary part, never leaves the plane of 1
//! and `v`. That plane is a copy of the complex numbers: iterate `x + |v|·i` instead, and the `i` part of the
//! quaternion is the imaginary part of the result times `tilt`, the share of `|v|` that lies along `i`.

use fearless_simd::prelude::*;
use model::Formula;

use super::formula::step;

/// This many orbits fit the processor's first cache. A batch is run when it has half as many.
pub const FULL: usize = 512;
/// The lanes of the widest vector.
pub const MOST_LANES: usize = 8;
/// A batch that is just short of running may take in all of another, which may have done the same.
pub const ROOM: usize = 4 * FULL;

pub type Mask<S> = <S as Simd>::mask64s;

/// One vector of orbits.
#[derive(Clone, Copy)]
pub struct OrbitLanes<S: Simd> {
    pub z: [S::f64s; 2],
    pub c: [S::f64s; 2],
    pub tilt: S::f64s,
}

/// The fields of [`OrbitLanes`], on cache lines. The spare room keeps the five from competing for the same cache sets.
#[repr(align(64))]
struct OrbitColumns([[f64; ROOM + 3 * MOST_LANES]; 5]);

pub struct OrbitBatch {
    columns: Box<OrbitColumns>,
    len: usize,
}

impl OrbitBatch {
    pub fn new() -> Self {
        Self { columns: Box::new(OrbitColumns([[0.0; _]; 5])), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Moves all of `other`'s orbits here.
    pub fn append(&mut self, other: &mut Self) {
        for (column, added) in self.columns.0.iter_mut().zip(&other.columns.0) {
            column[self.len..][..other.len].copy_from_slice(&added[..other.len]);
        }
        self.len += std::mem::take(&mut other.len);
    }

    /// Adds the chosen lanes, to start from zero.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, c: [S::f64s; 2], tilt: S::f64s, chosen: Mask<S>) {
        let zero = S::f64s::splat(tilt.token(), 0.0);
        self.len += self.store(self.len, OrbitLanes::<S> { z: [zero; 2], c, tilt }, chosen);
    }

    /// Takes one step, and keeps the orbits whose squared magnitude stays within `bound`. `visit` sees each vector
    /// with the masks of the lanes that go on and that have just escaped.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        formula: Formula,
        bound: f64,
        mut visit: impl FnMut(OrbitLanes<S>, Mask<S>, Mask<S>),
    ) {
        let mut at = 0;
        let mut kept = 0;
        while at < self.len {
            let mut lanes = self.load(simd, at);
            let [re, im] = step::<S>(formula, lanes.z, lanes.c);
            lanes.z = [re, im];
            let used = first_lanes(simd, self.len - at);
            let within = (re * re + im * im).simd_le(bound);
            visit(lanes, used & within, used & !within);
            kept += self.store(kept, lanes, used & within);
            at += S::f64s::LEN;
        }
        self.len = kept;
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> OrbitLanes<S> {
        let [re, im, c_re, c_im, tilt] = &self.columns.0;
        let lanes = at % ROOM..at % ROOM + S::f64s::LEN;
        OrbitLanes {
            z: [S::f64s::from_slice(simd, &re[lanes.clone()]), S::f64s::from_slice(simd, &im[lanes.clone()])],
            c: [
                S::f64s::from_slice(simd, &c_re[lanes.clone()]),
                S::f64s::from_slice(simd, &c_im[lanes.clone()]),
            ],
            tilt: S::f64s::from_slice(simd, &tilt[lanes]),
        }
    }

    /// Returns how many lanes were chosen.
    #[inline(always)]
    fn store<S: Simd>(
        &mut self,
        at: usize,
        OrbitLanes { z, c, tilt }: OrbitLanes<S>,
        chosen: Mask<S>,
    ) -> usize {
        let fields = [z[0], z[1], c[0], c[1], tilt];
        let lanes = at % ROOM..at % ROOM + S::f64s::LEN;
        // Neighbours mostly share their fate, so both short cuts are the common case.
        if chosen.all_true() {
            for (column, field) in self.columns.0.iter_mut().zip(&fields) {
                field.store_slice(&mut column[lanes.clone()]);
            }
        } else if chosen.any_true() {
            for (column, field) in self.columns.0.iter_mut().zip(&fields) {
                field.compress(chosen).store_slice(&mut column[lanes.clone()]);
            }
        }
        chosen.to_bitmask().count_ones() as usize
    }
}

/// 0, 1, 2 and so on.
#[inline(always)]
pub fn lane_numbers<S: Simd>(simd: S) -> S::f64s {
    S::f64s::from_slice(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0][..S::f64s::LEN])
}

#[inline(always)]
pub fn first_lanes<S: Simd>(simd: S, count: usize) -> Mask<S> {
    lane_numbers(simd).simd_lt(f64::from(count as u32))
}
