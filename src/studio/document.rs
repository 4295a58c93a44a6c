//! The scene's text as the page has it, and how that stands to the file.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::Deserialize;

use super::edit::Edit;
use crate::{
    author::{
        edit::{Editor, replace_file},
        watch::Watch,
    },
    error::{Error, Result},
    render::check_file_name,
    scene::{Overrides, Scene, read_file, text_of},
};

const NEW_SCENE: &str = "version = 1\n\n[video]\nsize = \"1080p\"\nfps = 60\n\n[look]\npalette = \"aurum\"\n\n\
                         # The camera flies from each keyframe to the next. An empty first one shows the whole set.\n\
                         [[keyframe]]\n";
const MOST_UNDOS: usize = 500;

/// Whose text wins a conflict.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Page,
    File,
}

pub struct Document {
    path: PathBuf,
    overrides: Overrides,
    /// The page's text. It was a valid scene when it was taken.
    text: String,
    scene: Arc<Scene>,
    revision: u64,
    /// The text that the page's changes began from.
    base: String,
    /// The file's text when it was last read; None if there is no file, or no text in it.
    file: Option<String>,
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
        let (mut path, mut text) = (path.to_owned(), NEW_SCENE.to_owned());
        if path.exists() {
            let (name, entry) = (path.display().to_string(), overrides.entry.as_deref());
            if let Some(imported) = Scene::imported_text(&read_file(&path)?, &name, entry)? {
                (path, text) = (free_name(&path, ""), imported);
            }
        } else if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) {
            return Err(Error::input(format!(
                "there is no {}, and a new scene must end in .toml",
                path.display()
            )));
        }
        let scene = Arc::new(resolve(&text, &path, &overrides)?);
        let mut document = Self {
            path,
            overrides,
            base: text.clone(),
            text,
            named_files: Watch::new(scene.files.clone()),
            scene,
            revision: 1,
            file: None,
            problem: None,
            undos: Vec::new(),
            redos: Vec::new(),
            copy: None,
        };
        document.refresh();
        document.undos.clear();
        Ok(document)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn scene(&self) -> Arc<Scene> {
        self.scene.clone()
    }

    /// Rises whenever the scene changes.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    fn has_changes(&self) -> bool {
        self.text != self.base
    }

    /// Whether saving would overwrite something that the page has not taken in.
    fn file_is_ahead(&self) -> bool {
        self.file.as_ref().is_some_and(|file| *file != self.base)
    }

    pub fn status(&self) -> serde_json::Value {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        serde_json::json!({
            "name": name(&self.path),
            "unsaved": self.has_changes() || !self.path.exists(),
            "conflict": self.has_changes() && self.file_is_ahead(),
            "problem": self.problem,
            "copy": self.copy.as_deref().map(name),
            "canUndo": !self.undos.is_empty(),
            "canRedo": !self.redos.is_empty(),
        })
    }

    /// Takes in what was saved elsewhere, unless it is broken or the page has changes of its own.
    pub fn refresh(&mut self) {
        self.problem = self.take_in().err().map(|error| error.to_string());
    }

    fn take_in(&mut self) -> Result<()> {
        self.file = None;
        if self.path.exists() {
            let bytes = read_file(&self.path)?;
            let decoded = text_of(&bytes, &self.path.display().to_string())?;
            // As it is, where it can be, so that saving keeps its line ends and byte-order mark.
            let file = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).unwrap_or(decoded);
            self.file = Some(file.clone());
            if file == self.text {
                self.base = file;
            } else if file != self.base {
                let scene = resolve(&file, &self.path, &self.overrides)?;
                if !self.has_changes() {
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
        let scene = resolve(&text, &self.path, &self.overrides)?;
        Ok(self.replace(text, scene))
    }

    fn replace(&mut self, text: String, scene: Scene) -> String {
        self.named_files = Watch::new(scene.files.clone());
        (self.scene, self.revision) = (Arc::new(scene), self.revision + 1);
        std::mem::replace(&mut self.text, text)
    }

    fn advance(&mut self, text: String, scene: Scene, continues: bool) {
        let before = self.replace(text, scene);
        if !continues || self.undos.is_empty() {
            self.undos.push(before);
            self.undos.drain(..self.undos.len().saturating_sub(MOST_UNDOS));
        }
        self.redos.clear();
    }

    /// An edit that would break the scene changes nothing.
    pub fn edit(&mut self, edit: Edit, continues: bool) -> Result<()> {
        let mut editor = Editor::from_text(&self.text, &self.path)?;
        edit.apply(&mut editor, &self.scene)?;
        let text = editor.text();
        if text != self.text {
            let scene = resolve(&text, &self.path, &self.overrides)?;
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
            None if self.file_is_ahead() => {
                Err(Error::input(format!("{name} was changed elsewhere; choose which version to keep")))
            }
            None if self.file.as_ref() == Some(&self.text) => Ok(()),
            None => self.write(),
        }
    }

    fn write(&mut self) -> Result<()> {
        replace_file(&self.path, &self.text)?;
        self.refresh();
        Ok(())
    }

    /// Ends a conflict. The other side's text goes to a new file beside the scene.
    pub fn resolve(&mut self, keep: Side) -> Result<()> {
        let Some(file) = self.file.clone().filter(|_| self.has_changes() && self.file_is_ahead()) else {
            return Ok(());
        };
        let copy = free_name(&self.path, "-conflict");
        match keep {
            Side::Page => replace_file(&copy, &file).and_then(|()| self.write())?,
            Side::File => {
                replace_file(&copy, &self.text)?;
                // With no changes of its own, the page follows the file again.
                self.base = self.text.clone();
                self.refresh();
            }
        }
        self.copy = Some(copy);
        Ok(())
    }

    /// Writes unsaved changes to a new file beside the scene, and returns it.
    pub fn rescue(&self) -> Result<Option<PathBuf>> {
        let copy = self.has_changes().then(|| free_name(&self.path, "-unsaved"));
        copy.map(|copy| replace_file(&copy, &self.text).map(|()| copy)).transpose()
    }
}

fn resolve(text: &str, path: &Path, overrides: &Overrides) -> Result<Scene> {
    Scene::from_text(text, &path.display().to_string(), path.parent().unwrap_or(Path::new("")), overrides)
}

/// `dive<suffix>.toml` beside `dive.toml`, or else with the first number that no file has.
fn free_name(path: &Path, suffix: &str) -> PathBuf {
    let named = |number: u32| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(if number == 1 { format!("{suffix}.toml") } else { format!("{suffix}-{number}.toml") });
        path.with_file_name(name)
    };
    (1..).map(named).find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
