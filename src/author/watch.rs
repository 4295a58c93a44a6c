//! Noticing that a scene's files were saved.

use std::{
    path::PathBuf,
    thread,
    time::{Duration, SystemTime},
};

/// Polling sees every way of saving, also by renaming and over a network.
pub const INTERVAL: Duration = Duration::from_millis(100);

/// Files, as they were at one time.
#[derive(Debug, Clone, PartialEq)]
pub struct Watch(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Watch {
    pub fn new(files: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut watch = Self(Vec::new());
        watch.add(files);
        watch
    }

    pub fn add(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        self.0.extend(files.into_iter().map(|file| {
            let stamp = file.metadata().and_then(|found| Ok((found.modified()?, found.len()))).ok();
            (file, stamp)
        }));
    }

    /// Returns after a change, once the files have been quiet for a moment, so that none is read half written.
    pub fn wait(&self) {
        let mut seen = self.clone();
        loop {
            thread::sleep(INTERVAL);
            let now = self.renewed();
            if now == seen && now != *self {
                return;
            }
            seen = now;
        }
    }

    fn renewed(&self) -> Self {
        Self::new(self.0.iter().map(|(file, _)| file.clone()))
    }
}
