//! The scene's text as the page has it, and how that stands to the file.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use base::error::{Error, Result};
use schemars::JsonSchema;
use script::{Overrides, Script, read_file, text_of};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{edit::Edit, tree::text_as_json};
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
                         # The camera flies from each keyframe to the next. An empty first one shows the whole set.\n\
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
    copy: Option<String>,
    can_undo: bool,
    can_redo: bool,
}

pub struct Document {
    path: PathBuf,
    overrides: Overrides,
    /// The page's text. It was a valid scene when it was taken.
    text: String,
    scene: Arc<Script>,
    /// The text's keys and values.
    typed: Arc<Json>,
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
    named_files: Watch,
    undos: Vec<String>,
    redos: Vec<String>,
    /// Where the loser of the last conflict went.
    copy: Option<PathBuf>,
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
        let load = |text: String| parse(&text, &path, &overrides).map(|scene| (text, Arc::new(scene)));
        // `refresh` reports what is wrong with a file.
        let (text, scene) = read_text(&path).and_then(load).or_else(|_| load(starter.clone()))?;
        Ok(Self {
            typed: Arc::new(text_as_json(&text).unwrap_or_default()),
            path,
            overrides,
            starter,
            base: text.clone(),
            text,
            named_files: Watch::new(scene.files.clone()),
            scene,
            revision: 1,
            file: None,
            has_conflict: false,
            problem: None,
            undos: Vec::new(),
            redos: Vec::new(),
            copy: None,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn scene(&self) -> Arc<Script> {
        self.scene.clone()
    }

    pub fn typed(&self) -> Arc<Json> {
        self.typed.clone()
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
        self.text != self.base
    }

    /// What the page stands to lose: its text, or in a conflict the changes that it has undone.
    fn own_work(&self) -> &String {
        self.redos.first().filter(|_| self.has_conflict && !self.has_changes()).unwrap_or(&self.text)
    }

    pub fn status(&self) -> FileStatus {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        FileStatus {
            name: name(&self.path),
            unsaved: self.has_changes() || self.has_conflict || !self.path.exists(),
            conflict: self.has_conflict,
            problem: self.problem.clone(),
            copy: self.copy.as_deref().map(name),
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
            if file == self.text {
                self.base = file;
            } else if file != self.base {
                self.has_conflict = had_conflict || self.has_changes();
                let scene = parse(&file, &self.path, &self.overrides)?;
                if !self.has_conflict {
                    self.advance(file.clone(), scene, false);
                    self.base = file;
                }
            }
        }
        if Watch::new(self.scene.files.clone()) != self.named_files {
            self.show(self.text.clone())?;
        }
        Ok(())
    }

    /// Returns the text that it replaces.
    fn show(&mut self, text: String) -> Result<String> {
        parse(&text, &self.path, &self.overrides).map(|scene| self.replace(text, scene))
    }

    fn replace(&mut self, text: String, scene: Script) -> String {
        self.named_files = Watch::new(scene.files.clone());
        self.typed = Arc::new(text_as_json(&text).unwrap_or_default());
        self.scene = Arc::new(scene);
        self.revision += 1;
        std::mem::replace(&mut self.text, text)
    }

    fn advance(&mut self, text: String, scene: Script, continues: bool) {
        let before = self.replace(text, scene);
        if !continues || self.undos.is_empty() {
            self.undos.push(before);
            self.undos.drain(..self.undos.len().saturating_sub(MOST_UNDOS));
        }
        self.redos.clear();
    }

    fn text_after(&self, edit: Edit) -> Result<String> {
        let mut editor = Editor::from_text(&self.text, &self.path)?;
        edit.apply(&mut editor, &self.scene, &self.typed).map(|()| editor.text())
    }

    /// The scene that an edit would give.
    pub fn trial(&self, edit: Edit) -> Result<Script> {
        parse(&self.text_after(edit)?, &self.path, &self.overrides)
    }

    /// An edit that would break the scene changes nothing.
    pub fn edit(&mut self, edit: Edit, continues: bool) -> Result<()> {
        let text = self.text_after(edit)?;
        if text != self.text {
            let scene = parse(&text, &self.path, &self.overrides)?;
            self.advance(text, scene, continues);
        }
        Ok(())
    }

    pub fn undo(&mut self) -> Result<()> {
        let Some(earlier) = self.undos.last().cloned() else { return Ok(()) };
        let later = self.show(earlier)?;
        self.undos.pop();
        self.redos.push(later);
        Ok(())
    }

    pub fn redo(&mut self) -> Result<()> {
        let Some(later) = self.redos.last().cloned() else { return Ok(()) };
        let earlier = self.show(later)?;
        self.redos.pop();
        self.undos.push(earlier);
        Ok(())
    }

    /// Never overwrites what the page has not seen.
    pub fn save(&mut self) -> Result<()> {
        self.refresh();
        let name = self.path.display();
        match &self.problem {
            Some(problem) => Err(Error::input(format!("mend this first: {problem}"))),
            None if self.has_conflict => {
                Err(Error::input(format!("{name} was changed elsewhere; choose which version to keep")))
            }
            None if self.file.as_ref() == Some(&self.text) => Ok(()),
            None => replace_file(&self.path, &self.text).map(|()| self.refresh()),
        }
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
            Winner::Page => replace_file(&self.path, &self.text)?,
            // With no changes of its own, the page follows the file again.
            Winner::File => {
                self.base = self.text.clone();
                self.has_conflict = false;
            }
        }
        self.refresh();
        Ok(())
    }

    /// Writes the page's work to a new file, and returns that, unless the scene's file holds it.
    pub fn rescue(&self) -> Result<Option<PathBuf>> {
        let work = self.own_work();
        if self.file.as_ref() == Some(work) || (*work == self.starter && !self.has_changes()) {
            return Ok(None);
        }
        // The scene's folder may be gone, or its disk full.
        let elsewhere = std::env::temp_dir().join(self.path.file_name().unwrap_or_default());
        let copy = write_copy(&self.path, "-unsaved", work);
        copy.or_else(|error| write_copy(&elsewhere, "-unsaved", work).map_err(|_| error)).map(Some)
    }
}

/// As it is, where it can be, so that saving keeps its line ends and byte-order mark.
fn read_text(path: &Path) -> Result<String> {
    let bytes = read_file(path)?;
    let decoded = text_of(&bytes, &path.display().to_string())?;
    Ok(String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).unwrap_or(decoded))
}

fn parse(text: &str, path: &Path, overrides: &Overrides) -> Result<Script> {
    READER.read(text, &path.display().to_string(), path.parent().unwrap_or(Path::new("")), overrides)
}

fn write_copy(scene: &Path, suffix: &str, text: &str) -> Result<PathBuf> {
    let copy = free_name(scene, &format!("{suffix}.toml"));
    replace_file(&copy, text).map(|()| copy)
}
