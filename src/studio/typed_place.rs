//! Coordinates as people paste them: `a, b`, `a + bi`, bare numbers, or with names, as in `Real: a` or `x = a, y = b`.

use base::{
    error::{Error, Result},
    spelling::excerpt,
};
use model::{Decimal, Place};

use super::places::PlaceText;

pub const ADVICE: &str = "write a place as -0.7436, 0.1318 or -0.7436 + 0.1318i, with any zoom after it";

/// The names of the real part, the imaginary part, the zoom, the rotation, the stretch and its angle.
const NAMES: [&[&str]; 6] = [
    &["re", "real", "x", "re(c)", "real part"],
    &["im", "imag", "imaginary", "y", "im(c)", "imaginary part"],
    &["zoom", "magnification", "mag", "magn"],
    &["rotation"],
    &["stretch"],
    &["stretch_angle"],
];
/// Those of the first two together.
const POINT: [&str; 6] = ["c", "z", "centre", "center", "location", "coordinates"];
/// What else stands beside a place, and says nothing of it.
const IGNORED: [&str; 9] =
    ["time", "speed", "hold", "ease", "iterations", "iteration", "iter", "maxiter", "max iterations"];
/// Digits are set in groups of these lengths.
const GROUPS: std::ops::RangeInclusive<usize> = 3..=10;

/// A number's text, with its line.
type TypedNumber = (usize, String);
/// A line, and what is wrong there.
type Fault = (usize, String);

#[derive(Default)]
struct TypedView {
    /// In the order of [`NAMES`].
    parts: [Option<TypedNumber>; 6],
    constant: Option<[Decimal; 2]>,
}

/// None for a text that is plainly something else. `zoom` is for one that gives none, and messages call it `name`.
pub fn read(text: &str, name: &str, zoom: Option<&str>) -> Option<Result<PlaceText>> {
    let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()));
    let lines: Vec<(usize, &str)> = lines.filter(|(_, line)| !line.is_empty()).collect();
    let fields = Vec::from_iter(
        lines.iter().flat_map(|&(number, line)| fields(line).into_iter().map(move |it| (number, it))),
    );
    let (named, bare): (Vec<_>, Vec<_>) = fields.iter().partition(|(_, (key, _))| !key.is_empty());
    let bare = Vec::from_iter(bare.iter().map(|(line, (_, value))| (*line, *value)));
    let is_known = |key: &str| POINT.iter().chain(NAMES.concat().iter()).any(|name| *name == key);
    let is_numbers = !bare.is_empty() && bare.iter().all(|(_, text)| text.chars().all(is_of_number));
    let is_named = bare.is_empty() && named.iter().any(|(_, (key, _))| is_known(key));
    if !is_numbers && !is_named {
        return None;
    }
    let read = || {
        let mut view = TypedView::default();
        if !bare.is_empty() {
            view.take_point(&bare)?;
        }
        named.iter().try_for_each(|(line, (key, value))| view.take(*line, key, value))?;
        view.parts[2] = view.parts[2].take().or(zoom.map(|zoom| (1, zoom.into())));
        view.place()
    };
    Some(read().map_err(|(line, cause): Fault| match lines.len() {
        1 => Error::input(format!("{name}: {cause}")),
        _ => Error::input(format!("{name}:{line}: {cause}")),
    }))
}

fn is_of_number(letter: char) -> bool {
    letter.is_ascii_digit() || letter.is_whitespace() || "+-−–.,;()[]ijeE*_\"'".contains(letter)
}

/// Each name in a line, in lower case, with its value. What stands before the first has the empty name.
fn fields(line: &str) -> Vec<(String, &str)> {
    let mut fields = Vec::new();
    let mut rest = line;
    while let Some((before, value)) = rest.rsplit_once([':', '=']) {
        let before = before.trim_end();
        let is_of_name = |letter: char| letter.is_alphabetic() || " _()".contains(letter);
        let name = before[before.trim_end_matches(is_of_name).len()..].trim_start_matches([' ', '(', ')']);
        // The `i` of the value before it is no part of it.
        let name = name.strip_prefix("i ").unwrap_or(name).trim_start();
        if name.is_empty() {
            break;
        }
        fields.push((name.to_lowercase(), &rest[rest.len() - value.len()..]));
        rest = &before[..before.len() - name.len()];
    }
    fields.extend(rest.contains(char::is_alphanumeric).then(|| (String::new(), rest)));
    fields.reverse();
    fields
}

impl TypedView {
    fn take(&mut self, line: usize, key: &str, value: &str) -> Result<(), Fault> {
        match NAMES.iter().position(|names| names.contains(&key)) {
            Some(index) if self.parts[index].is_some() => {
                return Err((line, format!("`{key}` is given twice")));
            }
            Some(index) => {
                let is_trim = |letter: char| {
                    letter.is_whitespace() || "\"',;)*".contains(letter) || (index == 1 && letter == 'i')
                };
                self.parts[index] = Some((line, value.trim_matches(is_trim).into()));
            }
            None if POINT.contains(&key) && self.parts[0].is_none() => self.take_point(&[(line, value)])?,
            None if key == "julia" => {
                let mut point = Self::default();
                point.take_point(&[(line, value)])?;
                self.constant =
                    Some([point.number(0)?, point.number(1)?].map(|part| part.expect("a point has both")));
            }
            None if IGNORED.contains(&key) => {}
            None => return Err((line, format!("`{}` is no part of a place; {ADVICE}", excerpt(key)))),
        }
        Ok(())
    }

    /// Two numbers in any order if one has its `i`, and then perhaps the zoom.
    fn take_point(&mut self, lines: &[(usize, &str)]) -> Result<(), Fault> {
        let refusal = |cause: &str| (lines[0].0, format!("{cause}; {ADVICE}"));
        let mut terms = Vec::new();
        for &(line, text) in lines {
            terms.extend(
                terms_in(line, text)
                    .ok_or_else(|| (line, format!("`{}` is not a place; {ADVICE}", excerpt(text.trim()))))?,
            );
        }
        // In `-0.7436 0.1318 200`, nothing but the last digits looks grouped.
        if let [Term { last_group: None, .. }, last @ Term { groups: 1, is_imaginary: false, .. }] =
            &mut terms[..]
            && let Some(zoom) = last.last_group.take().map(|start| last.text.split_off(start))
        {
            let line = last.line;
            terms.push(Term { text: zoom, ..Term::new(line) });
        }
        // In `-1.768 0 50`, the 0 looks like a last group of digits.
        let is_zoom = |term: &Term| !term.is_imaginary && term.text.parse().is_ok_and(|it: f64| it >= 2.0);
        if let [first, rest @ ..] = &mut terms[..]
            && rest.len() < 2
            && rest.iter().all(is_zoom)
            && let Some(start) = first.last_group.take_if(|start| *start + 1 == first.text.len())
        {
            let im = Term { text: first.text.split_off(start), ..Term::new(first.line) };
            terms.insert(1, im);
        }
        match &mut terms[..] {
            [] | [_] => return Err(refusal("a place has two numbers")),
            [_, _, _, _, ..] => return Err(refusal("there are too many numbers")),
            [one, two, ..] if one.is_imaginary && two.is_imaginary => {
                return Err(refusal("both parts have an `i`"));
            }
            [_, _, zoom] if zoom.is_imaginary => {
                return Err(refusal("the third number is the zoom, and has no `i`"));
            }
            [one, two, ..] if one.is_imaginary => std::mem::swap(one, two),
            _ => {}
        }
        for (part, term) in self.parts.iter_mut().zip(terms) {
            *part = Some((term.line, term.text));
        }
        Ok(())
    }

    fn number(&self, index: usize) -> Result<Option<Decimal>, Fault> {
        self.parts[index]
            .as_ref()
            .map(|(line, text)| text.parse().map_err(|cause| (*line, cause)))
            .transpose()
    }

    fn place(self) -> Result<PlaceText, Fault> {
        let mut place = Place::whole_set();
        let real =
            |index: usize, usual: f64| Ok(self.number(index)?.map_or(usual, |it| it.to_float(53).to_f64()));
        let line_of = |index: usize| self.parts[index].as_ref().map_or(1, |part| part.0);
        let missing = |part: &str| (1, format!("the {part} part is missing"));
        place.re = self.number(0)?.ok_or_else(|| missing("real"))?;
        place.im = self.number(1)?.ok_or_else(|| missing("imaginary"))?;
        place.zoom = self.number(2)?.unwrap_or(place.zoom);
        place.rotation = real(3, 0.0)?;
        place.stretch.factor = real(4, 1.0)?;
        place.stretch.degrees = real(5, 0.0)?;
        let index_of = |key| NAMES.iter().position(|names| names[0] == key).unwrap_or(0);
        place.view().map_err(|(key, cause)| (line_of(index_of(key)), cause))?;
        Ok(PlaceText::of(&place).with_constant(self.constant))
    }
}

/// One number of a point.
struct Term {
    line: usize,
    text: String,
    is_imaginary: bool,
    /// How many groups of digits were joined to it, and where the last starts in `text`.
    groups: usize,
    last_group: Option<usize>,
}

impl Term {
    fn new(line: usize) -> Self {
        Self { line, text: String::new(), is_imaginary: false, groups: 0, last_group: None }
    }

    /// Whether `word`, which follows after a space, is its next group of digits.
    fn goes_on_with(&self, word: &str) -> bool {
        let Some((_, fraction)) = self.text.split_once('.').filter(|_| !self.text.contains('e')) else {
            return false;
        };
        let length = self.last_group.map_or(fraction.len(), |start| self.text.len() - start);
        let digits = word.split('e').next().unwrap_or_default();
        let is_even = fraction.len() == length * (self.groups + 1);
        let is_group = digits.len() <= length && digits.bytes().all(|it| it.is_ascii_digit());
        // `1e5` is a zoom.
        GROUPS.contains(&length) && is_even && is_group && (digits == word || self.groups > 0)
    }
}

/// None if the text has anything but numbers and what stands between them.
fn terms_in(line: usize, text: &str) -> Option<Vec<Term>> {
    let text = text.to_lowercase().replace(['−', '–'], "-").replace(['_', '*'], "").replace('j', "i");
    // Without any point, commas between digits are decimal ones if something else parts the numbers.
    let is_decimal = |part: &&str| {
        part.split_once(',').is_some_and(|(_, after)| !after.is_empty() && !after.contains(','))
    };
    let has_commas = !text.contains('.') && text.split([' ', ';']).filter(is_decimal).count() == 2;
    let text = if has_commas { text.replace(',', ".") } else { text };
    let is_of_word = |letter: char| letter.is_ascii_digit() || ".e".contains(letter);

    let mut terms: Vec<Term> = Vec::new();
    // What has stood since the last number.
    let mut gap = String::new();
    let mut rest = text.as_str();
    while let Some(letter) = rest.chars().next() {
        if !is_of_word(letter) || letter == 'e' {
            let is_suffix = letter == 'i' && gap.trim().is_empty() && !terms.is_empty();
            terms.last_mut().filter(|_| is_suffix).into_iter().for_each(|last| last.is_imaginary = true);
            gap.push(if is_suffix {
                ','
            } else {
                Some(letter).filter(|&it| is_of_number(it) && it != 'e')?
            });
            rest = &rest[letter.len_utf8()..];
            continue;
        }
        let goes_on = |&(at, letter): &(usize, char)| {
            is_of_word(letter) || ("+-".contains(letter) && rest[..at].ends_with('e'))
        };
        let (word, after) = rest.split_at(rest.char_indices().take_while(goes_on).count());
        match terms
            .last_mut()
            .filter(|last| gap.chars().count() == 1 && gap.trim().is_empty() && last.goes_on_with(word))
        {
            Some(last) => {
                (last.groups, last.last_group) = (last.groups + 1, Some(last.text.len()));
                last.text += word;
            }
            None => {
                let sign = if gap.matches('-').count() % 2 == 1 { "-" } else { "" };
                terms.push(Term {
                    text: format!("{sign}{word}"),
                    is_imaginary: gap.contains('i'),
                    ..Term::new(line)
                });
            }
        }
        (gap, rest) = (String::new(), after);
    }
    // An `i` alone, as in `-0.1 + i`.
    if gap.contains('i') {
        let text = if gap.contains('-') { "-1" } else { "1" }.into();
        terms.push(Term { text, is_imaginary: true, ..Term::new(line) });
    }
    Some(terms)
}
