//! The thresholds that round 16 bits to fewer without bands.
//!
//! They are the R2 sequence of Martin Roberts (2018), `frac(x/g + y/g²)` with the plastic number `g`: nearly
//! as even as blue noise, with no table. They depend on the pixel alone, so a still picture stays still.

const STEP_ACROSS: u16 = 49_471;
const STEP_DOWN: u16 = 37_345;

/// The thresholds along row `y`, in 256ths of a level.
///
/// They keep 16 away from both ends, so that a flat colour which falls on a level stays flat in spite of
/// rounding errors before this step.
#[inline(always)]
pub fn thresholds(y: usize) -> impl Iterator<Item = u16> {
    let start = (y as u16).wrapping_mul(STEP_DOWN);
    (0..usize::MAX).map(move |x| 16 + scale(start.wrapping_add((x as u16).wrapping_mul(STEP_ACROSS)), 225))
}

/// `value · factor / 65536`: one instruction for a whole vector.
#[inline(always)]
pub fn scale(value: u16, factor: u16) -> u16 {
    ((u32::from(value) * u32::from(factor)) >> 16) as u16
}
