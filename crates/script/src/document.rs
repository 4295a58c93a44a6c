//! TOML text to raw tables, with every typed digit kept.

use std::{ops::Range, path::Path};

use base::{
    error::{Error, Result},
    spelling::excerpt,
};
use serde::{Deserialize, de::DeserializeOwned};
use toml::{
    Spanned,
    de::{DeTable, DeValue, Deserializer},
};

use crate::{
    hint,
    source::{Source, did_you_mean, tidy},
};

/// The scene format that this program writes, and the highest that it reads.
pub const VERSION: i64 = 1;

/// Keys whose numbers do not fit `f64`.
const EXACT: [&str; 7] = ["re", "im", "real", "imag", "zoom", "julia", "paces"];

/// The tables that can hold a file's name, or say whether the scene is carried.
const TABLES: [&str; 8] = ["video", "loop", "audio", "look", "readout", "lyrics", "logo", "shown"];
const LISTS_OF_TABLES: [&str; 6] = ["dive", "track", "keyframe", "cue", "caption", "layer"];

/// Parses TOML, puts the keys in lower case and turns the numbers of [`EXACT`] keys into strings.
pub fn parse<'a>(source: &Source<'a>) -> Result<Spanned<DeTable<'a>>> {
    let root = syntax(source)?;
    Ok(Spanned::new(root.span(), normal_table(root.into_inner(), source)?))
}

/// The typed form of a scene's text, and the untyped one from which it can be written again.
pub fn read<T: DeserializeOwned>(source: &Source) -> Result<(T, toml::Table)> {
    let root = parse(source)?;
    // First, since a later format's new keys would otherwise be reported as mistakes.
    if let Some(version) = root.get_ref().get("version") {
        let typed = excerpt(&source.text()[version.span()]);
        match typed.trim_matches(['"', '\'']).parse::<i64>() {
            Ok(1..=VERSION) => {}
            Ok(later) if later > VERSION => {
                let cause =
                    format!("version {later} needs a newer mandelreel; this one reads version {VERSION}");
                return Err(source.error(version.span(), cause));
            }
            _ => {
                return Err(source.error(version.span(), format!("version is {typed}; it must be {VERSION}")));
            }
        }
    }
    refuse_lists_for_tables(root.get_ref(), source)?;
    let located = |error: toml::de::Error| locate(&error, hint::for_type(error.message()), source);
    let raw = T::deserialize(Deserializer::from(root.clone())).map_err(located)?;
    Ok((raw, toml::Table::deserialize(Deserializer::from(root)).map_err(located)?))
}

/// Serde would fill a table's keys from a list, one after another. No check that goes by the keys could see those.
fn refuse_lists_for_tables(table: &DeTable, source: &Source) -> Result<()> {
    for (key, value) in table {
        let name = &**key.get_ref();
        let items = value.get_ref().as_array().map(|items| &items[..]);
        let has_list = |items: &[Spanned<DeValue>]| items.iter().any(|item| item.get_ref().is_array());
        if items.is_some_and(|items| {
            TABLES.contains(&name) || (LISTS_OF_TABLES.contains(&name) && has_list(items))
        }) {
            return Err(
                source.error(key.span(), format!("`{name}` has a list where a table with keys must stand"))
            );
        }
        let inner = items.unwrap_or(std::slice::from_ref(value)).iter();
        inner
            .filter_map(|item| item.get_ref().as_table())
            .try_for_each(|inner| refuse_lists_for_tables(inner, source))?;
    }
    Ok(())
}

/// A table at the top of a document, which is added if it is missing.
pub fn table<'a>(root: &'a mut toml::Table, name: &str) -> &'a mut toml::Table {
    let entry = root.entry(name).or_insert(toml::Table::new().into());
    if !entry.is_table() {
        *entry = toml::Table::new().into();
    }
    entry.as_table_mut().expect("made a table above")
}

/// The text with plain line ends, and with quotes around each number that `toml_edit` would refuse as too large.
pub fn editable_text(text: &str, name: &str) -> Result<String> {
    fn collect(value: &Spanned<DeValue>, spans: &mut Vec<Range<usize>>) {
        match value.get_ref() {
            DeValue::Float(number) if number.as_str().parse().is_ok_and(f64::is_infinite) => {
                spans.push(value.span())
            }
            DeValue::Integer(number) if i64::from_str_radix(number.as_str(), number.radix()).is_err() => {
                spans.push(value.span());
            }
            DeValue::Table(table) => table.values().for_each(|item| collect(item, spans)),
            DeValue::Array(items) => items.iter().for_each(|item| collect(item, spans)),
            _ => {}
        }
    }
    let text = tidy(text);
    let mut spans = Vec::new();
    let root = syntax(&Source::new(&text, name, Path::new("")))?;
    root.get_ref().values().for_each(|value| collect(value, &mut spans));
    let mut cuts: Vec<usize> =
        spans.into_iter().flat_map(|span| [span.start, span.end]).chain([0, text.len()]).collect();
    cuts.sort_unstable();
    Ok(cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect::<Vec<_>>().join("\""))
}

fn normal_table<'a>(table: DeTable<'a>, source: &Source<'a>) -> Result<DeTable<'a>> {
    let mut normal = DeTable::new();
    for (key, value) in table {
        let name = key.get_ref().to_lowercase();
        let value = normal_value(value, EXACT.contains(&name.as_str()), source)?;
        if normal.insert(Spanned::new(key.span(), name.into()), value).is_some() {
            let cause = format!("`{}` is given twice, in different letter case", excerpt(key.get_ref()));
            return Err(source.error(key.span(), cause));
        }
    }
    Ok(normal)
}

fn normal_value<'a>(
    value: Spanned<DeValue<'a>>,
    exact: bool,
    source: &Source<'a>,
) -> Result<Spanned<DeValue<'a>>> {
    let span = value.span();
    let value = match value.into_inner() {
        DeValue::Float(number) if exact => DeValue::String(number.to_string().into()),
        DeValue::Integer(number) if exact => DeValue::String(number.to_string().into()),
        // TOML takes a bare 02:30 for a time of day.
        DeValue::Datetime(_) => DeValue::String(source.text()[span.clone()].into()),
        DeValue::Table(table) => DeValue::Table(normal_table(table, source)?),
        DeValue::Array(items) => DeValue::Array(
            items.into_iter().map(|item| normal_value(item, exact, source)).collect::<Result<_>>()?,
        ),
        other => other,
    };
    Ok(Spanned::new(span, value))
}

fn syntax<'a>(source: &Source<'a>) -> Result<Spanned<DeTable<'a>>> {
    DeTable::parse(source.text()).map_err(|error| {
        let before = error.span().and_then(|span| source.text().get(..span.start));
        if let Some(at) = before.and_then(hint::bare_colours) {
            return source.error(at..at, "# starts a comment here; put each colour of the list in quotes");
        }
        let hint = error.span().map(|span| hint::for_syntax(source.line_at(&span), source.column(&span)));
        locate(&error, &hint.unwrap_or_default(), source)
    })
}

fn locate(error: &toml::de::Error, hint: &str, source: &Source) -> Error {
    let cause = reword(error.message()) + hint;
    match error.span() {
        Some(span) => source.error(span, cause),
        None => source.file_error(cause),
    }
}

/// Serde's messages, in the words of a scene.
fn reword(message: &str) -> String {
    for (prefix, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((typed, known)) =
            message.strip_prefix(prefix).and_then(|rest| rest.rsplit_once("`, expected "))
        {
            let known: Vec<&str> = known.split('`').skip(1).step_by(2).collect();
            let guess = did_you_mean(typed, known.iter().copied());
            let typed = excerpt(typed);
            return format!("unknown {noun} `{typed}`{guess} (known here: {})", known.join(", "));
        }
    }
    if message.contains("invalid type: map, expected a sequence") {
        return "this is a list of tables: its header needs double brackets, as in [[keyframe]]".into();
    }
    message
        .replace("duplicate field", "two names are given for the key")
        .replace("expected f64", "expected a number")
        .replace("expected i64", "expected a whole number")
}
