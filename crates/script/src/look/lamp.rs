//! A `[[look.lamp]]` table, and what shiny ground reflects.

use base::{error::Result, spelling::choose};
use model::{Environment, Lamp, LampNumbers, Value};
use picture::Colour;

use super::value::{Typed, table_with_numbers};
use crate::{field::Field, source::Source};

model::lamp_numbers! {
    table_with_numbers,
    /// One light that shines on the relief.
    #[serde(deny_unknown_fields, expecting = "a [[look.lamp]] table")]
    #[schemars(rename = "Lamp")]
    struct RawLamp {
        /// If the look has a lamp of this name, this table changes that one.
        name: String,
        /// The default is "#ffffff".
        #[serde(alias = "color")]
        colour: Colour,
    }
}

impl RawLamp {
    /// `base` gives what is left out.
    pub fn resolve(self, base: &Lamp<Value>, source: &mut Source) -> Result<Lamp<Value>> {
        Ok(Lamp {
            numbers: self.numbers(&base.numbers, source)?,
            colour: self.colour.map_or(base.colour, |colour| colour.linear()),
            name: self.name.map_or(base.name.clone(), |name| name.trim().into()),
        })
    }
}

pub fn environment(typed: &Field<String>, source: &mut Source) -> Result<Environment> {
    let built_in =
        [("studio", &Environment::Studio), ("sky", &Environment::Sky), ("sunset", &Environment::Sunset)];
    match choose("environment", typed, &built_in) {
        Ok(environment) => Ok(environment.clone()),
        Err(cause) if !typed.contains(['.', '/', '\\']) => {
            Err(source.error(typed.span(), cause + ", or a picture's file"))
        }
        Err(_) => source.texture("environment", typed).map(Environment::Picture),
    }
}
