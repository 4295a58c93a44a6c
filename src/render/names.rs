//! The files of a parts folder, known by their names. No other file there is ever read or removed.
//! `docs/parts.md` describes them.

use std::{fmt, ops::Range};

use super::format_1::OldEntry;

#[derive(Debug, Clone, PartialEq)]
pub enum Entry {
    Part(PartName),
    Record(Record),
    /// The text that pins the colours with this key.
    Survey(u32),
    Orbit,
    Draft,
    Old(OldEntry),
}

/// What a part's name says, but for the checksum and the ending.
#[derive(Debug, Clone, PartialEq)]
pub struct PartName {
    pub frames: Range<u64>,
    /// The key of the scene's path and the options that it was rendered with.
    pub settings: u32,
    /// The key of the versions of mandelreel's output and of FFmpeg.
    pub release: u32,
    /// The key of the automatic colours; zero if its looks do not use them.
    pub colours: u32,
    /// The key of all else that decides its contents.
    pub contents: u64,
}

/// A render whose parts are wanted still.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    /// Otherwise it was finished, with its parts kept.
    pub is_unfinished: bool,
    pub settings: u32,
    pub frames: Range<u64>,
}

impl Entry {
    pub fn of(name: &str) -> Option<Self> {
        let short = |text: &str| u32::from_str_radix(text, 16).ok().filter(|_| text.len() == 8);
        let fields: Vec<_> = name.split(['-', '.']).collect();
        match fields[..] {
            [first, end, settings, release, colours, contents, sum, _] => Some(Self::Part(PartName {
                frames: parse_long_key(sum).and(parse_range(first, end))?,
                settings: short(settings)?,
                release: short(release)?,
                colours: short(colours)?,
                contents: parse_long_key(contents)?,
            })),
            [state @ ("begun" | "kept"), settings, first, end, "txt"] => Some(Self::Record(Record {
                is_unfinished: state == "begun",
                settings: short(settings)?,
                frames: parse_range(first, end)?,
            })),
            ["survey", key, "toml"] if key.len() == 8 => short(key).map(Self::Survey),
            [key, "orbit"] => parse_long_key(key).map(|_| Self::Orbit),
            [unique, "unfinished"] => parse_long_key(unique).map(|_| Self::Draft),
            _ => OldEntry::of(&fields).map(Self::Old),
        }
    }

    /// Of a part of either format.
    pub fn first_frame(&self) -> Option<u64> {
        match self {
            Self::Part(name) => Some(name.frames.start),
            Self::Old(OldEntry::Part { first }) => Some(*first),
            _ => None,
        }
    }
}

impl fmt::Display for PartName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { frames: Range { start, end }, settings, release, colours, contents } = self;
        write!(f, "{start:08}-{end:08}-{settings:08x}-{release:08x}-{colours:08x}-{contents:016x}")
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let state = if self.is_unfinished { "begun" } else { "kept" };
        write!(f, "{state}-{:08x}-{}-{}.txt", self.settings, self.frames.start, self.frames.end)
    }
}

pub fn parse_range(first: &str, end: &str) -> Option<Range<u64>> {
    Some(first.parse().ok()?..end.parse().ok()?)
}

pub fn parse_long_key(text: &str) -> Option<u64> {
    u64::from_str_radix(text, 16).ok().filter(|_| text.len() == 16)
}

pub fn survey_name(colours: u32) -> String {
    format!("survey-{colours:08x}.toml")
}

/// The first 64 bits of a hash.
pub fn long_key(hash: blake3::Hash) -> u64 {
    u64::from_be_bytes(hash.as_bytes().as_chunks().0[0])
}

/// The first 32 bits of a hash: enough to tell apart the few settings or colours that one folder sees.
pub fn short_key(hash: blake3::Hash) -> u32 {
    (long_key(hash) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_read_back_and_those_of_strangers_do_not() {
        let part = PartName { frames: 7..120, settings: 1, release: 2, colours: u32::MAX, contents: 4 };
        assert_eq!(Entry::of(&format!("{part}-0123456789abcdef.mp4")), Some(Entry::Part(part)));
        let record = Record { is_unfinished: true, settings: 10, frames: 0..9 };
        assert_eq!(Entry::of(&record.to_string()), Some(Entry::Record(record)));
        assert_eq!(Entry::of(&survey_name(5)), Some(Entry::Survey(5)));
        let old = Entry::of("00000020-754abbe3ab9354d6-ae4b7b6d508b0561.mp4");
        assert_eq!(old, Some(Entry::Old(OldEntry::Part { first: 20 })));
        for name in ["holiday.mp4", "2026-12-25.mp4", "1-2-3-4-5-6-7.mp4", "survey-mine.toml", "my.orbit"] {
            assert_eq!(Entry::of(name), None);
        }
    }
}
