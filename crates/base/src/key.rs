//! Keys: hashes of all that decides a stored result, such as a part of a video or a cached tile.
//!
//! A key is made of values in a fixed order and byte form. No name from the source enters it, so it survives a
//! rename, and it is the same on every machine.

use std::{ops::Range, sync::Arc};

use num_complex::Complex;
use rug::{Float, Integer, integer::Order};

/// A value that can be part of a key. Two values of one type that differ must add different bytes.
pub trait Keyed {
    fn add_to(&self, key: &mut KeyHasher);
}

pub struct KeyHasher(blake3::Hasher);

impl KeyHasher {
    /// `purpose` keeps the kinds of key apart. `version` is raised when equal values come to mean another result.
    pub fn new(purpose: &str, version: u32) -> Self {
        let mut key = Self(blake3::Hasher::new());
        key.add(purpose).add(&version);
        key
    }

    pub fn add(&mut self, value: &(impl Keyed + ?Sized)) -> &mut Self {
        value.add_to(self);
        self
    }

    pub fn finish(&self) -> blake3::Hash {
        self.0.finalize()
    }
}

/// Implements [`Keyed`]. Every field or variant must be listed, so a new one cannot be forgotten.
///
/// - `keyed!(Size { width, height })` for a struct;
/// - `keyed!(enum Iterations { Auto = 0, Fixed(limit) = 1 })` for an enum. A variant keeps its number for good.
#[macro_export]
macro_rules! keyed {
    (enum $type:ty {
        $($variant:ident $(($($item:ident),+))? $({ $($field:ident),+ })? = $number:literal),+ $(,)?
    }) => {
        impl $crate::key::Keyed for $type {
            fn add_to(&self, key: &mut $crate::key::KeyHasher) {
                match self {
                    $(Self::$variant $(($($item),+))? $({ $($field),+ })? => {
                        key.add(&($number as u8))$($(.add($item))+)?$($(.add($field))+)?
                    })+
                };
            }
        }
    };
    ($type:ty { $($field:ident),+ $(,)? }) => {
        impl $crate::key::Keyed for $type {
            fn add_to(&self, key: &mut $crate::key::KeyHasher) {
                let Self { $($field),+ } = self;
                key$(.add($field))+;
            }
        }
    };
}
pub use keyed;

macro_rules! little_endian {
    ($($type:ty),+) => {$(
        impl Keyed for $type {
            fn add_to(&self, key: &mut KeyHasher) {
                key.0.update(&self.to_le_bytes());
            }
        }
    )+};
}
little_endian!(u8, u16, u32, u64, i32, i64, f32, f64);

impl Keyed for usize {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&(*self as u64));
    }
}

impl Keyed for bool {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&u8::from(*self));
    }
}

impl Keyed for str {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.len()).0.update(self.as_bytes());
    }
}

impl Keyed for String {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(self.as_str());
    }
}

impl Keyed for blake3::Hash {
    fn add_to(&self, key: &mut KeyHasher) {
        key.0.update(self.as_bytes());
    }
}

/// By its value, whatever its precision.
impl Keyed for Float {
    fn add_to(&self, key: &mut KeyHasher) {
        let (digits, exponent) = self.to_integer_exp().unwrap_or_default();
        let zeros = digits.find_one(0).unwrap_or(0);
        let exponent = if digits.is_zero() { 0 } else { exponent + zeros as i32 };
        key.add(&(digits >> zeros)).add(&exponent);
    }
}

impl Keyed for Integer {
    fn add_to(&self, key: &mut KeyHasher) {
        let bytes: Vec<u8> = self.to_digits(Order::Lsf);
        key.add(&self.is_negative()).add(&bytes.len()).0.update(&bytes);
    }
}

impl<T: Keyed> Keyed for Complex<T> {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.re).add(&self.im);
    }
}

impl<T: Keyed> Keyed for Range<T> {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.start).add(&self.end);
    }
}

impl<T: Keyed> Keyed for Option<T> {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(self.as_slice());
    }
}

impl<T: Keyed> Keyed for [T] {
    fn add_to(&self, key: &mut KeyHasher) {
        self.iter().fold(key.add(&self.len()), KeyHasher::add);
    }
}

impl<T: Keyed, const N: usize> Keyed for [T; N] {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(self.as_slice());
    }
}

impl<T: Keyed> Keyed for Vec<T> {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(self.as_slice());
    }
}

impl<T: Keyed + ?Sized> Keyed for Arc<T> {
    fn add_to(&self, key: &mut KeyHasher) {
        T::add_to(self, key);
    }
}

impl<A: Keyed, B: Keyed> Keyed for (A, B) {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.0).add(&self.1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key_of(value: impl Keyed) -> blake3::Hash {
        KeyHasher::new("test", 1).add(&value).finish()
    }

    enum Shape {
        Point,
        Circle(f64),
        Ring { inner: f64, outer: f64 },
    }
    keyed!(enum Shape { Point = 0, Circle(radius) = 1, Ring { inner, outer } = 2 });

    struct Label {
        text: String,
        note: String,
    }
    keyed!(Label { text, note });

    #[test]
    fn values_that_differ_have_different_keys() {
        let shapes = [Shape::Point, Shape::Circle(0.0), Shape::Ring { inner: 0.0, outer: 0.0 }].map(key_of);
        assert!(shapes[0] != shapes[1] && shapes[1] != shapes[2]);
        let label = |text: &str, note: &str| key_of(Label { text: text.into(), note: note.into() });
        assert_ne!(label("ab", "c"), label("a", "bc"));
        assert_ne!(key_of(Float::with_val(53, 0.75)), key_of(Float::with_val(53, -0.75)));
        assert_ne!(key_of(Float::with_val(53, 0.75)), key_of(Float::with_val(53, 1.5)));
    }

    #[test]
    fn a_long_number_counts_by_its_value() {
        for value in [0.0, -0.75, 1e300] {
            assert_eq!(key_of(Float::with_val(53, value)), key_of(Float::with_val(700, value)));
        }
    }
}
