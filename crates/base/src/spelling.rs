//! Values as people spell them, in a scene or after a flag.

use std::{
    fmt::{self, Display},
    str::FromStr,
};

use serde::{Deserializer, de};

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
#[macro_export]
macro_rules! choice {
    ($type:ident, $key:literal, { $($word:literal => $value:expr),+ $(,)? }) => {
        impl std::str::FromStr for $type {
            type Err = String;

            fn from_str(typed: &str) -> std::result::Result<Self, String> {
                $crate::spelling::choose($key, typed, &[$(($word, $value)),+])
            }
        }

        $crate::scalar!($type, { "enum": [$($word),+] });
    };
}

/// Reads a string or a bare number with `T`'s `FromStr`, so that a key and its flag accept the same.
pub fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(deserializer: D) -> Result<T, D::Error> {
    deserializer.deserialize_any(Scalar)?.parse().map_err(de::Error::custom)
}

struct Scalar;

impl de::Visitor<'_> for Scalar {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_str<E>(self, value: &str) -> Result<String, E> {
        Ok(value.to_string())
    }

    /// No type takes these, and its own refusal says what it does take.
    fn visit_bool<E>(self, value: bool) -> Result<String, E> {
        Ok(value.to_string())
    }

    fn visit_i64<E>(self, value: i64) -> Result<String, E> {
        Ok(value.to_string())
    }

    fn visit_f64<E>(self, value: f64) -> Result<String, E> {
        Ok(if value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") })
    }
}

/// Makes a `FromStr` type usable in a raw table: `scalar!(Type, { its JSON Schema })`.
#[macro_export]
macro_rules! scalar {
    ($type:ident, $schema:tt) => {
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(
                deserializer: D,
            ) -> std::result::Result<Self, D::Error> {
                $crate::spelling::parsed(deserializer)
            }
        }

        impl schemars::JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!($schema)
            }
        }
    };
}

/// A user's text, short and tame enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    shorten(text, 80)
}

pub fn shorten(text: &str, most: usize) -> String {
    let tame = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c });
    tame.chain(text.chars().nth(most).map(|_| '…')).collect()
}

pub use {choice, scalar};

/// For a title: with one space in the place of each run of spaces, line breaks and other control characters.
pub fn one_line(text: &str) -> String {
    let words = text.split(|it: char| it == ' ' || it.is_control()).filter(|word| !word.is_empty());
    Vec::from_iter(words).join(" ")
}
