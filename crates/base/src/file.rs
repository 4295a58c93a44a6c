//! Writing a file so that it is whole or not there.

use std::{
    fs::{self, File},
    hash::{BuildHasher, RandomState},
    io,
    path::{Component, MAIN_SEPARATOR, Path, PathBuf},
    thread,
    time::{Duration, SystemTime},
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
        patiently(|| File::options().write(true).open(&self.0))
            .and_then(|file| file.sync_all())
            .and_then(|()| rename(&self.0, destination))
            .map_err(Error::io("write", destination))?;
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

/// Whether Windows may have refused only because another program has the file open.
fn is_held(cause: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(cause.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

/// Virus scanners and indexers open each new file for a moment, so this tries for five seconds.
pub fn patiently<T>(attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    let mut pauses = (0..9).map(|step| Duration::from_millis(10 << step));
    loop {
        match (attempt(), pauses.next()) {
            (Err(cause), Some(pause)) if is_held(&cause) => thread::sleep(pause),
            (outcome, _) => return outcome,
        }
    }
}

pub fn changed_at(file: &Path) -> Option<SystemTime> {
    file.metadata().and_then(|file| file.modified()).ok()
}

/// Waits for a file that another program holds, and says so if that goes on.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to)).map_err(|cause| match is_held(&cause) {
        true => io::Error::other("it is read-only, or open in another program, such as a player"),
        false => cause,
    })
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

/// A path as scenes and keys hold it: with `/` between folders, which every system reads.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// The file that a scene in `folder` calls `name`. One that was written on Windows may have `\` between folders.
pub fn named_in(folder: &Path, name: &str) -> PathBuf {
    let as_typed = folder.join(name);
    let is_meant = cfg!(windows) || !name.contains('\\') || as_typed.exists();
    if is_meant { as_typed } else { folder.join(name.replace('\\', "/")) }
}

/// Whether `name` starts with a drive or a server. Windows logs in to a server as soon as anyone asks about a file
/// there, so a name from a stranger must pass this first.
pub fn names_a_drive(name: &str) -> bool {
    matches!(Path::new(name).components().next(), Some(Component::Prefix(_))) || name.starts_with(r"\??\")
}
