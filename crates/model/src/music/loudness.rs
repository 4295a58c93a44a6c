//! How loud bass, middle and treble are at each time.

const LEVELS_A_SECOND: f64 = 50.0;

/// Each band from 0 to 255, fifty times a second.
#[derive(Debug, Clone, PartialEq)]
pub struct Loudness(pub Vec<[u8; 3]>);

impl Loudness {
    /// From 0 to 1, at a time in the file. Outside it, all is 0.
    pub fn at(&self, time: f64) -> [f64; 3] {
        let position = time.max(0.0) * LEVELS_A_SECOND;
        let [before, after] = [0, 1]
            .map(|next| self.0.get(position as usize + next).copied().unwrap_or_default().map(f64::from));
        [0, 1, 2].map(|band| (before[band] + (after[band] - before[band]) * position.fract()) / 255.0)
    }
}
