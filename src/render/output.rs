//! What the two kinds of output have in common.

use std::{
    fs::File,
    ops::Range,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::{Draft, ending, folder_of},
    key::KeyHasher,
};
use model::Extras;
use picture::Picture;

use super::{
    folder::{Folder, checksum_of},
    options::{Event, RenderOptions},
};

pub type Frames<'a> = &'a mut (dyn Iterator<Item = Result<Picture>> + Send);

/// Some consecutive frames that are stored as one file.
pub struct Part {
    pub frames: Range<u64>,
    /// Its file, once that is known to be whole.
    pub file: Option<PathBuf>,
}

impl Part {
    pub fn len(&self) -> u64 {
        self.frames.end - self.frames.start
    }
}

/// A video file, or numbered frames.
pub trait Output: Sync {
    /// All that decides a part besides its pictures.
    fn add_settings(&self, key: &mut KeyHasher);

    /// The ending of the parts' files.
    fn part_ending(&self) -> &'static str;

    /// How many threads the writing of one part keeps busy.
    fn threads(&self) -> usize;

    /// How many parts may be written at once.
    fn most_lanes(&self) -> usize {
        usize::MAX
    }

    /// Estimated CPU seconds to write one frame.
    fn cost(&self) -> f64;

    /// About the memory that the writing of one part takes.
    fn bytes(&self) -> u64 {
        0
    }

    fn extras(&self) -> Extras {
        Extras::default()
    }

    /// Whether settings that a picture does not show decide how well it is kept.
    fn is_lossy(&self) -> bool {
        false
    }

    /// Whether the finished file has metadata, in which it can carry its scene.
    fn carries_scene(&self) -> bool {
        false
    }

    fn has_sound(&self) -> bool {
        false
    }

    /// Whether a part says nothing of its frames' numbers, so that it still fits when its dive has moved.
    fn has_movable_parts(&self) -> bool {
        false
    }

    /// What the user should know before the first frame.
    fn warnings(&self) -> Result<Vec<String>>;

    /// Moves away what must not be replaced as the parts are written, and returns a note on that.
    fn make_room(&self) -> Result<Option<String>> {
        Ok(None)
    }

    /// Writes the part for `frames` to `file`, and returns how many frames it holds.
    fn write_part(&self, file: &Path, frames: Range<u64>, pictures: Frames, folder: &Folder) -> Result<u64>;

    /// Whether a part whose file has the right checksum can be trusted.
    fn is_whole(&self, file: &Path) -> bool;

    /// Whether the part in `file` holds just these pictures, as far as its compression lets one tell.
    fn shows(&self, file: &Path, frames: Range<u64>, pictures: Frames) -> Result<bool>;

    /// Completes the output from all its parts.
    fn finish(&self, parts: &[Part], folder: &Folder, report: &dyn Fn(Event)) -> Result<()>;
}

/// Gives the joined file the output's name.
pub fn publish(draft: Draft, options: &RenderOptions, report: &dyn Fn(Event)) -> Result<()> {
    let path = &options.output;
    // A twin of this process may have finished first. Any other file that has appeared is not ours to replace.
    if path.exists() && !options.force && checksum_of(path).ok() != checksum_of(draft.path()).ok() {
        return Err(exists_already(path));
    }
    options.keep.publish(draft, path, |note| report(Event::Note(note)))
}

/// Refuses a name under which no file can be made.
pub fn check_file_name(path: &Path) -> Result<()> {
    let file = path.display();
    let folder = folder_of(path);
    if !folder.is_dir() {
        Err(Error::input(format!("cannot write {file}: there is no folder {}", folder.display())))
    } else if path.is_dir() {
        Err(Error::input(format!("cannot write {file}: it is a folder")))
    } else {
        let trial = File::create(Draft::inside(folder).path());
        trial.map(drop).map_err(|cause| Error::input(format!("cannot write {file}: {cause}")))
    }
}

pub fn exists_already(path: &Path) -> Error {
    Error::input(format!("{} exists already; --force replaces it", path.display()))
}

/// Refuses to write `path` over anything but a plain file, and over that without `force`.
pub fn check_new_file(path: &Path, force: bool) -> Result<()> {
    check_file_name(path)?;
    if path.exists() && !force {
        return Err(exists_already(path));
    }
    if path.exists() && !path.is_file() {
        return Err(Error::input(format!("cannot replace {}: it is not a plain file", path.display())));
    }
    Ok(())
}

pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn is_stream(path: &Path) -> bool {
    #[cfg(unix)]
    let is_fifo = path.metadata().is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_fifo(&it.file_type()));
    #[cfg(not(unix))]
    let is_fifo = false;
    is_standard_output(path) || (is_fifo && ["", "y4m", "fifo", "pipe"].contains(&ending(path).as_str()))
}
