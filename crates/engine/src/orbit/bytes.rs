//! The numbers of an orbit's file, all little-endian. A reader takes its number off the front of a slice.

use num_complex::Complex64;
use rug::{Integer, integer::Order};

use crate::float_exp::ComplexExp;

pub fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

/// The two parts of the mantissa as `f64`, and the exponent as `i32`.
pub fn write_complex(ComplexExp { mantissa, exponent }: ComplexExp, bytes: &mut Vec<u8>) {
    bytes.extend(mantissa.re.to_le_bytes());
    bytes.extend(mantissa.im.to_le_bytes());
    bytes.extend(exponent.to_le_bytes());
}

pub fn read_complex(bytes: &mut &[u8]) -> Option<ComplexExp> {
    let mantissa = Complex64::new(f64::from_le_bytes(take(bytes)?), f64::from_le_bytes(take(bytes)?));
    Some(ComplexExp { mantissa, exponent: i32::from_le_bytes(take(bytes)?) })
}

/// One byte for the sign, the length of the magnitude as `u32`, and the magnitude.
pub fn write_integer(integer: &Integer, bytes: &mut Vec<u8>) {
    let magnitude = integer.to_digits::<u8>(Order::Lsf);
    bytes.push(integer.is_negative().into());
    bytes.extend((magnitude.len() as u32).to_le_bytes());
    bytes.extend(magnitude);
}

pub fn read_integer(bytes: &mut &[u8]) -> Option<Integer> {
    let [sign] = take(bytes)?;
    let len = u32::from_le_bytes(take(bytes)?);
    let magnitude = Integer::from_digits(bytes.split_off(..len as usize)?, Order::Lsf);
    Some(if sign == 0 { magnitude } else { -magnitude })
}
