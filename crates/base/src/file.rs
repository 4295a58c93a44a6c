//! Writing a file so that it is whole or not there.

use std::{
    fs::{self, File},
    hash::{BuildHasher, RandomState},
    path::{Path, PathBuf},
};

use crate::error::{Error, Result};

/// A file that is removed unless it is published.
pub struct Draft(PathBuf);

impl Draft {
    pub fn inside(folder: &Path) -> Self {
        Self(folder.join(format!("{:016x}.unfinished", unique_number())))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn write(self, bytes: &[u8], destination: &Path) -> Result<()> {
        fs::write(&self.0, bytes).map_err(Error::io("write", destination))?;
        self.publish(destination)
    }

    /// Gives the file its real name, after its contents are safe from a power cut.
    pub fn publish(self, destination: &Path) -> Result<()> {
        let synced = File::options().write(true).open(&self.0).and_then(|file| file.sync_all());
        synced.and_then(|()| fs::rename(&self.0, destination)).map_err(Error::io("write", destination))?;
        // This makes the new name last too. Not every system can do it.
        let _ = File::open(folder_of(destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Replaces `path` at one stroke, so that neither a reader nor a crash ever finds half of it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    Draft::inside(folder_of(path)).write(bytes, path)
}

/// For a draft's name. It is random, since processes on two machines can share a clock and a process number.
pub fn unique_number() -> u64 {
    RandomState::new().hash_one(())
}

/// The folder that `path` lies in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The ending of a file's name in lower case, or "".
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
