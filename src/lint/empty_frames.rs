//! Frames that show nothing.

use std::ops::RangeInclusive;

use base::error::Result;
use draw::frame::Renderer;
use model::{Iterations, Seconds};
use motion::telling_times;
use rayon::prelude::*;

/// Most frames show something in a glance of so many pixels. The others get a closer look.
const PIXELS: [usize; 2] = [16 * 16, 64 * 36];
/// Counts change by about one for each halving of the distance to the set, so less than this across a whole
/// frame means that the set is out of sight.
const LEAST_COUNT_RANGE: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum EmptyFrame {
    Interior,
    /// Black, but not proved interior.
    Undecided,
    Featureless,
}

/// Looks at some of the frames in a `stretch` of seconds.
pub fn of_pictures(renderer: &Renderer, stretch: RangeInclusive<f64>) -> Result<Vec<String>> {
    let scene = &renderer.timeline.scene;
    if !scene.kind.has_counts() {
        return Ok(Vec::new());
    }
    let telling = telling_times(scene, (scene.keyframes.len() + 24).min(200));
    let mut times: Vec<f64> =
        telling.iter().map(|it| it.time).filter(|time| stretch.contains(time)).collect();
    if times.is_empty() {
        times.push(*stretch.start());
    }
    let look_at = |time: f64| Ok((time, emptiness(renderer, time)?));
    let seen: Vec<(f64, Option<EmptyFrame>)> = times.into_par_iter().map(look_at).collect::<Result<_>>()?;
    let describe = |run: &[(f64, Option<EmptyFrame>)]| {
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        let frames = match run.len() {
            1 => format!("the frame at {} is", Seconds(first)),
            _ => format!("the frames from {} to {} are", Seconds(first), Seconds(last)),
        };
        let what = match (run[0].1?, scene.fractal.iterations) {
            (EmptyFrame::Interior, Iterations::Auto) => "all interior",
            (EmptyFrame::Undecided, Iterations::Auto) => {
                "black, but may not be interior: the automatic limit gave up there; \
                 try a number such as `iterations = 100000000` under [fractal]"
            }
            (EmptyFrame::Interior | EmptyFrame::Undecided, Iterations::Fixed(_)) => {
                "all interior, or the iteration limit is too low"
            }
            (EmptyFrame::Featureless, _) => "featureless: the set is out of sight",
        };
        let keyframe = scene.keyframes.iter().find(|keyframe| keyframe.time >= first)?;
        Some(format!("{}: {frames} {what}", scene.origin(keyframe.line)))
    };
    Ok(seen.chunk_by(|a, b| a.1 == b.1).filter_map(describe).collect())
}

fn emptiness(renderer: &Renderer, time: f64) -> Result<Option<EmptyFrame>> {
    let mut least = f64::INFINITY;
    for pixels in PIXELS {
        let counts = renderer.counts_at_size(time, renderer.timeline.scene.video.size.shrunk(pixels))?;
        least = counts.iter().copied().fold(f64::INFINITY, f64::min);
        if counts.iter().any(|count| count - least >= LEAST_COUNT_RANGE) {
            return Ok(None);
        }
    }
    Ok(Some(if least.is_finite() {
        EmptyFrame::Featureless
    } else if renderer.survey_gave_up(time) {
        EmptyFrame::Undecided
    } else {
        EmptyFrame::Interior
    }))
}
