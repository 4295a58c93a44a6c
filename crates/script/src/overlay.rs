//! The `[readout]` and `[[caption]]` tables.

use base::error::Result;
use model::{Caption, Keyframe, Position, Seconds, TextStyle, Time};
use picture::{Colour, Fonts};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{
    field::Field,
    fonts::{FontFiles, RawFont},
    source::Source,
    text_or_table::TextOrTable,
};

const MOST_CHARACTERS: usize = 1000;
const MOST_CAPTIONS: usize = 10_000;

/// Shows the zoom in every frame.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [readout] table")]
#[schemars(rename = "Readout")]
pub struct RawReadout {
    /// The default is "top-left".
    position: Option<Position>,
    /// In pixels of a frame whose shorter side is 1080. The default is 40.
    size: Option<Field<f64>>,
    /// The default is "#ffffff".
    #[serde(alias = "color")]
    colour: Option<Colour>,
    /// A .ttf or .otf file, or a list of them to fall back on in turn.
    font: Option<Field<RawFont>>,
}

impl RawReadout {
    pub fn resolve(self, source: &mut Source) -> Result<TextStyle> {
        let fonts = self.font.as_ref().map(|font| FontFiles::default().resolve(font, source)).transpose()?;
        self.or(Position([0.0, 0.0]), 40.0, fonts.unwrap_or_default(), source)
    }

    fn or(self, position: Position, size: f64, fonts: Fonts, source: &Source) -> Result<TextStyle> {
        Ok(TextStyle {
            position: self.position.unwrap_or(position),
            size: source.within("size", &self.size, 8.0..=400.0, size)?,
            colour: self.colour.unwrap_or(Colour::WHITE),
            fonts,
        })
    }
}

/// A text that is shown for a while.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a [[caption]] table")]
#[schemars(rename = "Caption")]
pub struct RawCaption {
    /// Long lines are wrapped.
    text: Field<String>,
    /// When it starts to appear: seconds, "m:ss.s", "h:mm:ss" or "bar 9". The default is 0.
    time: Option<Field<Time>>,
    /// Seconds until it is gone. The default is 4.
    duration: Option<Field<Time>>,
    /// Seconds in which it appears, and in which it goes. The default is 0.5.
    fade: Option<Field<Time>>,
    /// The default is "bottom".
    position: Option<Position>,
    /// In pixels of a frame whose shorter side is 1080. The default is 52.
    size: Option<Field<f64>>,
    /// The default is "#ffffff".
    #[serde(alias = "color")]
    colour: Option<Colour>,
    /// A .ttf or .otf file, or a list of them to fall back on in turn. The default is the first caption's.
    font: Option<Field<RawFont>>,
}

pub fn resolve_captions(
    raw: Vec<RawCaption>,
    keyframes: &[Keyframe],
    source: &mut Source,
) -> Result<Vec<Caption>> {
    if let Some(excess) = raw.get(MOST_CAPTIONS) {
        let cause = format!("there are {} captions; the limit is {MOST_CAPTIONS}", raw.len());
        return Err(source.error(excess.text.span(), cause));
    }
    let duration = keyframes.last().map_or(0.0, Keyframe::departure);
    let mut files = FontFiles::default();
    let mut first = None;
    let resolve = |caption: RawCaption| {
        let own = caption.font.as_ref().map(|font| files.resolve(font, source)).transpose()?;
        let fonts = own.or_else(|| first.clone()).unwrap_or_default();
        first.get_or_insert_with(|| fonts.clone());
        caption.resolve(duration, fonts, source)
    };
    raw.into_iter().map(resolve).collect()
}

pub type CueCaption = TextOrTable<RawCaption>;

impl RawCaption {
    /// That of a cue which happens at `time`.
    pub fn of_cue(typed: Field<CueCaption>, time: f64, source: &Source) -> Result<Self> {
        let span = typed.span();
        let table = match typed.into_inner() {
            TextOrTable::Table(table) => *table,
            TextOrTable::Text(text) => {
                let only_text = toml::Table::from_iter([("text".into(), text.into())]).to_string();
                toml::from_str::<Self>(&only_text).map_err(|cause| source.error(span.clone(), cause))?
            }
        };
        if let Some(own) = table.time {
            return Err(source.error(own.span(), "a cue's caption appears with the cue, so it has no `time`"));
        }
        let text = Field::new(span.clone(), table.text.into_inner());
        Ok(Self { text, time: Some(Field::new(span, Time::Seconds(time))), ..table })
    }

    fn resolve(self, video_duration: f64, fonts: Fonts, source: &mut Source) -> Result<Caption> {
        let span = self.text.span();
        let text = self.text.trim().replace('\t', " ");
        let length = text.chars().count();
        if length > MOST_CHARACTERS {
            return Err(source.error(
                span,
                format!("the caption has {length} characters; the limit is {MOST_CHARACTERS}"),
            ));
        }
        if let Some(missing) = fonts.open().first_missing(&text).filter(|_| !source.is_nested) {
            source.warn(
                span.clone(),
                format!("the font has no {missing:?}, so the caption shows a box in its place; `font` can name one that has it"),
            );
        }
        let start = source.moment(&self.time)?.unwrap_or(0.0);
        let duration = source.length(&self.duration, 4.0)?;
        if start > video_duration {
            source.warn(
                span,
                format!("the caption starts after the video's end at {}", Seconds(video_duration)),
            );
        }
        let style = RawReadout { position: self.position, size: self.size, colour: self.colour, font: None };
        Ok(Caption {
            text,
            start,
            end: start + duration,
            fade: source.length(&self.fade, 0.5)?.min(duration / 2.0),
            style: style.or(Position([0.5, 1.0]), 52.0, fonts, source)?,
        })
    }
}
