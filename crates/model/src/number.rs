//! Numbers as people type them.

use std::{fmt, str::FromStr, sync::Arc};

use base::spelling::{excerpt, scalar};
use rug::Float;

use crate::limits;

/// A decimal number of any length, kept as text so that no digit is lost.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decimal(Arc<str>);

scalar!(Decimal, { "type": ["string", "number"] });

impl Decimal {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn to_float(&self, bits: u32) -> Float {
        Float::with_val(bits, Float::parse(self.as_str()).expect("the syntax was checked"))
    }

    /// How many digits were typed, the exponent's aside.
    pub fn digits(&self) -> usize {
        self.parts().0.bytes().filter(u8::is_ascii_digit).count()
    }

    /// The place of the last typed digit: 3 for `0.125`, 5 for `1.25e-3`.
    pub fn places(&self) -> i64 {
        let (mantissa, exponent) = self.parts();
        mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64) - exponent
    }

    /// `value` in plain notation, rounded to `places` after the point, less any zeros at the end.
    pub fn round(value: &Float, places: usize) -> Self {
        let scale = rug::Integer::from(rug::Integer::u_pow_u(10, places as u32));
        let scaled = Float::with_val(value.prec() + scale.significant_bits(), value * &scale);
        let whole = scaled.to_integer().unwrap_or_default();
        let sign = if whole < 0 { "-" } else { "" };
        let digits = whole.abs().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (before, after) = digits.split_at(digits.len() - places);
        Self(format!("{sign}{before}.{}", after.trim_end_matches('0')).trim_end_matches('.').into())
    }

    fn parts(&self) -> (&str, i64) {
        self.0
            .split_once('e')
            .map_or((&self.0, 0), |(mantissa, power)| (mantissa, power.parse().unwrap_or(0)))
    }
}

impl FromStr for Decimal {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        // Long numbers get wrapped and grouped, and web pages set a typographic minus.
        let text: String = typed.chars().filter(|&c| !c.is_whitespace() && c != '_').collect();
        let text = text.replace('−', "-").replace('E', "e");
        let unsigned = |text: &str| text.strip_prefix(['+', '-']).unwrap_or(text).to_string();
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
        if !is_digits(&unsigned(mantissa).replacen('.', "", 1)) || !is_digits(&unsigned(power)) {
            let hint = if text.contains(',') { "; write a point, not a comma" } else { "" };
            return Err(format!("`{}` is not a decimal number such as -0.75 or 1e50{hint}", excerpt(typed)));
        }
        if mantissa.len() > limits::DIGITS {
            return Err(format!("a number has {} digits; the limit is {}", mantissa.len(), limits::DIGITS));
        }
        if !power.parse::<i64>().is_ok_and(|power| power.unsigned_abs() <= 10 * limits::DIGITS as u64) {
            let deepest = limits::ZOOM.end();
            return Err(format!(
                "the exponent of `{}` is out of range; a zoom goes to 1e{deepest}",
                excerpt(typed)
            ));
        }
        Ok(Self(text.strip_prefix('+').unwrap_or(&text).into()))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// An ordinary number, which may be in quotes like the long ones beside it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Number(pub f64);

scalar!(Number, { "type": ["number", "string"] });

impl FromStr for Number {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        Ok(Self(typed.parse::<Decimal>()?.to_float(53).to_f64()))
    }
}

/// A time or a length of time. Reads `90`, `1:30.5` and `1:00:00`.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Seconds(pub f64);

scalar!(Seconds, { "type": ["number", "string"], "minimum": 0, "examples": [30, "2:30", "1:02:30.5"] });

impl FromStr for Seconds {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let shown = excerpt(typed);
        let malformed = || format!("`{shown}` is not a time; write seconds, \"m:ss.s\" or \"h:mm:ss\"");
        let text = typed.trim();
        let parts: Vec<&str> = text.strip_suffix('s').unwrap_or(text).split(':').collect();
        let mut seconds = 0.0;
        for (index, part) in parts.iter().enumerate() {
            let value: f64 = part.trim().parse().map_err(|_| malformed())?;
            let last = index + 1 == parts.len();
            let fits = (index == 0 || value < 60.0) && (last || value.fract() == 0.0);
            if parts.len() > 3 || !fits || (parts.len() > 1 && value.is_sign_negative()) {
                return Err(malformed());
            }
            seconds = seconds * 60.0 + value;
        }
        if !(0.0..=limits::SECONDS).contains(&seconds) {
            return Err(format!(
                "the time {shown} is out of range; it must be from 0 to {} s",
                limits::SECONDS
            ));
        }
        Ok(Self(seconds.abs()))
    }
}

/// `m:ss.s`, or `h:mm:ss.s` from an hour up.
impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let tenths = (self.0 * 10.0).round() as u64;
        let minutes = tenths / 600;
        let seconds = (tenths % 600) as f64 / 10.0;
        f.pad(&match minutes {
            ..60 => format!("{minutes}:{seconds:04.1}"),
            _ => format!("{}:{:02}:{seconds:04.1}", minutes / 60, minutes % 60),
        })
    }
}
