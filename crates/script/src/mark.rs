//! The text in the metadata of our pictures and videos. It always has a mark, and on request the scene too.

use std::{fmt, path::Path};

use base::{file::with_slashes, key::KeyHasher};
use model::{Video, limits};
use toml_parser::lexer::TokenKind;

use super::Script;

/// The first and the last line, by which the text is found again in any container.
pub const OPENING: &str = "# mandelreel scene\n";
pub const CLOSING: &str = "# end of the mandelreel scene\n";
/// The second line of a text that has no scene.
pub const PRIVATE: &str = "# private\n";

/// Tells what a file was made from. It holds only hashes, so nothing can be read from it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OriginMark {
    /// Of the way from the file to its scene's file. It is short, so that very many names share it.
    pub name: u16,
    /// Of the size, the frame rate, the quality and the other keys and flags that say what kind of video it is.
    pub format: u32,
    /// Of the whole scene.
    pub contents: u64,
}

impl OriginMark {
    /// `None` for the text of a release that wrote no marks.
    pub fn in_text(text: &str) -> Option<Self> {
        let mut hashes = notes(text, "mark").next()?.split(' ');
        Some(Self {
            name: u16::from_str_radix(hashes.next()?, 16).ok()?,
            format: u32::from_str_radix(hashes.next()?, 16).ok()?,
            contents: u64::from_str_radix(hashes.next()?, 16).ok()?,
        })
    }

    /// Whether both are of one video, before and after an edit.
    pub fn is_version_of(self, other: Self) -> bool {
        self.name == other.name && self.format == other.format
    }
}

impl fmt::Display for OriginMark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "# mark {:04x} {:08x} {:016x}", self.name, self.format, self.contents)
    }
}

impl OriginMark {
    /// Of a file from which the scene's lies at `path`. `flags` is the key of those that shape it, and `add_contents` adds the scene.
    pub(super) fn new(
        path: &Path,
        flags: blake3::Hash,
        video: &Video,
        add_contents: impl FnOnce(&mut KeyHasher),
    ) -> Self {
        let short = |key: &KeyHasher| u64::from_be_bytes(key.finish().as_bytes().as_chunks().0[0]);

        let mut format = KeyHasher::new("format", 1);
        format.add(&video.size).add(&video.fps.to_string()).add(&video.quality).add(&video.projection);
        format.add(&flags).add(&video.codec.map(|codec| codec.to_string()));
        format.add(&(video.bits as u8)).add(&video.hdr.map(|hdr| hdr as u8));

        let mut contents = KeyHasher::new("scene", 1);
        add_contents(contents.add(&format.finish()));
        Self {
            name: short(KeyHasher::new("name", 1).add(with_slashes(path).as_str())) as u16,
            format: short(&format) as u32,
            contents: short(&contents),
        }
    }
}

impl Script {
    /// What a mark says of it.
    pub(super) fn add_contents(&self, key: &mut KeyHasher) {
        key.add(&self.settled_document().to_string()).add(&self.manuscript.analysis.to_string());
        key.add(&self.audio.as_ref().and_then(|audio| Some(audio.file.metadata().ok()?.len())));
        self.overlays.text_styles().for_each(|style| _ = key.add(&style.fonts));
        self.manuscript.add_files(key);
    }
}

/// Whether one of our texts has more than a mark.
pub fn has_scene(text: &str) -> bool {
    text.strip_prefix(OPENING).is_some_and(|rest| !rest.starts_with(PRIVATE))
}

/// What follows `# word` in the comments at the top of a text.
pub fn notes<'a>(text: &'a str, word: &str) -> impl Iterator<Item = &'a str> {
    let comments = text.lines().map_while(|line| line.strip_prefix("# "));
    comments.filter_map(move |comment| comment.strip_prefix(word)?.strip_prefix(' '))
}

/// Our text, from `bytes` that begin with it. It is read as TOML, since a caption may hold the closing line too.
pub fn text_at(bytes: &[u8]) -> Option<&str> {
    let text = bytes[..bytes.len().min(limits::FILE_BYTES)].utf8_chunks().next()?.valid();
    let comments = toml_parser::Source::new(text).lex().filter(|token| token.kind() == TokenKind::Comment);
    let mut starts = comments.map(|comment| comment.span().start());
    starts.find(|&start| text[start..].starts_with(CLOSING.trim_end())).map(|end| &text[..end])
}
