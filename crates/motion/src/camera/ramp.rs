//! How a quantity covers its distance in a given time: speed up, cruise, slow down.

use model::smoothstep;

/// One end of a leg.
#[derive(Debug, Clone, Copy)]
pub struct End {
    /// The rate at the keyframe.
    pub rate: f64,
    /// The seconds between that rate and the cruise.
    pub ease: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Easing {
    seconds: f64,
    ends: [End; 2],
    cruise: f64,
}

impl Easing {
    /// No rate at an end may exceed twice the mean rate; then the motion never turns back.
    pub fn new(distance: f64, seconds: f64, ends: [End; 2]) -> Self {
        let ends = ends.map(|end| End { ease: end.ease.min(seconds / 2.0), ..end });
        let [start, end] = ends;
        // A ramp covers as much as if half of it went at each of its two rates.
        let cruise = (distance - (start.rate * start.ease + end.rate * end.ease) / 2.0)
            / (seconds - (start.ease + end.ease) / 2.0);
        Self { seconds, ends, cruise }
    }

    /// The distance covered after `time`.
    pub fn covered(&self, time: f64) -> f64 {
        let [start, end] = self.ends;
        self.cruise * time + self.gain(start, time) + self.gain(end, self.seconds)
            - self.gain(end, self.seconds - time)
    }

    /// The derivative of [`Easing::covered`].
    pub fn rate(&self, time: f64) -> f64 {
        let excess = |end: End, time: f64| {
            if time < end.ease { (end.rate - self.cruise) * (1.0 - smoothstep(time / end.ease)) } else { 0.0 }
        };
        self.cruise + excess(self.ends[0], time) + excess(self.ends[1], (self.seconds - time).max(0.0))
    }

    /// The distance covered during the ramp at the start (0) or at the end (1).
    pub fn reach(&self, end: usize) -> f64 {
        (self.ends[end].rate + self.cruise) * self.ends[end].ease / 2.0
    }

    /// The greatest rate.
    pub fn peak(&self) -> f64 {
        self.ends
            .iter()
            .filter(|end| end.ease > 0.0)
            .fold(self.cruise.abs(), |peak, end| peak.max(end.rate.abs()))
    }

    /// What the ramp adds to cruising, within `time` of its end of the leg.
    fn gain(&self, end: End, time: f64) -> f64 {
        if end.ease == 0.0 {
            return 0.0;
        }
        // The integral of 1 − smoothstep.
        let x = (time / end.ease).clamp(0.0, 1.0);
        (end.rate - self.cruise) * end.ease * (x - x * x * x * (1.0 - x / 2.0))
    }
}
