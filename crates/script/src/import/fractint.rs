//! Fractint's `.par` files: many named entries of `key=value` words.

use std::ops::Range;

use base::{error::Result, spelling::excerpt};
use engine::{Formula, formula::DEGREES};
use model::{Decimal, Iterations};

use super::{
    Location,
    entry::{Named, choose},
    framing::{from_centre, from_corners},
    keys::Keys,
    steps::julia_set,
};
use crate::source::Source;

/// A `type` that can be drawn.
struct FractintType {
    name: &'static str,
    /// None where it is the third of `params`.
    power: Option<u32>,
    /// The default constant of a Julia set, which the first two of `params` replace.
    julia: Option<[&'static str; 2]>,
    corners: &'static str,
}

const OFF_CENTRE: &str = "-2.5/1.5/-1.5/1.5";
const CENTRED: &str = "-2/2/-1.5/1.5";
const KINDS: [FractintType; 6] = [
    FractintType { name: "mandel", power: Some(2), julia: None, corners: OFF_CENTRE },
    FractintType { name: "julia", power: Some(2), julia: Some(["0.3", "0.6"]), corners: CENTRED },
    FractintType { name: "mandel4", power: Some(4), julia: None, corners: CENTRED },
    FractintType { name: "julia4", power: Some(4), julia: Some(["0.6", "0.55"]), corners: CENTRED },
    FractintType { name: "manzpower", power: None, julia: None, corners: OFF_CENTRE },
    FractintType { name: "julzpower", power: None, julia: Some(["0.3", "0.6"]), corners: CENTRED },
];

/// The keys that change how colours are picked, with the values that do not.
pub const METHODS: [(&str, &str); 12] = [
    ("outside", "iter -1"),
    ("logmap", "0 no n"),
    ("ranges", ""),
    ("decomp", "0"),
    ("potential", "0"),
    ("distest", "0"),
    ("biomorph", "-1"),
    ("fillcolor", "normal"),
    ("finattract", "0 no n"),
    ("bailout", "0 4"),
    ("bailoutest", "mod 0"),
    ("truecolor", "0 no n"),
];

struct ParEntry {
    name: String,
    span: Range<usize>,
    words: Vec<(String, Range<usize>)>,
    is_closed: bool,
}

pub fn read(source: &mut Source, wanted: Option<&str>) -> Result<Location> {
    let entries = entries(source.text());
    let entry =
        choose(&entries, wanted, |entry| entry.kind().is_some()).map_err(|cause| source.file_error(cause))?;
    if !entry.is_closed {
        return Err(
            source.error(entry.span.clone(), "this entry has no closing brace; is the file cut short?")
        );
    }
    if !entry.words.iter().any(|(word, _)| word.to_lowercase().starts_with("type=")) {
        return Err(source.error(entry.span.clone(), "this entry has no `type`, such as `type=mandel`"));
    }
    let mut keys = Keys::new(source);
    keys.set("corners", entry.kind().map_or("", |kind| kind.corners), entry.span.clone());
    entry.add_to(&mut keys);
    let formula = entry.kind().ok_or_else(|| keys.other_formula("type"))?.formula(&keys)?;

    let key = if keys.text("center-mag").is_some() { "center-mag" } else { "corners" };
    let numbers = numbers(&keys, key)?;
    let framing = if key == "corners" { from_corners(&numbers) } else { from_centre(&numbers) };
    let framing = framing.map_err(|cause| keys.error(key, cause))?;
    let place = keys.checked(framing.distorted_place().map_err(|cause| keys.error(key, cause))?, [key; 4])?;
    if let Some((width, height)) = framing.other_screen() {
        keys.warn(key, format!("the stretch is left out, since it is that of a {width}:{height} screen"));
    }
    if keys.text("passes").is_some_and(|passes| passes.eq_ignore_ascii_case("o")) {
        keys.warn("passes", "the drawing of orbits (passes) is left out");
    }
    keys.ignore_all(&[
        ("initorbit", "pixel", "other start of the orbits"),
        ("symmetry", "none", "forced symmetry"),
        ("3d", "0 no n", "view in three dimensions"),
        ("rds", "0 no n", "stereogram"),
    ]);
    let colouring = [&[("colors", ""), ("map", ""), ("inside", "0 1")], &METHODS[..]].concat();
    let remedy = if keys.text("colors").is_some() { "`init --from` takes its colours along" } else { "" };
    let dropped_colouring = keys.colouring(&colouring, remedy);
    let iterations = keys.iterations("maxiter")?.unwrap_or(Iterations::Fixed(150));
    Ok(Location { dropped_colouring, ..Location::new(formula, place, Some(iterations), framing.flip) })
}

/// The name and the settings of one entry.
pub fn par_settings<'s, 'a>(
    source: &'s mut Source<'a>,
    wanted: Option<&str>,
) -> Result<(String, Keys<'s, 'a>)> {
    let entries = entries(source.text());
    let entry =
        choose(&entries, wanted, |entry| entry.kind().is_some()).map_err(|cause| source.file_error(cause))?;
    let mut keys = Keys::new(source);
    entry.add_to(&mut keys);
    Ok((entry.name.clone(), keys))
}

/// The name and the `colors=` value of each entry that has one.
pub fn par_colours(text: &str) -> Vec<(String, String)> {
    let colours = |entry: ParEntry| {
        let mut settings = entry.words.iter().filter_map(|(word, _)| word.split_once('='));
        let (_, value) = settings.rfind(|(key, _)| key.eq_ignore_ascii_case("colors"))?;
        Some((entry.name, value.to_string()))
    };
    entries(text).into_iter().filter(|entry| entry.is_closed).filter_map(colours).collect()
}

impl Named for ParEntry {
    fn name(&self) -> &str {
        &self.name
    }
}

/// A name, and its colours.
impl Named for (String, String) {
    fn name(&self) -> &str {
        &self.0
    }
}

impl ParEntry {
    fn add_to(&self, keys: &mut Keys) {
        for (word, span) in &self.words {
            if let Some((key, value)) = word.split_once('=') {
                keys.set(key, value, span.clone());
            }
        }
    }

    fn kind(&self) -> Option<&'static FractintType> {
        let typed = |(word, _): &(String, _)| word.to_lowercase().strip_prefix("type=").map(String::from);
        let name = self.words.iter().rev().find_map(typed)?;
        KINDS.iter().find(|kind| kind.name == name.strip_suffix("fp").unwrap_or(&name))
    }
}

impl FractintType {
    fn formula(&self, keys: &Keys) -> Result<Formula> {
        let params = numbers(keys, "params")?;
        let param = |index: usize| params.get(index).map(|number| number.to_float(53).to_f64());
        if numbers(keys, "invert")?.iter().take(2).any(|number| !number.to_float(53).is_zero()) {
            return Err(keys.other_formula("invert"));
        }
        let is_zero = |index| param(index).unwrap_or(0.0) == 0.0;
        let typed_power = || {
            let power = param(2).unwrap_or(2.0);
            DEGREES.into_iter().find(|&whole| f64::from(whole) == power && is_zero(3))
        };
        let formula = self.power.or_else(typed_power).and_then(|power| Formula::named("mandelbrot", power));
        let formula = match self.julia {
            // For the other types, these two move the start of the orbits.
            None => formula.filter(|_| is_zero(0) && is_zero(1)),
            Some(defaults) => {
                let [re, im] =
                    [0, 1].map(|index| params.get(index).cloned().or(defaults[index].parse().ok()));
                formula.zip(re.zip(im)).and_then(|(formula, constant)| julia_set(&formula, &constant.into()))
            }
        };
        formula.ok_or_else(|| keys.other_formula("params"))
    }
}

/// The lines without their comments, joined where a backslash continues them.
fn logical_lines(text: &str) -> Vec<(String, Range<usize>)> {
    let mut lines = Vec::<(String, _)>::new();
    let mut at = 0;
    let mut continues = false;
    for whole in text.split_inclusive('\n') {
        let line = whole.split(';').next().unwrap_or_default().trim();
        let content = line.strip_suffix('\\').unwrap_or(line);
        match lines.last_mut() {
            Some((open, _)) if continues => open.push_str(content),
            _ if line.is_empty() => {}
            _ => lines.push((content.to_string(), at..at + whole.len())),
        }
        if !line.is_empty() {
            continues = line.ends_with('\\');
        }
        at += whole.len();
    }
    lines
}

fn entries(text: &str) -> Vec<ParEntry> {
    let mut entries: Vec<ParEntry> = Vec::new();
    let mut name = String::new();
    for (line, span) in logical_lines(text) {
        for piece in line.split_inclusive(['{', '}']) {
            let content = piece.trim_end_matches(['{', '}']).trim();
            match entries.last_mut().filter(|entry| !entry.is_closed) {
                Some(entry) => {
                    let content = content.split('=').map(str::trim).collect::<Vec<_>>().join("=");
                    entry
                        .words
                        .extend(content.split_whitespace().map(|word| (word.to_string(), span.clone())));
                    entry.is_closed = piece.ends_with('}');
                }
                None => {
                    if !content.is_empty() {
                        name = excerpt(content);
                    }
                    if piece.ends_with('{') {
                        entries.push(ParEntry {
                            name: name.clone(),
                            span: span.clone(),
                            words: vec![],
                            is_closed: false,
                        });
                    }
                }
            }
        }
    }
    // Formulas and the like share the syntax.
    let is_picture =
        |name: String| name != "comment" && !["frm:", "ifs:", "lsys:"].iter().any(|p| name.starts_with(p));
    entries.retain(|entry| is_picture(entry.name.to_lowercase()));
    entries
}

fn numbers(keys: &Keys, key: &str) -> Result<Vec<Decimal>> {
    let parts = keys.text(key).into_iter().flat_map(|text| text.trim_end_matches('/').split('/'));
    parts.take(7).map(|part| part.parse().map_err(|cause| keys.error(key, cause))).collect()
}
