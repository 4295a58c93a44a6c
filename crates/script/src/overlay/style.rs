//! The keys that say how a text looks, and the `[readout]` table, which has no others.

use base::error::Result;
use model::{Backing, Position, TextStyle};
use picture::{Colour, Fonts};

use crate::{
    field::Field,
    fonts::{FontFiles, RawFont},
    source::Source,
};

/// What a kind of text has where its table does not say.
pub struct Usual {
    pub position: Position,
    pub size: f64,
    pub backing: f64,
}

/// Defines a raw table with the keys that it is given, and with those of a text's style.
macro_rules! table_with_text_style {
    ($(#[$raw_meta:meta])* struct $raw:ident { $($(#[$meta:meta])* $key:ident: $type:ty,)* }) => {
        #[derive(serde::Deserialize, schemars::JsonSchema)]
        $(#[$raw_meta])*
        pub struct $raw {
            $($(#[$meta])* $key: $type,)*
            /// The default is "bottom", and "top-left" for the readout.
            position: Option<model::Position>,
            /// In pixels of a frame whose shorter side is 1080. The default is 52, and 40 for the readout.
            size: Option<Field<f64>>,
            /// The default is "#ffffff".
            #[serde(alias = "color")]
            colour: Option<picture::Colour>,
            /// A .ttf or .otf file, or a list of them to fall back on in turn. A caption's default is the first caption's.
            font: Option<Field<$crate::fonts::RawFont>>,
            /// The opacity of a plate behind the text, from 0 to 1. The default is 0, and 0.6 for lyrics.
            backing: Option<Field<f64>>,
            /// The default is black behind light text, and white behind dark text.
            #[serde(alias = "backing_color")]
            backing_colour: Option<picture::Colour>,
        }

        impl $raw {
            fn style(&self, usual: Usual, fonts: picture::Fonts, source: &Source) -> Result<model::TextStyle> {
                let colour = self.colour.unwrap_or(picture::Colour::WHITE);
                let behind = self.backing_colour.unwrap_or(colour.opposite());
                Ok(model::TextStyle {
                    position: self.position.unwrap_or(usual.position),
                    size: source.within("size", &self.size, 8.0..=400.0, usual.size)?,
                    colour,
                    fonts,
                    backing: source.backing(&self.backing, usual.backing, behind)?,
                })
            }
        }
    };
}
pub(super) use table_with_text_style;

table_with_text_style! {
    /// Shows the zoom in every frame.
    #[serde(deny_unknown_fields, expecting = "a [readout] table")]
    #[schemars(rename = "Readout")]
    struct RawReadout {}
}

impl RawReadout {
    pub(super) fn resolve(self, source: &mut Source) -> Result<TextStyle> {
        let fonts = source.fonts(&self.font)?;
        self.style(Usual { position: Position([0.0, 0.0]), size: 40.0, backing: 0.0 }, fonts, source)
    }
}

impl Source<'_> {
    pub(super) fn backing(
        &self,
        typed: &Option<Field<f64>>,
        usual: f64,
        colour: Colour,
    ) -> Result<Option<Backing>> {
        let opacity = self.within("backing", typed, 0.0..=1.0, usual)?;
        Ok((opacity > 0.0).then_some(Backing { colour, opacity }))
    }

    pub(super) fn fonts(&mut self, typed: &Option<Field<RawFont>>) -> Result<Fonts> {
        typed.as_ref().map_or(Ok(Fonts::default()), |font| FontFiles::default().resolve(font, self))
    }
}
