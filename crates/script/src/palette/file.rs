//! Other programs' palette files, told apart by their content.

use base::spelling::excerpt;
use model::Stop;
use picture::{Colour, middle_line};

use super::gradient;
use crate::import::{Format, Medium, Named, entry, par_colours, text_in, ultra_entries, words};

/// Fractint's colour table.
const MAP_COLOURS: usize = 256;
const READABLE: &str = "Fractint's .map, .par and GIF, Kalles Fraktaler's .kfp and .kfr, Ultra Fractal's .ugr and \
                        .upr, GIMP's .gpl and .ggr, rust-fractal's .toml, and PNG, JPEG and PPM pictures";

#[derive(Debug, PartialEq)]
pub enum Contents {
    Stops(Vec<Stop>),
    /// The name of a `.map` file in the same folder.
    InMap(String),
}

/// A picture gives the palette that its program saved in it, or else its own colours.
pub fn read(bytes: &[u8], entry: Option<&str>) -> Result<Contents, String> {
    match (text_in(bytes).map(|text| parse(&text, entry)), Medium::of(bytes)) {
        (Ok(Ok(saved)), _) => return Ok(saved),
        (_, Medium::Png | Medium::Jpeg | Medium::Pnm) => {}
        (Ok(Err(cause)), _) => return Err(cause),
        (Err(_), _) => return Err(no_palette()),
    }
    let stop = |[red, green, blue, opacity]: [u8; 4]| Stop { opacity, ..Colour([red, green, blue]).into() };
    Ok(Contents::Stops(middle_line(bytes)?.into_iter().map(stop).collect()))
}

/// `text` has plain line ends. `entry` picks from a file that holds several.
pub fn parse(text: &str, entry: Option<&str>) -> Result<Contents, String> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let rows = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with([';', '#']));
    let is_header = |(_, line): &(usize, &str)| line.starts_with(char::is_alphabetic);
    let colours = match Format::of(text) {
        Format::Fractint => return fractint(text, entry),
        Format::UltraFractal => return ultra_fractal(text, entry).map(Contents::Stops),
        Format::GimpGradient => return gradient::gimp(rows.skip_while(is_header)).map(Contents::Stops),
        Format::GimpPalette => {
            rows.skip_while(is_header).map(|(number, line)| row_colour(number, line)).collect()
        }
        Format::KallesFraktaler => kalles(rows),
        Format::RustFractal => rust_fractal(text),
        // A first line with a mistake in it does not hide the others.
        Format::Map | Format::Unknown
            if rows.clone().any(|(number, line)| row_colour(number, line).is_ok()) =>
        {
            map(rows)
        }
        Format::Map => map(rows),
        Format::Unread(what) => Err(format!("it is {what}")),
        _ => Err(no_palette()),
    };
    colours.map(evenly)
}

fn no_palette() -> String {
    format!("it holds no palette (these are read: {READABLE})")
}

fn evenly(colours: Vec<Colour>) -> Contents {
    Contents::Stops(colours.into_iter().map(Stop::from).collect())
}

fn at_line(number: usize) -> impl Fn(String) -> String {
    move |cause| format!("line {number}: {cause}")
}

/// Scripts that scale by 256 write that for the brightest level.
fn level(typed: &str) -> Result<u8, String> {
    let level = typed.parse::<u16>().ok().filter(|&level| level <= 256).map(|level| level.min(255) as u8);
    level.ok_or_else(|| format!("`{}` is not a whole number from 0 to 255", excerpt(typed)))
}

/// `R G B`, then any text.
fn row_colour(number: usize, line: &str) -> Result<Colour, String> {
    let levels = words(line).take(3).map(level).collect::<Result<Vec<_>, _>>().map_err(at_line(number))?;
    let refusal = |_| format!("line {number}: `{}` is not three numbers, R G B", excerpt(line));
    levels.try_into().map(Colour).map_err(refusal)
}

/// Notes may follow a whole table of colours.
fn map<'a>(rows: impl Iterator<Item = (usize, &'a str)>) -> Result<Vec<Colour>, String> {
    let colours = rows
        .map(|(number, line)| row_colour(number, line))
        .enumerate()
        .take_while(|(index, it)| *index < MAP_COLOURS || it.is_ok());
    colours.map(|(_, colour)| colour).collect()
}

fn triples(key: &str, levels: &[u8]) -> Result<Vec<Colour>, String> {
    match levels.as_chunks() {
        (whole, []) => Ok(whole.iter().copied().map(Colour).collect()),
        _ => Err(format!("{key} has {} numbers, which is not three for each colour", levels.len())),
    }
}

/// Kalles Fraktaler writes blue first.
fn kalles<'a>(mut rows: impl Iterator<Item = (usize, &'a str)>) -> Result<Vec<Colour>, String> {
    let listed = rows.find_map(|(number, line)| {
        let (key, value) = line.split_once(':')?;
        key.trim_end().eq_ignore_ascii_case("colors").then_some((number, value))
    });
    let (number, list) = listed.ok_or("it holds no palette, as it has no `Colors:`")?;
    let levels = words(list).map(level).collect::<Result<Vec<_>, _>>();
    let mut colours = levels.and_then(|levels| triples("Colors", &levels)).map_err(at_line(number))?;
    colours.iter_mut().for_each(|colour| colour.0.reverse());
    Ok(colours)
}

fn rust_fractal(text: &str) -> Result<Vec<Colour>, String> {
    let table: toml::Table = text.parse().map_err(|cause: toml::de::Error| cause.message().to_string())?;
    let list =
        table.iter().find(|(key, _)| key.eq_ignore_ascii_case("palette")).and_then(|it| it.1.as_array());
    let list = list.ok_or("it holds no palette, as it has no list `palette`")?;
    let mut colours =
        triples("palette", &list.iter().map(|it| level(&it.to_string())).collect::<Result<Vec<_>, _>>()?)?;
    // A last colour that repeats the first only closes the cycle.
    if colours.len() > 1 && colours.first() == colours.last() {
        colours.pop();
    }
    Ok(colours)
}

fn ultra_fractal(text: &str, wanted: Option<&str>) -> Result<Vec<Stop>, String> {
    let entries = ultra_entries(text);
    let entry = pick(&entries, wanted)?;
    let stops = entry.sections().and_then(|sections| gradient::ultra_fractal(&sections));
    stops.map_err(|cause| format!("the entry `{}`: {cause}", entry.name()))
}

fn fractint(text: &str, wanted: Option<&str>) -> Result<Contents, String> {
    let entries = par_colours(text);
    let (name, value) = pick(&entries, wanted)?;
    match value.strip_prefix('@') {
        Some(map) if map.contains('.') => Ok(Contents::InMap(map.to_string())),
        Some(map) => Ok(Contents::InMap(format!("{map}.map"))),
        None => unpack(value).map(evenly).map_err(|cause| format!("the colours of `{name}`: {cause}")),
    }
}

fn pick<'e, E: Named>(entries: &'e [E], wanted: Option<&str>) -> Result<&'e E, String> {
    match (wanted, entries) {
        (_, []) => Err("it holds no palette, as no entry has colours".into()),
        (None, [only]) => Ok(only),
        (None, _) => {
            Err(format!("it holds several palettes; pick one with `entry`: {}", entry::list(entries)))
        }
        (Some(wanted), _) => entry::find(entries, wanted).ok_or_else(|| {
            format!("no entry `{}` has colours; these have: {}", excerpt(wanted), entry::list(entries))
        }),
    }
}

/// Three six-bit characters or `#rrggbb` a colour, and `<n>` for `n` colours between its neighbours.
fn unpack(mut packed: &str) -> Result<Vec<Colour>, String> {
    let mut colours: Vec<Colour> = Vec::new();
    while !packed.is_empty() {
        let whole = packed;
        let malformed = || format!("cannot read `{}`", excerpt(whole));
        let mut between = 0;
        if let Some((count, rest)) = packed.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
            between = count.parse::<u8>().ok().filter(|_| !colours.is_empty()).ok_or_else(malformed)?;
            packed = rest;
        }
        let (digits, rest) =
            packed.split_at_checked(if packed.starts_with('#') { 7 } else { 3 }).ok_or_else(malformed)?;
        let to = packed_colour(digits).ok_or_else(malformed)?;
        let from = colours.last().map_or(to, |last| last.0).map(f64::from);
        colours.extend((0..=between).map(|step| {
            let share = (f64::from(step) + 1.0) / (f64::from(between) + 1.0);
            Colour(std::array::from_fn(|at| {
                (from[at] + (f64::from(to[at]) - from[at]) * share).round() as u8
            }))
        }));
        if colours.len() > MAP_COLOURS {
            return Err(format!("there are more than {MAP_COLOURS}"));
        }
        packed = rest;
    }
    Ok(colours)
}

fn packed_colour(digits: &str) -> Option<[u8; 3]> {
    const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz";
    if digits.starts_with('#') {
        return digits.parse().ok().map(|Colour(levels)| levels);
    }
    let widened = digits.chars().map(|digit| DIGITS.find(digit).map(|six| (six << 2 | six >> 4) as u8));
    widened.collect::<Option<Vec<_>>>()?.try_into().ok()
}
