//! The `[[caption]]` tables.

use std::ops::Range;

use base::error::Result;
use model::{Caption, Position, Seconds, Showing, Time};
use picture::Fonts;

use super::style::{Usual, table_with_text_style};
use crate::{field::Field, fonts::FontFiles, source::Source, text_or_table::TextOrTable};

const MOST_CHARACTERS: usize = 1000;
const MOST_CAPTIONS: usize = 10_000;
/// No one sees a caption in less time.
const LEAST_SECONDS: f64 = 0.05;
pub const USUAL: Usual = Usual { position: Position([0.5, 1.0]), size: 52.0, backing: 0.0 };
pub const USUAL_FADE: f64 = 0.5;

table_with_text_style! {
    /// A text that is shown for a while.
    #[serde(deny_unknown_fields, expecting = "a [[caption]] table")]
    #[schemars(rename = "Caption")]
    struct RawCaption {
        /// Long lines are wrapped.
        text: Field<String>,
        /// When it starts to appear: seconds, "m:ss.s", "h:mm:ss" or "bar 9". The default is 0.
        time: Option<Field<Time>>,
        /// Seconds until it is gone. The default is 4.
        duration: Option<Field<Time>>,
        /// Seconds in which it appears, and in which it goes. The default is 0.5.
        fade: Option<Field<Time>>,
    }
}

pub fn resolve_all(raw: Vec<RawCaption>, duration: f64, source: &mut Source) -> Result<Vec<Caption>> {
    if let Some(excess) = raw.get(MOST_CAPTIONS) {
        let cause = format!("there are {} captions; the limit is {MOST_CAPTIONS}", raw.len());
        return Err(source.error(excess.text.span(), cause));
    }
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
        let text = source.at(span.clone(), shown_text(&self.text))?;
        source.warn_of_missing_glyph(span.clone(), &text, &fonts);
        let start = source.moment(&self.time)?.unwrap_or(0.0);
        let duration = source.length(&self.duration, 4.0)?;
        // A still shows the first moment.
        if start > 0.0 && start > video_duration - LEAST_SECONDS {
            let when = if start > video_duration { "after" } else { "at" };
            let end = Seconds(video_duration);
            source
                .warn(span, format!("the caption starts {when} the video's end at {end}, so it never shows"));
        }
        let fade = source.length(&self.fade, USUAL_FADE)?.min(duration / 2.0);
        let showing = Showing { start, end: start + duration, fade };
        Ok(Caption { text, showing, style: self.style(USUAL, fonts, source)? })
    }
}

/// Refuses one that is too long.
pub fn shown_text(typed: &str) -> Result<String, String> {
    let text = typed.trim().replace('\t', " ");
    match text.chars().count() {
        ..=MOST_CHARACTERS => Ok(text),
        length => Err(format!("the caption has {length} characters; the limit is {MOST_CHARACTERS}")),
    }
}

impl Source<'_> {
    pub(super) fn warn_of_missing_glyph(&mut self, span: Range<usize>, text: &str, fonts: &Fonts) {
        if let Some(missing) = fonts.open().first_missing(text).filter(|_| !self.is_nested) {
            let advice = "`font` can name one that has it";
            self.warn(
                span,
                format!("the font has no {missing:?}, so the caption shows a box in its place; {advice}"),
            );
        }
    }
}
