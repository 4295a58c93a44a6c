//! What bears on the camera besides the keyframes.

use crate::{Bridge, Pacing, Spin, Value};

/// All that bears on the camera besides the keyframes. Cues add to it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CameraSettings {
    pub spin: Spin,
    pub pacing: Pacing,
    /// The doublings that are added to the zoom.
    pub punch: Value,
    /// The width, in heights of a keyframe's view, that any frame shows.
    pub keep_width: f64,
    /// Across the matched transitions at its ends.
    pub bridges: Vec<Bridge>,
}
