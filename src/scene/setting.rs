//! Two kinds of setting that many tables have: a number in a range, and one of a few words.

use std::{fmt::Display, ops::RangeInclusive};

use super::{
    field::Field,
    source::{Source, excerpt},
};
use crate::error::Result;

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
                let (value, (least, most)) = (excerpt(&self.text()[number.span()]), range.into_inner());
                Err(self.error(number.span(), format!("{key} is {value}; it must be from {least} to {most}")))
            }
        }
    }
}

/// Finds `typed` among `known`, whatever its letter case, spaces, hyphens and underscores.
pub fn choose<T: Copy>(key: &str, typed: &str, known: &[(&str, T)]) -> Result<T, String> {
    let bare = |word: &str| word.to_lowercase().replace([' ', '-', '_'], "");
    // American spellings.
    let wanted = bare(typed).replace("gray", "grey").replace("center", "centre");
    known.iter().find(|(word, _)| bare(word) == wanted).map(|&(_, value)| value).ok_or_else(|| {
        let words: Vec<&str> = known.iter().map(|&(word, _)| word).collect();
        format!("{key} is `{}`; it must be one of {}", excerpt(typed), words.join(", "))
    })
}

/// Lets a raw table take a type by name: `choice!(Type, "key", { "word" => Self::Value, … })`.
macro_rules! choice {
    ($type:ident, $key:literal, { $($word:literal => $value:expr),+ $(,)? }) => {
        impl std::str::FromStr for $type {
            type Err = String;

            fn from_str(typed: &str) -> std::result::Result<Self, String> {
                $crate::scene::setting::choose($key, typed, &[$(($word, $value)),+])
            }
        }

        $crate::scene::field::scalar!($type, { "enum": [$($word),+] });
    };
}
pub(super) use choice;
