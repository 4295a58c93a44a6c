//! The `theme` key: colours, a built-in palette, or a picture.

use base::error::Result;
use model::{Palette, Theme};
use picture::{Colour, Texture, main_colours};

use crate::{field::Field, file_keys::Mention, palette::RawPalette, source::Source};

const MOST_COLOURS: usize = 16;

/// None for an empty list.
pub fn resolve(typed: &Field<RawPalette>, source: &mut Source) -> Result<Option<Theme>> {
    let colours = match &**typed {
        RawPalette::List(texts) => {
            let listed =
                texts.iter().map(|text| source.at(text.span(), text.parse())).collect::<Result<_>>()?;
            source.at(typed.span(), within_limit(listed))?
        }
        RawPalette::Name(name) => match colours_named(name) {
            Some(colours) => source.at(typed.span(), colours)?,
            None => of_picture(&Field::new(typed.span(), name.clone()), source)?,
        },
    };
    Ok(Theme::new(&colours))
}

/// Those of a built-in palette, or of a text such as `#10204f,#ffd400`. None for any other, which names a picture.
pub fn colours_named(typed: &str) -> Option<Result<Vec<Colour>, String>> {
    let listed = typed
        .split([',', ' '])
        .filter(|part| !part.is_empty())
        .map(str::parse)
        .collect::<Result<Vec<_>, _>>();
    match Palette::built_in_stops(typed) {
        Some(stops) => Some(Ok(stops.iter().map(|stop| stop.colour).collect())),
        None => (listed.is_ok() || (typed.starts_with('#') && !typed.contains('.')))
            .then(|| listed.and_then(within_limit)),
    }
}

fn within_limit(colours: Vec<Colour>) -> Result<Vec<Colour>, String> {
    let cause = format!("a theme has at most {MOST_COLOURS} colours, not {}", colours.len());
    if colours.len() > MOST_COLOURS { Err(cause) } else { Ok(colours) }
}

/// From the bytes of a picture's file.
pub fn colours_of_picture(bytes: &[u8]) -> Result<Vec<Colour>, String> {
    let colours = main_colours(&Texture::decode(bytes)?);
    if colours.is_empty() { Err("it is all transparent".into()) } else { Ok(colours) }
}

/// A scene that is carried gets just the colours, and not the picture.
fn of_picture(name: &Field<String>, source: &mut Source) -> Result<Vec<Colour>> {
    let mention = Mention::new("theme", name, None);
    if let Some(known) = source.known.themes.get(&mention) {
        return Ok(known.clone());
    }
    let bytes = source.read(name)?;
    let colours =
        source.at(name.span(), colours_of_picture(&bytes).map_err(|cause| format!("{}: {cause}", **name)))?;
    source.inlined.insert(mention.clone(), Vec::from_iter(colours.iter().map(Colour::to_string)).into());
    Ok(source.known.themes.entry(mention).or_insert(colours).clone())
}
