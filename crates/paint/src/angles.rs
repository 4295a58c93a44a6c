//! Fields that are made from the direction of a channel's vectors. They are NaN where they do not apply.

use engine::{Planes, TILE};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::runs::{cosine, get, runs, set, turns_of};

/// In turns, from 0 to 1, for the samples inside the set or for those outside.
pub fn angles(planes: &Planes, parts: &[Vec<f32>], is_interior: bool) -> Vec<f32> {
    let mut angles = Vec::with_capacity(planes.counts.len());
    let [across, up] = [0, 1].map(|part| parts[part].as_chunks::<TILE>().0);
    let mut row = [0.0; TILE];
    dispatch!(Level::new(), simd => for ((x, y), counts) in across.iter().zip(up).zip(planes.counts.chunks(TILE)) {
        for run in runs(TILE) {
            let turns = turns_of([get(simd, x, run), get(simd, y, run)]);
            // A vector of no length points right.
            set(&mut row, run, turns.is_nan().select(f32x16::splat(simd, 0.0), turns - turns.floor()));
        }
        let applies = |count: f64| (count == f64::INFINITY) == is_interior;
        angles.extend(row.iter().zip(counts).map(|(&turns, &count)| if applies(count) { turns } else { f32::NAN }));
    });
    angles
}

/// A sum of sines of the final angle and its multiples, as in the stripe colouring of Fraktaler 3. A sample that
/// escapes one step later has `degree` times the angle, so the weights slide along with the fraction of its count.
pub fn field_lines(planes: &Planes, final_z: &[Vec<f32>], degree: f64) -> Vec<f32> {
    const TERMS: i32 = 4;
    let mut values = angles(planes, final_z, false);
    let mut fractions = [0.0; TILE];
    dispatch!(Level::new(), simd => for (row, counts) in values.as_chunks_mut().0.iter_mut().zip(planes.counts.chunks(TILE)) {
        fractions.iter_mut().zip(counts).for_each(|(fraction, count)| *fraction = (count.ceil() - count) as f32);
        for run in runs(TILE) {
            let mut turns = get(simd, row, run);
            let mut sum = f32x16::splat(simd, 0.5);
            for term in 0..TERMS {
                let place = (get(simd, &fractions, run) + term as f32) * (1.0 / TERMS as f32);
                sum = (place * (1.0 - place) * (1.0 - place) * 1.5).mul_add(cosine(turns - 0.25), sum);
                turns *= degree as f32;
            }
            set(row, run, sum);
        }
    });
    values
}
