//! The `[lyrics]` table.

use std::{ops::Range, path::Path};

use base::{
    error::{Error, Result},
    spelling::excerpt,
};
use model::{Caption, Showing, TextStyle, Time};

use super::{
    caption::{USUAL, shown_text},
    style::{Usual, table_with_text_style},
    subtitles::{self, Fault, Line},
};
use crate::{
    field::Field,
    file_keys::Mention,
    import::read_file,
    source::{Source, strict_text},
};

/// Lines follow each other closely.
const FADE: f64 = 0.2;
/// White on this much black has a contrast of 4.5 to 1 on any picture, as WCAG 2 asks.
const BACKING: f64 = 0.6;
const LONGEST_DELAY: f64 = 3600.0;
/// A carried scene has this, and the lines as JSON, in the place of the file's name.
const HELD: &str = "data:application/json,";

table_with_text_style! {
    /// Captions that are timed to the music by a file.
    #[derive(Default)]
    #[serde(deny_unknown_fields, expecting = "a [lyrics] table")]
    #[schemars(rename = "Lyrics")]
    struct RawLyrics {
        /// An .srt, .lrc or .vtt file. Its times are those of the music's file.
        file: Option<Field<String>>,
        /// Seconds by which all lines come later, or below 0 earlier.
        delay: Option<Field<f64>>,
        /// Seconds in which a line appears, and in which it goes. The default is 0.2.
        fade: Option<Field<Time>>,
    }
}

/// How all lines are shown.
pub struct LyricStyle {
    text: TextStyle,
    delay: f64,
    fade: f64,
}

/// For a video of `duration` seconds.
pub fn resolve(table: Field<RawLyrics>, duration: f64, source: &mut Source) -> Result<Vec<Caption>> {
    let name = table.file.as_ref().ok_or_else(|| source.error(table.span(), "[lyrics] needs a `file`"))?;
    // A still shows the first moment.
    table.lyric_style(source)?.captions(name, source.song.start(), 0.0..duration.max(1e-3), source)
}

impl RawLyrics {
    pub fn has_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn lyric_style(&self, source: &mut Source) -> Result<LyricStyle> {
        let fonts = source.fonts(&self.font)?;
        Ok(LyricStyle {
            text: self.style(Usual { backing: BACKING, ..USUAL }, fonts, source)?,
            delay: source.within("delay", &self.delay, -LONGEST_DELAY..=LONGEST_DELAY, 0.0)?,
            fade: source.length(&self.fade, FADE)?,
        })
    }
}

impl LyricStyle {
    /// Those of the file `name`, whose music plays from its time `start` on during these `times` of the video.
    pub fn captions(
        &self,
        name: &Field<String>,
        start: f64,
        times: Range<f64>,
        source: &mut Source,
    ) -> Result<Vec<Caption>> {
        let lines = read(name, source)?;
        let caption = |line: Line| {
            let [start, end] = [line.start, line.end].map(|time| time + self.delay - start + times.start);
            let [start, end] = [start.max(times.start), end.min(times.end)];
            let showing = Showing { start, end, fade: self.fade.min((end - start) / 2.0) };
            (start < end).then(|| Caption { text: line.text, showing, style: self.text.clone() })
        };
        let captions = Vec::from_iter(lines.into_iter().filter_map(caption));
        if captions.is_empty() {
            source.warn(name.span(), "no line of the lyrics falls within the video");
        }
        let all: String = captions.iter().flat_map(|caption| [&caption.text, "\n"]).collect();
        source.warn_of_missing_glyph(name.span(), &all, &self.text.fonts);
        Ok(captions)
    }
}

/// Refuses a file of lyrics that no scene could use.
pub fn check_lyrics(path: &Path) -> Result<()> {
    let lines = strict_text(&read_file(path)?).and_then(|text| checked(subtitles::parse(&text)?));
    lines.map(drop).map_err(|(line, cause)| Error::input(format!("{}:{line}: {cause}", path.display())))
}

fn checked(lines: Vec<Line>) -> Result<Vec<Line>, Fault> {
    let check =
        |line: Line| Ok(Line { text: shown_text(&line.text).map_err(|cause| (line.number, cause))?, ..line });
    lines.into_iter().map(check).collect()
}

fn read(name: &Field<String>, source: &mut Source) -> Result<Vec<Line>> {
    let lines = match name.strip_prefix(HELD) {
        Some(json) => serde_json::from_str(json).map_err(|cause| (1, cause.to_string())),
        None => strict_text(&source.read(name)?).and_then(|text| subtitles::parse(&text)),
    };
    let lines = lines.and_then(checked);
    let lines = source
        .at(name.span(), lines.map_err(|(line, cause)| format!("{}:{line}: {cause}", excerpt(name))))?;
    // Only what is shown goes into a video: the file may have notes and names too.
    let held = format!("{HELD}{}", serde_json::to_string(&lines).map_err(Error::failed)?);
    source.inlined.insert(Mention::new("file", name, None), held.into());
    Ok(lines)
}
