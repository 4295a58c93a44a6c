//! A location file as a flat list of settings, whatever its syntax.

use std::{
    collections::HashMap,
    fmt::Display,
    ops::{Range, RangeInclusive},
    str::FromStr,
};

use base::{
    error::{Error, Result},
    spelling::excerpt,
};
use engine::Stretch;
use model::{Decimal, Iterations, Place, limits};
use toml::de::DeValue;

use crate::{document, source::Source};

pub struct Keys<'s, 'a> {
    source: &'s mut Source<'a>,
    /// By lower-case name, with a table's name and a dot in front.
    values: HashMap<String, (String, Range<usize>)>,
}

impl<'s, 'a> Keys<'s, 'a> {
    pub fn new(source: &'s mut Source<'a>) -> Self {
        Self { source, values: HashMap::new() }
    }

    /// Lines of `key: value` or `key = value`, under optional `[section]` headers.
    pub fn from_lines(source: &'s mut Source<'a>, separator: char) -> Self {
        let mut keys = Self::new(source);
        let mut section = String::new();
        let mut at = 0;
        for whole in keys.source.text().split_inclusive('\n') {
            let line = whole.split(['#', ';']).next().unwrap_or_default().trim();
            if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                section = format!("{}.", excerpt(name.trim()));
            } else if let Some((key, value)) = line.split_once(separator) {
                keys.set(
                    &format!("{section}{}", key.trim()),
                    value.trim().trim_matches('"'),
                    at..at + whole.len(),
                );
            }
            at += whole.len();
        }
        keys
    }

    /// A list's items are numbered, as in `formula.0.power`.
    pub fn from_toml(source: &'s mut Source<'a>) -> Result<Self> {
        let root = document::parse(source)?;
        let mut keys = Self::new(source);
        for (name, value) in root.get_ref() {
            keys.flatten(name.get_ref(), value);
        }
        Ok(keys)
    }

    fn flatten(&mut self, name: &str, value: &toml::Spanned<DeValue>) {
        let name = excerpt(name);
        match value.get_ref() {
            DeValue::Table(table) => {
                // An empty table counts too.
                self.values.entry(name.to_lowercase()).or_insert((String::new(), value.span()));
                table.iter().for_each(|(key, item)| self.flatten(&format!("{name}.{key}"), item))
            }
            DeValue::Array(items) => {
                (0..).zip(items).for_each(|(n, item)| self.flatten(&format!("{name}.{n}"), item))
            }
            DeValue::String(text) => self.set(&name, text, value.span()),
            _ => self.set(&name, &self.source.text()[value.span()], value.span()),
        }
    }

    pub fn set(&mut self, key: &str, value: &str, span: Range<usize>) {
        self.values.insert(key.to_lowercase(), (value.to_string(), span));
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.values.get(&key.to_lowercase()).map(|(value, _)| value.as_str())
    }

    /// All that follows `key:` in its line, with what [`Keys::from_lines`] takes for a comment.
    pub fn whole_line(&self, key: &str) -> Option<&str> {
        let (_, span) = self.values.get(&key.to_lowercase())?;
        Some(self.source.text()[span.clone()].split_once(':')?.1.trim())
    }

    pub fn get<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Option<T>> {
        self.text(key).map(|text| text.parse().map_err(|cause| self.error(key, cause))).transpose()
    }

    pub fn needed<T: FromStr<Err: Display>>(&self, key: &str) -> Result<T> {
        self.get(key)?.ok_or_else(|| self.source.file_error(format!("`{key}` is missing")))
    }

    /// A number, where `true` is 1 and `false` is 0.
    pub fn number(&self, key: &str) -> Result<Option<f64>> {
        match self.text(key).map(str::to_lowercase).as_deref() {
            Some("true") => Ok(Some(1.0)),
            Some("false") => Ok(Some(0.0)),
            _ => Ok(self.get::<Decimal>(key)?.map(|number| number.to_float(53).to_f64())),
        }
    }

    pub fn whole(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        let checked = |number: f64| {
            Some(number as u32)
                .filter(|whole| f64::from(*whole) == number && range.contains(whole))
                .ok_or_else(|| {
                    let typed = excerpt(self.text(key).unwrap_or_default());
                    let least = range.start();
                    let most = range.end();
                    self.error(
                        key,
                        format!("{key} is {typed}; it must be a whole number from {least} to {most}"),
                    )
                })
        };
        self.number(key)?.map(checked).transpose()
    }

    /// From the keys of its amount, in units of this many doublings, and of its degrees.
    pub fn stretch(&self, amount: &str, doublings: f64, angle: &str) -> Result<Stretch> {
        let factor = (self.number(amount)?.unwrap_or(0.0) * doublings).exp2();
        if !limits::STRETCH.contains(&factor) {
            let most = limits::STRETCH.end();
            return Err(
                self.error(amount, format!("{amount} stretches more than {most} times, which is the limit"))
            );
        }
        let degrees = self.number(angle)?.unwrap_or(0.0) % 360.0;
        if !degrees.is_finite() {
            return Err(self.error(angle, format!("{angle} is too large")));
        }
        Ok(if factor == 1.0 { Stretch::NONE } else { Stretch { factor, degrees } })
    }

    /// Whether the key is there with another value than `usual`.
    pub fn differs(&self, key: &str, usual: f64) -> Result<bool> {
        Ok(self.number(key)?.is_some_and(|value| value != usual))
    }

    /// Refuses a file in which `key` selects another fractal.
    pub fn require(&self, key: &str, usual: f64) -> Result<()> {
        if self.differs(key, usual)? { Err(self.other_formula(key)) } else { Ok(()) }
    }

    pub fn other_formula(&self, key: &str) -> Error {
        let value = excerpt(self.text(key).unwrap_or_default());
        self.error(key, format!("{key} is {value}, which is a formula that cannot be drawn"))
    }

    /// Warns that `what` is left out, if `key` asks for it.
    pub fn ignore(&mut self, key: &str, usual: f64, what: &str) -> Result<()> {
        if self.differs(key, usual)? {
            self.warn(key, format!("the {what} ({key}) is left out"));
        }
        Ok(())
    }

    /// The keys that are there with none of their usual values, which are separated by spaces.
    pub fn unusual<'k>(&self, usual: &[(&'k str, &str)]) -> Vec<&'k str> {
        let is_same = |typed: &str, usual: &str| {
            typed.eq_ignore_ascii_case(usual) || typed.parse::<f64>().is_ok_and(|it| usual.parse() == Ok(it))
        };
        let is_unusual = |(key, usual): &&(&str, &str)| {
            self.text(key).is_some_and(|typed| !usual.split(' ').any(|usual| is_same(typed, usual)))
        };
        usual.iter().filter(is_unusual).map(|(key, _)| *key).collect()
    }

    /// A warning for each of these keys that is [unusual](Self::unusual), that what it does is left out.
    pub fn ignore_all(&mut self, effects: &[(&str, &str, &str)]) {
        for &(key, usual, what) in effects {
            if !self.unusual(&[(key, usual)]).is_empty() {
                self.warn(key, format!("the {what} ({key}) is left out"));
            }
        }
    }

    /// One warning for all of a colouring's keys that are [unusual](Self::unusual).
    pub fn colouring(&self, usual: &[(&str, &str)], remedy: &str) -> Option<String> {
        let keys = self.unusual(usual);
        let what = format!("the colouring ({}) is left out", keys.join(", "));
        let what = if remedy.is_empty() { what } else { format!("{what}; {remedy}") };
        Some(self.source.remark(self.span(keys.first()?), what))
    }

    /// Other programs allow limits that nothing ever reaches.
    pub fn iterations(&mut self, key: &str) -> Result<Option<Iterations>> {
        let most = *limits::ITERATIONS.end();
        if self.number(key)?.is_some_and(|limit| limit > most as f64) {
            self.warn(key, format!("the iteration limit is lowered to {most}"));
            return Ok(Some(Iterations::Fixed(most)));
        }
        self.get(key)
    }

    /// From the keys of the real part, the imaginary part, the zoom and the rotation.
    pub fn place(&self, keys @ [re, im, zoom, rotation]: [&str; 4]) -> Result<Place> {
        let needed = |key| self.needed(key);
        let rotation = self.number(rotation)?.unwrap_or(0.0);
        self.checked(
            Place { re: needed(re)?, im: needed(im)?, zoom: needed(zoom)?, rotation, ..Place::whole_set() },
            keys,
        )
    }

    /// Enforces the limits here, where the line is known, and takes the shorter way round.
    pub fn checked(&self, place: Place, [re, im, zoom, rotation]: [&str; 4]) -> Result<Place> {
        place.view().map_err(|(ours, cause)| {
            let theirs = [("re", re), ("im", im), ("zoom", zoom)].into_iter().find(|pair| pair.0 == ours);
            self.error(theirs.map_or(rotation, |pair| pair.1), cause)
        })?;
        Ok(place.with_least_rotation())
    }

    pub fn error(&self, key: &str, cause: impl Display) -> Error {
        match self.values.get(&key.to_lowercase()) {
            Some((_, span)) => self.source.error(span.clone(), cause),
            None => self.source.file_error(cause),
        }
    }

    pub fn warn(&mut self, key: &str, what: impl Display) {
        self.source.warn(self.span(key), what);
    }

    fn span(&self, key: &str) -> Range<usize> {
        self.values.get(&key.to_lowercase()).map_or(0..0, |(_, span)| span.clone())
    }
}
