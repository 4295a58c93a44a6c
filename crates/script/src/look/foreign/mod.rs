//! Other programs' colour settings, each put into the text of a `[look]` table.

mod fractint;
mod kalles_fraktaler;

use base::error::Result;
use picture::Colour;

use crate::{import::Format, source::Source};

/// `None` for a scene, which has such a table itself.
pub fn look(source: &mut Source, entry: Option<&str>) -> Result<Option<String>> {
    let has_key_colours =
        source.text().lines().any(|line| line.trim_start().to_lowercase().starts_with("colors:"));
    match Format::of(source.text()) {
        _ if source.text().trim().is_empty() => Err(source.file_error("it is empty")),
        Format::Scene => Ok(None),
        Format::Fractint => fractint::look(source, entry).map(Some),
        _ if has_key_colours => kalles_fraktaler::look(source).map(Some),
        Format::Map | Format::GimpPalette | Format::GimpGradient | Format::UltraFractal => {
            Err(source.file_error("only its colours can be read; give it as `palette`"))
        }
        Format::Unread(what) => Err(source.file_error(format!("this is {what}"))),
        _ => Err(source
            .file_error("it has no look: it is no scene, and has no `Colors:` as a .kfp or .kfr file would")),
    }
}

/// As TOML.
fn list(colours: &[Colour]) -> String {
    format!("[{}]", colours.iter().map(|colour| format!("\"{colour}\"")).collect::<Vec<_>>().join(", "))
}
