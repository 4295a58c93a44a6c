//! Tools for writing a scene: finding places, editing its text, and seeing what it will give and cost.

pub mod check;
pub mod compose;
pub mod dive;
pub mod edit;
pub mod endless;
pub mod extras;
pub mod highlights;
pub mod interest;
pub mod keys;
pub mod path;
pub mod sheet;
pub mod starter;
pub mod storyboard;
pub mod watch;

use model::{Film, Scene};

/// The same scene in a frame of the same shape and at most about `pixels`.
pub fn shrunk(scene: &Scene, pixels: usize) -> Scene {
    let mut small = scene.clone();
    small.video.size = scene.video.size.shrunk(pixels);
    small
}

/// The same film with a `change` to its own video settings, and to each dive's.
pub fn with_video(film: &Film, change: impl Fn(&mut model::Video)) -> Film {
    let mut changed = film.clone();
    change(&mut changed.video);
    changed.dives.iter_mut().for_each(|dive| change(&mut dive.scene.video));
    changed
}
