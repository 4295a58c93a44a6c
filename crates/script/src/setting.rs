//! A number that must lie in a range.

use std::{fmt::Display, ops::RangeInclusive};

use base::{error::Result, spelling::excerpt};

use crate::{field::Field, source::Source};

impl Source<'_> {
    /// The number that was typed for `key`, or else `default`.
    pub fn within<T: Copy + Display + PartialOrd>(
        &self,
        key: &str,
        typed: &Option<Field<T>>,
        range: RangeInclusive<T>,
        default: T,
    ) -> Result<T> {
        match typed {
            None => Ok(default),
            Some(number) if range.contains(number) => Ok(**number),
            Some(number) => {
                let value = excerpt(&self.text()[number.span()]);
                let (least, most) = range.into_inner();
                Err(self.error(number.span(), format!("{key} is {value}; it must be from {least} to {most}")))
            }
        }
    }
}
