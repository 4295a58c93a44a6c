//! The steady turn that is added to the keyframes' rotation.

use crate::Cubic;

/// From `time` on, the spin goes to `rate` degrees a second, which takes `seconds`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpinChange {
    pub time: f64,
    pub seconds: f64,
    pub rate: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Spin {
    first: f64,
    /// In order of time.
    pub changes: Vec<SpinChange>,
}

impl Spin {
    pub fn steady(rate: f64) -> Self {
        Self { first: rate, changes: Vec::new() }
    }

    /// The degrees turned since time 0.
    pub fn turned(&self, time: f64) -> f64 {
        let mut degrees = self.first * time;
        let mut rate = self.first;
        for change in self.changes.iter().take_while(|change| change.time < time) {
            let since = time - change.time;
            // The integral of a smoothstep.
            let at_new_rate = match since < change.seconds {
                true => Cubic::new([0.0, 1.0], [0.0; 2]).area(since / change.seconds) * change.seconds,
                false => since - change.seconds / 2.0,
            };
            (degrees, rate) = (degrees + (change.rate - rate) * at_new_rate, change.rate);
        }
        degrees
    }

    /// The fastest, in degrees a second.
    pub fn peak(&self) -> f64 {
        self.changes.iter().fold(self.first.abs(), |peak, change| peak.max(change.rate.abs()))
    }
}
