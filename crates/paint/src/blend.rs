//! Puts one row of colours on another. The modes are those of the W3C's "Compositing and Blending".

use fearless_simd::prelude::*;
use model::{Blend, Compositing, Mixing};
use picture::srgb;

use crate::runs::{Colours, Row, get, runs, set};

/// For the first `len` samples.
#[inline(always)]
pub fn blend<S: Simd>(
    simd: S,
    Compositing { blend, mixing, .. }: Compositing,
    Colours([under @ .., _]): &mut Colours,
    Colours([top @ .., opacities]): &mut Colours,
    len: usize,
) {
    let mut encoded = None;
    if mixing == Mixing::Srgb {
        let encoded = encoded.insert(*under);
        for row in encoded.iter_mut().chain(&mut *top) {
            for run in runs(len) {
                set(row, run, srgb::encode(get(simd, row, run)));
            }
        }
    }
    macro_rules! each {
        (|$under:ident, $top:ident| $mixed:expr) => {{
            for (slots, top) in encoded.as_mut().unwrap_or(under).iter_mut().zip(&*top) {
                for run in runs(len) {
                    let ($under, $top) = (get(simd, slots, run), get(simd, top, run));
                    set(slots, run, ($mixed - $under).mul_add(get(simd, opacities, run), $under));
                }
            }
        }};
    }
    match blend {
        Blend::Normal => each!(|under, top| top),
        Blend::Multiply => each!(|under, top| under * top),
        Blend::Screen => each!(|under, top| (1.0 - under).max(0.0).mul_add(top, under)),
        Blend::Add => each!(|under, top| under + top),
        Blend::Overlay => {
            each!(|under, top| under
                .simd_lt(0.5)
                .select(under * top * 2.0, 1.0 - (1.0 - under) * (1.0 - top) * 2.0)
                .max(0.0))
        }
        // Pegtop's form, which has no kink.
        Blend::SoftLight => {
            each!(|under, top| (under * (1.0 - under).max(0.0)).mul_add(top.mul_add(2.0, -1.0), under))
        }
        Blend::Darken => each!(|under, top| under.min(top)),
        Blend::Lighten => each!(|under, top| under.max(top)),
        Blend::Difference => each!(|under, top| (under - top).abs()),
        // It acts on the slope, and not on the colour.
        Blend::Emboss => {}
    }
    for (under, encoded) in under.iter_mut().zip(encoded.iter().flatten()) {
        for run in runs(len) {
            let is_covered = get(simd, opacities, run).simd_gt(0.0);
            set(under, run, is_covered.select(srgb::decode(get(simd, encoded, run)), get(simd, under, run)));
        }
    }
}

/// The emboss mode, on `factors` of the slope, if there are some yet. White leaves the slope as it is, and black turns it round.
#[inline(always)]
pub fn tilt<S: Simd>(
    simd: S,
    factors: &mut Row,
    has_some: bool,
    Colours([_, green, _, opacities]): &Colours,
    len: usize,
) {
    for run in runs(len) {
        let change = get(simd, green, run).mul_add(2.0, -2.0).mul_add(get(simd, opacities, run), 1.0);
        set(factors, run, if has_some { get(simd, factors, run) * change } else { change });
    }
}
