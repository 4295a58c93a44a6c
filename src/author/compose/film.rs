//! From several tracks, or from a long one, to a film of many dives.
//!
//! Each new shape of a dive lies half as deep again as the last, and costs more to draw. So an hour is many short dives.

use std::{ops::Range, path::Path};

use base::error::{Error, Result};
use media::music::{self, Role};
use model::{Seconds, limits};

use super::{
    Commission, Earlier, Tools,
    album::Album,
    brief::{Brief, Depth, name_from},
    head::{self, HeardTrack},
    plan::usual_depth,
    score::{SHORTEST_MUSIC, Score},
};

/// A dive has at most about so many doublings, and so many seconds.
const DEEPEST: f64 = 320.0;
const LONGEST: f64 = 270.0;
/// A track that is shorter than these seconds shares the dive of its neighbour.
const SHORTEST_DIVE: f64 = 20.0;
/// A dive may start this share of its length away from an even cut, in order to start with a section.
const LEEWAY: f64 = 0.2;

/// `folder` is the scene's.
pub fn listen(
    album: &Album,
    brief: &Brief,
    folder: &Path,
    report: impl Fn(&HeardTrack),
) -> Result<Vec<HeardTrack>> {
    let mut tracks = Vec::<HeardTrack>::new();
    for track in &album.tracks {
        let file = name_from(folder, &track.file)?;
        let (meter, sections) = track.counting.clone().unwrap_or((brief.meter, brief.sections.clone()));
        let own = Brief { music: file.clone(), meter, sections, ..brief.clone() };
        let score = match Score::of(&own, folder) {
            Err(_) if album.tracks.len() > 1 && music::length(&track.file)? < SHORTEST_MUSIC => None,
            score => Some(score?),
        };
        let seconds = score.as_ref().map_or_else(
            || music::length(&track.file),
            |score| Ok(music::without_padding(&track.file, score.seconds)),
        )?;
        let heard = HeardTrack {
            file,
            lyrics: track.lyrics.as_ref().map(|file| name_from(folder, file)).transpose()?,
            title: track.title.clone(),
            start: tracks.last().map_or(0.0, |last| last.start + last.seconds),
            // As the scene will have it.
            seconds: (seconds * 1e6).round() / 1e6,
            meter_keys: head::meter_keys(&own, score.as_ref()),
            score,
        };
        if heard.start + heard.seconds > limits::SECONDS {
            return Err(Error::input(format!(
                "with {}, the music is longer than the limit of {}",
                heard.file,
                Seconds(limits::SECONDS)
            )));
        }
        report(&heard);
        tracks.push(heard);
    }
    if tracks.iter().all(|track| track.score.is_none()) {
        return Err(Error::input(format!("the tracks are too short; one must last {SHORTEST_MUSIC} s")));
    }
    Ok(tracks)
}

pub fn compose(
    brief: &Brief,
    tracks: &[HeardTrack],
    tools: Tools,
    report: impl Fn(usize, usize),
) -> Result<String> {
    if !brief.signals.is_empty() {
        return Err(Error::input("that look reads signals of its own, which belong to one song"));
    }
    let stretches = stretches(brief, tracks);
    let mut earlier = Earlier::default();
    let mut dives = String::new();
    for (index, times) in stretches.iter().enumerate() {
        report(index, stretches.len());
        let commission = commission(brief, tracks, &stretches, index, earlier.clone());
        let arranged = commission.fulfil(tools)?;
        let first = playing(tracks, times).start;
        let (track, mood) = (&tracks[first], commission.score.mood);
        let remark = format!("from {} on, {}, in a {mood} mood.", Seconds(times.start), track.name());
        dives += &head::of_dive(brief, index, first, times.start - track.start, &remark);
        dives += &arranged.dive;
        earlier.add(arranged);
    }
    let last = commission(brief, tracks, &stretches, stretches.len() - 1, earlier).score;
    Ok(head::of_film(brief, tracks, &last).trim_end().to_owned() + "\n" + &dives)
}

pub fn opening(brief: &Brief, tracks: &[HeardTrack]) -> Commission {
    commission(brief, tracks, &stretches(brief, tracks), 0, Earlier::default())
}

/// The indices of the tracks that play in these times.
fn playing(tracks: &[HeardTrack], times: &Range<f64>) -> Range<usize> {
    let first = tracks.partition_point(|track| track.start <= times.start) - 1;
    first..tracks.partition_point(|track| track.start < times.end - 1e-4)
}

/// For the dive with this index among the `stretches`.
fn commission(
    brief: &Brief,
    tracks: &[HeardTrack],
    stretches: &[Range<f64>],
    index: usize,
    earlier: Earlier,
) -> Commission {
    let own = playing(tracks, &stretches[index]);
    let joins = Joins {
        follows_match: brief.can_match() && (index > 0 || brief.is_loop),
        leads_on: index + 1 < stretches.len() || brief.is_loop,
    };
    // The film has the theme.
    let brief = Brief { theme: brief.theme.as_ref().map(|_| Vec::new()), ..brief.clone() };
    let mut commission = in_film(brief, &tracks[own.clone()], stretches[index].clone(), joins);
    // So a track that comes again has another dive.
    let repeats = tracks[..own.start].iter().filter(|it| it.file == tracks[own.start].file).count();
    commission.score.seed = commission.score.seed.wrapping_add(repeats as u64 * 7919);
    Commission { earlier, whole_seconds: stretches[stretches.len() - 1].end, ..commission }
}

/// What comes before a dive, and after it.
#[derive(Clone, Copy)]
pub struct Joins {
    pub follows_match: bool,
    pub leads_on: bool,
}

/// For these `times` of a film. Of the tracks that are `playing` then, at least one has a score.
pub fn in_film(brief: Brief, playing: &[HeardTrack], times: Range<f64>, joins: Joins) -> Commission {
    let scores =
        Vec::from_iter(playing.iter().filter_map(|track| Some((track.start, track.score.as_ref()?))));
    let mut score = Score::within(&scores, times.clone());
    // The dive hears the beat of its first track.
    score.has_beat &= playing[0].score.is_some();
    score.follows_match = joins.follows_match;
    if joins.leads_on {
        score = score.leading_on(brief.can_match());
    }
    Commission {
        head: head::of_trial(&brief, playing, &times, &score),
        is_in_film: true,
        earlier: Earlier::default(),
        whole_seconds: score.seconds,
        brief,
        score,
    }
}

/// The times of the dives. Each has a track with a score.
fn stretches(brief: &Brief, tracks: &[HeardTrack]) -> Vec<Range<f64>> {
    let own_dives = tracks.iter().filter(|track| track.seconds >= SHORTEST_DIVE && !brief.needs_one_dive());
    let mut starts = Vec::from_iter(own_dives.flat_map(|track| {
        track.score.iter().flat_map(|score| cuts(brief, score)).map(|time| track.start + time)
    }));
    starts.splice(..starts.len().min(1), [0.0]);
    starts.extend(tracks.last().map(|last| last.start + last.seconds));
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// When each of a track's dives starts.
fn cuts(brief: &Brief, score: &Score) -> Vec<f64> {
    let depth =
        if let Some(Depth::Pace(pace)) = brief.depth { pace * score.seconds } else { usual_depth(score) };
    let count =
        (depth / DEEPEST).max(score.seconds / LONGEST).ceil().min(score.seconds / SHORTEST_DIVE) as usize;
    let length = score.seconds / count as f64;
    let cut = |even: f64| {
        // A drop is better spent on a shape than on the whole set.
        let misfit = |&index: &usize| {
            let away = (score.times(index).start - even).abs() / length;
            (1000.0 * (away + if score.sections[index].role == Role::Drop { LEEWAY } else { 0.0 })) as u64
        };
        let near = (1..score.sections.len())
            .filter(|&index| (score.times(index).start - even).abs() < LEEWAY * length);
        (near.min_by_key(misfit).map_or(even, |index| score.times(index).start) * 1000.0).floor() / 1000.0
    };
    [0.0].into_iter().chain((1..count).map(|index| cut(index as f64 * length))).collect()
}
