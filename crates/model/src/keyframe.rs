//! What a scene passes through: views, and looks.

use std::sync::Arc;

use engine::{Formula, Stretch};

use crate::{Look, Place, Value, View};

/// Times are in seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Keyframe {
    pub view: View,
    /// The view's numbers as they were typed.
    pub place: Place,
    /// The scene's, with the Julia constant that holds here.
    pub formula: Formula,
    /// The stretches on the way here, evenly spaced, with those at both ends. Only the automatic one has more than two.
    pub stretches: Vec<Stretch>,
    /// When the camera arrives.
    pub time: f64,
    pub hold: f64,
    pub ease: f64,
    /// The scene's look, with the changes of the keyframes and the cues up to this one.
    pub look: Arc<Look<Value>>,
    /// Whether it changes the look itself.
    pub changes_look: bool,
    /// Where its table starts in the scene's text. A location file has none.
    pub line: Option<usize>,
}

impl Keyframe {
    /// When the camera leaves.
    pub fn departure(&self) -> f64 {
        self.time + self.hold
    }
}

/// A look, which is reached at `time` and left `hold` seconds later.
#[derive(Debug, Clone, PartialEq)]
pub struct LookStop {
    pub time: f64,
    pub hold: f64,
    pub look: Arc<Look<Value>>,
}
