//! The `palette` key: a name, a list of colours or a file.

use std::{borrow::Cow, fmt, ops::Range, path::Path};

use base::{error::Result, spelling::excerpt};
use model::{BUILT_INS, Palette, Stop};
use picture::Colour;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, de};

use super::file::{self, Contents};
use crate::{
    field::Field,
    file_keys::{Mention, bare},
    source::{Source, did_you_mean},
};

const MOST_STOPS: usize = 65_536;

pub enum RawPalette {
    Name(String),
    List(Vec<Field<String>>),
}

impl RawPalette {
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Name(name) if Palette::built_in_stops(name).is_none() => Some(name),
            _ => None,
        }
    }

    pub fn resolve(
        typed: Option<Field<Self>>,
        entry: Option<Field<String>>,
        source: &mut Source,
    ) -> Result<Option<Vec<Stop>>> {
        let file = typed.as_deref().and_then(Self::file);
        if let Some(entry) = entry.as_ref().filter(|_| file.is_none()) {
            return Err(source.error(
                entry.span(),
                "entry picks from a .par or .ugr file, so it needs one as its palette",
            ));
        }
        let (Some(typed), entry) = (&typed, entry.as_deref().map(String::as_str)) else { return Ok(None) };
        let stops: Vec<Stop> = match &**typed {
            Self::List(stops) => in_order(stops, source)?,
            Self::Name(name) if file.is_none() => return Ok(Palette::built_in_stops(name)),
            Self::Name(name) => {
                let mention = Mention::new("palette", name, entry);
                if !source.known.palettes.contains_key(&mention) {
                    let stops = read(name, entry, typed.span(), source)?;
                    source
                        .inlined
                        .insert(mention.clone(), Vec::from_iter(stops.iter().map(Stop::to_string)).into());
                    source.known.palettes.insert(mention.clone(), stops);
                }
                source.known.palettes[&mention].clone()
            }
        };
        if !(1..=MOST_STOPS).contains(&stops.len()) {
            return Err(source.error(
                typed.span(),
                format!("a palette has from 1 to {MOST_STOPS} colours, not {}", stops.len()),
            ));
        }
        Ok(Some(stops))
    }
}

fn in_order(typed: &[Field<String>], source: &Source) -> Result<Vec<Stop>> {
    let mut reached = 0.0;
    let parse = |typed: &Field<String>| {
        let stop: Stop = typed.parse().map_err(|cause| source.error(typed.span(), cause))?;
        match stop.position.unwrap_or(reached) {
            position if position < reached => Err(source.error(
                typed.span(),
                format!("the position {position} comes after {reached}; list the colours in order"),
            )),
            position => {
                reached = position;
                Ok(stop)
            }
        }
    };
    typed.iter().map(parse).collect()
}

fn read(name: &str, entry: Option<&str>, span: Range<usize>, source: &mut Source) -> Result<Vec<Stop>> {
    let mut contents = |name: &str| {
        let bytes = source.read(&Field::new(span.clone(), name.to_string())).map_err(|unread| {
            if name.contains(['.', '/', '\\']) { unread } else { source.error(span.clone(), unknown(name)) }
        })?;
        file::read(&bytes, entry).map_err(|cause| source.error(span.clone(), format!("{name}: {cause}")))
    };
    match contents(name)? {
        Contents::Stops(stops) => Ok(stops),
        Contents::InMap(map) => {
            match contents(&Path::new(name).with_file_name(bare(&map)).to_string_lossy())? {
                Contents::Stops(stops) => Ok(stops),
                Contents::InMap(_) => {
                    Err(source.error(span, format!("{name} names {map}, which is not a .map file")))
                }
            }
        }
    }
}

/// The colours of the file that is being read.
pub fn read_colours(source: &mut Source, entry: Option<&str>) -> Result<Vec<Colour>> {
    let stops = match file::parse(source.text(), entry).map_err(|cause| source.file_error(cause))? {
        Contents::Stops(stops) if stops.is_empty() => return Err(source.file_error("it has no colours")),
        Contents::Stops(stops) => stops,
        Contents::InMap(map) => read(&map, None, 0..0, source)?,
    };
    Ok(stops.iter().map(|stop| stop.colour).collect())
}

fn unknown(name: &str) -> String {
    let names: Vec<&str> = BUILT_INS.map(|palette| palette.0).to_vec();
    let guess = match name.parse::<Colour>() {
        Ok(colour) => format!("; did you mean `[\"{colour}\"]`?"),
        Err(_) => did_you_mean(name, names.iter().copied()),
    };
    format!("there is no palette or file `{}`{guess} (built in: {})", excerpt(name), names.join(", "))
}

// Not `untagged`, which would lose the line of a wrong colour.
impl<'de> Deserialize<'de> for RawPalette {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameOrList)
    }
}

struct NameOrList;

impl<'de> de::Visitor<'de> for NameOrList {
    type Value = RawPalette;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a palette's name, a file or a list of colours")
    }

    fn visit_str<E>(self, name: &str) -> Result<RawPalette, E> {
        Ok(RawPalette::Name(name.to_string()))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<RawPalette, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(RawPalette::List)
    }
}

impl JsonSchema for RawPalette {
    fn schema_name() -> Cow<'static, str> {
        "Palette".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let names: Vec<&str> = BUILT_INS.map(|palette| palette.0).to_vec();
        json_schema!({ "anyOf": [{ "enum": names }, { "type": "string" }, generator.subschema_for::<Vec<Stop>>()] })
    }
}
