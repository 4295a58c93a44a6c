//! A value that is a text in its short form, and a table in its long one.

use std::{borrow::Cow, fmt, marker::PhantomData};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, de};

pub enum TextOrTable<T> {
    Text(String),
    Table(Box<T>),
}

// Not `untagged`, which would lose the line of a mistake in the table.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for TextOrTable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Either(PhantomData))
    }
}

struct Either<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Either<T> {
    type Value = TextOrTable<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a text or a table")
    }

    fn visit_str<E>(self, text: &str) -> Result<TextOrTable<T>, E> {
        Ok(TextOrTable::Text(text.into()))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, table: A) -> Result<TextOrTable<T>, A::Error> {
        Box::deserialize(de::value::MapAccessDeserializer::new(table)).map(TextOrTable::Table)
    }
}

impl<T> JsonSchema for TextOrTable<T> {
    fn schema_name() -> Cow<'static, str> {
        "TextOrTable".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "object"] })
    }
}
