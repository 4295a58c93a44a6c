//! Colours as the text of a TOML list.

use picture::Colour;

pub fn list(colours: &[Colour]) -> String {
    format!("[{}]", colours.iter().map(|colour| format!("\"{colour}\"")).collect::<Vec<_>>().join(", "))
}
