//! Tiles of samples on disk, so that another look needs no iteration. `docs/cache.md` describes the files.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::PathBuf,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering},
    },
    time::SystemTime,
};

use base::{
    error::{Error, Result},
    file::unique_number,
    key::KeyHasher,
    sync::lock,
};
use engine::{Channel, Channels, Grid, Method, Planes, Sampling};

use super::packing;

/// Raise this with any change to the files, or to the samples that a sampling gives; a test sees to the second.
/// A file of another version has another name. It is never read, and goes when it is the oldest.
pub const VERSION: u32 = 5;
const PREFIX: &str = "mandelreel-";
const DIGITS: usize = 32;
const ENDINGS: [&str; 2] = ["tile", "draft"];
/// Far more than any tile takes.
const LARGEST_FILE: u64 = 1 << 20;

#[derive(Debug, Clone)]
pub struct CacheOptions {
    pub folder: PathBuf,
    /// The most that its files may hold together.
    pub bytes: u64,
}

/// Of a tile. Its counts and each of its channels have a file of their own, so any look can use what another has left.
pub struct Key(blake3::Hash);

impl Key {
    /// `reference` names the orbit, where the grid has one.
    pub fn new(sampling: &Sampling, grid: &Grid, reference: Option<blake3::Hash>) -> Self {
        // Some methods fill the gaps between samples, but only where no channel is asked for.
        let may_fill = sampling.channels.is_empty()
            && !matches!(sampling.method, Method::Auto | Method::Soi | Method::Scan);
        let counts = Sampling { channels: Channels::default(), ..sampling.clone() };
        Self(KeyHasher::new("tile", VERSION).add(&counts).add(&may_fill).add(grid).add(&reference).finish())
    }

    /// The keys of the files that hold `planes`, with the channel of each.
    fn files(&self, planes: &Planes) -> Vec<(Self, Option<Channel>)> {
        let of_channel = |channel| {
            (Self(KeyHasher::new("channel", VERSION).add(&self.0).add(&channel).finish()), Some(channel))
        };
        [(Self(self.0), None)].into_iter().chain(planes.channels().iter().map(of_channel)).collect()
    }

    /// Ties a file's contents to its key, so that a file under the wrong name is a miss like a torn one.
    fn checksum(&self, packed: &[u8]) -> blake3::Hash {
        blake3::keyed_hash(self.0.as_bytes(), packed)
    }
}

/// Several processes may share a folder: a file is whole when it gets its name, and never changes.
pub struct Cache {
    options: CacheOptions,
    /// The bytes that may be added before the folder is measured again.
    room: Mutex<u64>,
    has_failed: AtomicBool,
}

impl Cache {
    pub fn open(options: &CacheOptions) -> Result<Self> {
        let cache = Self { options: options.clone(), room: Mutex::new(0), has_failed: false.into() };
        let prepare = || {
            fs::create_dir_all(&options.folder)?;
            let trial = cache.draft();
            File::create(&trial).and_then(|_| fs::remove_file(&trial))?;
            cache.trim(0)
        };
        let folder = options.folder.display();
        let room =
            prepare().map_err(|cause| Error::input(format!("cannot keep a cache in {folder}: {cause}")))?;
        Ok(Self { room: Mutex::new(room), ..cache })
    }

    fn path(&self, key: &Key) -> PathBuf {
        self.options.folder.join(format!("{PREFIX}{}.tile", &key.0.to_hex()[..DIGITS]))
    }

    fn draft(&self) -> PathBuf {
        self.options.folder.join(format!("{PREFIX}{:0DIGITS$x}.draft", unique_number()))
    }

    /// `blank` has the shape and the channels that are wanted.
    pub fn get(&self, key: &Key, mut blank: Planes) -> Option<Planes> {
        key.files(&blank)
            .iter()
            .try_for_each(|(key, channel)| self.read(key, &mut blank, *channel))
            .map(|()| blank)
    }

    fn read(&self, key: &Key, planes: &mut Planes, channel: Option<Channel>) -> Option<()> {
        let file = File::open(self.path(key)).ok()?;
        let mut bytes = Vec::new();
        (&file).take(LARGEST_FILE).read_to_end(&mut bytes).ok()?;
        let (checksum, packed) = bytes.split_first_chunk()?;
        if key.checksum(packed) != *checksum {
            return None;
        }
        // The time of last access is not kept on most systems, so the other stands in for it.
        // Windows sets it only on a file that is open for writing.
        let _ = File::options()
            .write(true)
            .open(self.path(key))
            .and_then(|it| it.set_modified(SystemTime::now()));
        packing::unpack(packed, planes, channel)
    }

    /// A failure only costs a later run some time. The first is returned, as a warning.
    pub fn put(&self, key: &Key, planes: &Planes) -> Option<String> {
        key.files(planes).iter().find_map(|(key, channel)| self.write(key, packing::pack(planes, *channel)))
    }

    fn write(&self, key: &Key, packed: Vec<u8>) -> Option<String> {
        let bytes = [key.checksum(&packed).as_bytes(), &packed[..]].concat();
        let draft = self.draft();
        // No need to wait for the disk: what a power cut tears fails its checksum.
        let write = || fs::write(&draft, &bytes).and_then(|()| fs::rename(&draft, self.path(key)));
        let outcome = self.reserve(bytes.len() as u64).and_then(|fits| if fits { write() } else { Ok(()) });
        let cause = outcome.err()?;
        let _ = fs::remove_file(&draft);
        // Someone may have cleared the cache, which is their right.
        let is_news =
            cause.kind() != io::ErrorKind::NotFound && !self.has_failed.swap(true, Ordering::Relaxed);
        let folder = self.options.folder.display();
        is_news.then(|| {
            format!(
                "warning: cannot write to the cache in {folder}: {cause}; the pictures are made without it"
            )
        })
    }

    /// Makes room for a file, unless it is too large for any.
    fn reserve(&self, bytes: u64) -> io::Result<bool> {
        if bytes > self.options.bytes {
            return Ok(false);
        }
        let mut room = lock(&self.room);
        if *room < bytes {
            *room = self.trim(bytes.max(self.options.bytes / 10))?;
        }
        *room = room.saturating_sub(bytes);
        Ok(true)
    }

    /// Removes the least recently used files until `wanted` bytes are free. Returns how many may be added:
    /// not all that are free, as other processes may be adding too.
    fn trim(&self, wanted: u64) -> io::Result<u64> {
        let ours = |entry: fs::DirEntry| {
            let file = entry.metadata().ok().filter(fs::Metadata::is_file)?;
            is_ours(entry.file_name().to_str()?).then_some((file.modified().ok()?, file.len(), entry.path()))
        };
        let mut files: Vec<_> = fs::read_dir(&self.options.folder)?.flatten().filter_map(ours).collect();
        files.sort();
        let mut total: u64 = files.iter().map(|file| file.1).sum();
        for (_, bytes, path) in files {
            if total + wanted <= self.options.bytes {
                break;
            }
            // Another process may have been quicker.
            let _ = fs::remove_file(path);
            total -= bytes;
        }
        Ok(self.options.bytes.saturating_sub(total).min(wanted.max(self.options.bytes / 10)))
    }
}

fn is_ours(name: &str) -> bool {
    name.strip_prefix(PREFIX).and_then(|rest| rest.split_once('.')).is_some_and(|(digits, ending)| {
        digits.len() == DIGITS
            && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
            && ENDINGS.contains(&ending)
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use engine::Job;

    use crate::tiles::{Lattice, References};

    fn tile(seed: u64) -> (Key, Planes) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut field = Planes::new(128, 4, &Default::default());
        field.counts.fill_with(|| random.f64());
        (Key(blake3::hash(&seed.to_le_bytes())), field)
    }

    fn holds(cache: &Cache, seed: u64) -> bool {
        let (key, field) = tile(seed);
        cache
            .get(&key, Planes::new(128, 4, &Default::default()))
            .inspect(|found| assert_eq!(*found, field))
            .is_some()
    }

    fn filled(folder: &tempfile::TempDir, bytes: u64, tiles: u64) -> Cache {
        let cache = Cache::open(&CacheOptions { folder: folder.path().into(), bytes }).unwrap();
        for (seed, (key, field)) in (0..tiles).map(|seed| (seed, tile(seed))) {
            assert_eq!(cache.put(&key, &field), None);
            let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1000 + seed);
            File::open(cache.path(&key)).unwrap().set_modified(long_ago).unwrap();
        }
        cache
    }

    #[test]
    fn the_version_is_raised_when_samples_change() {
        #[cfg(target_arch = "x86_64")]
        assert!(
            is_x86_feature_detected!("fma"),
            "cannot be checked here: samples round otherwise without FMA"
        );
        let place = "re = -0.743643887037158704752191506114774\nim = 0.131825904205311970493132056385139";
        let scene = script::read(&format!("[[keyframe]]\n{place}\nzoom = 1e14")).unwrap();
        let view = &scene.keyframes[0].view;
        let cancel = AtomicBool::new(false);
        let channels = [Channel::Distance, Channel::FinalZ].into();
        let sampling = Sampling { channels, ..Sampling::new(Default::default(), 9000) };
        let mut key = KeyHasher::new("test", 1);
        let orbit = References::at(&sampling.formula, view).orbit(sampling.limit, &cancel).unwrap();
        for grid in [8, 25, 50].map(|level| Lattice::around(view, view.stretch, level).key((0, 0)).grid()) {
            let planes = Job::new(&sampling, &cancel)
                .fill(&grid, grid.needs_reference(&sampling.formula).then_some(&orbit))
                .unwrap();
            planes.all().fold(key.add(&planes.counts), KeyHasher::add);
        }
        assert_eq!(
            (VERSION, &key.finish().to_hex()[..16]),
            (5, "733983cbc93e0e51"),
            "raise VERSION, and note both here"
        );
    }

    #[test]
    fn a_damaged_or_misplaced_file_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let cache = filled(&folder, 1 << 20, 2);
        let path = cache.path(&tile(0).0);
        let whole = fs::read(&path).unwrap();
        let other = fs::read(cache.path(&tile(1).0)).unwrap();
        let mut flipped = whole.clone();
        flipped[2000] ^= 1;
        for damaged in [&whole[..0], &whole[..20], &whole[..whole.len() - 1], &flipped, &other] {
            assert!(holds(&cache, 0));
            fs::write(&path, damaged).unwrap();
            assert!(!holds(&cache, 0));
            assert_eq!(cache.put(&tile(0).0, &tile(0).1), None);
        }
    }

    #[test]
    fn the_least_recently_used_go_first_and_the_files_of_others_never() {
        let folder = tempfile::tempdir().unwrap();
        let strangers = ["notes.tile", "mandelreel-1.tile"].map(|name| folder.path().join(name));
        strangers.iter().for_each(|path| fs::write(path, [0; 50_000]).unwrap());
        let cache = filled(&folder, 19_500, 4);
        assert!(holds(&cache, 0));
        (4..7).map(tile).for_each(|(key, field)| assert_eq!(cache.put(&key, &field), None));
        let kept: Vec<u64> = (0..7).filter(|&seed| holds(&cache, seed)).collect();
        assert_eq!(kept, [0, 3, 4, 5, 6]);
        assert!(strangers.iter().all(|path| path.exists()));
    }
}
