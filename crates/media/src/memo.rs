//! Keeps what was learned of a file until that changes, since the studio reads its scene again at every edit.

use std::{
    path::{Path, PathBuf},
    sync::Mutex,
    time::SystemTime,
};

use base::{
    error::{Error, Result},
    sync::lock,
};

/// A file's path, length and time of change.
type Version = (PathBuf, u64, Option<SystemTime>);

pub struct Memo<T> {
    /// The one that was last asked for comes first.
    kept: Mutex<Vec<(Version, T)>>,
    capacity: usize,
}

impl<T: Clone> Memo<T> {
    pub const fn new(capacity: usize) -> Self {
        Self { kept: Mutex::new(Vec::new()), capacity }
    }

    pub fn of(&self, path: &Path, learn: impl FnOnce() -> Result<T>) -> Result<T> {
        let file = path.metadata().map_err(|cause| Error::input(Error::io("read", path)(cause)))?;
        let version = (path.into(), file.len(), file.modified().ok());
        let mut kept = lock(&self.kept);
        let known = match kept.iter().position(|(own, _)| *own == version) {
            Some(index) => kept.remove(index).1,
            None => learn()?,
        };
        kept.truncate(self.capacity - 1);
        kept.insert(0, (version, known.clone()));
        Ok(known)
    }
}
