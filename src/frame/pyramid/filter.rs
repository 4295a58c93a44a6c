//! The weights with which four by four texels make a pixel.

use fearless_simd::{f32x16, prelude::*};

/// Positions between two texels that have weights of their own.
pub const PHASES: usize = 64;

/// Aligned so that a row of weights is one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Across([f32; 16]);

pub struct Filter {
    /// Across and down.
    pub phases: [[[f32; 4]; PHASES]; 2],
    /// Each is repeated for the four values of a texel.
    across: [Across; PHASES],
}

impl Filter {
    /// For a pixel that spans this many texels across and down: each texel weighs by how much of it the pixel covers.
    /// Weights with negative lobes look crisper, but measured 0.5 to 1 dB further from the truth.
    pub fn new(footprint: [f64; 2]) -> Self {
        let phases: [[[f32; 4]; PHASES]; 2] = footprint.map(|width| {
            std::array::from_fn(|phase| {
                let width = width.max(1.0);
                let centre = 1.0 + (phase as f64 + 0.5) / PHASES as f64;
                let overlap =
                    |tap: f64| (tap + 0.5).min(centre + width / 2.0) - (tap - 0.5).max(centre - width / 2.0);
                [0.0, 1.0, 2.0, 3.0].map(|tap| (overlap(tap).max(0.0) / width) as f32)
            })
        });
        Self {
            phases,
            across: phases[0].map(|weights| Across(std::array::from_fn(|lane| weights[lane / 4]))),
        }
    }

    #[inline(always)]
    pub fn down(&self, phase: u8) -> &[f32; 4] {
        &self.phases[1][usize::from(phase) % PHASES]
    }

    #[inline(always)]
    pub fn across<S: Simd>(&self, simd: S, phase: u8) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.across[usize::from(phase) % PHASES].0)
    }
}
