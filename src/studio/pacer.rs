//! How large a draft can be drawn, so that its frames come in time.
//!
//! Frames are made ahead of the clock. That lead pays for the hard stretches, and for the start at another size, which
//! costs as much as a second or two of frames.

use std::collections::VecDeque;

/// In pixels: the shorter sides to choose among. Each has about twice the area of the last.
const SIDES: [usize; 6] = [90, 126, 180, 252, 360, 504];
/// In seconds: the lead with which playing starts, and the most.
const FIRST_LEAD: f64 = 0.5;
const MOST_LEAD: f64 = 4.0;
/// Frames that are so many seconds late are left out.
const MOST_DELAY: f64 = 1.0;
/// The size shrinks if the lead would be gone within these seconds of the video.
const HORIZON: f64 = 4.0;
/// The load, which is the work's share of the time, is measured over at least and at most so many frames.
const MEASURED: [usize; 2] = [10, 45];
/// A new size is to have no more load than this.
const AIM: f64 = 0.65;

pub struct Pacer {
    /// An index of [`SIDES`], and the highest that is wanted.
    level: usize,
    most_level: usize,
    /// The seconds from frame to frame.
    step: f64,
    lead: f64,
    is_playing: bool,
    /// The seconds that the first frame at this size took, and the latest of the others.
    start: Option<f64>,
    works: VecDeque<f64>,
}

/// What to do after a frame.
#[derive(Debug, PartialEq)]
pub enum Verdict {
    /// After a wait of so many seconds.
    GoOn(f64),
    /// At the size that holds now, and after leaving out so many frames.
    Restart(u64),
}

impl Pacer {
    /// It starts at about the side `first`, and stays within `most`. With a `lead`, the clock is running already.
    pub fn new(first: usize, most: usize, step: f64, lead: Option<f64>) -> Self {
        let level_of = |side: usize| SIDES.partition_point(|&own| own <= side).max(1) - 1;
        Self {
            level: level_of(first.min(most)),
            most_level: level_of(most),
            step,
            lead: lead.unwrap_or(0.0),
            is_playing: lead.is_some(),
            start: None,
            works: VecDeque::new(),
        }
    }

    pub fn side(&self) -> usize {
        SIDES[self.level]
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// The next frame is the first of its kind, and its work says nothing of the others'.
    pub fn expect_start(&mut self) {
        self.start = None;
    }

    /// After a frame that took so many seconds of `work`.
    pub fn judge(&mut self, work: f64) -> Verdict {
        self.lead += self.step - if self.is_playing { work } else { 0.0 };
        self.is_playing |= self.lead >= FIRST_LEAD;
        match self.start {
            None => self.start = Some(work),
            Some(_) => self.works.push_back(work),
        }
        self.works.drain(..self.works.len().saturating_sub(MEASURED[1]));
        let level = self.best_level();
        if level == self.level && self.lead > -MOST_DELAY {
            let wait = (self.lead - MOST_LEAD).max(0.0);
            self.lead -= wait;
            return Verdict::GoOn(wait);
        }
        let start = self.start.take().unwrap_or(work) * self.growth(level);
        let skipped =
            if self.is_playing && self.lead < 0.0 { ((start - self.lead) / self.step).ceil() } else { 0.0 };
        self.lead += skipped * self.step;
        self.level = level;
        self.works.clear();
        Verdict::Restart(skipped as u64)
    }

    /// The factor on the work at another level.
    fn growth(&self, level: usize) -> f64 {
        (SIDES[level] as f64 / self.side() as f64).powi(2)
    }

    fn best_level(&self) -> usize {
        let load = self.works.iter().sum::<f64>() / (self.works.len() as f64 * self.step);
        let is_bearable = |level: &usize| load * self.growth(*level) <= AIM;
        if self.works.len() >= MEASURED[0] && load > 1.0 && self.lead < (load - 1.0) * HORIZON + FIRST_LEAD {
            (0..self.level).rfind(is_bearable).unwrap_or(0)
        } else if self.lead <= -MOST_DELAY {
            self.level.saturating_sub(1)
        } else if self.works.len() == MEASURED[1] && self.lead >= MOST_LEAD {
            (self.level + 1..=self.most_level).take(1).find(is_bearable).unwrap_or(self.level)
        } else {
            self.level
        }
    }
}
