//! The numbers of a look. Each is fixed, or an expression of the time, the depth and the music.

use std::{ops::RangeInclusive, str::FromStr, sync::Arc};

use base::{
    error::Result,
    spelling::{excerpt, scalar},
};
use model::{Expression, Mistake, Stack, Value, Varying};

use crate::{field::Field, source::Source};

/// What is wrong with an expression's result, if anything.
pub fn fault_of(result: f64) -> Option<&'static str> {
    (!result.is_finite()).then_some(if result.is_nan() { "not a number" } else { "infinite" })
}

/// A number or an expression, as it was typed.
#[derive(Clone)]
pub struct Typed(pub String);
scalar!(Typed, { "type": ["number", "string"] });

impl FromStr for Typed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(text.into()))
    }
}

impl Source<'_> {
    pub fn expression<V: Copy>(
        &self,
        key: &str,
        typed: &Field<Typed>,
        variables: &[(&str, V)],
    ) -> Result<Expression<V>> {
        Expression::parse(&typed.0, variables).map_err(|Mistake { column, cause }| {
            self.error(
                typed.span(),
                format!("{key} is \"{}\"; at column {column}: {cause}", excerpt(&typed.0)),
            )
        })
    }

    /// What was typed for `key`, or else `inherited`.
    pub fn value(
        &self,
        key: &str,
        typed: &Option<Field<Typed>>,
        range: RangeInclusive<f64>,
        inherited: &Value,
    ) -> Result<Value> {
        let Some(typed) = typed else { return Ok(inherited.clone()) };
        let quoted = || format!("{key} is \"{}\"", excerpt(&typed.0));
        let number = match typed.0.trim().parse() {
            Ok(number) => number,
            Err(_) => {
                let expression = self.expression(key, typed, &self.song.moments())?;
                if expression.variables().next().is_some() {
                    let as_typed = self.remark(typed.span(), quoted());
                    return Ok(Value::Varying(Arc::new(Varying { expression, range, as_typed })));
                }
                let constant = expression.evaluate_plainly(1, &mut Stack::default(), |_, _| {})[0];
                if let Some(fault) = fault_of(constant).filter(|_| !self.is_confined) {
                    return Err(self.error(typed.span(), format!("{}, which is {fault}", quoted())));
                }
                if constant.is_finite() { constant } else { expression.value(|_| 0.0) }
            }
        };
        self.within(key, &Some(Field::new(typed.span(), number)), range, 0.0).map(Value::Fixed)
    }
}

/// Defines a raw table with the keys that it is given, and with a key for each of a list of the model's numbers.
macro_rules! table_with_numbers {
    (
        $(#[$raw_meta:meta])* struct $raw:ident { $($(#[$meta:meta])* $key:ident: $type:ty,)* }
        struct $numbers:ident { $($(#[$doc:meta])* $number:ident: $range:expr, $default:expr, $change:ident;)* }
    ) => {
        #[derive(Default, serde::Deserialize, schemars::JsonSchema)]
        $(#[$raw_meta])*
        pub struct $raw {
            $($(#[$meta])* pub $key: Option<Field<$type>>,)*
            $(
                $(#[$doc])*
                #[schemars(extend("minimum" = *($range).start(), "maximum" = *($range).end(), "default" = $default))]
                pub $number: Option<Field<Typed>>,
            )*
        }

        impl $raw {
            pub fn numbers(&self, inherited: &$numbers<Value>, source: &Source) -> Result<$numbers<Value>> {
                Ok($numbers { $($number: source.value(stringify!($number), &self.$number, $range, &inherited.$number)?,)* })
            }
        }
    };
}
pub(crate) use table_with_numbers;
