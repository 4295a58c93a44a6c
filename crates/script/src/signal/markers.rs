//! A list of markers, as sound editors export it: a time on each line.

use base::spelling::excerpt;
use model::{Hit, Seconds, limits};

/// The time is in the first column, or in the one whose heading starts with one of these words.
const HEADINGS: [&str; 3] = ["start", "time", "position"];
const EMPTY: &str = "it has no markers";
const ADVICE: &str =
    "put each time on a line of its own, with a point in it, or add a first line of headings with `Time`";

/// A line's number and its fields.
type Row = (usize, Vec<String>);

pub fn hits(text: &str) -> Result<Vec<Hit>, String> {
    let separator = separator(text);
    // Audacity puts a label's frequencies on a line that starts with a backslash.
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('\\'));
    let rows = lines.map(|(number, line)| (number, fields(line, separator)));
    let rows: Vec<Row> = rows.filter(|(_, fields)| fields.iter().any(|field| !field.is_empty())).collect();
    let (_, first) = rows.first().ok_or(EMPTY)?;
    let column =
        first.iter().position(|it| is_heading(it)).filter(|_| first.iter().all(|it| time(it).is_none()));
    if column.is_none() && is_ambiguous(&rows, separator) {
        return Err(format!("it is not clear which numbers are the times; {ADVICE}"));
    }
    let hit = |(number, fields): &Row| {
        let field = fields.get(column.unwrap_or(0)).map_or("", String::as_str);
        let refusal =
            || format!("line {number}: `{}` is not a time; write seconds or m:ss.s", excerpt(field));
        time(field).map(|time| Hit { time, strength: 1.0 }).ok_or_else(refusal)
    };
    let markers = &rows[column.is_some().into()..];
    if markers.is_empty() { Err(EMPTY.into()) } else { markers.iter().map(hit).collect() }
}

fn time(field: &str) -> Option<f64> {
    field.parse().ok().map(|Seconds(time)| time).filter(|&time| time <= limits::SECONDS)
}

fn is_heading(field: &str) -> bool {
    field
        .to_lowercase()
        .split(|it: char| !it.is_alphabetic())
        .next()
        .is_some_and(|word| HEADINGS.contains(&word))
}

/// As where the first column only counts the rows, a comma may be a decimal one, or all times stand on one line.
fn is_ambiguous(rows: &[Row], separator: char) -> bool {
    let times = |fields: &[String]| fields.iter().filter(|field| time(field).is_some()).count();
    let is_whole = |field: &String| field.parse::<u32>().is_ok();
    let counts_rows = (1..).zip(rows).all(|(count, (_, it))| it[0] == count.to_string() && times(it) > 1);
    let may_be_decimal =
        separator == ',' && rows.iter().any(|(_, it)| it.len() == 2 && it.iter().all(is_whole));
    counts_rows || may_be_decimal || matches!(rows, [(_, only)] if times(only) > 2)
}

/// That of the first line. In `1.5 a drop, at last` it is the space.
fn separator(text: &str) -> char {
    let first = text.trim_start().lines().next().unwrap_or_default();
    let after_time = first.trim_start_matches(|it: char| it.is_ascii_digit() || ".:".contains(it));
    let is_there =
        |&separator: &char| first.contains(separator) && (separator != ',' || !after_time.starts_with(' '));
    ['\t', ';', ','].into_iter().find(is_there).unwrap_or(' ')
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
