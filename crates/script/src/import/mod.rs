//! Other programs' location files.

pub mod entry;
mod format;
#[cfg(test)]
mod formula_tests;
mod fractint;
mod fractint_types;
mod framing;
mod gif;
mod kalles;
mod keys;
mod location;
mod media;
#[cfg(test)]
mod program_tests;
mod programs;
mod steps;
#[cfg(test)]
pub mod tests;
mod ultra_entries;
mod ultra_fractal;
mod xaos;

use std::path::Path;

use base::{error::Result, spelling::excerpt};

use self::format::READABLE;
use crate::source::Source;

pub use self::{
    entry::Named,
    format::{Format, Medium, words},
    fractint::{METHODS as FRACTINT_METHODS, par_colours, par_settings},
    keys::Keys,
    location::Location,
    media::{check_encoding, is_media, own_metadata, read_file, text_in, text_of},
    ultra_entries::{UltraSection, entries as ultra_entries},
};
impl Location {
    /// None for a text that is, or is most likely meant to be, a scene.
    pub fn from_foreign(text: &str, name: &str, entry: Option<&str>) -> Result<Option<Self>> {
        let mut source = Source::new(text, name, Path::new(""));
        let location = match (Format::of_file(text, name), entry) {
            (Format::Fractint, _) => fractint::read(&mut source, entry),
            (Format::UltraFractal, _) => ultra_fractal::read(&mut source, entry),
            (Format::Unread(what), _) => Err(source.file_error(format!("this is {what}"))),
            (Format::Unknown, _) => {
                Err(source.file_error(format!("its format is not known (these are read: {READABLE})")))
            }
            (Format::Map | Format::GimpPalette | Format::GimpGradient, _) => {
                Err(source.file_error("this is a palette, which holds no place"))
            }
            (_, Some(entry)) => Err(source.file_error(format!(
                "there is no entry `{}`: only .par and .upr files have entries",
                excerpt(entry)
            ))),
            (Format::Scene, None) => return Ok(None),
            (Format::KallesFraktaler, None) => kalles::read(&mut source),
            (Format::Fraktaler3, None) => programs::fraktaler_3(&mut source),
            (Format::RustFractal, None) => programs::rust_fractal(&mut source),
            (Format::DeepDrill, None) => programs::deep_drill(&mut source),
            (Format::Xaos, None) => xaos::read(&mut source),
        }?;
        Ok(Some(Self { warnings: source.warnings, ..location }))
    }
}
