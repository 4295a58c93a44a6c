//! What an expression can read of a frame as a whole.

use base::key::{KeyHasher, Keyed};

/// `docs/music.md` defines those of the music.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Moment {
    /// In seconds.
    Time,
    /// `log₁₀` of the zoom.
    Depth,
    Beat,
    Bar,
    Pulse,
    Bass,
    Middle,
    Treble,
}

/// In the order of the variants.
pub const MOMENTS: [(&str, Moment); 8] = [
    ("time", Moment::Time),
    ("depth", Moment::Depth),
    ("beat", Moment::Beat),
    ("bar", Moment::Bar),
    ("pulse", Moment::Pulse),
    ("bass", Moment::Bass),
    ("middle", Moment::Middle),
    ("treble", Moment::Treble),
];

/// The value of each [`Moment`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Now(pub [f64; MOMENTS.len()]);

impl Now {
    pub fn get(&self, moment: Moment) -> f64 {
        self.0[moment as usize]
    }
}

impl Keyed for Now {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.0);
    }
}
