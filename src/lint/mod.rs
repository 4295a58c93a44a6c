//! What is valid in a scene, but probably not meant. Both `check` and `render` warn of it.

mod empty_frames;
mod flashes;
mod settings;

pub use self::{empty_frames::of_pictures, settings::of_settings};

use model::{Keyframe, Scene, Seconds};
use motion::Camera;

/// All that needs no drawing.
pub fn of_scene(scene: &Scene) -> Vec<String> {
    of_settings(scene, &Camera::of(scene)).into_iter().chain(of_flashes(scene)).collect()
}

pub fn of_flashes(scene: &Scene) -> Option<String> {
    let name = &scene.name;
    let time = Seconds(flashes::first_strobe(scene)?);
    Some(format!(
        "{name}: from {time} on, the look flashes more than three times a second, which can bring on seizures; \
         make it slower or weaker"
    ))
}

fn file_and_line(scene: &Scene, keyframe: &Keyframe) -> String {
    keyframe.line.map_or_else(|| scene.name.clone(), |line| format!("{}:{line}", scene.name))
}
