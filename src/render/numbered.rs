//! Output as numbered pictures.
//!
//! Each frame goes straight to its own name. The file of a part is then only a list of their checksums.

use std::{
    collections::{BTreeSet, HashSet},
    fs,
    ops::Range,
    path::{Path, PathBuf},
    sync::Mutex,
    thread,
};

use base::{
    error::{Error, Result},
    file::{folder_of, patiently, rename},
    key::KeyHasher,
};
use media::video::{StillFormat, stills_are_alike};
use model::{Extras, Film};
use picture::Picture;
use script::FilmScript;

use super::{
    folder::{self, Folder, checksum, checksum_of},
    format_1,
    names::{Entry, Record},
    options::{Event, RenderOptions},
    output::{Frames, Output, Part, exists_already},
    records, threads,
};
use crate::{
    foreign::{Keep, free_name},
    inputs,
};

const WRITERS: usize = 4;
const MOST_DIGITS: usize = 20;

/// A file name with `%d` or `%05d` in it.
struct NamePattern {
    folder: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

impl NamePattern {
    fn parse(path: &Path) -> Option<Self> {
        let (before, rest) = path.file_name()?.to_str()?.rsplit_once('%')?;
        let (digits, after) = rest.split_once('d')?;
        let digits = format!("0{digits}").parse().ok().filter(|&digits| digits <= MOST_DIGITS)?;
        Some(Self { folder: folder_of(path).into(), before: before.into(), digits, after: after.into() })
    }

    fn file(&self, frame: u64) -> PathBuf {
        let Self { folder, before, digits, after } = self;
        folder.join(format!("{before}{frame:0digits$}{after}"))
    }

    /// The number in the name of a file, whatever its folder.
    fn number_in(&self, file: &Path) -> Option<u64> {
        file.file_name()?.to_str()?.strip_prefix(&self.before)?.strip_suffix(&self.after)?.parse().ok()
    }

    /// Refuses a pattern that would give any frame the name of one of the `inputs`.
    fn protect(&self, inputs: &[PathBuf]) -> Result<()> {
        let linked = inputs.iter().filter_map(|input| input.canonicalize().ok());
        let mut frames = inputs.iter().cloned().chain(linked).filter_map(|input| self.number_in(&input));
        frames.try_for_each(|frame| inputs::protect(inputs, &self.file(frame)))
    }

    /// The numbers under which there are files.
    fn existing(&self) -> BTreeSet<u64> {
        let number = |entry: fs::DirEntry| {
            self.number_in(&entry.path()).filter(|&frame| self.file(frame) == entry.path())
        };
        fs::read_dir(&self.folder).into_iter().flatten().flatten().filter_map(number).collect()
    }
}

pub struct Numbered<'a> {
    film: &'a Film,
    pattern: NamePattern,
    format: StillFormat,
    frames: Range<u64>,
    settings: u32,
    /// Why the folder will hold frames of two sizes, if it will.
    mixture: Option<String>,
    /// The pictures that are moved to another folder before the first new one.
    in_the_way: Vec<PathBuf>,
}

impl<'a> Numbered<'a> {
    /// `None` if the output does not name numbered frames. `settings` is the key of this render's.
    pub fn new(
        script: &'a FilmScript,
        options: &RenderOptions,
        frames: &Range<u64>,
        settings: u32,
    ) -> Result<Option<Self>> {
        let Some((pattern, format)) =
            NamePattern::parse(&options.output).zip(StillFormat::of(&options.output))
        else {
            return Ok(None);
        };
        pattern.protect(&script.files)?;
        let film = &script.film;
        // In this order, since another process leaves its record before its first frame.
        let existing = pattern.existing();
        let listing = folder::list(&folder::path_for(&options.output));
        let size = film.video.size;
        let other_size = |frame: u64| format.size_of(&pattern.file(frame)).filter(|other| *other != size);
        let unfinished = |frame: u64| {
            records::records(&listing)
                .filter(move |(_, record)| record.is_unfinished && record.frames.contains(&frame))
        };
        let is_own = |frame: u64| {
            let is_continued = |(_, record): (_, &Record)| {
                let may_go_on = record.is_unfinished || options.keep == Keep::Unlike;
                may_go_on && record.settings == settings && record.frames.contains(&frame)
            };
            records::records(&listing).any(is_continued)
                || (format_1::is_claimed(frame, &listing) && other_size(frame).is_none())
        };
        if options.keep == Keep::Unlike {
            let is_in_the_way = |&frame: &u64| match frames.contains(&frame) {
                true => !is_own(frame),
                false => other_size(frame).is_some(),
            };
            let in_the_way =
                existing.into_iter().filter(is_in_the_way).map(|frame| pattern.file(frame)).collect();
            let frames = frames.clone();
            return Ok(Some(Self { film, pattern, format, frames, settings, mixture: None, in_the_way }));
        }
        if let Some(&frame) = existing.range(frames.clone()).find(|&&frame| !options.force && !is_own(frame))
        {
            let owner = unfinished(frame).next().map(|(record, _)| records::command_of(record));
            let owner = owner.map(|command| format!(". It is from an unfinished `render {command}`"));
            return Err(Error::input(format!(
                "{}{}",
                exists_already(&pattern.file(frame)),
                owner.unwrap_or_default()
            )));
        }
        let mut staying = existing.iter().filter(|&frame| !frames.contains(frame));
        let mixture = staying.find_map(|&frame| {
            Some(format!(
                "{} is {}, and the new frames are {size}",
                pattern.file(frame).display(),
                other_size(frame)?
            ))
        });
        let resumes = unfinished(frames.start).any(|(_, record)| record.settings == settings);
        match mixture {
            Some(mixture) if !options.force && !resumes => {
                Err(Error::input(format!("{mixture}; name another folder, or mix the sizes with --force")))
            }
            mixture => Ok(Some(Self {
                film,
                pattern,
                format,
                frames: frames.clone(),
                settings,
                mixture,
                in_the_way: Vec::new(),
            })),
        }
    }

    /// Returns the frame's line in the list.
    fn write_frame(&self, frame: u64, picture: &Picture, folder: &Folder) -> Result<String> {
        let bytes = self.format.encode(picture, self.film.video.bits, None)?;
        folder.draft().write(&bytes, &self.pattern.file(frame))?;
        Ok(format!("{frame:08} {}\n", checksum(blake3::hash(&bytes))))
    }

    /// The frame that a line of a list names, if its file is still as listed.
    fn unchanged(&self, line: &str) -> Option<u64> {
        let (frame, checksum) = line.split_once(' ')?;
        frame
            .parse()
            .ok()
            .filter(|&frame| checksum_of(&self.pattern.file(frame)).is_ok_and(|it| it == checksum))
    }

    /// Removes the frames that a longer version of the scene left, as far as they are known to be this render's.
    fn remove_surplus(&self, folder: &Folder, report: &dyn Fn(Event)) -> Result<()> {
        let surplus = self.pattern.existing().split_off(&self.film.frame_count());
        if surplus.is_empty() || self.frames.end < self.film.frame_count() {
            return Ok(());
        }
        let listing = folder.list();
        let parts = records::parts(&listing).filter(|(_, name)| name.settings == self.settings);
        let lists: String = parts.filter_map(|(file, _)| fs::read_to_string(file).ok()).collect();
        let ours: BTreeSet<u64> = lists.lines().filter_map(|line| self.unchanged(line)).collect();
        for &frame in surplus.intersection(&ours) {
            let file = self.pattern.file(frame);
            patiently(|| fs::remove_file(&file)).map_err(Error::io("remove", &file))?;
        }
        if let Some(&frame) = surplus.difference(&ours).next() {
            let file = self.pattern.file(frame);
            report(Event::Note(format!("The files from {} on are not of this video.", file.display())));
        }
        Ok(())
    }
}

impl Output for Numbered<'_> {
    fn add_settings(&self, key: &mut KeyHasher) {
        key.add(&self.format).add(&(self.film.video.bits as u8));
    }

    fn part_ending(&self) -> &'static str {
        "list"
    }

    fn threads(&self) -> usize {
        2 * WRITERS
    }

    fn cost(&self) -> f64 {
        10e-9 * self.film.video.size.width as f64 * self.film.video.size.height as f64
    }

    fn bytes(&self) -> u64 {
        let a_pixel =
            if self.format == StillFormat::Exr { 32 + 24 * self.film.video.channels.len() } else { 16 };
        (a_pixel * WRITERS * self.film.video.size.width * self.film.video.size.height) as u64
    }

    fn extras(&self) -> Extras {
        self.format.extras(&self.film.video)
    }

    fn warnings(&self) -> Result<Vec<String>> {
        let silent = (!self.film.soundtrack.is_empty()).then(|| "numbered frames have no soundtrack".into());
        Ok(self
            .mixture
            .iter()
            .map(|mixture| format!("the sizes will be mixed: {mixture}"))
            .chain(silent)
            .collect())
    }

    fn make_room(&self) -> Result<Option<String>> {
        if self.in_the_way.is_empty() {
            return Ok(None);
        }
        let kept = free_name(&self.pattern.folder, "-old.frames");
        fs::create_dir(&kept).map_err(Error::io("make", &kept))?;
        for file in &self.in_the_way {
            rename(file, &kept.join(file.file_name().unwrap_or_default()))
                .map_err(Error::io("move", file))?;
        }
        Ok(Some(format!("The frames that were in the way are kept in {}.", kept.display())))
    }

    fn write_part(&self, file: &Path, frames: Range<u64>, pictures: Frames, folder: &Folder) -> Result<u64> {
        let queue = Mutex::new(frames.zip(pictures));
        let next = || queue.lock().ok()?.next();
        let write = || -> Result<Vec<String>> {
            std::iter::from_fn(next)
                .map(|(frame, picture)| self.write_frame(frame, &picture?, folder))
                .collect()
        };
        let lines: Result<Vec<_>> = thread::scope(|scope| {
            let writers: Vec<_> = (0..WRITERS).map(|_| scope.spawn(write)).collect();
            writers.into_iter().map(threads::outcome).collect()
        });
        let mut lines = lines?.concat();
        lines.sort();
        fs::write(file, lines.concat()).map_err(Error::io("write", file))?;
        Ok(lines.len() as u64)
    }

    fn is_whole(&self, file: &Path) -> bool {
        fs::read_to_string(file).is_ok_and(|list| list.lines().all(|line| self.unchanged(line).is_some()))
    }

    fn shows(&self, file: &Path, frames: Range<u64>, pictures: Frames) -> Result<bool> {
        if !fs::read_to_string(file).is_ok_and(|list| list.lines().count() == frames.clone().count()) {
            return Ok(false);
        }
        for (frame, picture) in frames.zip(pictures) {
            let drawn = self.format.encode(&picture?, self.film.video.bits, None)?;
            if !fs::read(self.pattern.file(frame)).is_ok_and(|stored| stills_are_alike(&stored, &drawn)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn finish(&self, parts: &[Part], folder: &Folder, report: &dyn Fn(Event)) -> Result<()> {
        self.remove_surplus(folder, report)?;
        // A list whose pictures were replaced would keep its render's record alive, and so its claim to these.
        let own: HashSet<_> = parts.iter().filter_map(|part| part.file.as_ref()).collect();
        let is_replaced = |(file, entry): &(PathBuf, Entry)| {
            let is_within = entry.first_frame().is_some_and(|first| self.frames.contains(&first));
            is_within && !own.contains(file) && !self.is_whole(file)
        };
        folder::remove(folder.list().into_iter().filter(is_replaced).map(|(file, _)| file));
        Ok(())
    }
}
