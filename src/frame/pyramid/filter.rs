//! The weights with which four by four texels make a pixel.

use fearless_simd::{f32x4, f32x16, prelude::*};

use crate::look::Rgb;

/// Positions between two texels that have weights of their own.
pub const PHASES: usize = 64;

/// Aligned so that a row of weights is one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Across([f32; 16]);

pub struct Filter {
    down: [[f32; 4]; PHASES],
    /// The same weights, each repeated for the four values of a texel.
    across: [Across; PHASES],
}

impl Filter {
    /// For a pixel that is `width` texels wide. `halved` texels are means already.
    pub fn new(width: f64, halved: bool) -> Self {
        // The pixel's square over the texels' squares. Texels blur too, so the pixel's is narrowed to match.
        let own_blur: f64 = std::env::var(if halved { "K2" } else { "K1" })
            .map_or(if halved { 1.0 } else { 0.25 }, |v| v.parse().unwrap());
        let width = (width * width - own_blur).max(1.0).sqrt();
        let down = std::array::from_fn(|phase| {
            let centre = 1.0 + (phase as f64 + 0.5) / PHASES as f64;
            let overlap =
                |tap: f64| (tap + 0.5).min(centre + width / 2.0) - (tap - 0.5).max(centre - width / 2.0);
            [0.0, 1.0, 2.0, 3.0].map(|tap| (overlap(tap).max(0.0) / width) as f32)
        });
        Self {
            down,
            across: down.map(|weights: [f32; 4]| Across(std::array::from_fn(|lane| weights[lane / 4]))),
        }
    }

    /// The pixel whose first tap is `texels[0]`, in rows that start `stride` apart.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, texels: &[Rgb], stride: usize, phases: [usize; 2]) -> f32x4<S> {
        let down = &self.down[phases[1] % PHASES];
        let row = |row: usize| texels[row * stride..][..4].as_flattened();
        let upper =
            f32x16::from_slice(simd, row(0)).mul_add(down[0], f32x16::from_slice(simd, row(1)) * down[1]);
        let lower =
            f32x16::from_slice(simd, row(2)).mul_add(down[2], f32x16::from_slice(simd, row(3)) * down[3]);
        let (left, right) =
            ((upper + lower) * f32x16::load_array_ref(simd, &self.across[phases[0] % PHASES].0)).split();
        let (even, odd) = (left + right).split();
        even + odd
    }
}
