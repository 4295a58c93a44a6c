//! What an EXR frame can hold besides its colours.

use base::spelling::choice;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExtraChannel {
    Alpha,
    Count,
    Distance,
    Normal,
    Motion,
}

choice!(ExtraChannel, "a channel", {
    "alpha" => Self::Alpha,
    "count" => Self::Count,
    "distance" => Self::Distance,
    "normal" => Self::Normal,
    "motion" => Self::Motion,
});
