//! How one dive leads into the next.

use base::spelling::choice;
use picture::Colour;

use crate::View;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TransitionKind {
    Cut,
    /// The earlier dive rests, and the later one appears over it.
    Dissolve,
    /// Through a colour, which is all that shows at the join.
    Fade,
    /// The minibrot on which the earlier dive ends becomes the later one's whole set.
    Match,
}

choice!(TransitionKind, "transition", {
    "cut" => Self::Cut,
    "dissolve" => Self::Dissolve,
    "fade" => Self::Fade,
    "match" => Self::Match,
});

impl TransitionKind {
    pub fn name(self) -> &'static str {
        ["cut", "dissolve", "fade", "match"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transition {
    pub kind: TransitionKind,
    pub seconds: f64,
    /// Of a fade.
    pub colour: Colour,
}

impl Transition {
    pub const CUT: Self = Self { kind: TransitionKind::Cut, seconds: 0.0, colour: Colour([0; 3]) };

    /// For how long after the join the frames need the earlier dive. After a match has melted its picture, its look stays as
    /// long again.
    pub fn overlap(self) -> f64 {
        match self.kind {
            TransitionKind::Cut | TransitionKind::Fade => 0.0,
            TransitionKind::Dissolve => self.seconds,
            TransitionKind::Match => 2.0 * self.seconds,
        }
    }
}

/// The camera's way across a match, in the plane and by the clock of one of the two dives. It takes the place of that dive's own.
#[derive(Debug, Clone, PartialEq)]
pub struct Bridge {
    pub join: f64,
    /// The seconds that it reaches on each side of the join.
    pub reach: f64,
    /// Where it ends.
    pub end: View,
    /// Where it starts, as an offset from there.
    pub start: ViewOffset,
    /// How that offset changes in a second, at the start and at the end.
    pub rates: [ViewOffset; 2],
}

/// A view as it stands to another: in doublings, in degrees, and the real and the imaginary part of its centre in its own heights.
pub type ViewOffset = [f64; 4];

impl Bridge {
    /// The seconds to the nearest time at which both dives show.
    pub fn time_from_melt(&self, time: f64) -> f64 {
        (self.join - time).max(time - self.join - self.reach).max(0.0)
    }
}
