//! A file that is in the way of an output whose name the user did not choose, such as the `place.png` that another
//! program has saved beside a `place.kfr`.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::{Draft, ending, rename},
};
use script::{OriginMark, has_scene, own_metadata};

/// Which of the files that may have an output's name must not be lost.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Keep {
    /// The user has chosen the name.
    Nothing,
    /// Those of other programs, and those whose scene would be lost.
    Foreign,
    /// Also any of ours but an earlier version of the same video.
    Unlike,
}

impl Keep {
    pub fn for_name(is_default: bool) -> Self {
        if is_default { Self::Foreign } else { Self::Nothing }
    }

    /// Why the file at `path` must not be replaced by the file `new`.
    fn reason(self, path: &Path, new: &Path) -> Option<&'static str> {
        if self == Self::Nothing || path.symlink_metadata().is_err() {
            return None;
        }
        let Some(old) = own_metadata(path) else { return Some("was not made by mandelreel") };
        let new = own_metadata(new).unwrap_or_default();
        let marks = OriginMark::in_text(&old).zip(OriginMark::in_text(&new));
        if has_scene(&old) && !has_scene(&new) {
            Some("carries its scene")
        } else if self == Self::Unlike && !marks.is_some_and(|(old, new)| old.is_version_of(new)) {
            Some("is not an earlier version of this video")
        } else {
            None
        }
    }

    /// Gives `draft` the name `path`. A file there that is to be kept is renamed first, and that is told.
    pub fn publish(self, draft: Draft, path: &Path, tell: impl FnOnce(String)) -> Result<()> {
        self.reason(path, draft.path()).map(|reason| set_aside(path, reason, tell)).transpose()?;
        draft.publish(path)
    }
}

fn set_aside(path: &Path, reason: &str, tell: impl FnOnce(String)) -> Result<()> {
    let failure = Error::io("rename", path);
    let kept = reserve_name(path).map_err(&failure)?;
    if let Err(cause) = rename(path, &kept) {
        let _ = fs::remove_file(&kept);
        // Another process may have set it aside first.
        return if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(failure(cause)) };
    }
    tell(format!("{} {reason}, so it is kept as {}.", path.display(), kept.display()));
    Ok(())
}

/// Makes an empty `NAME.old.png`, or else `NAME.old-2.png` and so on. A rename alone could replace a file.
fn reserve_name(path: &Path) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        let name = path.with_extension(format!("old{suffix}.{}", ending(path)));
        match File::create_new(&name) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
            outcome => return outcome.map(|_| name),
        }
    }
}

/// For the `tail` `-copy.png`: `dive-copy.png` beside `dive.toml`, or else with the first number that no file has.
pub fn free_name(path: &Path, tail: &str) -> PathBuf {
    let named = |number: u32| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(if number == 1 { tail.into() } else { tail.replace('.', &format!("-{number}.")) });
        path.with_file_name(name)
    };
    (1..).map(named).find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
