//! The colours of a Fractint entry: iteration `n` has colour `n`, and after colour 255 comes colour 1.

use base::error::Result;
use picture::Colour;

use super::list;
use crate::{
    import::{FRACTINT_METHODS, par_settings},
    palette::read_colours,
    source::Source,
};

const COLOURS: usize = 256;

pub fn look(source: &mut Source, entry: Option<&str>) -> Result<String> {
    let (name, keys) = par_settings(source, entry)?;
    let word = |key: &str| keys.text(key).map(str::to_lowercase);
    if keys.text("colors").is_none() {
        return Err(source.file_error(format!("the entry `{name}` has no `colors=`")));
    }
    let inside = word("inside")
        .map_or(Some(1), |inside| inside.parse::<usize>().ok().filter(|&index| index < COLOURS));
    let mut dropped = keys.unusual(&FRACTINT_METHODS);
    dropped.extend(inside.is_none().then_some("inside"));
    let mut keys = keys;
    dropped.into_iter().for_each(|key| keys.warn(key, format!("the colouring method ({key}) is left out")));

    let mut colours = read_colours(source, Some(&name))?;
    colours.resize(COLOURS, Colour([0; 3]));
    let interior = colours[inside.unwrap_or(0)];
    let cycle = list(&colours[1..]);
    // Fractint's bailout is 2, and it does not count the step from 0 to c.
    Ok(format!(
        "[look]\ninterior = \"{interior}\"\n[[look.layer]]\nsource = \"(max(1, floor(count)) - 0.5) / 255\"\n\
         palette = {cycle}\nspace = \"srgb\"\ninterpolation = \"steps\"\n"
    ))
}
