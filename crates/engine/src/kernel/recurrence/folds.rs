//! The steps that mirror the plane or half of it, plainly and as differences.

use fearless_simd::{f64x8, prelude::*, u64x8};

use crate::{
    formula::{Line, Step},
    kernel::dual::Dual,
    lanes::{Lanes, with_sign_of},
};

/// Negates the real part, or the imaginary if `Y`, where `sign` is negative.
#[inline(always)]
pub fn mirror<S: Simd, const D: usize, const Y: bool>(z: &mut Dual<S, D>, sign: f64x8<S>) {
    for dz in &mut z.dz {
        *dz.part::<Y>() = with_sign_of(*dz.part::<Y>(), sign);
    }
    *z.z.part::<Y>() = with_sign_of(*z.z.part::<Y>(), sign);
}

/// `x ← |X + x| − |X|` for one part. That is `±x` unless the sign changes, and then `−2|X| ∓ x`, which is greater.
#[inline(always)]
pub fn fold_difference<S: Simd, const D: usize, const Y: bool>(w: &mut Dual<S, D>, reference: f64x8<S>) {
    let part = *w.z.part::<Y>();
    mirror::<S, D, Y>(w, reference + part);
    let along = with_sign_of(part, reference);
    *w.z.part::<Y>() = along.max(reference.abs().mul_sub(-2.0, along));
}

/// Some of `absx absy negx negy`, in that order.
#[derive(Clone, Copy)]
pub struct Folds {
    pub abs: [bool; 2],
    negate: [bool; 2],
}

impl Folds {
    /// The folds before and after the square, for a line that has no other step. Most lines in use are such.
    pub fn around_square(line: &Line) -> Option<[Self; 2]> {
        let mut steps = line.steps().iter().peekable();
        let mut next_is = |step: Step| steps.next_if_eq(&&step).is_some();
        let before = Self::read(&mut next_is);
        let after = next_is(Step::Square).then(|| Self::read(&mut next_is))?;
        steps.next().is_none().then_some([before, after])
    }

    fn read(next_is: &mut impl FnMut(Step) -> bool) -> Self {
        Self {
            abs: [Step::AbsX, Step::AbsY].map(&mut *next_is),
            negate: [Step::NegX, Step::NegY].map(next_is),
        }
    }

    /// `reference` has the two parts of `Z`, in the units of `w`.
    #[inline(always)]
    pub fn perturb<S: Simd, const D: usize>(self, simd: S, w: &mut Dual<S, D>, reference: [f64; 2]) {
        if self.abs[0] {
            fold_difference::<S, D, false>(w, f64x8::splat(simd, reference[0]));
        }
        if self.abs[1] {
            fold_difference::<S, D, true>(w, f64x8::splat(simd, reference[1]));
        }
        if self.negate[0] {
            mirror::<S, D, false>(w, f64x8::splat(simd, -0.0));
        }
        if self.negate[1] {
            mirror::<S, D, true>(w, f64x8::splat(simd, -0.0));
        }
    }
}

/// A square with folds around it, for plain iteration. The folds only change the signs of its two parts.
#[derive(Clone, Copy)]
pub struct FoldedSquare {
    /// Each is a sign bit or nothing. The real part's sign changes with its own, and in any case.
    real: [u64; 2],
    /// The imaginary part's changes with that of `x`, with that of `y`, and in any case.
    imaginary: [u64; 3],
}

impl FoldedSquare {
    pub fn new([before, after]: [Folds; 2]) -> Self {
        let imaginary = match after.abs[1] {
            true => [true, true, after.negate[1]],
            false => [before.abs[0], before.abs[1], before.negate[0] ^ before.negate[1] ^ after.negate[1]],
        };
        let bit = |is_set: bool| u64::from(is_set) << 63;
        Self { real: [after.abs[0], after.negate[0]].map(bit), imaginary: imaginary.map(bit) }
    }

    /// `z ← f(z) + c`, where `dc` are the derivatives of `c`.
    #[inline(always)]
    pub fn iterate<S: Simd, const D: usize>(&self, z: &mut Dual<S, D>, c: Lanes<S>, dc: &[Lanes<S>; D]) {
        let Lanes { re: x, im: y } = z.z;
        let square = z.z.square();
        let doubled = z.z.add(z.z);
        let signs = [
            (square.re.to_bits() & self.real[0]) ^ self.real[1],
            (x.to_bits() & self.imaginary[0]) ^ (y.to_bits() & self.imaginary[1]) ^ self.imaginary[2],
        ];
        for d in 0..D {
            z.dz[d] = flipped(z.dz[d].mul(doubled), signs).add(dc[d]);
        }
        z.z = flipped(square, signs).add(c);
    }
}

#[inline(always)]
fn flipped<S: Simd>(z: Lanes<S>, [re, im]: [u64x8<S>; 2]) -> Lanes<S> {
    Lanes { re: f64x8::from_bits(z.re.to_bits() ^ re), im: f64x8::from_bits(z.im.to_bits() ^ im) }
}
