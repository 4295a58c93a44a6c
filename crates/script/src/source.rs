//! The text being read, and the one way to say where in it a mistake stands.
//!
//! To add a key, add a field to its table's `Raw…` type. Serde then locates a wrong type or an unknown key
//! by itself. To refuse a value later, wrap it in [`Field`] and return [`Source::error`].

use std::{
    cell::RefCell,
    collections::HashMap,
    fmt::Display,
    fs::File,
    io::Read,
    ops::Range,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result, origin},
    file::{named_in, names_a_drive},
    spelling::{excerpt, shorten},
};
use model::{Look, Palette, Place, Stop, Theme, Time, Value, limits};
use picture::Colour;

use super::{Reader, song::Song};
use crate::{
    field::Field,
    file_keys::{Inlined, Mention},
    hint::BACKSLASHES,
    listening::Need,
    pictures::{HeldPictures, Pictures},
};

pub struct Source<'a> {
    pub(super) name: &'a str,
    text: &'a str,
    folder: &'a Path,
    line_starts: Vec<usize>,
    /// Whether this scene is read only for its last place. It may then name no further place, so no chain loops.
    pub(super) is_nested: bool,
    /// Whether it may read only files within `folder`.
    pub(super) is_confined: bool,
    /// How many files take their look from this one, each through the next.
    pub(super) looks_above: usize,
    pub(super) warnings: Vec<String>,
    pub(super) files: Vec<PathBuf>,
    pub(super) inlined: Inlined,
    pub(super) known: KnownFiles,
    pub(super) held_pictures: HeldPictures,
    pub(super) pictures: Pictures,
    /// By their keys.
    pub(super) palettes: HashMap<blake3::Hash, Palette>,
    /// What `[audio]` has said.
    pub(super) song: Song,
    pub(super) reader: Reader,
    /// The number of the film's dive that is being read, and where it is in the text unless it has a file of its own.
    pub(super) dive: Option<(usize, Option<Range<usize>>)>,
    /// The film's, which holds in all its dives.
    pub(super) theme: Option<Theme>,
    /// In a film: what is still to be heard of the music.
    pub(super) put_off: Option<RefCell<Vec<Need>>>,
}

/// What files have given, so that one which is named many times is read once.
#[derive(Default)]
pub struct KnownFiles {
    pub looks: HashMap<Mention, Look<Value>>,
    pub palettes: HashMap<Mention, Vec<Stop>>,
    pub themes: HashMap<Mention, Vec<Colour>>,
    pub places: HashMap<Mention, Place>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, name: &'a str, folder: &'a Path) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self {
            name,
            text,
            folder,
            line_starts,
            is_nested: false,
            is_confined: false,
            looks_above: 0,
            warnings: Vec::new(),
            files: Vec::new(),
            inlined: Inlined::new(),
            known: KnownFiles::default(),
            held_pictures: HeldPictures::new(),
            pictures: Pictures::default(),
            palettes: HashMap::new(),
            song: Song::new(Reader::DEAF.listen),
            reader: Reader::DEAF,
            dive: None,
            theme: None,
            put_off: None,
        }
    }

    pub fn read_by(self, reader: Reader) -> Self {
        Self { reader, song: Song::new(reader.listen), ..self }
    }

    /// For the scene that a picture or video carries. A stranger may have written it, and no one sees its text.
    pub fn confined(self) -> Self {
        Self { is_confined: true, ..self }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The line, counted from 1, on which `span` starts.
    pub fn line(&self, span: &Range<usize>) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// The text of that line.
    pub fn line_at(&self, span: &Range<usize>) -> &'a str {
        self.text[self.line_starts[self.line(span) - 1]..].lines().next().unwrap_or_default()
    }

    /// The byte of that line at which `span` starts.
    pub fn column(&self, span: &Range<usize>) -> usize {
        span.start - self.line_starts[self.line(span) - 1]
    }

    /// "file:line: cause", above the line itself.
    pub fn error(&self, span: Range<usize>, cause: impl Display) -> Error {
        let cause = shorten(&cause.to_string(), 900);
        let origin =
            origin(self.name, Some(self.line(&span)), self.dive_number().or_else(|| self.dive_around(&span)));
        Error::input(format!("{origin}: {cause}\n    {}", excerpt(self.line_at(&span).trim())).trim_end())
    }

    pub fn dive_number(&self) -> Option<usize> {
        self.dive.as_ref().map(|dive| dive.0)
    }

    /// By the headers above it, since the text may not be TOML.
    fn dive_around(&self, span: &Range<usize>) -> Option<usize> {
        let lines =
            self.text.lines().take(self.line(span)).map(|line| line.replace([' ', '\t'], "").to_lowercase());
        let is_header = |line: &String| {
            line.starts_with('[') && line.trim_start_matches('[').starts_with(char::is_alphabetic)
        };
        let headers = Vec::from_iter(lines.filter(is_header));
        let number = headers.iter().filter(|header| header.starts_with("[[dive]]")).count();
        (number > 0 && headers.last()?.trim_start_matches('[').starts_with("dive")).then_some(number)
    }

    /// Gives a failure its place.
    pub fn at<T>(&self, span: Range<usize>, outcome: Result<T, String>) -> Result<T> {
        outcome.map_err(|cause| self.error(span, cause))
    }

    /// In seconds of the video.
    pub fn moment(&self, typed: &Option<Field<Time>>) -> Result<Option<f64>> {
        typed.as_ref().map(|time| self.at(time.span(), self.song.moment(**time))).transpose()
    }

    /// In seconds.
    pub fn length(&self, typed: &Option<Field<Time>>, default: f64) -> Result<f64> {
        typed.as_ref().map_or(Ok(default), |time| self.at(time.span(), self.song.length(**time)))
    }

    /// A mistake that belongs to no one line.
    pub fn file_error(&self, cause: impl Display) -> Error {
        match &self.dive {
            Some((_, Some(table))) => self.error(table.clone(), cause),
            _ => Error::input(format!("{}: {cause}", origin(self.name, None, self.dive_number()))),
        }
    }

    /// "file:line: what"
    pub fn remark(&self, span: Range<usize>, what: impl Display) -> String {
        format!("{}: {what}", origin(self.name, Some(self.line(&span)), self.dive_number()))
    }

    pub fn warn(&mut self, span: Range<usize>, what: impl Display) {
        self.warnings.push(self.remark(span, what));
    }

    /// Finds a file that the scene names, and notes that the scene depends on it.
    pub fn path(&mut self, name: &Field<String>) -> Result<PathBuf> {
        const CONFINED: &str = "the scene of a picture or video may read only files in its own folder";
        let Some(path) = self.place_of(name) else { return Err(self.error(name.span(), CONFINED)) };
        let cause = match path.metadata() {
            Ok(_) if self.is_confined && !self.is_within_folder(&path) => CONFINED.to_string(),
            Ok(found) if found.is_file() => {
                self.files.push(path.clone());
                return Ok(path);
            }
            Ok(_) => "it is not a file".to_string(),
            Err(cause) if self.is_confined => {
                format!("{cause}; the scene of a picture or video needs its files in its own folder")
            }
            // In "music\tune.flac", TOML has read a tab.
            Err(_) if name.contains(char::is_control) => {
                return Err(self.error(name.span(), format!("there is no file {:?}{BACKSLASHES}", **name)));
            }
            Err(cause) => cause.to_string(),
        };
        Err(self.error(name.span(), format!("cannot read {}: {cause}", path.display())))
    }

    /// Where a file of that name would be. `None` where the scene may not even look.
    pub fn place_of(&self, name: &str) -> Option<PathBuf> {
        (!self.is_confined || !names_a_drive(name)).then(|| named_in(self.folder, name))
    }

    /// Also after following every link.
    fn is_within_folder(&self, file: &Path) -> bool {
        let folder = self.folder.join(".").canonicalize();
        folder.is_ok_and(|folder| file.canonicalize().is_ok_and(|file| file.starts_with(folder)))
    }

    /// The contents of a file that the scene names.
    pub fn read(&mut self, name: &Field<String>) -> Result<Vec<u8>> {
        let path = self.path(name)?;
        if self.is_confined {
            self.warnings.push(format!(
                "{}: it does not carry {}, and reads that file",
                self.name,
                path.display()
            ));
        }
        File::open(&path)
            .map_err(|cause| cause.to_string())
            .and_then(read_limited)
            .map_err(|cause| self.error(name.span(), format!("cannot read {}: {cause}", path.display())))
    }
}

pub fn read_limited(reader: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|cause| cause.to_string())?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20));
    }
    Ok(bytes)
}

/// UTF-8, or UTF-16 with a byte-order mark, with any line ends. A byte that is not valid becomes U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    tidy(&encoding_rs::UTF_8.decode(bytes).0)
}

/// As [`decode`], but it fails with the number of the first line that is not valid, and what to do.
pub fn strict_text(bytes: &[u8]) -> Result<String, (usize, String)> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let text = tidy(&text);
    match text.lines().position(|line| is_malformed && line.contains(char::REPLACEMENT_CHARACTER)) {
        Some(index) => Err((index + 1, "this line is not valid text; save the file as UTF-8".into())),
        None => Ok(text),
    }
}

/// Drops a byte-order mark and DOS's end-of-file mark, and ends every line with `\n`.
pub fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The end of a message that offers the known word which `typed` most resembles. Empty if none is near.
pub fn did_you_mean<'k>(typed: &str, known: impl IntoIterator<Item = &'k str>) -> String {
    /// On the Jaro-Winkler scale: `rotate` and `rotation` have 0.89, and `speed` and `spread` 0.86.
    const NEAR: f64 = 0.84;
    let typed = excerpt(typed).to_lowercase();
    let likeness = |word: &str| {
        let word = word.to_lowercase();
        let is_slip = typed.len() > 2 && strsim::damerau_levenshtein(&typed, &word) <= 1;
        strsim::jaro_winkler(&typed, &word).max(if is_slip { NEAR } else { 0.0 })
    };
    let near = known.into_iter().map(|word| (likeness(word), word)).filter(|it| it.0 >= NEAR);
    near.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(String::new(), |it| format!("; did you mean `{}`?", it.1))
}
