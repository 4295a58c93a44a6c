//! What is wrong with the music's file.

use std::path::Path;

use base::error::{Error, Result};
use ffmpeg_next::{Packet, format, media};
use model::{Audio, AudioTrack, Film, Seconds, limits};

use super::{
    ffi::is_length_guessed,
    libav::{take_log, with_reasons},
};
use crate::{
    memo::Memo,
    music::{Decoder, Link, is_sound},
};

pub const RATE: i32 = 48_000;
/// Lengths that differ by no more than these seconds count as equal.
pub const LENGTH_TOLERANCE: f64 = 0.5;
/// Lossy formats overshoot full scale by a few dB in loud music, which is not worth a warning.
const CLIPPING_PEAK: f32 = 2.0;

pub fn samples_in(seconds: f64) -> i64 {
    (seconds * f64::from(RATE)).round() as i64
}

/// How long the music lasts from its `start`, if the file says so. This decodes next to nothing.
pub fn stated_music_seconds(audio: &Audio) -> Result<Option<f64>> {
    static KEPT: Memo<Option<f64>> = Memo::new(limits::TRACKS);
    let learn = || Decoder::at_rate(&audio.file, RATE as u32).map(|_| stated_seconds(&audio.file));
    Ok(KEPT.of(&audio.file, learn)?.map(|seconds| (seconds - audio.start).max(0.0)))
}

fn stated_seconds(path: &Path) -> Option<f64> {
    let seconds = Link::all_in(path).ok()?.iter().map(stated_seconds_of_link).sum();
    take_log();
    seconds
}

fn stated_seconds_of_link(link: &Link) -> Option<f64> {
    let mut file = format::input(&link.url).ok()?;
    let stream = file.streams().best(media::Type::Audio)?;
    let index = stream.index();
    let unit = f64::from(stream.time_base());
    let seconds = if is_length_guessed(&file) {
        // The guess is far off at a variable bit rate, but each packet states its own length.
        let packets = std::iter::from_fn(|| {
            let mut packet = Packet::empty();
            packet.read(&mut file).ok().map(|()| packet)
        });
        packets.filter(|packet| packet.stream() == index).map(|packet| packet.duration() as f64 * unit).sum()
    } else if stream.duration() > 0 {
        stream.duration() as f64 * unit
    } else {
        file.duration() as f64 / 1e6
    };
    (seconds > 0.0).then_some(seconds)
}

/// Decodes all that a film plays of one of its tracks, and tells where that will be silent or distorted.
pub fn music_warnings(film: &Film, track: usize, go_on: impl Fn() -> Result<()>) -> Result<Vec<String>> {
    let AudioTrack { audio, times, .. } = &film.soundtrack[track];
    let duration = times.end - times.start;
    let is_alone = film.soundtrack.len() == 1;
    let file = audio.file.display();
    let mut music = Decoder::at_rate(&audio.file, RATE as u32)?;
    let (start, end) = (samples_in(audio.start), samples_in(audio.start + duration));
    let time = |sample: i64| Seconds(sample as f64 / f64::from(RATE));
    let mut length = 0;
    let mut first_invalid = None;
    let mut peak = 0.0_f32;
    while length < end {
        if length % i64::from(RATE) == 0 {
            go_on()?;
        }
        let refusal = |cause| {
            Error::input(format!("cannot decode {file} at {}: {}", time(length), with_reasons(cause)))
        };
        let Some(pair) = music.next().map_err(refusal)? else { break };
        if length >= start && is_sound(pair) {
            peak = peak.max(pair.0.abs()).max(pair.1.abs());
        } else if length >= start {
            first_invalid.get_or_insert(length);
        }
        length += 1;
    }

    let mut warnings = Vec::new();
    if length <= start && length < end {
        let (start, length) = (time(start), time(length));
        let whole = if is_alone { "video" } else { "track" };
        warnings
            .push(format!("`start` is {start}, but {file} ends at {length}, so the whole {whole} is silent"));
    } else if end - length > samples_in(LENGTH_TOLERANCE) {
        let music = time(length - start);
        let video = Seconds(duration);
        warnings.push(match is_alone {
            true => format!("the music lasts {music} and the video {video}, so the rest is silent"),
            false => {
                format!("{file} lasts {music} and has {video} of the film, so the rest of that is silent")
            }
        });
    }
    let stated = if length < end { stated_seconds(&audio.file) } else { None };
    if let Some(stated) = stated.filter(|&stated| stated > time(length).0 + LENGTH_TOLERANCE) {
        let stated = Seconds(stated);
        let length = time(length);
        warnings
            .push(format!("{file} should last {stated}, but its sound ends at {length}; is it cut short?"));
    }
    // MP3 files often end in a damaged packet, which shifts nothing.
    if let Some(at) = music.first_damage.filter(|&at| at + samples_in(LENGTH_TOLERANCE) < length) {
        warnings.push(format!("{file} is damaged at {}, or has a gap in its timestamps there", time(at)));
    }
    if let Some(at) = first_invalid.map(time) {
        warnings.push(format!(
            "{file} has invalid samples, such as NaN, first at {at}; silence takes their place"
        ));
    }
    if peak > CLIPPING_PEAK {
        warnings
            .push(format!("{file} peaks {:.0} dB above full scale, so it will clip", 20.0 * peak.log10()));
    }
    Ok(warnings)
}
