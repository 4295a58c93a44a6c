//! The tables of what lies over the frames.

mod caption;
mod logo;
mod lyrics;
mod style;
mod subtitles;
#[cfg(test)]
mod tests;

use base::error::Result;
use model::Overlays;

pub use self::{
    caption::{CueCaption, RawCaption},
    logo::RawLogo,
    lyrics::{RawLyrics, check_lyrics},
    style::RawReadout,
};
use crate::{field::Field, source::Source};

pub struct RawOverlays {
    pub readout: Option<RawReadout>,
    pub captions: Vec<RawCaption>,
    pub lyrics: Option<Field<RawLyrics>>,
    pub logo: Option<RawLogo>,
}

impl RawOverlays {
    /// For a video of `duration` seconds.
    pub fn resolve(self, duration: f64, source: &mut Source) -> Result<Overlays> {
        let mut captions = caption::resolve_all(self.captions, duration, source)?;
        if let Some(table) = self.lyrics {
            captions.extend(lyrics::resolve(table, duration, source)?);
        }
        Ok(Overlays {
            readout: self.readout.map(|readout| readout.resolve(source)).transpose()?,
            captions,
            logo: self.logo.map(|logo| logo.resolve(duration, source)).transpose()?,
        })
    }
}
