//! Between vectors that run along a row and those that run across it, such as the parts of one colour.

use fearless_simd::{f32x4, f32x8, i32x8, prelude::*};

use crate::Rgb;

/// Transposes the square of the vectors' low halves, and that of their high halves.
#[inline(always)]
pub fn halves<S: Simd>([a, b, c, d]: [i32x8<S>; 4]) -> [i32x8<S>; 4] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (zip_halves(a, c), zip_halves(b, d));
    let ((a, b), (c, d)) = (zip_halves(ac_low, bd_low), zip_halves(ac_high, bd_high));
    [a, b, c, d]
}

#[inline(always)]
pub fn float_halves<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let [a, b, c, d] = halves([a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()]);
    [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()]
}

#[inline(always)]
fn zip_halves<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    // The compiler does not always join the two halves below into one instruction.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let [low, high] = zip_halves_avx2(avx2, a.to_array(), b.to_array());
        return (i32x8::load_array(a.simd, low), i32x8::load_array(a.simd, high));
    }
    let (a, b) = (a.split(), b.split());
    (a.0.zip_low(b.0).combine(a.1.zip_low(b.1)), a.0.zip_high(b.0).combine(a.1.zip_high(b.1)))
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn zip_halves_avx2(avx2: Avx2, a: [i32; 8], b: [i32; 8]) -> [[i32; 8]; 2] {
        use std::arch::x86_64::{_mm256_unpackhi_epi32, _mm256_unpacklo_epi32};
        let (a, b) = (bytemuck::cast(a), bytemuck::cast(b));
        bytemuck::cast([_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)])
    }
);

/// The four columns of eight rows.
#[inline(always)]
pub fn columns<'a, S: Simd>(simd: S, row: impl Fn(usize) -> &'a [f32; 4]) -> [f32x8<S>; 4] {
    let mut rows = [f32x8::splat(simd, 0.0); 4];
    for (index, rows) in rows.iter_mut().enumerate() {
        *rows = f32x4::load_array_ref(simd, row(index)).combine(f32x4::load_array_ref(simd, row(index + 4)));
    }
    float_halves(rows)
}

/// Eight colours from a vector of each part.
#[inline(always)]
pub fn interleave<S: Simd>(parts: [f32x8<S>; 4], out: &mut [Rgb; 8]) {
    for (index, two) in float_halves(parts).into_iter().enumerate() {
        let (low, high) = two.split();
        (out[index], out[index + 4]) = (low.to_array(), high.to_array());
    }
}
