//! Changes to a scene's file that keep its comments and layout.

use std::{
    fs,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::write_atomically,
};
use script::{Overrides, Script};
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike};

use super::keys::{replace, set, spelling};
use crate::READER;

/// A scene's text, open for changes. Nothing is written before [`Editor::save`].
pub struct Editor {
    pub document: DocumentMut,
    path: PathBuf,
    has_mark: bool,
    has_crlf: bool,
}

impl Editor {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = script::read_file(path)?;
        script::check_encoding(&bytes, &name)?;
        let text = String::from_utf8(bytes)
            .map_err(|_| Error::input(format!("{name}: only a scene file in UTF-8 can be edited")))?;
        Self::from_text(&text, path)
    }

    /// `text` is to be saved as `path`.
    pub fn from_text(text: &str, path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let document = script::editable_text(text, &name)?
            .parse()
            .map_err(|cause: toml_edit::TomlError| Error::input(format!("{name}: {}", cause.message())))?;
        let has_mark = text.starts_with('\u{feff}');
        let has_crlf = text.contains("\r\n");
        Ok(Self { document, path: path.into(), has_mark, has_crlf })
    }

    /// The `[[keyframe]]` tables, however their name is spelled.
    pub fn keyframes(&mut self) -> Result<&mut ArrayOfTables> {
        self.tables("keyframe")
    }

    /// The same for any name.
    pub fn tables(&mut self, name: &str) -> Result<&mut ArrayOfTables> {
        let key = spelling(self.document.as_table(), name).unwrap_or(name.into());
        let list = self.document.entry(&key).or_insert(Item::ArrayOfTables(ArrayOfTables::new()));
        list.as_array_of_tables_mut().ok_or_else(|| {
            Error::input(format!(
                "{}: to be edited, the {name}s must be [[{name}]] tables",
                self.path.display()
            ))
        })
    }

    /// Hands `change` the tables of a film's dive as a scene of their own. A scene that is no film is its only dive.
    pub fn within_dive<T>(&mut self, index: usize, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if spelling(self.document.as_table(), "dive").is_none() {
            return change(self);
        }
        let mut own = Self::from_text("", &self.path)?;
        let missing = || Error::input(format!("there is no dive {}", index.saturating_add(1)));
        let table = self.tables("dive")?.get_mut(index).ok_or_else(missing)?;
        std::mem::swap(table, own.document.as_table_mut());
        let outcome = change(&mut own);
        std::mem::swap(table, own.document.as_table_mut());
        // The end of the dive is not that of the file.
        forget_positions_from(table, isize::MAX);
        let comments = own.document.trailing().as_str().unwrap_or_default();
        if !comments.is_empty() {
            self.add_closing_comments(comments);
        }
        outcome
    }

    /// Whether its first key has that name.
    pub fn opens_with(&self, name: &str) -> bool {
        self.document.iter().next().is_some_and(|(key, _)| key.eq_ignore_ascii_case(name))
    }

    /// A table of the file's top level, which is added if it is missing.
    pub fn table(&mut self, name: &str) -> Result<&mut dyn TableLike> {
        let key = spelling(self.document.as_table(), name).unwrap_or(name.into());
        let item = self.document.entry(&key).or_insert(Item::Table(Table::new()));
        item.as_table_like_mut()
            .ok_or_else(|| Error::input(format!("{}: `{name}` is not a table", self.path.display())))
    }

    /// Puts in the table `[name]` that `text` holds. An earlier one gives it its place and its comments.
    pub fn set_table(&mut self, name: &str, text: &str) -> Result<()> {
        let mut given: DocumentMut = text.parse().map_err(Error::failed)?;
        let new = given.remove(name).and_then(|item| item.into_table().ok());
        let new = new.ok_or_else(|| Error::failed(format!("the text has no [{name}] table")))?;
        if spelling(self.document.as_table(), name).is_none() {
            let comment = new.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or_default();
            let table = self.at_end(new.clone(), comment);
            self.document.insert(name, Item::Table(table));
            return Ok(());
        }
        let old = self.table(name)?;
        let mut stale: Vec<String> = old.iter().map(|(key, _)| key.to_owned()).collect();
        stale.retain(|key| spelling(&new, key).is_none());
        for (key, value) in new.into_inline_table() {
            stale.drain(..).for_each(|stale| replace(old, &stale, &key, value.clone()));
            set(old, &key, value);
        }
        Ok(())
    }

    /// Adds a last keyframe, from its `keys` in TOML and a `comment` without its first `#`, which may be empty.
    pub fn append_keyframe(&mut self, comment: &str, keys: &str) -> Result<()> {
        let keys: DocumentMut = keys.parse().map_err(Error::failed)?;
        let table = keys.iter().map(|(key, item)| (key, item.clone())).collect();
        let comment = if comment.is_empty() { String::new() } else { format!("# {comment}\n") };
        self.keyframes()?;
        let table = self.at_end(table, &comment);
        self.keyframes().map(|list| list.push(table))
    }

    /// Readies `table` to be added as the file's last, below `comment`.
    pub fn at_end(&mut self, mut table: Table, comment: &str) -> Table {
        // Comments at the end of the file are about the table above them, so they now stand before this one.
        let trailing = self.document.trailing().as_str().unwrap_or_default().trim_end();
        let trailing = if trailing.is_empty() { String::new() } else { format!("{trailing}\n") };
        table.decor_mut().set_prefix(format!("{trailing}\n{comment}"));
        table.set_position(Some(isize::MAX));
        self.document.set_trailing("");
        table
    }

    /// Puts comments below the file's last table.
    pub fn add_closing_comments(&mut self, comments: &str) {
        let below = self.document.trailing().as_str().unwrap_or_default();
        self.document.set_trailing(format!("{}\n{below}", comments.trim_end()));
    }

    pub fn text(&self) -> String {
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        let text = self.document.to_string();
        format!("{mark}{}", if self.has_crlf { text.replace('\n', "\r\n") } else { text })
    }

    /// The scene as it now stands.
    pub fn script(&self) -> Result<Script> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        READER.read(&self.text(), &self.path.display().to_string(), folder, &Overrides::default())
    }

    /// Replaces the file at one stroke, unless the result is not a valid scene.
    pub fn save(&self) -> Result<Script> {
        let script = self.script()?;
        replace_file(&self.path, &self.text()).map(|()| script)
    }
}

/// Of a table and all in it. One without a position follows the one before it in the tree.
pub fn forget_positions(table: &mut Table) {
    forget_positions_from(table, isize::MIN);
}

fn forget_positions_from(table: &mut Table, least: isize) {
    table.set_position(table.position().filter(|&position| position < least));
    for (_, item) in table.iter_mut() {
        match item {
            Item::Table(inner) => forget_positions_from(inner, least),
            Item::ArrayOfTables(list) => {
                list.iter_mut().for_each(|inner| forget_positions_from(inner, least))
            }
            _ => {}
        }
    }
}

/// At one stroke. A link stays a link, and a private file private.
pub fn replace_file(path: &Path, text: &str) -> Result<()> {
    let file = path.canonicalize().unwrap_or_else(|_| path.into());
    let permissions = fs::metadata(&file).map(|old| old.permissions());
    write_atomically(&file, text.as_bytes())?;
    if let Ok(permissions) = permissions {
        fs::set_permissions(&file, permissions).map_err(Error::io("keep the permissions of", &file))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_appended_keyframe_leaves_the_rest_as_it_was() {
        let old = "\u{feff}# mine\r\n[[Keyframe]]  # first\r\nre   = -0.10000000000000000000001\r\nzoom = 1e999 # deep\r\n\r\n\
                   [video]\r\nfps = 24\r\n# the end\r\n";
        let mut editor = Editor::from_text(old, Path::new("scene.toml")).unwrap();
        editor.append_keyframe("new", "zoom = \"5\"\n").unwrap();
        let quoted = old.replace("1e999", "\"1e999\"");
        assert_eq!(editor.text(), format!("{quoted}\r\n# new\r\n[[Keyframe]]\r\nzoom = \"5\"\r\n"));
        assert_eq!(editor.script().unwrap().keyframes.len(), 2);
    }

    #[test]
    fn a_table_is_added_or_replaced_and_every_comment_stays() {
        const NEW: &str = "[survey]\nkeyframes = [\n    [1, 2],\n]\ncounts = []\n";
        for (old, new) in [
            ("[[keyframe]]\n# the end\n", format!("[[keyframe]]\n# the end\n\n{NEW}")),
            (
                "# a\n[Survey] # b\n# c\nKeyframes = [ # d\n[7, 7]] # e\nold = 1 # f\n[[keyframe]]\n",
                "# a\n[Survey] # b\n# f\n# d\n# c\nKeyframes = [\n    [1, 2],\n] # e\ncounts = []\n[[keyframe]]\n".into(),
            ),
            (
                "survey.counts = [[7, 7]] # a\n[[keyframe]]\n",
                "survey.counts = [] # a\nsurvey.keyframes = [\n    [1, 2],\n]\n[[keyframe]]\n".into(),
            ),
        ] {
            for ending in ["\n", "\r\n"] {
                let mut editor = Editor::from_text(&old.replace('\n', ending), Path::new("a.toml")).unwrap();
                editor.set_table("survey", NEW).unwrap();
                assert_eq!(editor.text(), new.replace('\n', ending));
                editor.script().unwrap();
            }
        }
    }

    #[test]
    fn an_edit_that_breaks_the_scene_is_not_saved() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        fs::write(&path, "[[keyframe]]").unwrap();
        let mut editor = Editor::open(&path).unwrap();
        editor.append_keyframe("nowhere", "zoom = -1").unwrap();
        assert!(editor.save().is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "[[keyframe]]");
    }
}
