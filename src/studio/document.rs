//! The scene's text as the page has it, and how that stands to the file.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use base::{
    error::{Error, Result},
    file::changed_at,
};
use schemars::JsonSchema;
use script::{Overrides, read_file, text_of};
use serde::{Deserialize, Serialize};

use super::{
    delivery::FileFormat,
    edit::{Edit, EditContext},
    reading::{Reading, read_film},
    recovery::{self, FoundFile, Rescued, write_copy},
    wording::Wording,
};
use crate::{
    READER,
    author::{
        edit::{Editor, replace_file},
        watch::Watch,
    },
    foreign::free_name,
    render::check_file_name,
};

const NEW_SCENE: &str = "version = 1\n\n[video]\nsize = \"1080p\"\nfps = 60\n\n[look]\npalette = \"aurum\"\n\n\
                         # The camera flies from each keyframe to the next. An empty first one shows the whole set.\n\n\
                         [[keyframe]]\n";
const MOST_UNDOS: usize = 500;

/// Whose text wins a conflict.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Winner {
    Page,
    File,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct FileStatus {
    name: String,
    unsaved: bool,
    conflict: bool,
    problem: Option<String>,
    /// The file has had its problem from the start, so the scene is not the file's.
    is_unread: bool,
    /// The songs and lyrics that it names, and that are not there.
    missing: Vec<String>,
    copy: Option<String>,
    /// The file with the changes that an earlier run did not save.
    rescued: Option<String>,
    can_undo: bool,
    can_redo: bool,
}

/// What undoing brings back.
#[derive(Clone)]
struct Version {
    text: String,
    format: FileFormat,
}

pub struct Document {
    path: PathBuf,
    pub overrides: Overrides,
    /// Of the page's text. That was a valid scene when it was taken.
    reading: Arc<Reading>,
    /// It is not in the text, but a preset sets it together with that.
    pub format: FileFormat,
    revision: u64,
    /// The text of a scene that has no file yet. It is nobody's work.
    starter: String,
    /// The text that the page's changes began from.
    base: String,
    /// The file's text when it was last read; None if there is no file, or no text in it.
    file: Option<String>,
    /// Both the file and the page have left `base`. Undoing the page's changes does not end that.
    has_conflict: bool,
    /// What is wrong with the file, or with one that it names.
    problem: Option<String>,
    /// The starter stands in for a file that could not be read yet.
    is_unread: bool,
    named_files: Watch,
    undos: Vec<Version>,
    redos: Vec<Version>,
    /// Where the loser of the last conflict went.
    copy: Option<PathBuf>,
    /// What is on offer, and what has been taken back but is not saved yet.
    rescued: Option<Rescued>,
    restored: Option<Rescued>,
}

impl Document {
    /// A location file, a picture or a video is never changed: it starts a new scene beside it.
    pub fn open(path: &Path, overrides: Overrides) -> Result<Self> {
        check_file_name(path)?;
        let mut path = path.to_owned();
        let mut starter = NEW_SCENE.to_owned();
        if path.exists() {
            if let Some(imported) = READER.imported_text(&path, overrides.entry.as_deref())? {
                path = free_name(&path, ".toml");
                starter = imported;
            }
        } else if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) {
            return Err(Error::input(format!(
                "there is no {}, and a new scene must end in .toml",
                path.display()
            )));
        }
        let read = |text: String| Reading::of(text, &path, &overrides);
        // `refresh` reports what is wrong with a file.
        let own = read_text(&path).and_then(read);
        let is_unread = own.is_err() && path.exists();
        let reading = own.or_else(|_| read(starter.clone()))?;
        Ok(Self {
            rescued: Rescued::beside(&path, &reading.text),
            restored: None,
            path,
            overrides,
            starter,
            base: reading.text.clone(),
            named_files: Watch::new(reading.film.files.clone()),
            reading: reading.into(),
            format: FileFormat::default(),
            revision: 1,
            file: None,
            has_conflict: false,
            problem: None,
            is_unread,
            undos: Vec::new(),
            redos: Vec::new(),
            copy: None,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn reading(&self) -> Arc<Reading> {
        self.reading.clone()
    }

    fn text(&self) -> &String {
        &self.reading.text
    }

    /// The keys that the command line has given, and that the file therefore cannot change.
    pub fn overridden(&self) -> Vec<&'static str> {
        let Overrides { size, fps, quality, codec, bits, iterations, carries_scene, .. } = &self.overrides;
        let keys = [
            size.map(|_| "video.size"),
            fps.map(|_| "video.fps"),
            quality.map(|_| "video.quality"),
            codec.map(|_| "video.codec"),
            bits.map(|_| "video.bits"),
            carries_scene.map(|_| "video.private"),
            iterations.map(|_| "fractal.iterations"),
        ];
        keys.into_iter().flatten().collect()
    }

    /// Rises whenever the scene changes.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    fn has_changes(&self) -> bool {
        *self.text() != self.base
    }

    /// What the page stands to lose: its text, or in a conflict the changes that it has undone.
    fn own_work(&self) -> &String {
        let undone = self.redos.first().filter(|_| self.has_conflict && !self.has_changes());
        undone.map_or(self.text(), |version| &version.text)
    }

    /// The text that a problem is with, if files have gone.
    fn meant_text(&self) -> &String {
        self.file.as_ref().filter(|_| self.is_unread).unwrap_or(self.text())
    }

    pub fn status(&self) -> FileStatus {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let missing = self.problem.as_ref().map(|_| recovery::missing(self.meant_text(), &self.path));
        FileStatus {
            name: name(&self.path),
            unsaved: self.has_changes() || self.has_conflict || !self.path.exists(),
            conflict: self.has_conflict,
            problem: self.problem.clone(),
            is_unread: self.is_unread,
            missing: missing.into_iter().flatten().map(|file| file.name).collect(),
            copy: self.copy.as_deref().map(name),
            rescued: self.rescued.as_ref().map(|rescued| name(&rescued.path)),
            can_undo: !self.undos.is_empty(),
            can_redo: !self.redos.is_empty(),
        }
    }

    /// Takes in what was saved elsewhere, unless it is broken or the page has changes of its own.
    pub fn refresh(&mut self) {
        self.problem = self.take_in().err().map(|error| error.to_string());
    }

    fn take_in(&mut self) -> Result<()> {
        let had_conflict = std::mem::take(&mut self.has_conflict);
        self.file = None;
        if self.path.exists() {
            let file = self.file.insert(read_text(&self.path)?).clone();
            if file == *self.text() {
                self.base = file;
            } else if file != self.base {
                self.has_conflict = had_conflict || self.has_changes();
                let reading = Reading::of(file.clone(), &self.path, &self.overrides)?;
                if !self.has_conflict {
                    self.advance(reading, false);
                    self.base = file;
                }
            }
        }
        self.is_unread = false;
        if Watch::new(self.reading.film.files.clone()) != self.named_files {
            self.replace(Reading::of(self.text().clone(), &self.path, &self.overrides)?);
        }
        Ok(())
    }

    /// For a text that the page has made.
    fn read(&self, text: String) -> Result<Reading> {
        Reading::of(text.clone(), &self.path, &self.overrides)
            .map_err(|error| Wording::new(&self.path, &text).error(error))
    }

    fn version(&self) -> Version {
        Version { text: self.text().clone(), format: self.format.clone() }
    }

    fn replace(&mut self, reading: Reading) {
        self.named_files = Watch::new(reading.film.files.clone());
        self.reading = reading.into();
        self.revision += 1;
    }

    fn advance(&mut self, reading: Reading, continues: bool) {
        if self.is_unread {
            // The starter was never the user's.
            self.base = self.meant_text().clone();
        } else if !continues || self.undos.is_empty() {
            self.undos.push(self.version());
            self.undos.drain(..self.undos.len().saturating_sub(MOST_UNDOS));
        }
        self.is_unread = false;
        self.redos.clear();
        self.replace(reading);
    }

    /// Of the dive with that index, if it is an edit of one. One that would break the scene changes nothing.
    pub fn edit(&mut self, edit: Edit, dive: usize, continues: bool) -> Result<()> {
        if self.is_unread {
            return Err(Error::input("the scene cannot be changed before its file can be read"));
        }
        let format = edit.format().unwrap_or(&self.format).clone().checked()?;
        let open = self.reading.dive(dive);
        let read = |editor: &Editor| read_film(&editor.text(), &self.path, &self.overrides);
        let mut editor = Editor::from_text(self.text(), &self.path)?;
        edit.apply(&mut editor, &EditContext { reading: &self.reading, dive: &open, read: &read })?;
        let text = editor.text();
        if text == *self.text() && format == self.format {
            return Ok(());
        }
        let reading = self.read(text)?;
        if let Some(fault) = reading.dive(dive).fault.as_ref().filter(|_| open.fault.is_none()) {
            return Err(reading.wording.error(Error::input(fault)));
        }
        self.advance(reading, continues);
        self.format = format;
        Ok(())
    }

    /// Returns the version that it replaces.
    fn go_to(&mut self, Version { text, format }: Version) -> Result<Version> {
        let left = self.version();
        self.replace(self.read(text)?);
        self.format = format;
        Ok(left)
    }

    pub fn undo(&mut self) -> Result<()> {
        let Some(earlier) = self.undos.last().cloned() else { return Ok(()) };
        let later = self.go_to(earlier)?;
        self.undos.pop();
        self.redos.push(later);
        Ok(())
    }

    pub fn redo(&mut self) -> Result<()> {
        let Some(later) = self.redos.last().cloned() else { return Ok(()) };
        let earlier = self.go_to(later)?;
        self.redos.pop();
        self.undos.push(earlier);
        Ok(())
    }

    /// Gives the missing files the names of those that were `found`.
    pub fn relink(&mut self, found: &[FoundFile]) -> Result<()> {
        let reading = self.read(recovery::relinked(self.meant_text(), &self.path, found)?)?;
        self.advance(reading, false);
        Ok(())
    }

    /// Takes the changes that an earlier run did not save, or else deletes them.
    pub fn settle_rescued(&mut self, is_wanted: bool) -> Result<()> {
        let Some(Rescued { path, text }) = &self.rescued else { return Ok(()) };
        if !is_wanted {
            fs::remove_file(path).map_err(Error::io("remove", path))?;
        } else if self.is_unread {
            return Err(Error::input("the file has a mistake; mend that first"));
        } else {
            let reading = self.read(text.clone())?;
            // Work on the file since then is in neither that text nor, after this run, in the undos.
            let is_newer = changed_at(&self.path) > changed_at(path);
            self.copy = is_newer.then(|| write_copy(&self.path, "-conflict", &self.base)).transpose()?;
            self.advance(reading, false);
        }
        self.restored = self.rescued.take().filter(|_| is_wanted);
        Ok(())
    }

    /// Never overwrites what the page has not seen.
    pub fn save(&mut self) -> Result<()> {
        self.refresh();
        if self.problem.is_some() {
            return Err(Error::input("the file has a mistake; mend that first"));
        } else if self.has_conflict {
            let name = self.path.display();
            return Err(Error::input(format!("{name} was changed elsewhere; choose which version to keep")));
        } else if self.file.as_ref() != Some(self.text()) {
            replace_file(&self.path, self.text())?;
            self.refresh();
        }
        let mut texts = self.undos.iter().map(|version| &version.text).chain([&self.reading.text]);
        if let Some(saved) = self.restored.take_if(|restored| texts.any(|text| *text == restored.text)) {
            let _ = fs::remove_file(saved.path);
        }
        Ok(())
    }

    /// Ends a conflict. The other side's text goes to a new file beside the scene.
    pub fn resolve(&mut self, keep: Winner) -> Result<()> {
        let Some(file) = self.file.clone().filter(|_| self.has_conflict) else { return Ok(()) };
        let loser = match keep {
            Winner::Page => &file,
            Winner::File => self.own_work(),
        };
        self.copy = Some(write_copy(&self.path, "-conflict", loser)?);
        match keep {
            Winner::Page => replace_file(&self.path, self.text())?,
            // With no changes of its own, the page follows the file again.
            Winner::File => {
                self.base = self.text().clone();
                self.has_conflict = false;
            }
        }
        self.refresh();
        Ok(())
    }

    /// Writes the page's work to a new file, and returns that, unless the scene's file holds it.
    pub fn rescue(&self) -> Result<Option<PathBuf>> {
        let work = self.own_work();
        let is_safe = self.file.as_ref() == Some(work) || (*work == self.starter && !self.has_changes());
        (!is_safe).then(|| Rescued::write(&self.path, work)).transpose()
    }
}

/// As it is, where it can be, so that saving keeps its line ends and byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_file(path)?;
    let decoded = text_of(&bytes, &path.display().to_string())?;
    Ok(String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).unwrap_or(decoded))
}
