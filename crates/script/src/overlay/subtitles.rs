//! Timed text: SubRip (`.srt`), WebVTT (`.vtt`) and LRC (`.lrc`). The contents tell which it is.

use std::fmt::Write;

use base::spelling::{excerpt, one_line};
use model::limits;
use serde::{Deserialize, Serialize};

use super::caption::shown_text;

const ARROW: &str = "-->";
/// LRC gives only the starts, so a line stays until the next, but no longer than these seconds.
const LONGEST_LRC_LINE: f64 = 10.0;
const MOST_LINES: usize = 100_000;
/// The markup of both SubRip and WebVTT. Anything else in angle brackets is text.
const TAGS: [&str; 10] = ["i", "b", "u", "s", "font", "c", "v", "lang", "ruby", "rt"];
const ENTITIES: [(&str, char); 8] = [
    ("lt", '<'),
    ("gt", '>'),
    ("amp", '&'),
    ("quot", '"'),
    ("apos", '\''),
    ("nbsp", '\u{a0}'),
    ("lrm", '\u{200e}'),
    ("rlm", '\u{200f}'),
];

/// What is shown at once. Times are in seconds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub start: f64,
    pub end: f64,
    pub text: String,
    /// Of its place in the file, from 1.
    #[serde(skip)]
    pub number: usize,
}

/// The number of a line of the file, and what is wrong there.
pub type Fault = (usize, String);

/// In order of time. No two overlap, and none is empty.
pub fn parse(text: &str) -> Result<Vec<Line>, Fault> {
    let rows = Vec::from_iter((1..).zip(text.lines().map(|row| row.trim().trim_start_matches('\u{feff}'))));
    let is_timed =
        |row: &&(usize, &str)| is_timing(row.1) || stamp(row.1).is_some_and(|(tag, _)| is_time(tag));
    let mut lines = match rows.iter().find(is_timed) {
        Some((_, first)) if is_timing(first) => cues(&rows)?,
        Some(_) => stamped_lines(&rows)?,
        None => return Err((1, "it has no timed lines, as .srt, .lrc and .vtt files do".into())),
    };
    lines.sort_by(|a, b| a.start.total_cmp(&b.start));
    // A translation often has the time of its original.
    lines.dedup_by(|later, first| {
        let is_together = later.start == first.start;
        if is_together {
            _ = write!(first.text, "\n{}", later.text);
            first.end = first.end.max(later.end);
        }
        is_together
    });
    for index in 1..lines.len() {
        lines[index - 1].end = lines[index - 1].end.min(lines[index].start);
    }
    lines.retain(|line| !line.text.trim().is_empty());
    Ok(lines)
}

/// Whether it is meant as `start --> end`, though perhaps mistyped.
fn is_timing(row: &str) -> bool {
    row.split_once('>').is_some_and(|(before, _)| {
        is_time(before)
            && before.chars().all(|it| it.is_ascii_digit() || it.is_whitespace() || ":.,-–—=".contains(it))
    })
}

fn is_time(text: &str) -> bool {
    text.split_once(':').is_some_and(|(first, _)| first.trim().parse::<i32>().is_ok())
}

/// Programs round up to `00:60.00`, and shift lines to before the start.
fn time(typed: &str, number: usize) -> Result<f64, Fault> {
    let typed = typed.trim();
    let (sign, digits) = typed.strip_prefix('-').map_or((1.0, typed), |digits| (-1.0, digits));
    let parts = digits.split(':').map(|part| part.trim().replace(',', ".").parse::<f64>().ok());
    let seconds = parts.enumerate().try_fold(0.0, |seconds, (index, part)| {
        Some(seconds * 60.0 + part.filter(|&part| index < 3 && part >= 0.0 && (index == 0 || part <= 60.0))?)
    });
    let refusal = || {
        (
            number,
            format!("`{}` is not a time within 24 hours, such as 01:02.50 or 00:01:02,500", excerpt(typed)),
        )
    };
    seconds.filter(|&seconds| seconds <= limits::SECONDS).map(|seconds| sign * seconds).ok_or_else(refusal)
}

fn push(lines: &mut Vec<Line>, line: Line) -> Result<(), Fault> {
    if lines.len() == MOST_LINES {
        return Err((line.number, format!("the limit is {MOST_LINES} lines")));
    }
    lines.push(line);
    Ok(())
}

/// Of SubRip and WebVTT.
fn cues(rows: &[(usize, &str)]) -> Result<Vec<Line>, Fault> {
    let is_vtt = rows.iter().find(|row| !row.1.is_empty()).is_some_and(|row| row.1.starts_with("WEBVTT"));
    let mut lines = Vec::<Line>::new();
    let mut is_in_note = false;
    for (index, &(number, row)) in rows.iter().enumerate() {
        let starts_block = index == 0 || rows[index - 1].1.is_empty();
        let is_note = is_vtt
            && starts_block
            && (row.split_whitespace().next() == Some("NOTE") || ["STYLE", "REGION"].contains(&row));
        is_in_note = is_note || (is_in_note && !row.is_empty());
        // WebVTT names a cue by any line just above its times, and SubRip by a number.
        let later = || rows[index + 1..].iter().map(|it| it.1);
        let is_name = || match row.parse::<u32>() {
            Ok(_) => later().find(|row| !row.is_empty()).is_some_and(is_timing),
            Err(_) => is_vtt && starts_block && later().next().is_some_and(is_timing),
        };
        if is_timing(row) {
            is_in_note = false;
            push(&mut lines, timed(row, number)?)?;
        } else if row.is_empty() || is_in_note || is_name() {
            continue;
        } else if let Some(line) = lines.last_mut() {
            line.text += if line.text.is_empty() { "" } else { "\n" };
            line.text += &plain(row);
        }
    }
    Ok(lines)
}

/// With no text yet. What follows the times places the text, which the scene's keys do here.
fn timed(row: &str, number: usize) -> Result<Line, Fault> {
    let (start, rest) = row
        .split_once(ARROW)
        .ok_or_else(|| (number, format!("the two times need `{ARROW}` between them")))?;
    let start = time(start, number)?;
    let end = time(rest.split_whitespace().next().unwrap_or_default(), number)?;
    if end < start {
        return Err((number, "this line ends before it starts".into()));
    }
    Ok(Line { start, end, text: String::new(), number })
}

/// What is in the brackets that it starts with, and the rest.
fn stamp(row: &str) -> Option<(&str, &str)> {
    row.trim_start().strip_prefix('[')?.split_once(']')
}

/// Of LRC. A line without a time, such as a title or a credit, is not sung.
fn stamped_lines(rows: &[(usize, &str)]) -> Result<Vec<Line>, Fault> {
    let mut lines = Vec::new();
    let mut lead = 0.0;
    for &(number, mut row) in rows {
        if let Some((name, value)) = stamp(row).and_then(|(tag, _)| tag.split_once(':'))
            && name.trim().eq_ignore_ascii_case("offset")
            && !value.trim().is_empty()
        {
            let refusal =
                |_| (number, format!("the offset `{}` is not in whole milliseconds", excerpt(value)));
            lead = f64::from(value.trim().parse::<i32>().map_err(refusal)?) / 1000.0;
        }
        let mut starts = Vec::new();
        while let Some((tag, rest)) = stamp(row).filter(|(tag, _)| is_time(tag)) {
            // Some programs put a second colon before the hundredths.
            let has_no_point = tag.matches(':').count() == 2 && !tag.contains(['.', ',']);
            let pointed =
                tag.rsplit_once(':').filter(|_| has_no_point).map(|(whole, part)| format!("{whole}.{part}"));
            starts.push(time(pointed.as_deref().unwrap_or(tag), number)?);
            row = rest;
        }
        let text = shown_text(&plain(row)).map_err(|cause| (number, cause));
        for start in starts {
            push(&mut lines, Line { start, end: start + LONGEST_LRC_LINE, text: text.clone()?, number })?;
        }
    }
    Ok(lines
        .into_iter()
        .map(|line| Line { start: line.start - lead, end: line.end - lead, ..line })
        .collect())
}

/// Without markup, and without the times of single words.
fn plain(row: &str) -> String {
    let is_tag = |tag: &str| {
        let name = tag.trim_start_matches('/').split([' ', '.']).next().unwrap_or_default();
        TAGS.iter().any(|known| known.eq_ignore_ascii_case(name))
    };
    let dropped = |is_markup: bool| is_markup.then(String::new);
    // A reading aid would be glued to its word.
    let text = replaced(row, "<rt>", '<', |_| Some("<".into()));
    let text =
        replaced(&text, "<", '>', |tag| match tag.trim_end_matches(['/', ' ']).eq_ignore_ascii_case("br") {
            true => Some("\\N".into()),
            false => dropped(is_tag(tag) || is_time(tag)),
        });
    let text = replaced(&text, "{", '}', |tag| dropped(tag.starts_with('\\') || is_tag(tag)));
    let text = replaced(&text, "[", ']', |tag| dropped(is_time(tag) && tag.contains('.')));
    let lines = Vec::from_iter(text.split("\\N").map(one_line));
    replaced(&lines.join("\n"), "&", ';', |name| character_called(name).map(String::from))
}

fn character_called(name: &str) -> Option<char> {
    let code = match name.to_lowercase().strip_prefix('#').map(|digits| (digits.strip_prefix('x'), digits)) {
        None => return ENTITIES.iter().find(|entity| entity.0 == name).map(|entity| entity.1),
        Some((Some(hex), _)) => u32::from_str_radix(hex, 16),
        Some((None, digits)) => digits.parse(),
    };
    char::from_u32(code.ok()?).filter(|character| !character.is_control())
}

/// Where `meaning` has one for what stands from an `opening` to the next `closing`, that takes the place of all three.
fn replaced(row: &str, opening: &str, closing: char, meaning: impl Fn(&str) -> Option<String>) -> String {
    let mut pieces = row.split(opening);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        match piece.split_once(closing).and_then(|(inner, rest)| Some((meaning(inner)?, rest))) {
            Some((meaning, rest)) => text + &meaning + rest,
            None => text + opening + piece,
        }
    })
}
