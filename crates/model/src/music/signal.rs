//! A number that follows the music, such as the hits of a drum.

use crate::smoothstep;

const VALUES_A_SECOND: f64 = 100.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hit {
    /// In seconds of the music's file.
    pub time: f64,
    /// From 0 to 1.
    pub strength: f64,
}

/// From 0 to 255, a hundred times a second.
#[derive(Debug, Clone, PartialEq)]
pub struct Signal(pub Vec<u8>);

impl Signal {
    /// In seconds. It is less than half a beat at any tempo that is found.
    pub const USUAL_FALL: f64 = 0.14;

    /// It rises at once with each hit, and is back at 0 after `fall` seconds.
    pub fn of_hits(hits: &[Hit], fall: f64) -> Self {
        let length = (fall * VALUES_A_SECOND).ceil() as usize;
        let mut values = Vec::new();
        for hit in hits {
            let start = (hit.time * VALUES_A_SECOND + 1e-6) as usize;
            values.resize(values.len().max(start + length), 0);
            for (step, value) in values[start..start + length].iter_mut().enumerate() {
                let left = smoothstep(1.0 - step as f64 / VALUES_A_SECOND / fall);
                *value = u8::max(*value, (255.0 * hit.strength * left).round() as u8);
            }
        }
        Self(values)
    }

    /// From 0 to 1, at a time in the music's file. After its end, it is 0.
    pub fn at(&self, time: f64) -> f64 {
        let position = time.max(0.0) * VALUES_A_SECOND;
        let [before, after] =
            [0, 1].map(|next| f64::from(self.0.get(position as usize + next).copied().unwrap_or(0)));
        (before + (after - before) * position.fract()) / 255.0
    }
}
