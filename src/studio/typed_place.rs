//! Coordinates as people paste them: `a, b`, `a + bi`, bare numbers, or lines such as `Real: a`.

use base::error::{Error, Result};
use model::{Decimal, Place};

/// The names of the real part, the imaginary part, the zoom, the rotation, the stretch and its angle.
const NAMES: [&[&str]; 6] = [
    &["re", "real", "x"],
    &["im", "imag", "imaginary", "y"],
    &["zoom", "magnification"],
    &["rotation"],
    &["stretch"],
    &["stretch_angle"],
];
/// What else a copied keyframe may have.
const IGNORED: [&str; 4] = ["time", "speed", "hold", "ease"];

/// A number's text, with its line.
type TypedNumber = Option<(usize, String)>;

/// None for a text in any other form. `zoom` is for one that gives none, and messages call it `name`.
pub fn read(text: &str, name: &str, zoom: Option<&str>) -> Option<Result<Place>> {
    let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()));
    let lines: Vec<(usize, &str)> = lines.filter(|(_, line)| !line.is_empty()).collect();
    let mut parts = named(&lines).or_else(|| bare(&lines))?;
    parts[2] = parts[2].take().or(zoom.map(|zoom| (1, zoom.into())));
    Some(place(&parts, name))
}

fn named(lines: &[(usize, &str)]) -> Option<[TypedNumber; 6]> {
    let mut parts: [TypedNumber; 6] = Default::default();
    for &(number, line) in lines {
        let (key, value) = line.split_once([':', '='])?;
        let key = key.trim().to_lowercase();
        match NAMES.iter().position(|names| names.contains(&key.as_str())) {
            Some(index) if parts[index].is_none() => {
                parts[index] = Some((number, value.trim().trim_matches(['"', '\'', 'i']).into()));
            }
            None if IGNORED.contains(&key.as_str()) => {}
            _ => return None,
        }
    }
    parts[0].is_some().then_some(parts)
}

fn bare(lines: &[(usize, &str)]) -> Option<[TypedNumber; 6]> {
    let mut numbers: Vec<(usize, String)> = Vec::new();
    for &(line, text) in lines {
        // A sign starts a number, unless it is that of an exponent.
        let mut is_open = false;
        let mut last = ' ';
        for letter in text.chars().map(|letter| if letter == '−' { '-' } else { letter }) {
            let is_sign = "+-".contains(letter) && !"eE".contains(last);
            match letter {
                _ if letter.is_whitespace() && "+-".contains(last) => continue,
                _ if letter.is_whitespace() || ",;()[]ij*".contains(letter) => is_open = false,
                '0'..='9' | '.' | '+' | '-' if is_sign || !is_open => {
                    numbers.push((line, letter.into()));
                    is_open = true;
                }
                '0'..='9' | '.' | '+' | '-' | 'e' | 'E' if is_open => numbers.last_mut()?.1.push(letter),
                _ => return None,
            }
            last = letter;
        }
    }
    let is_place = (2..=3).contains(&numbers.len());
    let mut numbers = numbers.into_iter().map(|(line, text)| (line, text.trim_start_matches('+').into()));
    is_place.then(|| std::array::from_fn(|_| numbers.next()))
}

fn place(parts: &[TypedNumber; 6], name: &str) -> Result<Place> {
    let refusal = |index: usize, cause: String| {
        Error::input(format!("{name}:{}: {cause}", parts[index].as_ref().map_or(1, |part| part.0)))
    };
    let mut place = Place::whole_set();
    for (index, (_, text)) in parts.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?))) {
        let number: Decimal = text.parse().map_err(|cause| refusal(index, cause))?;
        match index {
            0 => place.re = number,
            1 => place.im = number,
            2 => place.zoom = number,
            3 => place.rotation = number.to_float(53).to_f64(),
            4 => place.stretch.factor = number.to_float(53).to_f64(),
            _ => place.stretch.degrees = number.to_float(53).to_f64(),
        }
    }
    let index_of = |key| NAMES.iter().position(|names| names[0] == key).unwrap_or(0);
    place.view().map_err(|(key, cause)| refusal(index_of(key), cause))?;
    Ok(place)
}
