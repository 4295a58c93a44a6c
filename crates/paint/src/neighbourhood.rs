//! Statistics of the samples around each sample of a tile.
//!
//! Near a tile's edge the window is moved inward, not cut. A cut one would give lower values there, and show a seam.

use std::array::from_fn;

use engine::TILE;

/// For each sample, `join` over the `TAPS` by `TAPS` samples around it that are `stride` apart.
#[inline(always)]
pub fn window<T: Copy + Default, const TAPS: usize>(
    values: &[T],
    (width, height): (usize, usize),
    stride: usize,
    join: impl Fn(T, T) -> T,
) -> Vec<T> {
    let [across, down] = [width, height].map(|side| fitting(side, TAPS, stride));
    let mut rows = vec![T::default(); TILE * height];
    for (from, to) in values.chunks(TILE).zip(rows.chunks_mut(TILE)) {
        let reach = across * (TAPS / 2);
        let inner = width - across * (TAPS - 1);
        join_all(from_fn::<_, TAPS, _>(|tap| &from[tap * across..]), &mut to[reach..][..inner], &join);
        let (first, last) = (to[reach], to[reach + inner - 1]);
        to[..reach].fill(first);
        to[reach + inner..].fill(last);
    }
    let mut joined = vec![T::default(); TILE * height];
    for (y, to) in joined.chunks_exact_mut(TILE).enumerate() {
        let top = inward(y, height, down * (TAPS / 2)) - down * (TAPS / 2);
        join_all(from_fn::<_, TAPS, _>(|tap| &rows[(top + tap * down) * TILE..]), to, &join);
    }
    joined
}

#[inline(always)]
fn join_all<T: Copy, const TAPS: usize>(mut taps: [&[T]; TAPS], out: &mut [T], join: impl Fn(T, T) -> T) {
    for tap in &mut taps {
        *tap = &tap[..out.len()];
    }
    for at in 0..out.len() {
        out[at] = taps[1..].iter().fold(taps[0][at], |joined, tap| join(joined, tap[at]));
    }
}

/// The greatest stride up to `wanted` at which that many taps fit a side.
pub fn fitting(side: usize, taps: usize, wanted: usize) -> usize {
    wanted.min((side - 1) / (taps - 1))
}

/// The centre of the window for a place on a side.
pub fn inward(place: usize, side: usize, reach: usize) -> usize {
    place.clamp(reach, side - 1 - reach)
}
