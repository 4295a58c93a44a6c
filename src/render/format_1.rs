//! The files that the first release left in a parts folder. Their names do not say whose they are.

use std::ops::Range;

use super::{
    folder::Listing,
    names::{Entry, parse_long_key, parse_range},
};

#[derive(Debug, Clone, PartialEq)]
pub enum OldEntry {
    /// Any render may have made it, with any settings of the encoder.
    Part { first: u64 },
    /// The numbered frames in this range belong to an unfinished render.
    Claim(Range<u64>),
    /// The text that pins the colours. Its key is not one that today's parts have.
    Survey,
}

impl OldEntry {
    /// From a name that is split at its dashes and dots.
    pub fn of(fields: &[&str]) -> Option<Self> {
        match *fields {
            [first, key, sum, _] => {
                parse_long_key(key).and(parse_long_key(sum))?;
                Some(Self::Part { first: first.parse().ok()? })
            }
            ["claim", first, end] => parse_range(first, end).map(Self::Claim),
            ["survey", key, "toml"] => parse_long_key(key).map(|_| Self::Survey),
            _ => None,
        }
    }
}

pub fn is_part(entry: &Entry) -> bool {
    matches!(entry, Entry::Old(OldEntry::Part { .. }))
}

pub fn is_claimed(frame: u64, listing: &Listing) -> bool {
    listing
        .iter()
        .any(|(_, entry)| matches!(entry, Entry::Old(OldEntry::Claim(frames)) if frames.contains(&frame)))
}

/// There are no records, so a part outside a render's `frames` may belong with those within.
pub fn has_work_outside(frames: &Range<u64>, listing: &Listing) -> bool {
    listing
        .iter()
        .any(|(_, entry)| matches!(entry, Entry::Old(OldEntry::Part { first }) if !frames.contains(first)))
}
