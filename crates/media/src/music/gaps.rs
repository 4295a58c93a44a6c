//! Where sound was lost to damage, as its timestamps tell.
//!
//! A frame's *lead* is its timestamp less the seconds of sound before it. In a whole file that would be constant, but
//! timestamps jitter, drift and now and then are nonsense. So only a step counts: a place after which all leads are
//! higher than all before it.

use std::collections::VecDeque;

/// The frames that are compared on either side of a place, at most and at least.
const WINDOW: usize = 32;
const LEAST_WITNESSES: usize = 3;
/// In seconds. Whole files have smaller steps where they were spliced.
const LEAST_STEP: f64 = 0.05;
/// The same just after a packet that is known to be damaged. Matroska rounds its times to 1 ms.
const LEAST_STEP_AT_DAMAGE: f64 = 0.002;
/// A higher step is a clock that was set anew, as in a broadcast.
const LONGEST_GAP: f64 = 60.0;

/// What is known of a frame's time.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub timestamp: Option<f64>,
    pub seconds: f64,
    pub follows_damage: bool,
}

struct Waiting<T> {
    frame: T,
    lead: Option<f64>,
    follows_damage: bool,
}

/// A queue that holds frames back until it knows what was lost before each.
pub struct Gaps<T> {
    waiting: VecDeque<Waiting<T>>,
    /// The leads of the last frames that left, as they would be without the gaps found since.
    past: VecDeque<f64>,
    frames_since_damage: usize,
    sound: f64,
    lost: f64,
}

impl<T> Gaps<T> {
    pub fn new() -> Self {
        Self {
            waiting: VecDeque::new(),
            past: VecDeque::new(),
            frames_since_damage: WINDOW,
            sound: 0.0,
            lost: 0.0,
        }
    }

    /// Makes a later first timestamp count as a gap.
    pub fn start_at_zero(&mut self) {
        self.past.extend([0.0; LEAST_WITNESSES]);
    }

    pub fn push(&mut self, frame: T, timing: Timing) {
        let lead = timing.timestamp.map(|timestamp| timestamp - self.sound);
        self.waiting.push_back(Waiting { frame, lead, follows_damage: timing.follows_damage });
        self.sound += timing.seconds;
    }

    /// Until it is, or the sound has ended, nothing should be taken out.
    pub fn is_full(&self) -> bool {
        self.waiting.len() >= WINDOW
    }

    /// The next frame, after the seconds that were lost before it.
    pub fn pop(&mut self) -> Option<(f64, T)> {
        let follows_damage = self.waiting.front()?.follows_damage;
        self.frames_since_damage = if follows_damage { 0 } else { self.frames_since_damage + 1 };
        let gap = self.gap().unwrap_or(0.0);
        let next = self.waiting.pop_front()?;
        self.lost += gap;
        self.past.iter_mut().for_each(|lead| *lead += gap);
        self.past.extend(next.lead);
        if self.past.len() > WINDOW {
            self.past.pop_front();
        }
        Some((gap, next.frame))
    }

    fn gap(&self) -> Option<f64> {
        let own = self.waiting.front()?.lead?;
        let coming = self.waiting.iter().filter_map(|frame| frame.lead);
        let lowest_after = coming.clone().fold(own, f64::min);
        let highest_before = self.past.iter().copied().reduce(f64::max)?;
        let least = if self.frames_since_damage < WINDOW { LEAST_STEP_AT_DAMAGE } else { LEAST_STEP };
        if lowest_after - highest_before < least || coming.count().min(self.past.len()) < LEAST_WITNESSES {
            return None;
        }
        let mut before = Vec::from(self.past.clone());
        before.sort_by(f64::total_cmp);
        let gap = lowest_after - before[before.len() / 2];
        // Nor may a small file stand for days of silence.
        (gap <= LONGEST_GAP && self.lost + gap <= LONGEST_GAP + self.sound).then_some(gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The gaps in whole milliseconds, by the frame after each, among 300 frames of 20 ms with these leads.
    fn found(mut lead: impl FnMut(u32) -> f64, damaged: Option<u32>) -> Vec<(u32, f64)> {
        let mut gaps = Gaps::new();
        let mut all = Vec::new();
        for frame in 0..300 {
            let timestamp = Some(0.02 * f64::from(frame) + lead(frame));
            gaps.push(frame, Timing { timestamp, seconds: 0.02, follows_damage: damaged == Some(frame) });
            if gaps.is_full() {
                all.extend(gaps.pop());
            }
        }
        all.extend(std::iter::from_fn(|| gaps.pop()));
        assert!(all.iter().map(|&(_, frame)| frame).eq(0..300));
        all.into_iter()
            .filter(|&(gap, _)| gap > 0.0)
            .map(|(gap, frame)| (frame, (gap * 1e3).round()))
            .collect()
    }

    fn step(at: u32, height: f64) -> impl Fn(u32) -> f64 {
        move |frame| if frame < at { 0.0 } else { height }
    }

    #[test]
    fn each_step_is_a_gap_and_a_small_one_only_at_damage() {
        let two = |frame| 7.0 + step(100, 1.0)(frame) + step(102, 0.3)(frame);
        assert_eq!(found(two, None), [(100, 1000.0), (102, 300.0)]);
        assert_eq!(found(step(100, 0.02), None), []);
        assert_eq!(found(step(100, 0.02), Some(100)), [(100, 20.0)]);
    }

    #[test]
    fn jitter_drift_and_nonsense_are_no_gaps() {
        let mut random = fastrand::Rng::with_seed(1);
        assert_eq!(found(|_| 0.2 * random.f64(), None), []);
        assert_eq!(found(|frame| 0.001 * f64::from(frame), None), []);
        for wild in [5.0, -5.0] {
            assert_eq!(found(|frame| if frame % 100 == 99 { wild } else { 0.0 }, None), []);
        }
        for height in [3600.0, -2.0] {
            assert_eq!(found(step(100, height), None), []);
        }
    }
}
