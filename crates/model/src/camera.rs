//! What bears on the camera besides the keyframes.

use crate::{Pacing, Size, Spin};

/// All that bears on the camera besides the keyframes. Cues add to it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CameraSettings {
    pub spin: Spin,
    pub pacing: Pacing,
    /// The width, in heights of a keyframe's view, that any frame shows.
    pub keep_width: f64,
}

impl CameraSettings {
    /// The doublings by which a frame of this shape is zoomed out.
    pub fn widening(&self, size: Size) -> f64 {
        libm::log2((self.keep_width * size.height as f64 / size.width as f64).max(1.0))
    }
}
