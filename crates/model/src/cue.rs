//! A cue, as a timeline shows it.

/// When a cue happens, and what it says, for those who show a timeline.
#[derive(Debug, Clone, PartialEq)]
pub struct Cue {
    pub time: f64,
    /// The names of its keys that do something.
    pub changes: Vec<&'static str>,
    /// Its place among the scene's cues, from 0.
    pub index: usize,
}
