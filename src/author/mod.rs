//! Tools for writing a scene: finding places, editing its text, and seeing what it will give and cost.

pub mod check;
pub mod compose;
pub mod dive;
pub mod edit;
pub mod endless;
pub mod interest;
pub mod keys;
pub mod path;
pub mod sheet;
pub mod starter;
pub mod storyboard;
pub mod watch;

use model::Scene;

/// The same scene in a frame of the same shape and at most about `pixels`.
fn shrunk(scene: &Scene, pixels: usize) -> Scene {
    let mut small = scene.clone();
    small.video.size = scene.video.size.shrunk(pixels);
    small
}
