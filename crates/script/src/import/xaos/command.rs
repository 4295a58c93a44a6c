//! The syntax of XaoS's files: commands in round brackets.

use std::ops::Range;

use base::spelling::excerpt;
use model::Decimal;

/// XaoS has no more than 128 bits for a number.
const LONGEST_NUMBER: usize = 100;

pub struct Command<'a> {
    /// In lower case.
    pub name: String,
    arguments: Vec<&'a str>,
    pub span: Range<usize>,
}

impl Command<'_> {
    fn argument(&self, index: usize) -> Result<&str, String> {
        self.arguments.get(index).copied().ok_or_else(|| format!("({} …) lacks a value", self.name))
    }

    /// As in `'mandel`.
    pub fn symbol(&self) -> Result<String, String> {
        Ok(excerpt(self.argument(0)?.trim_start_matches('\'')).to_lowercase())
    }

    /// Whether its last value is anything but `#f` or zero.
    pub fn is_on(&self) -> bool {
        let is_off = |last: &&str| last.eq_ignore_ascii_case("#f") || last.parse() == Ok(0.0);
        !self.arguments.last().is_some_and(is_off)
    }

    pub fn decimal(&self, index: usize) -> Result<Decimal, String> {
        match self.argument(index)? {
            long if long.len() > LONGEST_NUMBER => {
                Err(format!("`{}` is too long for a number", excerpt(long)))
            }
            text => text.parse(),
        }
    }

    pub fn point(&self) -> Result<[Decimal; 2], String> {
        Ok([self.decimal(0)?, self.decimal(1)?])
    }

    pub fn number(&self, index: usize) -> Result<f64, String> {
        let number = self.decimal(index)?;
        number.as_str().parse().ok().filter(|it: &f64| it.is_finite()).ok_or(format!("{number} is too large"))
    }
}

/// An error has its place, and ends the list.
pub fn commands(text: &str) -> impl Iterator<Item = Result<Command<'_>, (Range<usize>, String)>> {
    let mut tokens = tokens(text);
    std::iter::from_fn(move || {
        let (opening, at) = tokens.next()?;
        let mistake = |cause: String| Some(Err((at..at, cause)));
        if opening != "(" {
            return mistake(format!("`{}` stands outside any command", excerpt(opening)));
        }
        let mut words: Vec<&str> = Vec::new();
        loop {
            match tokens.next() {
                Some((")", _)) if words.is_empty() => return mistake("this command is empty".into()),
                Some((")", _)) => break,
                None | Some(("(", _)) => return mistake("this command has no closing bracket".into()),
                Some((word, _)) => words.push(word),
            }
        }
        let name = excerpt(words.remove(0)).to_lowercase();
        Some(Ok(Command { name, arguments: words, span: at..at }))
    })
}

/// Brackets, strings and words, each with where it starts.
fn tokens(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with(';') {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let length = match rest.chars().next()? {
            '(' | ')' => Some(1),
            '"' => {
                let mut is_escaped = true;
                let ends = |c| {
                    let ends = c == '"' && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    ends
                };
                rest.find(ends).map(|quote| quote + 1)
            }
            _ => rest.find(|c: char| c.is_whitespace() || "();\"".contains(c)),
        };
        let (at, token);
        (at, (token, rest)) = (text.len() - rest.len(), rest.split_at(length.unwrap_or(rest.len())));
        Some((token, at))
    })
}
