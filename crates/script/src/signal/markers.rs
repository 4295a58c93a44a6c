//! A list of markers, as sound editors export it: a time on each line.

use base::spelling::excerpt;
use model::{Hit, Seconds, limits};

/// The time is in the first column, or in the one that a first line of headings calls one of these.
const HEADINGS: [&str; 3] = ["start", "time", "position"];

pub fn hits(text: &str) -> Result<Vec<Hit>, String> {
    let separator = separator(text);
    let fields = |line: &str| fields(line, separator);
    // Audacity puts a label's frequencies on a line that starts with a backslash.
    let has_marker = |(_, line): &(usize, &str)| !line.trim().is_empty() && !line.starts_with('\\');
    let mut lines = (1..).zip(text.lines()).filter(has_marker).peekable();
    let is_heading =
        |field: &String| HEADINGS.iter().any(|heading| field.to_lowercase().starts_with(heading));
    let has_headings = |(_, line): &(usize, &str)| {
        fields(line).first().is_some_and(|first| first.parse::<Seconds>().is_err())
    };
    let column = lines
        .peek()
        .filter(|first| has_headings(first))
        .and_then(|(_, line)| fields(line).iter().position(is_heading));
    let hit = |(number, line): (usize, &str)| {
        let field = fields(line).into_iter().nth(column.unwrap_or(0)).unwrap_or_default();
        let time = field.parse().ok().filter(|&Seconds(time)| time <= limits::SECONDS);
        let refusal =
            || format!("line {number}: `{}` is not a time; write seconds or m:ss.s", excerpt(&field));
        time.map(|Seconds(time)| Hit { time, strength: 1.0 }).ok_or_else(refusal)
    };
    let hits: Vec<Hit> = lines.skip(column.is_some().into()).map(hit).collect::<Result<_, _>>()?;
    if hits.is_empty() { Err("it has no markers".into()) } else { Ok(hits) }
}

/// Of the whole file. Lines such as `1,5` have a decimal comma and no separator.
fn separator(text: &str) -> char {
    let is_number = |line: &str| {
        line.matches(',').count() <= 1
            && line.trim().chars().all(|it| it.is_ascii_digit() || ",:".contains(it))
    };
    let first = text.lines().find(|line| !is_number(line)).unwrap_or_default();
    let after_time = first.trim().trim_start_matches(|it: char| it.is_ascii_digit() || ".:".contains(it));
    let has_spaces = after_time.starts_with(' ') && !first.contains(['\t', ';']);
    ['\t', ';', ','].into_iter().find(|&it| first.contains(it) && !has_spaces).unwrap_or(' ')
}

/// A comma that is no separator is a decimal point.
fn fields(line: &str, separator: char) -> Vec<String> {
    let mut is_quoted = false;
    let parts = line.trim().split(|character| {
        is_quoted ^= character == '"';
        character == separator && !is_quoted
    });
    parts.map(|field| field.trim().trim_matches('"').replace(',', ".")).collect()
}
