//! A file that is in the way of an output whose name the user did not choose, such as the `place.png` that another
//! program has saved beside a `place.kfr`.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use crate::{
    error::{Error, Result},
    file::ending,
    scene::{Mark, own_metadata},
};

/// Which of the files that may have an output's name must not be lost.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Keep {
    /// The user has chosen the name.
    Nothing,
    /// Those of other programs.
    Foreign,
    /// All but an earlier version of the video with this mark.
    AllBut(Mark),
}

impl Keep {
    pub fn for_name(is_default: bool) -> Self {
        if is_default { Self::Foreign } else { Self::Nothing }
    }

    /// Why the file at `path` is one of those.
    fn reason(self, path: &Path) -> Option<&'static str> {
        if self == Self::Nothing || path.symlink_metadata().is_err() {
            return None;
        }
        match (own_metadata(path), self) {
            (None, _) => Some("was not made by mandelreel"),
            (Some(text), Self::AllBut(own))
                if !Mark::in_text(&text).is_some_and(|it| it.is_version_of(own)) =>
            {
                Some("is of another scene, size, quality or release")
            }
            _ => None,
        }
    }

    /// Renames `path` if it is to be kept, and tells of it. Call it when the new file is ready.
    pub fn make_room(self, path: &Path, tell: impl FnOnce(String)) -> Result<()> {
        self.reason(path).map_or(Ok(()), |reason| set_aside(path, reason, tell))
    }
}

fn set_aside(path: &Path, reason: &str, tell: impl FnOnce(String)) -> Result<()> {
    let failure = Error::io("find another name for", path);
    let kept = reserve_name(path).map_err(&failure)?;
    if let Err(cause) = fs::rename(path, &kept) {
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
