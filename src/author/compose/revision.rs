//! Composing one side of a dive again, and keeping the rest.

use std::path::absolute;

use base::error::{Error, Result};
use media::music;
use model::TransitionKind;
use schemars::JsonSchema;
use script::{FilmScript, Song, style_named};
use serde::Deserialize;
use toml_edit::{Item, Table};

use super::{
    Commission, Earlier, Tools,
    brief::{Brief, Goal},
    course::opening,
    film::{Joins, in_film},
    flights,
    head::{HeardTrack, meter_keys},
    looks::Outfit,
    mood::Mood,
    score::{SHORTEST_MUSIC, Score},
};
use crate::author::keys::get;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Revision {
    /// The way, with its pace and its spin.
    Dive,
    Looks,
    Flights,
}

/// The dive with this `index`, as it is now.
pub struct RevisedDive<'a> {
    pub film: &'a FilmScript,
    pub index: usize,
    pub tables: &'a Table,
    /// The comment above it, which may name its mood.
    pub comment: &'a str,
}

impl RevisedDive<'_> {
    /// The text of a `[[dive]]` for the same music, which has new tables for that side.
    pub fn compose(&self, revision: Revision, seed: u64, tools: Tools) -> Result<String> {
        let commission = self.commission(self.brief(revision, seed)?)?;
        let tables = match revision {
            Revision::Flights => {
                let cues = flights::cues(&commission.score);
                if cues.is_empty() {
                    return Err(Error::input("the loudest part of this music is too short for a flight"));
                }
                flights::ground("dive.") + &String::from_iter(cues.iter().map(|cue| cue.table("dive.")))
            }
            _ => commission.fulfil(tools)?.dive,
        };
        Ok(format!("[[dive]]\n{tables}"))
    }

    fn brief(&self, revision: Revision, seed: u64) -> Result<Brief> {
        let scene = &self.film.dives[self.index].scene;
        let formula = scene.fractal.formula.clone();
        let end = scene.keyframes[scene.keyframes.len() - 1].place.clone();
        let goal = match revision {
            _ if !scene.kind.has_counts() => Err("a Buddhabrot cannot be composed"),
            Revision::Dive if formula.julia().is_some() => Err("a Julia set has no minibrots to dive to"),
            Revision::Flights => flights::check_flights(&formula).map(|()| Goal::Anywhere),
            Revision::Looks => {
                Goal::down_to(end, &scene.keyframes).ok_or("this needs a dive that goes deeper")
            }
            Revision::Dive => Ok(Goal::Anywhere),
        };
        Ok(Brief {
            meter: self.film.entries[self.index].song.meter,
            seed,
            mood: Mood::named_in(self.comment),
            // Any other colours were chosen, and stay.
            theme: (!Mood::any_has(&self.outfit().theme)).then(Vec::new),
            formula,
            goal: goal.map_err(Error::input)?,
            ..Brief::default()
        })
    }

    /// Its tracks have the clock of the dive.
    fn commission(&self, brief: Brief) -> Result<Commission> {
        let Self { film, index, .. } = *self;
        let scene = &film.dives[index].scene;
        let song = &film.entries[index].song;
        let ends = song.later().iter().map(|later| later.0).chain([scene.duration()]);
        let songs = [song].into_iter().chain(song.later().iter().map(|later| &later.1));
        let playing =
            songs.zip(ends).map(|(song, end)| heard(song, end, &brief)).collect::<Result<Vec<_>>>()?;
        if scene.duration() < SHORTEST_MUSIC || playing.iter().all(|track| track.score.is_none()) {
            return Err(Error::input(format!("this needs {SHORTEST_MUSIC} s of video and of music")));
        }
        let joins = Joins {
            follows_match: film.dives[index].transition.kind == TransitionKind::Match,
            leads_on: index + 1 < film.dives.len()
                || film.transition_after(index).kind != TransitionKind::Cut,
        };
        // The new one is to be unlike the old, above all.
        let others = film.dives.iter().map(|dive| &dive.scene).chain([scene; 3]);
        let earlier = Earlier { outfits: vec![self.outfit()], openings: others.map(opening).collect() };
        Ok(Commission { earlier, ..in_film(brief, &playing, 0.0..scene.duration(), joins) })
    }

    fn outfit(&self) -> Outfit {
        fn look_key<'a>(table: &'a Table, key: &str) -> Option<&'a Item> {
            get(get(table, "look")?.as_table_like()?, key)
        }
        let cues = get(self.tables, "cue").and_then(Item::as_array_of_tables).into_iter().flatten();
        let style = |table| Some(style_named(look_key(table, "style")?.as_str()?).ok()?.0);
        let colours = look_key(self.tables, "theme").and_then(Item::as_array).into_iter().flatten();
        Outfit {
            styles: cues.chain([self.tables]).filter_map(style).collect(),
            theme: colours.filter_map(|colour| colour.as_str()?.parse().ok()).collect(),
        }
    }
}

/// As a track that plays until `end`.
fn heard(song: &Song, end: f64, brief: &Brief) -> Result<HeardTrack> {
    let file = song.file().ok_or_else(|| Error::input("this needs a song"))?;
    let music = absolute(file).map_err(Error::io("read", file))?.to_string_lossy().into_owned();
    let own =
        Brief { music: music.clone(), meter: song.meter, sections: song.sections.clone(), ..brief.clone() };
    let score = match Score::of(&own, "".as_ref()) {
        Err(_) if music::length(file)? < SHORTEST_MUSIC => None,
        score => Some(score?),
    };
    Ok(HeardTrack {
        file: music,
        lyrics: None,
        title: None,
        start: -song.start(),
        seconds: end + song.start(),
        meter_keys: meter_keys(&own, score.as_ref()),
        score,
    })
}
