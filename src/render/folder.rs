//! The folder of parts, which is all the state that a render has.

use std::{
    fs::{self, File, TryLockError},
    io::{self, Read, Seek, Write},
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::{Draft, patiently},
};
use same_file::Handle;

use super::names::{Entry, PartName, long_key};

/// A folder of format 1 becomes one of this format when it is opened. Its files keep their names.
const VERSION: u32 = 2;
/// Holds the version. Every process that uses the folder has a shared lock on it.
const MARKER: &str = "mandelreel-parts";

/// Our files in a folder at one moment, in the order of their names.
pub type Listing = Vec<(PathBuf, Entry)>;

pub struct Folder {
    path: PathBuf,
    marker: File,
}

impl Folder {
    /// Opens or makes the folder of `output`. With `tidy`, removes what killed processes left half written.
    pub fn open(output: &Path, tidy: bool) -> Result<Self> {
        let path = path_for(output);
        let refusal = |cause| Error::input(format!("cannot write in {}: {cause}", path.display()));
        let (marker, stamped) = open_marker(&path).map_err(refusal)?;
        let folder = Self { marker, path };
        folder.check_version(stamped)?;
        if !tidy {
            return Ok(folder);
        }
        if folder.is_alone() {
            remove(
                folder.list().into_iter().filter(|(_, entry)| *entry == Entry::Draft).map(|(file, _)| file),
            );
        }
        // Without its lock the folder may have been removed by now, so it is opened anew.
        drop(folder);
        Self::open(output, false)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `stamped` is how the writing of the version went. Another process may have done it in the meantime.
    fn check_version(&self, stamped: io::Result<()>) -> Result<()> {
        let path = self.path.join(MARKER);
        match version_in(&self.marker).map_err(Error::io("read", &path))? {
            Some(VERSION) => Ok(()),
            Some(later) if later > VERSION => Err(Error::input(format!(
                "{} has parts in format {later}, and this mandelreel reads up to format {VERSION}; finish the \
                 video with the mandelreel that began it, or remove the folder",
                self.path.display()
            ))),
            _ => stamped.map_err(Error::io("write", &path)),
        }
    }

    /// Trades the shared lock for the only one. On a file system without locks there is no knowing.
    pub fn is_alone(&self) -> bool {
        let _ = self.marker.unlock();
        let is_locked = !matches!(self.marker.try_lock(), Err(TryLockError::WouldBlock));
        // Between the two locks, one process may have removed the folder, and another have made it anew.
        is_locked && is_at(&self.marker, &self.path.join(MARKER))
    }

    pub fn list(&self) -> Listing {
        list(&self.path)
    }

    /// A name for a file that is not whole yet.
    pub fn draft(&self) -> Draft {
        Draft::inside(&self.path)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        self.draft().write(text.as_bytes(), &self.path.join(name))
    }

    /// Where `file` belongs as the part called `name`.
    pub fn place_of(&self, file: &Path, name: &PartName, ending: &str) -> Result<PathBuf> {
        let checksum = checksum_of(file).map_err(Error::io("read", file))?;
        Ok(self.path.join(format!("{name}-{checksum}.{ending}")))
    }

    /// Removes our files, and the folder if that empties it. Only for a process that [is alone](Self::is_alone).
    pub fn remove(self) {
        remove(self.list().into_iter().map(|(file, _)| file).chain([self.path.join(MARKER)]));
        // NFS keeps a removed file in the folder for as long as it is open.
        drop(self.marker);
        let _ = fs::remove_dir(&self.path);
    }
}

pub fn path_for(output: &Path) -> PathBuf {
    let mut path = output.as_os_str().to_owned();
    path.push(".parts");
    path.into()
}

/// Empty where there is no such folder.
pub fn list(folder: &Path) -> Listing {
    let ours = |file: fs::DirEntry| Some((file.path(), Entry::of(file.file_name().to_str()?)?));
    let mut listing: Listing =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(ours).collect();
    listing.sort_by(|a, b| a.0.cmp(&b.0));
    listing
}

/// A file that stays only takes up room, so a failure here does not fail the render.
pub fn remove(files: impl IntoIterator<Item: AsRef<Path>>) {
    files.into_iter().for_each(|file| _ = fs::remove_file(file));
}

fn version_in(mut marker: &File) -> io::Result<Option<u32>> {
    let mut text = Vec::new();
    marker.rewind()?;
    marker.take(64).read_to_end(&mut text)?;
    Ok(String::from_utf8_lossy(&text).trim().parse().ok())
}

/// Writes our version, unless the marker has that or a later one.
fn stamp(mut marker: &File) -> io::Result<()> {
    if version_in(marker)? < Some(VERSION) {
        let text = format!("{VERSION}\n");
        marker.rewind()?;
        marker.write_all(text.as_bytes())?;
        marker.set_len(text.len() as u64)?;
    }
    Ok(())
}

/// The marker with its shared lock, and how it went to [`stamp`] it.
fn open_marker(folder: &Path) -> io::Result<(File, io::Result<()>)> {
    let path = folder.join(MARKER);
    let mut tries = 0..100;
    let open = || File::options().read(true).write(true).create(true).truncate(false).open(&path);
    // Others may remove the folder and make it again at any time until this process holds the lock. A file in the
    // folder's place gives the same errors, so the tries are counted.
    let is_race = |kind| matches!(kind, io::ErrorKind::NotFound | io::ErrorKind::AlreadyExists);
    loop {
        match fs::create_dir_all(folder).and_then(|()| patiently(open)) {
            Err(cause) if is_race(cause.kind()) && tries.next().is_some() => {}
            opened => {
                let marker = opened?;
                // Before the lock, since on Windows no one can write to a file that has a shared one.
                let stamped = stamp(&marker);
                let _ = marker.lock_shared();
                // A drive whose files have no lasting identity would never pass.
                if is_at(&marker, &path) || tries.next().is_none() {
                    return Ok((marker, stamped));
                }
            }
        }
    }
}

/// Whether `path` is still this very file, and not one that a third process has made in its place.
fn is_at(file: &File, path: &Path) -> bool {
    let open = file.try_clone().and_then(Handle::from_file);
    open.is_ok_and(|open| Handle::from_path(path).is_ok_and(|named| open == named))
}

/// Whether the contents of a part fit the checksum in its name.
pub fn fits_its_checksum(part: &Path) -> bool {
    let stem = part.file_stem().unwrap_or_default().to_string_lossy();
    checksum_of(part).is_ok_and(|checksum| stem.ends_with(&checksum))
}

pub fn checksum_of(file: &Path) -> io::Result<String> {
    Ok(checksum(blake3::Hasher::new().update_reader(File::open(file)?)?.finalize()))
}

pub fn checksum(hash: blake3::Hash) -> String {
    format!("{:016x}", long_key(hash))
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn a_lock_on_a_removed_marker_gives_no_right_to_the_new_folder() {
        let scratch = tempfile::tempdir().unwrap();
        let open = || Folder::open(&scratch.path().join("a.mp4"), false).unwrap();
        let ending = open();
        ending.marker.unlock().unwrap();
        open().remove();
        let starting = open();
        assert!(!ending.is_alone() && starting.is_alone());
    }

    #[test]
    fn a_folder_that_is_open_is_not_removed_by_another_render() {
        let scratch = tempfile::tempdir().unwrap();
        let output = scratch.path().join("a.mp4");
        let open_and_end = || {
            for _ in 0..300 {
                let folder = Folder::open(&output, true).unwrap();
                thread::yield_now();
                assert!(is_at(&folder.marker, &folder.path.join(MARKER)));
                if folder.is_alone() {
                    folder.remove();
                }
            }
        };
        thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(open_and_end)));
    }
}
