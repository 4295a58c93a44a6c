//! The place in a parameter set of Ultra Fractal.

use base::error::Result;
use engine::{Formula, formula::DEGREES};
use model::{Decimal, Place, limits};

use super::{
    Location,
    entry::choose,
    framing,
    keys::Keys,
    steps::julia_set,
    ultra_entries::{UltraEntry, UltraSection, entries},
};
use crate::source::Source;

/// The entries of `Standard.ufm` that can be drawn, and whether each is a Julia set.
const FORMULAS: [(&str, bool); 4] =
    [("Mandelbrot", false), ("FastMandel", false), ("Julia", true), ("FastJulia", true)];

const COLOURING: [(&str, &str); 4] =
    [("gradient.color", ""), ("outside.entry", ""), ("inside.entry", ""), ("formula.p_bailout", "4 128")];

pub fn read(source: &mut Source, wanted: Option<&str>) -> Result<Location> {
    let entries = entries(source.text());
    if !entries.iter().any(UltraEntry::is_packed) && !source.text().to_lowercase().contains("formula:") {
        return Err(source.file_error("these are gradients of Ultra Fractal, which hold no place"));
    }
    // All entries together are unpacked to no more than one file may hold. Those that are larger may well be drawn.
    let is_drawn = |entry: &UltraEntry| {
        !entry.is_within(limits::FILE_BYTES / entries.len())
            || entry.sections().is_ok_and(|all| shown_layers(&all).any(|layer| is_julia(layer).is_some()))
    };
    let entry = choose(&entries, wanted, is_drawn).map_err(|cause| source.file_error(cause))?;
    let sections = entry.sections().map_err(|cause| source.error(entry.span.clone(), cause))?;
    let shown = || shown_layers(&sections);
    let Some(layer) = shown().find(|layer| is_julia(layer).is_some()).or(shown().next()) else {
        return Err(source.error(entry.span.clone(), "this entry has no visible layer with a formula"));
    };
    if shown().count() > 1 {
        source.warn(entry.span.clone(), format!("{} of its layers are left out", shown().count() - 1));
    }
    let mut keys = Keys::new(source);
    for section in sections.iter().filter(|section| section.name == "fractal").chain(layer) {
        for (key, value, span) in &section.settings {
            keys.set(&format!("{}.{key}", section.name), value, span.clone());
        }
    }
    let formula = formula(&keys, is_julia(layer))?;
    keys.ignore("mapping.stretch", 1.0, "stretch")?;
    keys.ignore("mapping.skew", 0.0, "skew")?;
    let location = Location::new(formula, place(&keys)?, keys.iterations("formula.maxiter")?, false);
    Ok(Location { dropped_colouring: keys.colouring(&COLOURING, "the file can be a `palette`"), ..location })
}

fn setting<'a>(sections: &'a [UltraSection], section: &str, key: &str) -> Option<&'a str> {
    let mut settings = sections.iter().filter(|it| it.name == section).flat_map(|it| &it.settings);
    settings.find(|setting| setting.0 == key).map(|setting| setting.1.as_str())
}

fn shown_layers(sections: &[UltraSection]) -> impl Iterator<Item = &[UltraSection]> {
    sections.chunk_by(|_, next| next.name != "layer").filter(|layer| {
        layer.iter().any(|section| section.name == "formula")
            && !setting(layer, "layer", "visible").is_some_and(|value| value.eq_ignore_ascii_case("no"))
    })
}

/// `None` for a formula that cannot be drawn.
fn is_julia(layer: &[UltraSection]) -> Option<bool> {
    setting(layer, "formula", "filename").filter(|file| file.eq_ignore_ascii_case("Standard.ufm"))?;
    let name = setting(layer, "formula", "entry")?;
    FORMULAS.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.1)
}

fn formula(keys: &Keys, is_julia: Option<bool>) -> Result<Formula> {
    let is_julia = is_julia.ok_or_else(|| keys.other_formula("formula.entry"))?;
    if keys.text("transform.entry").is_some() {
        return Err(keys.other_formula("transform.entry"));
    }
    let parts = |key, default| Ok(complex(keys, key, default)?.map(|part| part.to_float(53).to_f64()));
    if parts("formula.p_start", "0")? != [0.0; 2] {
        return Err(keys.other_formula("formula.p_start"));
    }
    let power = parts("formula.p_power", "2")?;
    let formula = DEGREES.into_iter().find(|&whole| [f64::from(whole), 0.0] == power);
    let formula = formula.and_then(|power| Formula::named("mandelbrot", power));
    let formula = formula.ok_or_else(|| keys.other_formula("formula.p_power"))?;
    if !is_julia {
        return Ok(formula);
    }
    let seed = complex(keys, "formula.p_seed", "")?;
    julia_set(&formula, &seed).ok_or_else(|| keys.other_formula("formula.p_seed"))
}

/// A magnification of 1 fits a region of 4 by 3 into the picture.
fn place(keys: &Keys) -> Result<Place> {
    let [re, im] = complex(keys, "mapping.center", "")?;
    let side = |key, default| Ok(f64::from(keys.whole(key, 1..=u32::MAX)?.unwrap_or(default)));
    let height = (4.0 * side("fractal.height", 3)? / side("fractal.width", 4)?).max(3.0);
    let magnification = keys.needed::<Decimal>("mapping.magn")?.to_float(80);
    let zoom = framing::zoom((magnification * 4u8 / height).log2());
    let zoom = zoom.map_err(|cause| keys.error("mapping.magn", cause))?;
    let rotation = keys.number("mapping.angle")?.unwrap_or(0.0);
    keys.checked(
        Place { re, im, zoom, rotation, ..Place::whole_set() },
        ["mapping.center", "mapping.center", "mapping.magn", "mapping.angle"],
    )
}

/// `re/im`, or a real number. An empty `default` is none.
fn complex(keys: &Keys, key: &str, default: &str) -> Result<[Decimal; 2]> {
    let text =
        if default.is_empty() { keys.needed(key)? } else { keys.text(key).unwrap_or(default).to_string() };
    let (re, im) = text.split_once('/').unwrap_or((&text, "0"));
    let part = |text: &str| text.parse().map_err(|cause: String| keys.error(key, cause));
    Ok([part(re)?, part(im)?])
}
