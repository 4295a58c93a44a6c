//! What a look starts from: a built-in style, or the look of another file.

use std::{borrow::Cow, fmt, marker::PhantomData};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, de};

use super::styles::STYLES;
use crate::{
    error::Result,
    scene::{
        field::Field,
        source::{Source, did_you_mean, excerpt},
    },
};

/// The value of `from`. The scene that a video carries has the file's look in its place, as the table `T`.
pub enum Base<T> {
    File(String),
    Table(Box<T>),
}

pub fn style(typed: &Field<String>, source: &Source) -> Result<&'static str> {
    let wanted = typed.trim().replace([' ', '_'], "-");
    STYLES.iter().find(|style| style.0.eq_ignore_ascii_case(&wanted)).map(|style| style.1).ok_or_else(|| {
        let names = STYLES.map(|style| style.0);
        let (guess, names) = (did_you_mean(typed, names), names.join(", "));
        source
            .error(typed.span(), format!("there is no style `{}`{guess} (built in: {names})", excerpt(typed)))
    })
}

pub fn style_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": STYLES.map(|style| style.0).to_vec() })
}

// Not `untagged`, which would lose the line of a mistake in the table.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for Base<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FileOrTable(PhantomData))
    }
}

struct FileOrTable<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for FileOrTable<T> {
    type Value = Base<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the name of a file")
    }

    fn visit_str<E>(self, name: &str) -> Result<Base<T>, E> {
        Ok(Base::File(name.into()))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, table: A) -> Result<Base<T>, A::Error> {
        Box::deserialize(de::value::MapAccessDeserializer::new(table)).map(Base::Table)
    }
}

impl<T> JsonSchema for Base<T> {
    fn schema_name() -> Cow<'static, str> {
        "LookFile".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "object"] })
    }
}
