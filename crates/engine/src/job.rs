//! A sampling at work.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, Ordering},
};

use fearless_simd::Level;

use super::{log::Log, sampling::Sampling};

/// A sampling, and what it needs to run. None of the rest changes the result.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub sampling: &'a Sampling,
    /// The instruction set.
    pub level: Level,
    pub cancel: &'a AtomicBool,
    /// Where to record the method's work.
    pub log: Option<&'a Mutex<Log>>,
}

impl<'a> Job<'a> {
    pub fn new(sampling: &'a Sampling, cancel: &'a AtomicBool) -> Self {
        Self { sampling, level: Level::new(), cancel, log: None }
    }

    #[inline]
    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Called once for a batch, never for a sample.
    pub(super) fn record(&self, entry: impl FnOnce(&mut Log)) {
        if let Some(mut log) = self.log.and_then(|log| log.lock().ok()) {
            entry(&mut log);
        }
    }
}
