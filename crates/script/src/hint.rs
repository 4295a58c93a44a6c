//! What to add to TOML's own messages, which do not say what to type instead.

use base::spelling::excerpt;
use model::Decimal;

pub const BACKSLASHES: &str = r"; for a path with backslashes, use single quotes, as in 'maps\sea.map'";

/// For a line that is not TOML from the byte `column` on.
pub fn for_syntax(line: &str, column: usize) -> String {
    let is_hidden = |c: char| (c.is_whitespace() && !c.is_ascii()) || ['\u{200b}', '\u{feff}'].contains(&c);
    if line.contains(is_hidden) {
        "; the line has a no-break space or another hidden one, so type its spaces again".into()
    } else if line.contains(['“', '”', '‘', '’']) {
        "; the line has curly quotes, where TOML needs straight ones".into()
    } else if line.starts_with("```") {
        "; this line is Markdown, so remove it".into()
    } else if line.contains('\\') && line.bytes().take(column).filter(|&byte| byte == b'"').count() % 2 == 1 {
        BACKSLASHES.into()
    } else {
        bare_value(line, column).unwrap_or_default()
    }
}

/// The line on which a list starts with a colour that has no quotes. TOML takes that for a comment, and fails only further on.
pub fn bare_colours(text: &str) -> Option<usize> {
    let mut start = 0;
    text.split_inclusive('\n').find_map(|line| {
        let (before, after) = line.split_once('#').unwrap_or_default();
        let is_colour = matches!(after.bytes().take_while(u8::is_ascii_hexdigit).count(), 3 | 6 | 8);
        let at = start;
        start += line.len();
        (is_colour && before.trim_end().ends_with('[') && after.contains([',', ']'])).then_some(at)
    })
}

/// For a value that TOML takes only in quotes, such as `1:30` and `-.75`, or that has a decimal comma.
fn bare_value(line: &str, column: usize) -> Option<String> {
    let equals = line.as_bytes()[..column.min(line.len())].iter().rposition(|&byte| byte == b'=')?;
    let key = excerpt(line[..equals].rsplit(['{', ',']).next()?.trim());
    let value = line[equals + 1..].trim_start();
    let value =
        [" #", ", ", "}"].iter().fold(value, |value, end| value.split(end).next().unwrap_or(value)).trim();
    if value.starts_with('[') {
        return (!line.contains(['"', '\''])).then(|| "; put each value of the list in quotes".into());
    }
    if value.is_empty() || value.contains(['"', '\'', '{', '\\']) {
        return None;
    }
    let pointed = value.replace(',', ".");
    let is_grouped = |(first, rest): (&str, &str)| {
        first.parse::<u16>().is_ok_and(|it| it > 0)
            && rest.split(',').all(|it| it.len() == 3 && it.parse::<u16>().is_ok())
    };
    Some(if value.split_once(',').is_some_and(is_grouped) {
        format!(
            "; a number has no commas: write {key} = {}, or a point for a fraction",
            excerpt(&value.replace(',', ""))
        )
    } else if pointed != value && pointed.parse::<Decimal>().is_ok() {
        format!(
            "; write a point, not a comma, as in {key} = {}, and no thousands separator",
            excerpt(&pointed)
        )
    } else if ["true", "false"].contains(&&*value.to_lowercase()) {
        format!("; write it in lower case: {key} = {}", value.to_lowercase())
    } else {
        format!("; write it in quotes: {key} = \"{}\"", excerpt(value))
    })
}

/// For serde's message about a number or a truth value in quotes.
pub fn for_type(message: &str) -> &'static str {
    let quoted =
        message.strip_prefix("invalid type: string \"").and_then(|rest| rest.split_once("\", expected "));
    match quoted.map(|(typed, expected)| (typed.trim(), expected)) {
        Some((typed, "f64" | "i64")) if typed.parse::<f64>().is_ok() => "; write it without the quotes",
        Some(("true" | "false", "a boolean")) => "; write it without the quotes",
        _ => "",
    }
}
