//! The syntax of Ultra Fractal's `.upr` and `.ugr` files: named entries of sections of `key=value` words.

use std::{io::Read, ops::Range};

use base::spelling::excerpt;
use model::limits;

use super::entry::Named;
use crate::source::decode;

pub struct UltraEntry<'a> {
    name: String,
    /// Its first line, and then all those up to its closing brace.
    pub span: Range<usize>,
    body: &'a str,
    is_closed: bool,
}

pub struct UltraSection {
    pub name: String,
    /// In their order, as keys repeat. Names and keys are in lower case.
    pub settings: Vec<(String, String, Range<usize>)>,
}

impl Named for UltraEntry<'_> {
    fn name(&self) -> &str {
        &self.name
    }
}

pub fn entries(text: &str) -> Vec<UltraEntry<'_>> {
    let mut entries = Vec::<UltraEntry>::new();
    let mut at = 0;
    for line in text.split_inclusive('\n') {
        let span = at..at + line.len();
        match entries.last_mut().filter(|entry| !entry.is_closed) {
            Some(entry) if line.trim() == "}" => entry.is_closed = true,
            Some(entry) => entry.body = &text[entry.span.end..span.end],
            None => {
                if let Some((name, _)) = line.split(';').next().and_then(|line| line.split_once('{')) {
                    entries.push(UltraEntry { name: excerpt(name.trim()), span, body: "", is_closed: false });
                }
            }
        }
        at += line.len();
    }
    entries.retain(|entry| !entry.name.eq_ignore_ascii_case("comment"));
    entries
}

impl UltraEntry<'_> {
    fn packed(&self) -> Option<&str> {
        Some(self.body.split_once("::").filter(|(before, _)| words(before).next().is_none())?.1)
    }

    pub fn is_packed(&self) -> bool {
        self.packed().is_some()
    }

    /// Whether it is plain, or unpacks to at most so many bytes.
    pub fn is_within(&self, bytes: usize) -> bool {
        self.packed().is_none_or(|packed| unpack(packed, bytes).is_some())
    }

    pub fn sections(&self) -> Result<Vec<UltraSection>, String> {
        if !self.is_closed {
            return Err("this entry has no closing brace; is the file cut short?".into());
        }
        let unpacked = self
            .packed()
            .map(|packed| unpack(packed, limits::FILE_BYTES).ok_or("this compressed entry is damaged"));
        let unpacked = unpacked.transpose()?;
        let mut sections = Vec::<UltraSection>::new();
        for (word, at) in words(unpacked.as_deref().unwrap_or(self.body)) {
            let at = if unpacked.is_some() { self.span.start } else { self.span.end + at };
            match (word.split_once('='), word.strip_suffix(':'), sections.last_mut()) {
                (Some((key, value)), _, Some(section)) => {
                    section.settings.push((key.to_lowercase(), value.into(), at..at))
                }
                (None, Some(name), _) => {
                    sections.push(UltraSection { name: name.to_lowercase(), settings: vec![] })
                }
                _ => return Err(format!("`{}` is not a section, nor a setting in one", excerpt(&word))),
            }
        }
        Ok(sections)
    }
}

/// Each word without its quotes, and where it starts. A backslash continues a word on the next line.
fn words(text: &str) -> impl Iterator<Item = (String, usize)> {
    let mut characters = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let mut word = String::new();
        let mut start = None;
        let mut is_quoted = false;
        while let Some((at, character)) = characters.next() {
            let mut skip =
                |skips: fn(char) -> bool| while characters.next_if(|next| skips(next.1)).is_some() {};
            match character {
                '\\' if text[at + 1..].trim_start_matches(' ').starts_with('\n') => skip(char::is_whitespace),
                ';' if !is_quoted => skip(|next| next != '\n'),
                '"' => is_quoted = !is_quoted,
                space if space.is_whitespace() && (!is_quoted || space == '\n') => {
                    is_quoted = false;
                    if start.is_some() {
                        break;
                    }
                }
                _ => {
                    start.get_or_insert(at);
                    word.push(character);
                }
            }
        }
        Some((word, start?))
    })
}

/// Base64 with the lowest bits first, of a CRC-32 and a zlib stream.
fn unpack(packed: &str, most_bytes: usize) -> Option<String> {
    const DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut bytes = Vec::new();
    let mut bits = 0;
    let mut count = 0;
    for digit in packed.chars().filter(|digit| !digit.is_whitespace() && *digit != '=') {
        (bits, count) = (bits | DIGITS.find(digit)? << count, count + 6);
        if count >= 8 {
            bytes.push(bits as u8);
            (bits, count) = (bits >> 8, count - 8);
        }
    }
    // The stream has a checksum of its own.
    let stream = flate2::read::ZlibDecoder::new(bytes.get(4..)?);
    let mut text = Vec::new();
    stream.take(most_bytes as u64 + 1).read_to_end(&mut text).ok()?;
    (text.len() <= most_bytes).then(|| decode(&text))
}
