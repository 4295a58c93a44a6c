//! A film: a scene with `[[dive]]` tables.

mod dives;
mod join;
mod portable;
#[cfg(test)]
mod tests;
mod track;

use std::{cell::RefCell, ops::Deref, path::PathBuf, sync::Arc};

use base::error::Result;
use model::{AudioTrack, Dive, Film, Overlays, Transition};

use self::{
    dives::{Cast, Programme},
    track::ReadTrack,
};
pub use self::{
    join::{Join, RawMinibrot, RawTransition},
    track::RawTrack,
};
use crate::{
    Overrides, Script, Song, document, listening,
    overlay::{RawLyrics, RawOverlays},
    portable::Manuscript,
    scene::{RawScene, ReadDive},
    source::Source,
};

/// The tables that only a dive can have.
const OF_A_DIVE: [&str; 8] =
    ["keyframe", "cue", "camera", "fractal", "landscape", "buddhabrot", "survey", "minibrot"];

/// A film, with what is known of the files that it was read from.
#[derive(Debug, Clone)]
pub struct FilmScript {
    pub film: Film,
    /// What was read but cannot be honoured, each with its place. The caller shows them.
    pub warnings: Vec<String>,
    /// The files that were read for it.
    pub files: Vec<PathBuf>,
    /// Its first track, whose bars are the film's.
    pub song: Song,
    /// One for each dive.
    pub entries: Vec<DiveEntry>,
    written: Written,
}

/// What the times in a dive's text count from.
#[derive(Debug, Clone)]
pub struct DiveEntry {
    /// In the film. Its first frame is the nearest to that.
    pub start: f64,
    pub song: Song,
}

#[derive(Debug, Clone)]
enum Written {
    /// As a scene of one dive.
    Scene(Arc<Script>),
    /// With `[[dive]]` tables; and for each, the manuscript of any file that it has.
    Film(Arc<Manuscript>, Vec<Option<Manuscript>>),
}

impl Deref for FilmScript {
    type Target = Film;

    fn deref(&self) -> &Film {
        &self.film
    }
}

impl From<Script> for FilmScript {
    fn from(script: Script) -> Self {
        Self {
            film: Film::of(script.scene.clone(), script.closing),
            warnings: script.warnings.clone(),
            files: script.files.clone(),
            song: script.song.clone(),
            entries: vec![DiveEntry { start: 0.0, song: script.song.clone() }],
            written: Written::Scene(script.into()),
        }
    }
}

impl FilmScript {
    /// The scene that it was written as, if it has no `[[dive]]` tables.
    pub fn as_scene(&self) -> Option<&Script> {
        if let Written::Scene(script) = &self.written { Some(script) } else { None }
    }

    /// Whether a text has `[[dive]]` tables.
    pub(super) fn is_in(source: &Source) -> bool {
        document::parse(source).is_ok_and(|root| root.get_ref().contains_key("dive"))
    }

    pub(super) fn resolve(mut source: Source, overrides: &Overrides) -> Result<Self> {
        refuse_misplaced_tables(&source)?;
        let (mut raw, document): (RawScene, _) = document::read(&source)?;
        source.held_pictures = std::mem::take(&mut raw.pictures);
        source.put_off = Some(RefCell::default());
        let mut tables = raw.take_tables();
        let tracks = track::resolve_all(raw.track.unwrap_or_default(), &mut source)?;
        tracks.first().inspect(|first| source.song = first.song.clone());
        let (audio, fit) = tables.music(&mut source)?;
        let song = source.song.clone();
        let video = raw.video.unwrap_or_default().resolve(overrides, &mut source)?;
        let look = tables.look.is_some().then(|| tables.look(&mut source)).transpose()?;
        source.theme = look.as_ref().and_then(|look| look.theme().cloned());
        // Each dive that takes the look asks for that itself.
        source.take_needs();

        let songs = tracks.iter().map(|it| (it.track.times.start, it.song.clone()));
        let programme = Programme {
            video: video.without_fades(),
            look,
            songs: if tracks.is_empty() { vec![(0.0, song.clone())] } else { songs.collect() },
            end: tracks.last().map(|last| last.track.times.end).or(fit.map(|fit| fit.0)),
            overrides,
        };
        let Cast { mut dives, frames, entries, joins, manuscripts } =
            programme.cast(raw.dive.unwrap_or_default(), &mut source)?;
        source.song = song.clone();
        let lengths =
            Vec::from_iter(frames.iter().map(|frames| video.fps.time_of(frames.end - frames.start)));
        let closing = raw.closing.map(|table| Join::closing(table, &source)).transpose()?;
        let mut transitions = Vec::new();
        for (index, join) in [closing].into_iter().chain(joins.into_iter().map(Some)).enumerate() {
            let pair = [(index + dives.len() - 1) % dives.len(), index];
            transitions.push(
                join.map_or(Ok(Transition::CUT), |join| join.between(&mut dives, pair, &lengths, &source))?,
            );
        }

        let duration = video.fps.time_of(frames[frames.len() - 1].end);
        let overlays = overlays(tables.overlays(), &tracks, duration, &mut source)?;
        let of_logo = overlays.logo.iter().flat_map(|logo| logo.opacity.moments());
        let of_logo = Vec::from_iter(of_logo.filter(|moment| !moment.is_own_signal()));
        let dive = |((ReadDive { scene, song, needs, .. }, frames), transition)| Dive {
            scene,
            frames,
            transition,
            listening: listening::put_off(song, needs, of_logo.clone()),
        };
        let dives = Vec::from_iter(dives.into_iter().zip(frames).zip(transitions).map(dive));
        let soundtrack = match audio {
            Some(audio) => vec![AudioTrack { audio, times: 0.0..duration, title: None }],
            None if tracks.is_empty() => dives.iter().filter_map(|dive| own_track(dive, &source)).collect(),
            None => tracks.into_iter().map(|it| it.track).collect(),
        };
        let film = Film { video, dives, soundtrack, overlays, duration, name: source.name.into() };
        let (manuscript, warnings, files) = source.finish(document);
        Ok(Self {
            film,
            warnings,
            files,
            song,
            entries,
            written: Written::Film(manuscript.into(), manuscripts),
        })
    }
}

fn refuse_misplaced_tables(source: &Source) -> Result<()> {
    let root = document::parse(source)?.into_inner();
    let key = |name: &str| root.keys().find(|key| key.get_ref() == name);
    if let Some(key) = OF_A_DIVE.into_iter().find_map(key) {
        let name = key.get_ref();
        return Err(source.error(
            key.span(),
            format!("in a film, `{name}` belongs to a dive; write `dive.{name}` below its [[dive]]"),
        ));
    }
    match key("track").and(key("audio").or(key("signal"))) {
        Some(key) if key.get_ref() == "audio" => {
            Err(source.error(key.span(), "give [audio] or [[track]] tables, not both"))
        }
        Some(key) => {
            Err(source.error(key.span(), "with tracks, a signal belongs to a dive; write [[dive.signal]]"))
        }
        None => Ok(()),
    }
}

/// The film's own, with the lyrics of its tracks.
fn overlays(
    mut raw: RawOverlays,
    tracks: &[ReadTrack],
    duration: f64,
    source: &mut Source,
) -> Result<Overlays> {
    let mut lyrics = Vec::new();
    if tracks.iter().any(|it| it.lyrics.is_some()) {
        let style = raw.lyrics.as_deref().unwrap_or(&RawLyrics::default()).lyric_style(source)?;
        raw.lyrics.take_if(|table| !table.has_file());
        for (name, AudioTrack { audio, times, .. }) in
            tracks.iter().filter_map(|it| Some((it.lyrics.as_ref()?, &it.track)))
        {
            lyrics.extend(style.captions(name, audio.start, times.clone(), source)?);
        }
    }
    let mut overlays = raw.resolve(duration, source)?;
    overlays.captions.extend(lyrics);
    Ok(overlays)
}

/// In a film that has no music of its own.
fn own_track(dive: &Dive, source: &Source) -> Option<AudioTrack> {
    let audio = dive.scene.audio.clone()?;
    let title = (source.reader.tags)(&audio.file).ok().and_then(|tags| tags.title);
    let times = dive.start()..dive.scene.video.fps.time_of(dive.frames.end);
    Some(AudioTrack {
        audio,
        times,
        title: title.or(dive.scene.number.map(|number| format!("Dive {number}"))),
    })
}
