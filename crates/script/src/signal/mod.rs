//! The `[[signal]]` tables: numbers of the user's own that follow the music.

mod markers;
mod midi;

use std::{path::Path, sync::Arc};

use base::{error::Result, spelling::excerpt};
use model::{Expression, Hit, Signal, Time, limits};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{
    field::Field,
    source::{Source, decode},
};

/// A number from 0 to 1 that follows the music, and that expressions can read by its name.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [[signal]] table")]
#[schemars(rename = "Signal")]
pub struct RawSignal {
    /// Letters, digits and _.
    name: Field<String>,
    /// It hits at each note of a .mid file, or at each marker of a .txt or .csv file; or it is the loudness of any sound.
    file: Option<Field<String>>,
    /// In place of `file`: it hits at these times.
    times: Option<Vec<Field<Time>>>,
    /// Of a MIDI file, only the notes with these numbers.
    notes: Option<Field<Vec<u8>>>,
    /// Of a MIDI file, only this channel, from 1 to 16.
    channel: Option<Field<u8>>,
    /// How long it takes to fall after a hit. The default is 0.14 seconds.
    fall: Option<Field<Time>>,
}

/// Gives them to the source's song.
pub fn resolve_all(tables: Vec<Field<RawSignal>>, source: &mut Source) -> Result<()> {
    if let Some(excess) = tables.get(limits::SIGNALS) {
        let cause = format!("there are {} signals; the limit is {}", tables.len(), limits::SIGNALS);
        return Err(source.error(excess.span(), cause));
    }
    for table in tables {
        source.at(table.name.span(), check_name(&table.name, source))?;
        let signal = match source.song.held_signals.get(&*table.name) {
            Some(held) => held.clone(),
            None => Arc::new(table.resolve(source)?),
        };
        source.song.signals.push((table.name.to_string(), signal.into()));
    }
    Ok(())
}

fn check_name(name: &str, source: &Source) -> Result<(), String> {
    let is_word =
        name.starts_with(char::is_alphabetic) && name.chars().all(|it| it.is_alphanumeric() || it == '_');
    if !is_word {
        return Err(format!(
            "`{}` cannot be a name; start with a letter, and go on with letters, digits and _",
            excerpt(name)
        ));
    }
    // A signal may be called `x` or `y`, and then takes their place.
    let mut taken = model::variables(&source.song.moments());
    taken.retain(|(_, variable)| !matches!(variable, model::Variable::Screen(_)));
    match Expression::knows(name, &taken) {
        true => Err(format!("`{name}` already means something in an expression; choose another name")),
        false => Ok(()),
    }
}

impl RawSignal {
    fn resolve(&self, source: &mut Source) -> Result<Signal> {
        let seconds = source.length(&self.fall, Signal::USUAL_FALL)?;
        let fall = source.within(
            "fall",
            &self.fall.as_ref().map(|it| Field::new(it.span(), seconds)),
            limits::FALL,
            seconds,
        )?;
        let extension = self
            .file
            .as_ref()
            .and_then(|name| Path::new(&**name).extension()?.to_str().map(str::to_lowercase));
        let is_midi = matches!(extension.as_deref(), Some("mid" | "midi" | "smf" | "kar"));
        if let Some(span) = self
            .notes
            .as_ref()
            .map(Field::span)
            .or(self.channel.as_ref().map(Field::span))
            .filter(|_| !is_midi)
        {
            return Err(source
                .error(span, "`notes` and `channel` choose from a MIDI file, so `file` must name a .mid"));
        }
        let name = match (&self.file, &self.times) {
            (Some(name), None) => name,
            (None, Some(times)) => {
                let hit = |time: &Field<Time>| {
                    let time = source.at(time.span(), source.song.moment(**time))? + source.song.start();
                    Ok(Hit { time, strength: 1.0 })
                };
                return Ok(Signal::of_hits(&times.iter().map(hit).collect::<Result<Vec<_>>>()?, fall));
            }
            _ => return Err(source.error(self.name.span(), "a signal needs either a `file` or `times`")),
        };
        let hits = if is_midi {
            let channel = self
                .channel
                .as_ref()
                .map(|_| source.within("channel", &self.channel, 1..=16, 0))
                .transpose()?;
            midi::hits(&source.read(name)?, channel, self.notes.as_deref().map(Vec::as_slice))
        } else if matches!(extension.as_deref(), Some("txt" | "csv" | "tsv")) {
            markers::hits(&decode(&source.read(name)?))
        } else {
            let path = source.path(name)?;
            let stem = (source.reader.listen)(&path).map_err(|cause| source.error(name.span(), cause))?;
            return Ok(stem.level(fall));
        };
        let hits = source.at(name.span(), hits.map_err(|cause| format!("{}: {cause}", excerpt(name))))?;
        Ok(Signal::of_hits(&hits, fall))
    }
}

#[cfg(test)]
mod tests;
