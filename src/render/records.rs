//! Whose work the parts in a folder are, and so which of them a finished render may remove.
//!
//! Each render leaves a record with its settings and its frames. It *supersedes* what has the same settings and
//! lies within its frames: the parts of earlier edits. Anything else is another render's work, and stays.

use std::{
    collections::HashSet,
    fs,
    ops::Range,
    path::{self, Component, Path, PathBuf},
};

use base::{
    error::Result,
    file::{folder_of, with_slashes},
    key::KeyHasher,
};
use media::video::EncoderSettings;
use model::Film;
use script::{FilmScript, OriginMark};

use super::{
    folder::{self, Folder, Listing},
    format_1::{self, OldEntry},
    names::{Entry, PartName, Record, short_key},
    options::RenderOptions,
};
use crate::shell::{quote, quote_path};

/// One render's share of a folder.
pub struct Ownership {
    record: Record,
    /// Its frames; and all later ones if it goes to the scene's end, since the scene may have been longer.
    covered: Range<u64>,
    /// The settings as words of the command line.
    command: String,
}

impl Ownership {
    pub fn new(film: &Film, options: &RenderOptions, frames: &Range<u64>) -> Self {
        let drawing = &options.drawing;
        let settings = setting_words(film, options);
        // Scenes in two folders may have one name. A folder that is moved with its scene and its parts stays the same.
        let scene_file = relative(Path::new(&film.name), folder_of(&options.output));
        let key = KeyHasher::new("settings", 1)
            .add(&format!("{} {}", with_slashes(&scene_file), settings.join(" ")))
            .add(&drawing.method)
            .add(&drawing.arithmetic)
            .finish();
        let flags =
            settings.iter().chain(&other_words(film, options)).map(|word| quote(word)).collect::<Vec<_>>();
        let [scene_file, output] = [Path::new(&film.name), &options.output].map(quote_path);
        let command = format!("{scene_file} -o {output} {}", flags.join(" "));
        let end = if frames.end == film.frame_count() { u64::MAX } else { frames.end };
        let record = Record { is_unfinished: true, settings: short_key(key), frames: frames.clone() };
        Self { record, covered: frames.start..end, command }
    }

    pub fn settings(&self) -> u32 {
        self.record.settings
    }

    fn covers(&self, frames: &Range<u64>) -> bool {
        self.covered.start <= frames.start && frames.end <= self.covered.end
    }

    /// Records this render. That comes before the survey, whose reference orbits are work to be kept too.
    pub fn begin(&self, folder: &Folder) -> Result<()> {
        folder.write(&self.record.to_string(), &self.command)
    }

    /// A note on each other render that is unfinished.
    pub fn notes_on_others(&self, folder: &Folder, used: &HashSet<&Path>) -> Vec<String> {
        let listing = folder.list();
        let others = self.other_records(&listing, used).filter(|(_, record)| record.is_unfinished);
        let notes = others.map(|(file, record)| {
            let folder = folder.path().display();
            let work = describe(file, record, &listing);
            format!("{folder} also holds an unfinished render, which is left alone: {work}")
        });
        notes.collect()
    }

    /// The records that this render neither supersedes nor takes all parts from, and that have work to show.
    fn other_records<'a>(
        &self,
        listing: &'a Listing,
        used: &HashSet<&Path>,
    ) -> impl Iterator<Item = (&'a Path, &'a Record)> {
        let has_orbit = listing.iter().any(|(_, entry)| *entry == Entry::Orbit);
        records(listing).filter(move |(_, record)| {
            let own_parts: Vec<_> = parts_of(record, listing).map(|(file, _)| file).collect();
            let is_taken_over = !own_parts.is_empty() && own_parts.iter().all(|file| used.contains(file));
            let is_superseded =
                self.covers(&record.frames) && (record.settings == self.settings() || is_taken_over);
            !is_superseded && (has_orbit || !own_parts.is_empty())
        })
    }

    /// Ends the record, and removes the parts that only this render wanted, unless they are to be kept.
    /// Returns a note on the work of others that stays.
    pub fn finish(&self, folder: Folder, used: &HashSet<&Path>, keep_parts: bool) -> Result<Option<String>> {
        let listing = folder.list();
        let others: Vec<_> = self.other_records(&listing, used).collect();
        let ended = listing.iter().filter(|(file, entry)| match entry {
            Entry::Record(record) => {
                self.covers(&record.frames) && others.iter().all(|other| other.0 != file)
            }
            Entry::Old(OldEntry::Claim(frames)) => self.covers(frames),
            _ => false,
        });
        folder::remove(ended.map(|(file, _)| file));
        if keep_parts {
            folder
                .write(&Record { is_unfinished: false, ..self.record.clone() }.to_string(), &self.command)?;
        }
        // The removal is left to the last process that uses the folder.
        if keep_parts || !folder.is_alone() {
            return Ok(None);
        }

        let all_wanted = format_1::has_work_outside(&self.covered, &listing);
        let is_wanted =
            |part: &PartName| all_wanted || others.iter().any(|(_, record)| belongs(part, record));
        let is_superseded = |part: &PartName| part.settings == self.settings() && self.covers(&part.frames);
        let done = parts(&listing)
            .filter(|(file, part)| (used.contains(file) || is_superseded(part)) && !is_wanted(part));
        folder::remove(done.map(|(file, _)| file));

        let listing = folder.list();
        let has_parts = listing.iter().any(|(_, entry)| entry.first_frame().is_some());
        if !has_parts && others.is_empty() {
            folder.remove();
            return Ok(None);
        }
        let bytes: u64 = listing.iter().filter_map(|(file, _)| file.metadata().ok()).map(|it| it.len()).sum();
        let work: String =
            others.iter().map(|(file, record)| format!("\n  {}", describe(file, record, &listing))).collect();
        Ok(Some(format!(
            "{} stays, with {} MB of other renders' work. Remove the folder if you no longer want that.{work}",
            folder.path().display(),
            bytes.div_ceil(1_000_000)
        )))
    }
}

/// What a video that is rendered so says of itself.
pub fn mark(script: &FilmScript, options: &RenderOptions) -> OriginMark {
    let EncoderSettings { name, crf, preset, options: encoder_options } = &options.encoder;
    let mut flags = KeyHasher::new("flags", 1);
    flags.add(name).add(crf).add(preset).add(encoder_options).add(&options.start).add(&options.end);
    script.mark_with(&relative(Path::new(&script.name), folder_of(&options.output)), flags.finish())
}

/// The flags that make up a render's settings. Their text is in the key of those, so it must never change.
fn setting_words(film: &Film, options: &RenderOptions) -> Vec<String> {
    let video = &film.video;
    let encoder = &options.encoder;
    // Where the dives have several, no flag has set them.
    let limits = HashSet::<_>::from_iter(film.dives.iter().map(|dive| dive.scene.fractal.iterations));
    let iterations = limits.iter().next().filter(|_| limits.len() == 1).map(ToString::to_string);
    let with_values = [
        ("--size", Some(video.size.to_string())),
        ("--fps", Some(video.fps.to_string())),
        ("--quality", Some(video.quality.to_string())),
        ("--iterations", iterations),
        ("--bits", Some((video.bits as u8).to_string())),
        ("--entry", options.entry.as_ref().map(|entry| entry.trim().to_lowercase())),
        ("--codec", video.codec.map(|codec| codec.to_string())),
        ("--crf", encoder.crf.map(|crf| crf.to_string())),
        ("--preset", encoder.preset.as_ref().map(|preset| preset.to_lowercase())),
        ("--encoder", encoder.name.clone()),
    ];
    let mut words = given(with_values);
    words.extend(options.is_for_zoomasm.then(|| "--zoomasm".into()));
    if let Some(samples) = options.drawing.direct {
        words.extend(["--direct".into(), "--samples".into(), samples.to_string()]);
    }
    words.extend(given(
        encoder.options.iter().map(|(key, value)| ("--encoder-option", Some(format!("{key}={value}")))),
    ));
    words
}

/// The further flags with which a render ends as it was meant to.
fn other_words(film: &Film, options: &RenderOptions) -> Vec<String> {
    let unless_auto = |word: String| Some(word.to_lowercase()).filter(|word| word != "auto");
    let mut words = given([
        ("--engine", unless_auto(format!("{:?}", options.drawing.method))),
        ("--arithmetic", unless_auto(format!("{:?}", options.drawing.arithmetic))),
        ("--start", options.start.map(|time| time.to_string())),
        ("--end", options.end.map(|time| time.to_string())),
        ("--fade-sound", Some(options.sound_fade).filter(|&fade| fade > 0.0).map(|fade| fade.to_string())),
    ]);
    words.extend(options.keep_parts.then(|| "--keep-parts".into()));
    words.push(if film.video.carries_scene { "--with-scene" } else { "--private" }.into());
    words
}

/// Each flag that has a value, followed by that.
fn given(flags: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Vec<String> {
    flags.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten().collect()
}

/// The way from `folder` to `file`, by their names alone: the folder may not exist yet.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let [file, folder] = [file, folder].map(|path| {
        let mut plain = PathBuf::new();
        for step in path::absolute(path).unwrap_or_default().components() {
            if step == Component::ParentDir { _ = plain.pop() } else { plain.push(step) }
        }
        plain
    });
    let shared = file.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(file.iter().skip(shared)).collect()
}

pub fn records(listing: &Listing) -> impl Iterator<Item = (&Path, &Record)> {
    listing.iter().filter_map(|(file, entry)| match entry {
        Entry::Record(record) => Some((file.as_path(), record)),
        _ => None,
    })
}

pub fn parts(listing: &Listing) -> impl Iterator<Item = (&Path, &PartName)> {
    listing.iter().filter_map(|(file, entry)| match entry {
        Entry::Part(part) => Some((file.as_path(), part)),
        _ => None,
    })
}

fn belongs(part: &PartName, record: &Record) -> bool {
    part.settings == record.settings
        && part.frames.start < record.frames.end
        && record.frames.start < part.frames.end
}

fn parts_of<'a>(record: &'a Record, listing: &'a Listing) -> impl Iterator<Item = (&'a Path, &'a PartName)> {
    parts(listing).filter(|(_, part)| belongs(part, record))
}

/// The words after `render` that began the render whose record is `file`.
pub fn command_of(file: &Path) -> String {
    fs::read_to_string(file).unwrap_or_default().replace(char::is_control, " ")
}

fn describe(file: &Path, record: &Record, listing: &Listing) -> String {
    let stretches: HashSet<_> = parts_of(record, listing).map(|(_, part)| &part.frames).collect();
    let done = stretches.iter().map(|it| it.end - it.start).sum::<u64>();
    let all = record.frames.end - record.frames.start;
    format!("{} of {all} frames of `render {}`", done.min(all), command_of(file))
}
