//! What only `check` warns of, since a render refuses it or says it in its own way.

use base::error::Result;
use media::video::{self, LENGTH_TOLERANCE, VideoEncoding};
use model::{Audio, Scene, Seconds};

pub fn of_output(scene: &Scene) -> Option<String> {
    if scene.frame_count() == 0 {
        return Some("this is a still; a video needs a second keyframe or a `hold`".into());
    }
    VideoEncoding::new(super::estimate::container(scene), &scene.video)
        .map_or_else(|cause| Some(cause.to_string()), |encoding| encoding.warning())
}

/// By the length that the file states.
pub fn of_stated_music(audio: &Audio, video: f64) -> Result<Vec<String>> {
    let music = video::stated_music_seconds(audio)?;
    Ok(Vec::from_iter(music.filter(|music| (music - video).abs() > LENGTH_TOLERANCE).map(|music| {
        let outcome = if music < video { "the rest is silent" } else { "it is cut off" };
        format!("the music lasts {} and the video {}, so {outcome}", Seconds(music), Seconds(video))
    })))
}

/// What a render would warn of; or else that the music is too long, which a render takes as meant.
pub fn of_decoded_music(audio: &Audio, video: f64) -> Result<Vec<String>> {
    let warnings = video::music_warnings(audio, video, || Ok(()))?;
    let is_longer = video::stated_music_seconds(audio)?.is_some_and(|music| music > video);
    if warnings.is_empty() && is_longer { of_stated_music(audio, video) } else { Ok(warnings) }
}
