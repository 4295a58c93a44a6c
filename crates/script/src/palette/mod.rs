//! Palettes: ramps of colour, which are cycles unless they are told otherwise.

mod file;
#[cfg(test)]
mod file_tests;
mod gradient;
mod raw;

use model::{Palette, PaletteShape, Stop};

use crate::source::Source;

pub use self::raw::{RawPalette, read_colours};
impl Source<'_> {
    /// As [`Palette::new`], but all palettes of a scene with the same stops share them.
    pub fn palette(&mut self, stops: &[Stop], shape: PaletteShape) -> Palette {
        self.palettes
            .entry(Palette::key_of(stops, shape))
            .or_insert_with(|| Palette::new(stops, shape))
            .clone()
    }
}
