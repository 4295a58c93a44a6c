//! The `[[track]]` tables: a film's music, and which of it a dive hears.

use base::error::Result;
use model::{AudioTrack, Number, Seconds, Time, limits};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{Song, audio::RawAudio, field::Field, source::Source};

/// A piece of a film's music. It starts when the one before it ends.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [[track]] table")]
#[schemars(rename = "Track")]
pub struct RawTrack {
    /// Any file with sound that FFmpeg reads.
    file: Field<String>,
    /// Of its chapter. The default is the one in the file's tags. With "" it starts no chapter.
    title: Option<Field<String>>,
    /// The time in the file at which it starts. The default is 0.
    start: Option<Field<Time>>,
    /// How long it plays. By default the file is decoded to find its end.
    duration: Option<Field<Time>>,
    /// How long its sound rises. The default is 0.
    fade_in: Option<Field<Time>>,
    /// How long its sound falls. The default is 0.
    fade_out: Option<Field<Time>>,
    /// The tempo, in beats a minute. By default it is found in the music, and may drift.
    bpm: Option<Field<Number>>,
    /// The time in the file of the first beat of bar 1. By default it is found in the music.
    first_beat: Option<Field<Time>>,
    /// By default it is found in the music, as 3 or 4. With both `bpm` and `first_beat`, the default is 4.
    beats_per_bar: Option<Field<u32>>,
    /// The times in the file at which its sections start, for the studio to compose by. By default they are found.
    sections: Option<Field<Vec<Seconds>>>,
    /// An .srt, .lrc or .vtt file with its words. The film's [lyrics] table says how they look.
    lyrics: Option<Field<String>>,
}

pub struct ReadTrack {
    pub track: AudioTrack,
    /// By a clock that starts with the track.
    pub song: Song,
    pub lyrics: Option<Field<String>>,
}

pub fn resolve_all(tables: Vec<Field<RawTrack>>, source: &mut Source) -> Result<Vec<ReadTrack>> {
    if let Some(excess) = tables.get(limits::TRACKS) {
        let cause = format!("there are {} tracks; the limit is {}", tables.len(), limits::TRACKS);
        return Err(source.error(excess.span(), cause));
    }
    let reader = source.reader;
    let paths = tables.iter().map(|table| source.path(&table.file)).collect::<Result<Vec<_>>>()?;
    let probe = |(table, path): (&Field<RawTrack>, &std::path::PathBuf)| {
        Ok(((reader.tags)(path)?, table.duration.is_none().then(|| (reader.length)(path)).transpose()?))
    };
    let probes: Vec<Result<_>> = tables.par_iter().zip(&paths).map(probe).collect();
    let mut tracks = Vec::<ReadTrack>::new();
    for (table, probe) in tables.into_iter().zip(probes) {
        let span = table.span();
        let (tags, length) = probe.map_err(|cause| source.error(table.file.span(), cause))?;
        let RawTrack {
            file,
            title,
            start,
            duration,
            fade_in,
            fade_out,
            bpm,
            first_beat,
            beats_per_bar,
            sections,
            lyrics,
        } = table.into_inner();
        let fade_out = fade_out.or(Some(Field::new(span.clone(), Time::Seconds(0.0))));
        let keys = RawAudio {
            file: Some(file),
            start,
            fade_in,
            fade_out,
            bpm,
            first_beat,
            beats_per_bar,
            sections,
            ..Default::default()
        };
        let audio = RawAudio::resolve(Field::new(span.clone(), keys), source)?.0.expect("it has a file");
        let seconds = source.length(&duration, length.unwrap_or(0.0) - audio.start)?;
        let start = tracks.last().map_or(0.0, |last| last.track.times.end);
        if seconds <= 0.0 {
            return Err(
                source.error(span, "this track has nothing to play after its `start`, or a `duration` of 0")
            );
        } else if start + seconds > limits::SECONDS {
            let limit = Seconds(limits::SECONDS);
            return Err(source.error(
                span,
                format!("the music ends at {} here; the limit is {limit}", Seconds(start + seconds)),
            ));
        }
        let usual = || tags.title.or(Some(format!("Track {}", tracks.len() + 1)));
        let title = if title.is_some() { source.title(&title)? } else { usual() };
        let track = AudioTrack { audio, times: start..start + seconds, title };
        tracks.push(ReadTrack { track, song: source.song.clone(), lyrics });
    }
    Ok(tracks)
}

/// What a dive hears that starts at a time of the film, and ends by `end`. `songs` have the times at which they start.
pub fn heard_from(songs: &[(f64, Song)], start: f64, end: f64) -> Song {
    let by_its_clock = |(begins, song): &(f64, Song)| {
        let mut song = song.clone();
        song.start += start - begins;
        (begins - start, song)
    };
    let playing = songs.partition_point(|song| song.0 <= start + 1e-6).max(1) - 1;
    let (_, mut song) = by_its_clock(&songs[playing]);
    song.later = songs[playing + 1..].iter().take_while(|song| song.0 < end).map(by_its_clock).collect();
    song
}
