//! From a scene and a time to a view. `docs/camera.md` describes the motion.

mod leg;
mod ramp;
#[cfg(test)]
mod tests;

pub use self::leg::Leg;
use self::leg::Motion;
use crate::scene::{Keyframe, Scene};
pub use crate::scene::{View, Zoom};

/// A view depends only on the keyframes at the ends of its leg and on their two neighbours.
#[derive(Debug, Clone)]
pub struct Camera {
    keyframes: Vec<Keyframe>,
    legs: Vec<Leg>,
}

impl Camera {
    pub fn new(scene: &Scene) -> Self {
        let keyframes = scene.keyframes.clone();
        let mut motions = vec![Motion::default(); keyframes.len()];
        for (index, three) in keyframes.windows(3).enumerate().filter(|(_, three)| three[1].hold == 0.0) {
            motions[index + 1] = Motion::through(&three[0], &three[1], &three[2]);
        }
        let legs = (1..keyframes.len())
            .map(|end| Leg::new([&keyframes[end - 1], &keyframes[end]], [motions[end - 1], motions[end]]))
            .collect();
        Self { keyframes, legs }
    }

    /// Before the start it is the first keyframe's view, and after the end the last one's.
    pub fn view(&self, seconds: f64) -> View {
        let index = self.keyframes.partition_point(|keyframe| keyframe.time <= seconds).saturating_sub(1);
        let start = &self.keyframes[index];
        match self.legs.get(index) {
            Some(leg) if seconds > start.departure() => {
                leg.view([&start.view, &self.keyframes[index + 1].view], seconds - start.departure())
            }
            _ => start.view.clone(),
        }
    }

    /// Leg `i` leads from keyframe `i` to the next.
    pub fn legs(&self) -> &[Leg] {
        &self.legs
    }
}
