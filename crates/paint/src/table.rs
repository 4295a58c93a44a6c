//! Tables that each sample of each frame looks up. Their values have 16 bits, since it is the size of a table that
//! decides its speed: it has to stay in a core's cache while samples stream through that.

use std::array::from_fn;

use fearless_simd::{f32x8, f64x2, i32x4, i32x8, prelude::*};
use picture::transpose;

/// Entries of `N` values that are not negative. `ROOM` is a power of two, which makes an index cheap to bound.
pub struct LookupTable<const N: usize, const ROOM: usize> {
    /// The square roots of the values, so that dark ones keep their precision.
    entries: Box<[[u16; N]; ROOM]>,
    /// The value of a root of 1.
    scale: f32,
}

impl<const N: usize, const ROOM: usize> LookupTable<N, ROOM> {
    pub fn new(values: &[[f32; N]]) -> Self {
        let greatest = values.as_flattened().iter().fold(1.0, |greatest: f32, &value| greatest.max(value));
        let root_of_one = (f32::from(u16::MAX) / greatest.sqrt()).floor();
        let mut entries = Box::new([[0; N]; ROOM]);
        for (entry, values) in entries.iter_mut().zip(values) {
            *entry = from_fn(|at| (values[at].sqrt() * root_of_one + 0.5) as u16);
        }
        Self { entries, scale: 1.0 / (root_of_one * root_of_one) }
    }

    /// The values in the low half and in the high half of each number.
    #[inline(always)]
    fn values<S: Simd>(&self, roots: i32x8<S>) -> [f32x8<S>; 2] {
        let low: f32x8<S> = (roots & 0xffff).to_float();
        let high: f32x8<S> = ((roots >> 16) & 0xffff).to_float();
        [low * low * self.scale, high * high * self.scale]
    }
}

impl<const ROOM: usize> LookupTable<4, ROOM> {
    /// A vector for each of the values of eight entries.
    #[inline(always)]
    pub fn look_up<S: Simd>(&self, simd: S, indices: &[i32; 8]) -> [f32x8<S>; 4] {
        let mut twos = [i32x4::splat(simd, 0); 4];
        for (two, indices) in twos.iter_mut().zip(indices.as_chunks::<2>().0) {
            let entry = |at: usize| bytemuck::cast(self.entries[indices[at] as usize % ROOM]);
            *two = f64x2::load_array(simd, [entry(0), entry(1)]).bitcast();
        }
        let [a, b, c, d] = twos;
        let [first, second] = self.values(a.unzip_low(b).combine(c.unzip_low(d)));
        let [third, fourth] = self.values(a.unzip_high(b).combine(c.unzip_high(d)));
        [first, second, third, fourth]
    }
}

impl<const ROOM: usize> LookupTable<8, ROOM> {
    /// A vector for each of the values of eight entries, in pairs.
    #[inline(always)]
    pub fn look_up<S: Simd>(&self, simd: S, indices: &[i32; 8]) -> [[f32x8<S>; 2]; 4] {
        let entry = |at: usize| bytemuck::cast(self.entries[indices[at] as usize % ROOM]);
        let mut twos = [i32x8::splat(simd, 0); 4];
        for (at, two) in twos.iter_mut().enumerate() {
            *two = i32x4::load_array(simd, entry(at)).combine(i32x4::load_array(simd, entry(at + 4)));
        }
        let [a, b, c, d] = transpose::halves(twos);
        [self.values(a), self.values(b), self.values(c), self.values(d)]
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn values_come_back_to_within_a_part_of_their_root() {
        let mut random = fastrand::Rng::with_seed(7);
        let values: Vec<[f32; 8]> = (0..50).map(|_| from_fn(|_| 16.0 * random.f32().powi(6))).collect();
        let halves: Vec<[f32; 4]> = values.iter().map(|all| from_fn(|at| all[at])).collect();
        let (wide, narrow) = (LookupTable::<8, 64>::new(&values), LookupTable::<4, 64>::new(&halves));
        for level in [Level::new(), Level::baseline()] {
            let indices = from_fn(|_| random.i32(0..50));
            let found: Vec<[f32; 8]> = dispatch!(level, simd => {
                let all = wide.look_up(simd, &indices).into_iter().flatten();
                all.chain(narrow.look_up(simd, &indices)).map(|it| it.to_array()).collect()
            });
            for (part, found) in found.iter().enumerate() {
                for (found, index) in found.iter().zip(indices) {
                    assert!((found.sqrt() - values[index as usize][part % 8].sqrt()).abs() < 3.2e-5);
                }
            }
        }
    }
}
