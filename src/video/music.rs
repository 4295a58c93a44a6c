//! What is wrong with the music's file.

use crate::{
    error::{Error, Result},
    music::{Decoder, is_sound},
    scene::{Audio, Seconds},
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
    Ok(Decoder::at_rate(&audio.file, RATE as u32)?
        .stated_seconds()
        .map(|seconds| (seconds - audio.start).max(0.0)))
}

/// Decodes all that a video of `duration` seconds plays, and tells where that will be silent or distorted.
pub fn music_warnings(audio: &Audio, duration: f64, go_on: impl Fn() -> Result<()>) -> Result<Vec<String>> {
    let (file, mut music) = (audio.file.display(), Decoder::at_rate(&audio.file, RATE as u32)?);
    let (start, end) = (samples_in(audio.start), samples_in(audio.start + duration));
    let time = |sample: i64| Seconds(sample as f64 / f64::from(RATE));
    let (mut length, mut first_invalid, mut peak) = (0, None, 0.0_f32);
    while length < end {
        if length % i64::from(RATE) == 0 {
            go_on()?;
        }
        let refusal = |cause| Error::input(format!("cannot decode {file} at {}: {cause}", time(length)));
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
        warnings
            .push(format!("`start` is {start}, but {file} ends at {length}, so the whole video is silent"));
    } else if end - length > samples_in(LENGTH_TOLERANCE) {
        let (music, video) = (time(length - start), Seconds(duration));
        warnings.push(format!("the music lasts {music} and the video {video}, so the rest is silent"));
    }
    let is_cut_short = |stated: &f64| length < end && *stated > time(length).0 + LENGTH_TOLERANCE;
    if let Some(stated) = music.stated_seconds().filter(is_cut_short) {
        let (stated, length) = (Seconds(stated), time(length));
        warnings
            .push(format!("{file} should last {stated}, but its sound ends at {length}; is it cut short?"));
    }
    // MP3 files often end in a damaged packet, which shifts nothing.
    if let Some(at) = music.first_skip.filter(|&at| at + samples_in(LENGTH_TOLERANCE) < length) {
        warnings
            .push(format!("{file} is damaged at {}; that is left out, so the rest plays early", time(at)));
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
