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

/// `has_lyrics` takes those that lie beside the tracks. `folder` is the scene's.
pub fn listen(
    album: &Album,
    brief: &Brief,
    has_lyrics: bool,
    folder: &Path,
    report: impl Fn(&HeardTrack),
) -> Result<Vec<HeardTrack>> {
    let mut tracks = Vec::<HeardTrack>::new();
    for track in &album.tracks {
        let file = name_from(folder, &track.file)?;
        let score = match Score::of(&Brief { music: file.clone(), ..brief.clone() }, folder) {
            Err(_) if album.tracks.len() > 1 && music::length(&track.file)? < SHORTEST_MUSIC => None,
            score => Some(score?),
        };
        let seconds = score.as_ref().map_or_else(
            || music::length(&track.file),
            |score| Ok(music::without_padding(&track.file, score.seconds)),
        )?;
        let heard = HeardTrack {
            file,
            lyrics: track.lyrics().filter(|_| has_lyrics).map(|file| name_from(folder, &file)).transpose()?,
            title: track.title.clone(),
            start: tracks.last().map_or(0.0, |last| last.start + last.seconds),
            // As the scene will have it.
            seconds: (seconds * 1e6).round() / 1e6,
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

/// The text of the film. `report` is told the index of each dive as it is begun, and their number.
pub fn compose_film(
    brief: &Brief,
    tracks: &[HeardTrack],
    tools: Tools,
    report: impl Fn(usize, usize),
) -> Result<String> {
    if !brief.signals.is_empty() {
        return Err(Error::input("that look reads signals of its own, which belong to one song"));
    }
    let stretches = stretches(brief, tracks);
    let total = stretches[stretches.len() - 1].end;
    let mut earlier = Earlier::default();
    let mut head = String::new();
    let mut dives = String::new();
    for (index, times) in stretches.iter().enumerate() {
        report(index, stretches.len());
        let first = tracks.partition_point(|track| track.start <= times.start) - 1;
        let playing = &tracks[first..tracks.partition_point(|track| track.start < times.end - 1e-4)];
        let scores =
            Vec::from_iter(playing.iter().filter_map(|track| Some((track.start, track.score.as_ref()?))));
        let mut score = Score::within(&scores, times.clone());
        // The dive hears the beat of its first track.
        score.has_beat &= playing[0].score.is_some();
        // So a track that comes again has another dive.
        score.seed = score.seed.wrapping_add(
            tracks[..first].iter().filter(|it| it.file == playing[0].file).count() as u64 * 7919,
        );
        score.follows_match = brief.can_match() && (index > 0 || brief.is_loop);
        if index + 1 < stretches.len() || brief.is_loop {
            score = score.leading_on(brief.can_match());
        }
        let own = Brief {
            // The film has the theme.
            theme: brief.theme.as_ref().map(|_| Vec::new()),
            ..brief.clone()
        };
        let commission = Commission {
            brief: &own,
            score: &score,
            head: head::of_trial(brief, playing, times, &score),
            within: "dive.",
            earlier: &earlier,
            whole_seconds: total,
        };
        let arranged = commission.fulfil(tools)?;
        let remark =
            format!("from {} on, {}, in a {} mood.", Seconds(times.start), playing[0].name(), score.mood);
        dives += &head::of_dive(brief, index, first, times.start - playing[0].start, &remark);
        dives += &arranged.dive;
        earlier.add(arranged);
        head = if index + 1 == stretches.len() { head::of_film(brief, tracks, &score) } else { head };
    }
    Ok(head.trim_end().to_owned() + "\n" + &dives)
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
