//! A few times that stand for a whole video.

use model::Scene;

/// A time worth looking at.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TellingTime {
    pub time: f64,
    /// The keyframe that is reached then, counted from 0.
    pub keyframe: Option<usize>,
}

/// At most `count`, in order: the keyframes, and even times between them. Of too many keyframes, an even choice.
pub fn telling_times(scene: &Scene, count: usize) -> Vec<TellingTime> {
    let keyframes = &scene.keyframes;
    let at = |index: usize| TellingTime { time: keyframes[index].time, keyframe: Some(index) };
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
        moments.extend(
            (1..gaps).map(|gap| TellingTime { time: time(gap), keyframe: None }).chain([at(leg + 1)]),
        );
    }
    moments
}
