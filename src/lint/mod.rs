//! What is valid in a scene, but probably not meant. Both `check` and `render` warn of it.

mod empty_frames;
mod flashes;
mod settings;

pub use self::{empty_frames::of_pictures, settings::of_settings};

use base::error::Result;
use model::{Film, Scene, Seconds};
use motion::Camera;

/// All that needs no drawing. This listens to all the music.
pub fn of_film(film: &Film) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for dive in &film.dives {
        let scene = dive.heard()?;
        warnings.extend(of_settings(&scene, &Camera::of(&scene)).into_iter().chain(of_flashes(&scene)));
    }
    Ok(warnings)
}

pub fn of_flashes(scene: &Scene) -> Option<String> {
    let name = scene.origin(None);
    let time = Seconds(flashes::first_strobe(scene)?);
    Some(format!(
        "{name}: from {time} on, the look flashes more than three times a second, which can bring on seizures; \
         make it slower or weaker"
    ))
}
