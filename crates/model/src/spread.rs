//! What the survey finds, and a palette is fitted to.

/// Where the counts of one frame lie: most are from `low` to `low + width`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    pub low: f64,
    pub width: f64,
    /// Whether that frame is a keyframe's, which no other may turn into noise.
    pub is_keyframe: bool,
}

impl Spread {
    /// To whole numbers, so that it is short to write, and last bits do not show in it.
    pub fn rounded(low: f64, width: f64) -> Self {
        Self { low: low.max(0.0).round(), width: width.round(), is_keyframe: false }
    }
}
