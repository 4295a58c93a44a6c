//! Changes to a scene's file that keep its comments and layout.

use std::{
    fs,
    path::{Path, PathBuf},
};

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table};

use crate::{
    error::{Error, Result},
    file::write_atomically,
    scene::{self, Overrides, Scene},
};

/// A scene's text, open for changes. Nothing is written before [`Editor::save`].
pub struct Editor {
    pub document: DocumentMut,
    path: PathBuf,
    has_mark: bool,
    has_crlf: bool,
}

impl Editor {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let bytes = scene::read_file(path)?;
        let text = String::from_utf8(bytes)
            .map_err(|_| Error::input(format!("{name}: only a scene file in UTF-8 can be edited")))?;
        Self::from_text(&text, path)
    }

    /// `text` is to be saved as `path`.
    pub fn from_text(text: &str, path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let document = scene::editable_text(text, &name)?
            .parse()
            .map_err(|cause: toml_edit::TomlError| Error::input(format!("{name}: {}", cause.message())))?;
        let (has_mark, has_crlf) = (text.starts_with('\u{feff}'), text.contains("\r\n"));
        Ok(Self { document, path: path.into(), has_mark, has_crlf })
    }

    /// The `[[keyframe]]` tables, however their name is spelled.
    pub fn keyframes(&mut self) -> Result<&mut ArrayOfTables> {
        let typed = self.document.iter().map(|(key, _)| key).find(|key| key.eq_ignore_ascii_case("keyframe"));
        let key = typed.unwrap_or("keyframe").to_string();
        let list = self.document.entry(&key).or_insert(Item::ArrayOfTables(ArrayOfTables::new()));
        list.as_array_of_tables_mut().ok_or_else(|| {
            Error::input(format!(
                "{}: to be edited, the keyframes must be [[keyframe]] tables",
                self.path.display()
            ))
        })
    }

    /// Adds a last keyframe, from its `keys` in TOML and one line of `comment`, which may be empty.
    pub fn append_keyframe(&mut self, comment: &str, keys: &str) -> Result<()> {
        let keys: DocumentMut = keys.parse().map_err(Error::failed)?;
        let mut table: Table = keys.iter().map(|(key, item)| (key, item.clone())).collect();
        // Comments at the end of the file are about the keyframe above them.
        let trailing = self.document.trailing().as_str().unwrap_or_default().trim_end();
        let trailing = if trailing.is_empty() { String::new() } else { format!("{trailing}\n") };
        let comment = if comment.is_empty() { String::new() } else { format!("# {comment}\n") };
        table.decor_mut().set_prefix(format!("{trailing}\n{comment}"));
        table.set_position(Some(isize::MAX));
        self.keyframes()?.push(table);
        self.document.set_trailing("");
        Ok(())
    }

    pub fn text(&self) -> String {
        let (mark, text) = (if self.has_mark { "\u{feff}" } else { "" }, self.document.to_string());
        format!("{mark}{}", if self.has_crlf { text.replace('\n', "\r\n") } else { text })
    }

    /// The scene as it now stands.
    pub fn scene(&self) -> Result<Scene> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        Scene::from_text(&self.text(), &self.path.display().to_string(), folder, &Overrides::default())
    }

    /// Replaces the file at one stroke, unless the result is not a valid scene.
    pub fn save(&self) -> Result<Scene> {
        let scene = self.scene()?;
        replace_file(&self.path, &self.text()).map(|()| scene)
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
        assert_eq!(editor.scene().unwrap().keyframes.len(), 2);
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
