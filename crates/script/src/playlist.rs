//! M3U playlists.

use std::path::{Path, PathBuf};

use base::{
    error::{Error, Result},
    file::named_in,
    spelling::{excerpt, one_line},
};
use percent_encoding::percent_decode_str;

use crate::{import::read_file, source::strict_text};

#[derive(Debug, Clone, PartialEq)]
pub struct PlaylistEntry {
    pub file: PathBuf,
    /// What an `#EXTINF` line calls it.
    pub title: Option<String>,
}

/// In order. Each is a file that exists, and there is at least one.
pub fn read_playlist(path: &Path) -> Result<Vec<PlaylistEntry>> {
    let refusal = |(line, cause)| Error::input(format!("{}:{line}: {cause}", path.display()));
    let text = strict_text(&read_file(path)?).map_err(refusal)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut entries = Vec::new();
    let mut title = None;
    for (number, line) in (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()) {
        if line.to_uppercase().starts_with("#EXTINF") {
            // Attributes in quotes may come before the comma.
            let mut is_quoted = false;
            let parts = line.split_once(|character| {
                is_quoted ^= character == '"';
                character == ',' && !is_quoted
            });
            title = parts.map(|(_, title)| one_line(title)).filter(|title| !title.is_empty());
        } else if !line.starts_with('#') || folder.join(line).is_file() {
            let file = file_named(line, folder).map_err(|cause| refusal((number, cause)))?;
            // That is what players write for a file without tags.
            let is_name =
                |title: &String| [file.file_name(), file.file_stem()].contains(&Some(title.as_ref()));
            entries.push(PlaylistEntry { title: title.take().filter(|title| !is_name(title)), file });
        }
    }
    if entries.is_empty() {
        Err(Error::input(format!("{}: it lists no track", path.display())))
    } else {
        Ok(entries)
    }
}

/// Players write a plain path, perhaps with the backslashes of Windows, or an address with `%20` for a space.
fn file_named(line: &str, folder: &Path) -> Result<PathBuf, String> {
    let typed = line.trim_matches('"');
    let local = match typed.split_once("://") {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            let rest = rest.strip_prefix("localhost").unwrap_or(rest);
            // As in file:///C:/Music.
            rest.strip_prefix('/').filter(|path| path.get(1..2) == Some(":")).unwrap_or(rest)
        }
        Some(_) => {
            return Err(format!("`{}` is an address; a track must be a file on this machine", excerpt(line)));
        }
        None => typed,
    };
    let spellings = [local.into(), percent_decode_str(local).decode_utf8_lossy()];
    let found = spellings.iter().map(|name| named_in(folder, name)).find(|file| file.is_file());
    found.ok_or_else(|| format!("there is no file {}", folder.join(excerpt(local)).display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spellings_of_players_name_the_same_files() {
        let folder = tempfile::tempdir().unwrap();
        let song = folder.path().join("CD 1/é.ogg");
        std::fs::create_dir(song.parent().unwrap()).unwrap();
        std::fs::write(&song, "").unwrap();
        let list = folder.path().join("list.m3u");
        let read = |text: &str| std::fs::write(&list, text).map(|()| read_playlist(&list)).unwrap();
        let address = format!("file://{}/CD%201/%C3%A9.ogg", folder.path().display());
        let entries = read(&format!(
            "\u{feff}#EXTM3U\r\n#EXTINF:3 a=\"b,c\",One, two\r\nCD 1\\é.ogg \r\n\r\n#EXTINF:3,é.ogg\r\n\"CD 1/é.ogg\"\r\n{address}"
        ));
        let expected =
            [Some("One, two".into()), None, None].map(|title| PlaylistEntry { file: song.clone(), title });
        assert_eq!(entries.unwrap(), expected);
        for (text, words) in [
            ("CD 1/é.ogg\ngone.ogg", "m3u:2: there is no"),
            ("http://a.invalid/b", "an address"),
            ("#EXTM3U", "no track"),
        ] {
            assert!(read(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
