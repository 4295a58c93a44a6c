//! Messages in the words of the page. They were written for someone with a text editor and a command line.

use std::path::Path;

use base::error::Error;

/// The page's words for what a message advises. The longer of two that overlap comes first.
const PHRASES: [(&str, &str); 24] = [
    ("add --private", "tick Private, under Render"),
    ("is made with --with-scene", "is made without Private"),
    ("add --keep-colours", "tick Keep colours"),
    ("try --fps 25 or --fps 50", "set Frames/s to 25 or 50"),
    ("try another --seed, or a lower zoom", "try again, or from further out"),
    (" with --entry NAME (in a keyframe, `entry`)", ""),
    (" with `entry`", ""),
    ("as `mandelreel find --append` adds one", "as Another dive or Find minibrot gives one"),
    ("`flip = true` under [fractal]", "Mirror, under Fractal,"),
    ("each part of julia", "each part of the constant"),
    ("a `julia` that moves needs a start; give one under [fractal] too", "only a Julia set has a constant"),
    ("give its tempo as `bpm` under [audio]", "tap or type its tempo under Music"),
    ("give `file` or `bpm` under [audio]", "drop a song on the page, or type a tempo under Music"),
    ("give a `file` under [audio]", "drop a song on the page"),
    ("[audio] needs a `file`, or at least a `bpm`", "this needs a song or a tempo"),
    ("`iterations = 100000000` under [fractal]", "100000000 as the Iterations under Fractal"),
    (" under [camera]", " under Camera"),
    ("[fractal]", "the scene"),
    ("[look]", "the look"),
    ("[landscape]", "landscape"),
    ("[loop] table", "loop"),
    ("[[cue]]", "cue"),
    ("`bpm`", "Tempo"),
    ("`julia`", "Constant"),
];
/// The lists whose entries the page shows one by one.
const LISTS: [&str; 3] = ["keyframe", "cue", "track"];

/// Knows what stands on each line of one text of the scene.
pub struct Wording {
    name: String,
    /// The line of each table's header, and the entry that the table belongs to.
    headers: Vec<(usize, Option<ListEntry>)>,
}

/// The name of its list, and its number there from 1. Each dive counts anew.
type ListEntry = (&'static str, usize);

/// A message, and what it is about.
pub struct Remark {
    /// These two are indices.
    pub dive: Option<usize>,
    pub cue: Option<usize>,
    pub words: String,
}

impl Wording {
    pub fn new(path: &Path, text: &str) -> Self {
        let mut counts = [0; LISTS.len()];
        let mut headers = Vec::new();
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| line.trim_start().starts_with('[')) {
            let header = line.split(']').next().unwrap_or_default().replace([' ', '\t'], "").to_lowercase();
            let name = header.trim_start_matches('[');
            let name = name.strip_prefix("dive.").unwrap_or(name);
            if name == "dive" {
                counts[..2].fill(0);
            }
            let list = LISTS.iter().position(|list| name.split('.').next() == Some(list));
            list.filter(|&list| name == LISTS[list]).inspect(|&list| counts[list] += 1);
            headers.push((number, list.map(|list| (LISTS[list], counts[list]))));
        }
        Self { name: path.display().to_string(), headers }
    }

    pub fn error(&self, error: Error) -> Error {
        match error {
            Error::Input(message) => Error::Input(self.remark(&message).words),
            Error::Failed(message) => Error::Failed(self.remark(&message).words),
            other => other,
        }
    }

    pub fn remark(&self, message: &str) -> Remark {
        let message = message.strip_prefix("warning: ").unwrap_or(message);
        let Some(rest) = message.strip_prefix(&self.name).filter(|rest| rest.starts_with(':')) else {
            return Remark { dive: None, cue: None, words: in_plain_words(&with_line_in_words(message)) };
        };
        let (line, rest) = numbered(rest, ":");
        let (dive, rest) = numbered(rest, ": dive ");
        let above = self.headers.partition_point(|header| Some(header.0) <= line);
        let entry = above.checked_sub(1).and_then(|last| self.headers[last].1);
        let parts = [dive.map(|number| ("dive", number)), entry].into_iter().flatten();
        let place = Vec::from_iter(parts.map(|(list, number)| format!("{list} {number}"))).join(", ");
        // The lines below quote the file.
        let cause = in_plain_words(rest.trim_start_matches([':', ' ']).lines().next().unwrap_or_default());
        Remark {
            dive: dive.and_then(|number| number.checked_sub(1)),
            cue: entry.filter(|entry| entry.0 == "cue").and_then(|entry| entry.1.checked_sub(1)),
            words: if place.is_empty() { cause } else { format!("{place}: {cause}") },
        }
    }
}

/// The number after `prefix` and before a colon, and what is left from that colon on.
fn numbered<'a>(text: &'a str, prefix: &str) -> (Option<usize>, &'a str) {
    let split = || {
        let rest = text.strip_prefix(prefix)?;
        let (number, rest) = rest.split_at(rest.find(':')?);
        Some((Some(number.parse().ok()?), rest))
    };
    split().unwrap_or((None, text))
}

/// Of another file, the line does help.
fn with_line_in_words(message: &str) -> String {
    let (file, rest) = message.split_at(message.find(':').unwrap_or(0));
    match numbered(rest, ":") {
        (Some(line), rest) if !file.ends_with(|last: char| last.is_ascii_digit()) => {
            // After the quote comes the line of the scene that names the file.
            format!("{file}, line {line}{}", Vec::from_iter(rest.lines().take(2)).join("\n"))
        }
        _ => message.into(),
    }
}

/// Advice on a flag that the page has no control for is left out.
fn in_plain_words(message: &str) -> String {
    let message = PHRASES.iter().fold(message.to_owned(), |message, (old, new)| message.replace(old, new));
    let has_flag = |clause: &str| clause.split([' ', '`']).any(|word| word.starts_with("--"));
    let clauses = message.split("; ").enumerate().filter(|&(at, clause)| at == 0 || !has_flag(clause));
    let message = Vec::from_iter(clauses.map(|(_, clause)| clause)).join("; ");
    let quoted = |(at, part): (usize, &str)| if at % 2 == 1 { format!("“{part}”") } else { part.into() };
    if message.matches('`').count() % 2 == 0 {
        message.split('`').enumerate().map(quoted).collect()
    } else {
        message
    }
}
