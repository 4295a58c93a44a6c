//! What an expression can read of a frame as a whole.

use base::key::{KeyHasher, Keyed};

use crate::limits;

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
    /// One of the [`DRUMS`], or after those of the scene's own signals, by its index.
    Signal(u8),
}

impl Moment {
    pub fn is_own_signal(self) -> bool {
        matches!(self, Self::Signal(index) if usize::from(index) >= DRUMS.len())
    }
}

pub const DRUMS: [&str; 3] = ["kick", "snare", "hat"];
/// All but the signals.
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
pub struct Now {
    /// In the order of [`MOMENTS`].
    pub plain: [f64; MOMENTS.len()],
    pub signals: [f64; DRUMS.len() + limits::SIGNALS],
}

impl Now {
    /// The same by another clock.
    pub fn at_time(mut self, time: f64) -> Self {
        self.plain[0] = time;
        self
    }

    pub fn get(&self, moment: Moment) -> f64 {
        match moment {
            Moment::Signal(index) => self.signals[usize::from(index)],
            _ => MOMENTS.iter().position(|known| known.1 == moment).map_or(0.0, |index| self.plain[index]),
        }
    }
}

impl Keyed for Now {
    fn add_to(&self, key: &mut KeyHasher) {
        key.add(&self.plain);
        // So the parts of scenes without signals keep their names.
        if self.signals.iter().any(|&signal| signal != 0.0) {
            key.add(&self.signals);
        }
    }
}
