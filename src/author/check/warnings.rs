//! What only `check` warns of, since a render refuses it or says it in its own way.

use base::error::Result;
use media::video::{self, LENGTH_TOLERANCE, VideoEncoding};
use model::{AudioTrack, Film, Seconds};

pub fn of_output(film: &Film) -> Option<String> {
    if film.frame_count() == 0 {
        return Some("this is a still; a video needs a second keyframe or a `hold`".into());
    }
    VideoEncoding::new(super::estimate::container(&film.video), &film.video)
        .map_or_else(|cause| Some(cause.to_string()), |encoding| encoding.warning())
}

/// Of the track with this index, by the length that its file states.
pub fn of_stated_music(film: &Film, track: usize) -> Result<Vec<String>> {
    let AudioTrack { audio, times, .. } = &film.soundtrack[track];
    let room = times.end - times.start;
    let music = video::stated_music_seconds(audio)?;
    Ok(Vec::from_iter(music.filter(|music| (music - room).abs() > LENGTH_TOLERANCE).map(|music| {
        let outcome = if music < room { "the rest is silent" } else { "it is cut off" };
        let [music, room] = [music, room].map(Seconds);
        match film.soundtrack.len() {
            1 => format!("the music lasts {music} and the video {room}, so {outcome}"),
            _ => format!("{} lasts {music} and has {room} of the film, so {outcome}", audio.file.display()),
        }
    })))
}

/// What a render would warn of; or else that the music is too long, which a render takes as meant.
pub fn of_decoded_music(film: &Film, track: usize) -> Result<Vec<String>> {
    let AudioTrack { audio, times, .. } = &film.soundtrack[track];
    let warnings = video::music_warnings(film, track, || Ok(()))?;
    let is_longer = video::stated_music_seconds(audio)?.is_some_and(|music| music > times.end - times.start);
    if warnings.is_empty() && is_longer { of_stated_music(film, track) } else { Ok(warnings) }
}
