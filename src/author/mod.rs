//! Tools for writing a scene: finding places, editing its text, and seeing what it will give and cost.

pub mod check;
pub mod compose;
pub mod dive;
pub mod edit;
pub mod endless;
pub mod find;
pub mod interest;
pub mod keys;
pub mod path;
pub mod sheet;
pub mod starter;
pub mod storyboard;
pub mod watch;

use crate::scene::{Scene, Size};

/// The same scene in a frame of the same shape and at most about `pixels`, with even sides.
fn shrunk(scene: &Scene, pixels: usize) -> Scene {
    let Size { width, height } = scene.video.size;
    let scale = (pixels as f64 / (width * height) as f64).sqrt().min(1.0);
    let side = |side: usize| ((side as f64 * scale / 2.0).round() as usize * 2).max(16);
    let mut small = scene.clone();
    small.video.size = Size { width: side(width), height: side(height) };
    small
}

/// A time worth looking at.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Moment {
    time: f64,
    /// The keyframe that is reached then, counted from 0.
    keyframe: Option<usize>,
}

/// At most `count`, in order: the keyframes, and even times between them. Of too many keyframes, an even choice.
fn moments(scene: &Scene, count: usize) -> Vec<Moment> {
    let keyframes = &scene.keyframes;
    let at = |index: usize| Moment { time: keyframes[index].time, keyframe: Some(index) };
    if keyframes.len() >= count {
        return (0..count)
            .rev()
            .map(|n| at(keyframes.len() - 1 - n * (keyframes.len() - 1) / (count - 1).max(1)))
            .collect();
    }
    // Each further moment goes to the leg with the widest gaps.
    let seconds = |leg: usize| keyframes[leg + 1].time - keyframes[leg].departure();
    let mut gaps = vec![1; keyframes.len() - 1];
    for _ in keyframes.len()..count {
        let width = |leg: &usize| seconds(*leg) / f64::from(gaps[*leg]);
        if let Some(widest) = (0..gaps.len()).max_by(|a, b| width(a).total_cmp(&width(b))) {
            gaps[widest] += 1;
        }
    }
    let mut moments = vec![at(0)];
    for (leg, gaps) in gaps.into_iter().enumerate() {
        let time = |gap: u32| keyframes[leg].departure() + seconds(leg) * f64::from(gap) / f64::from(gaps);
        moments.extend((1..gaps).map(|gap| Moment { time: time(gap), keyframe: None }).chain([at(leg + 1)]));
    }
    moments
}
