//! Times as people type them: by the clock, or by the bars of the music.

use std::{fmt, str::FromStr};

use base::spelling::{excerpt, scalar};

use crate::Seconds;

/// No bar or beat is counted beyond this.
const MOST: f64 = 1e6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Time {
    /// A moment or a length.
    Seconds(f64),
    /// A moment. Both count from 1.
    At { bar: f64, beat: f64 },
    /// A length.
    Lasting { bars: f64, beats: f64 },
}

scalar!(Time, { "type": ["number", "string"], "minimum": 0, "examples": [30, "2:30", "bar 9", "bar 9 beat 3", "2 bars"] });

impl FromStr for Time {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let text = typed.to_lowercase().replace(',', ", ");
        if !text.contains("bar") && !text.contains("beat") {
            return typed.parse().map(|Seconds(seconds)| Self::Seconds(seconds));
        }
        let text = text.replace("bars", "bar").replace("beats", "beat");
        let text = text.replace("bar", " bar ").replace("beat", " beat ").replace(",  ", " ");
        let number =
            |word: &str, least: f64| word.parse().ok().filter(|value| (least..=MOST).contains(value));
        let time = || match *text.split_whitespace().collect::<Vec<_>>() {
            ["bar", bar] => Some(Self::At { bar: number(bar, 1.0)?, beat: 1.0 }),
            ["bar", bar, "beat", beat] => Some(Self::At { bar: number(bar, 1.0)?, beat: number(beat, 1.0)? }),
            [bars, "bar"] => Some(Self::Lasting { bars: number(bars, 0.0)?, beats: 0.0 }),
            [beats, "beat"] => Some(Self::Lasting { bars: 0.0, beats: number(beats, 0.0)? }),
            _ => None,
        };
        time().ok_or_else(|| {
            let forms =
                "\"bar 9\" or \"bar 9 beat 3\", which count from 1, or a length as \"2 bars\" or \"3 beats\"";
            format!("`{}` is not a time in the music; write {forms}", excerpt(typed))
        })
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Seconds(seconds) => write!(f, "{seconds}"),
            Self::At { bar, beat: 1.0 } => write!(f, "bar {bar}"),
            Self::At { bar, beat } => write!(f, "bar {bar} beat {beat}"),
            Self::Lasting { bars: 0.0, beats } => {
                write!(f, "{beats} beat{}", if beats == 1.0 { "" } else { "s" })
            }
            Self::Lasting { bars, .. } => write!(f, "{bars} bar{}", if bars == 1.0 { "" } else { "s" }),
        }
    }
}
