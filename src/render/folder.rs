//! The folder of parts, which is all the state that a render has. `docs/parts.md` describes its files.

use std::{
    collections::BTreeSet,
    fs::{self, File, TryLockError},
    io::{self, Read, Seek, Write},
    ops::Range,
    path::{Path, PathBuf},
};

use crate::{
    error::{Error, Result},
    file::Draft,
};

const VERSION: u32 = 1;
/// Holds the version. Every process that uses the folder has a shared lock on it.
const MARKER: &str = "mandelreel-parts";

pub struct Folder {
    path: PathBuf,
    marker: File,
}

impl Folder {
    /// Opens or makes the folder of `output`. With `tidy`, removes what killed processes left half written.
    pub fn open(output: &Path, tidy: bool) -> Result<Self> {
        let path = path_for(output);
        let refusal = |cause| Error::input(format!("cannot write in {}: {cause}", path.display()));
        let marker = open_marker(&path).map_err(refusal)?;
        let folder = Self { path, marker };
        folder.check_version()?;
        if tidy {
            if folder.is_alone() {
                folder.remove_files(|name| Kind::of(name) == Some(Kind::Draft));
            }
            let _ = folder.marker.lock_shared();
        }
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn check_version(&self) -> Result<()> {
        let (mut marker, path) = (&self.marker, self.path.join(MARKER));
        let mut text = Vec::new();
        marker.take(64).read_to_end(&mut text).map_err(Error::io("read", &path))?;
        match String::from_utf8_lossy(&text).trim().parse() {
            Ok(VERSION) => Ok(()),
            Ok(other) => Err(Error::input(format!(
                "{} has parts in format {other}, and this mandelreel reads format {VERSION}; finish the video \
                 with the mandelreel that began it, or remove the folder",
                self.path.display()
            ))),
            Err(_) => marker
                .rewind()
                .and_then(|()| marker.write_all(format!("{VERSION}\n").as_bytes()))
                .map_err(Error::io("write", &path)),
        }
    }

    /// Trades the shared lock for the only one. On a file system without locks there is no knowing.
    fn is_alone(&self) -> bool {
        let _ = self.marker.unlock();
        !matches!(self.marker.try_lock(), Err(TryLockError::WouldBlock))
    }

    /// A name for a file that is not whole yet.
    pub fn draft(&self) -> Draft {
        Draft::inside(&self.path)
    }

    /// Makes `draft` the part called `name`.
    pub fn store(&self, draft: Draft, name: &str, ending: &str) -> Result<PathBuf> {
        let checksum = checksum_of(draft.path()).map_err(Error::io("read", draft.path()))?;
        let file = self.path.join(format!("{name}-{checksum}.{ending}"));
        draft.publish(&file).map(|()| file)
    }

    pub fn parts(&self) -> Result<Stored<'_>> {
        let names = names_in(&self.path).map_err(Error::io("read", &self.path))?;
        Ok(Stored {
            folder: &self.path,
            names: names.filter(|name| Kind::of(name) == Some(Kind::Part)).collect(),
        })
    }

    /// Stores the text that pins this survey. If parts were made with others only, returns the latest one's file.
    pub fn keep_survey(&self, fingerprint: &[u8; 32], pin: &str) -> Result<Option<PathBuf>> {
        let own = self.path.join(format!("survey-{}.toml", short_hex(fingerprint)));
        let names = names_in(&self.path).map_err(Error::io("read", &self.path))?;
        let surveys =
            names.filter(|name| Kind::of(name) == Some(Kind::Survey)).map(|name| self.path.join(name));
        let surveys: Vec<PathBuf> = surveys.collect();
        if surveys.contains(&own) {
            return Ok(None);
        }
        self.draft().write(pin.as_bytes(), &own)?;
        let latest = surveys.into_iter().max_by_key(|file| file.metadata().and_then(|it| it.modified()).ok());
        Ok(latest.filter(|_| self.parts().is_ok_and(|parts| !parts.names.is_empty())))
    }

    /// Records that the numbered files of `frames` belong to an unfinished render.
    pub fn claim(&self, frames: &Range<u64>) -> Result<()> {
        self.draft().write(&[], &self.claim_file(frames))
    }

    /// Ends this claim, and those of other lengths that the scene had before.
    pub fn end_claim(&self, frames: &Range<u64>) {
        self.remove_files(|name| claimed(name).is_some_and(|claim| claim.start == frames.start));
    }

    fn claim_file(&self, frames: &Range<u64>) -> PathBuf {
        self.path.join(format!("claim-{}-{}", frames.start, frames.end))
    }

    /// Removes our files, and the folder if that empties it. That is left to the last process that uses it.
    pub fn remove(self) {
        if self.is_alone() {
            self.remove_files(|name| Kind::of(name).is_some());
            let _ = fs::remove_file(self.path.join(MARKER));
            // NFS keeps a removed file in the folder for as long as it is open.
            drop(self.marker);
            let _ = fs::remove_dir(&self.path);
        }
    }

    /// A file that stays only takes up room, so a failure here does not fail the render.
    fn remove_files(&self, unwanted: impl Fn(&str) -> bool) {
        for name in names_in(&self.path).into_iter().flatten().filter(|name| unwanted(name)) {
            let _ = fs::remove_file(self.path.join(name));
        }
    }
}

/// The frames that unfinished renders to `output` have claimed.
pub fn claims(output: &Path) -> Vec<Range<u64>> {
    names_in(&path_for(output)).into_iter().flatten().filter_map(|name| claimed(&name)).collect()
}

fn claimed(name: &str) -> Option<Range<u64>> {
    let (start, end) = name.strip_prefix("claim-")?.split_once('-')?;
    Some(start.parse().ok()?..end.parse().ok()?)
}

pub fn path_for(output: &Path) -> PathBuf {
    let mut path = output.as_os_str().to_owned();
    path.push(".parts");
    path.into()
}

fn open_marker(folder: &Path) -> io::Result<File> {
    let path = folder.join(MARKER);
    loop {
        fs::create_dir_all(folder)?;
        let marker = File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
        let _ = marker.lock_shared();
        // Otherwise another process removed the folder while this one waited for the lock.
        if path.exists() {
            return Ok(marker);
        }
    }
}

fn names_in(folder: &Path) -> io::Result<impl Iterator<Item = String> + use<>> {
    Ok(fs::read_dir(folder)?.flatten().filter_map(|entry| entry.file_name().into_string().ok()))
}

/// The files that a render makes, known by their names. No others are ever removed.
#[derive(Debug, PartialEq)]
enum Kind {
    Part,
    Draft,
    Survey,
    Claim,
    Orbit,
}

impl Kind {
    fn of(name: &str) -> Option<Self> {
        let hex = |text: &str| text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        match name.split(['-', '.']).collect::<Vec<_>>()[..] {
            [first, key, checksum, _] if first.parse::<u64>().is_ok() && hex(key) && hex(checksum) => {
                Some(Self::Part)
            }
            [unique, "unfinished"] if hex(unique) => Some(Self::Draft),
            ["survey", key, "toml"] if hex(key) => Some(Self::Survey),
            [key, "orbit"] if hex(key) => Some(Self::Orbit),
            _ => claimed(name).map(|_| Self::Claim),
        }
    }
}

/// The parts that the folder held at one moment.
pub struct Stored<'a> {
    folder: &'a Path,
    names: BTreeSet<String>,
}

impl Stored<'_> {
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.names.iter().map(|name| self.folder.join(name))
    }

    /// The files of the part `name` whose contents fit the checksum in their names.
    pub fn verified(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        let prefix = format!("{name}-");
        let candidates = self.names.range(prefix.clone()..);
        candidates
            .map_while(move |file| Some((self.folder.join(file), file.strip_prefix(&prefix)?)))
            .filter_map(|(file, rest)| {
                checksum_of(&file).is_ok_and(|checksum| rest.starts_with(&checksum)).then_some(file)
            })
    }
}

pub fn checksum_of(file: &Path) -> io::Result<String> {
    Ok(short_hex(blake3::Hasher::new().update_reader(File::open(file)?)?.finalize().as_bytes()))
}

/// The first 64 bits of a hash.
pub fn short_hex(hash: &[u8; 32]) -> String {
    hash[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
