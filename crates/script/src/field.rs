//! Building blocks of the raw tables.

use std::{
    borrow::Cow,
    ops::{Deref, DerefMut, Range},
};

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use toml::Spanned;

/// A value that remembers where it was typed.
#[derive(Debug, Clone, Deserialize)]
#[serde(transparent)]
pub struct Field<T> {
    spanned: Spanned<T>,
}

impl<T> Field<T> {
    pub fn new(span: Range<usize>, value: T) -> Self {
        Self { spanned: Spanned::new(span, value) }
    }

    pub fn span(&self) -> Range<usize> {
        self.spanned.span()
    }

    pub fn into_inner(self) -> T {
        self.spanned.into_inner()
    }
}

impl<T> DerefMut for Field<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.spanned.get_mut()
    }
}

impl<T> Deref for Field<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.spanned.get_ref()
    }
}

impl<T: JsonSchema> JsonSchema for Field<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}
