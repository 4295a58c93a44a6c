//! The landscape between keyframes.

use model::{Keyframe, Landscape, smoothstep};
use picture::mix_colours;

use super::track::{Track, progress};

/// `landscapes` has one for each keyframe.
pub fn landscape_at(keyframes: &[Keyframe], landscapes: &[Landscape], time: f64) -> Landscape {
    let track =
        |value: fn(&Landscape) -> f64| Track::new(keyframes, |index| value(&landscapes[index])).at(time);
    let (index, share) = progress(keyframes, time);
    let (from, to) = (landscapes[index], landscapes[(index + 1).min(landscapes.len() - 1)]);
    Landscape {
        tilt: track(|it| it.tilt).max(0.0),
        height: track(|it| it.height).max(0.0),
        sun: track(|it| it.sun),
        haze: track(|it| it.haze).max(0.0),
        sky: mix_colours(from.sky, to.sky, smoothstep(share)),
    }
}
