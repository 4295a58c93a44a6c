//! What a render is told, and what it tells.

use std::{
    path::PathBuf,
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use base::error::{Error, Result};
use draw::frame;
use media::video::EncoderSettings;

use crate::foreign::Keep;

/// How to render. Start from [`RenderOptions::new`] and set the fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The video, or numbered frames such as `frames/%05d.png`. The ending chooses the format.
    pub output: PathBuf,
    /// Replace `output` if it exists.
    pub force: bool,
    /// Leave the parts, so that a render after an edit can use them.
    pub keep_parts: bool,
    /// Where the video starts, in the scene's seconds.
    pub start: Option<f64>,
    /// Where the video ends, in the scene's seconds.
    pub end: Option<f64>,
    /// `None` is all cores.
    pub threads: Option<usize>,
    /// Set it from any thread, and the render soon ends with [`Error::Interrupted`].
    pub cancel: Arc<AtomicBool>,
    /// What `force` moves to another name, and does not replace.
    pub(crate) keep: Keep,
    /// The place that was taken from a file that holds several.
    pub(crate) entry: Option<String>,
    /// The seconds in which the sound of this output rises at its start, and falls at its end.
    pub(crate) sound_fade: f64,
    pub(crate) encoder: EncoderSettings,
    /// The scene is one that `--zoomasm` has made.
    pub(crate) is_for_zoomasm: bool,
    pub(crate) shard: Option<Shard>,
    pub(crate) drawing: frame::Options,
}

impl RenderOptions {
    /// The whole video, on all cores.
    pub fn new(output: impl Into<PathBuf>) -> Self {
        Self {
            output: output.into(),
            force: false,
            keep_parts: false,
            start: None,
            end: None,
            threads: None,
            cancel: Arc::default(),
            keep: Keep::Nothing,
            entry: None,
            sound_fade: 0.0,
            encoder: EncoderSettings::default(),
            is_for_zoomasm: false,
            shard: None,
            drawing: frame::Options::default(),
        }
    }

    pub(super) fn go_on(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// Share `number` of `of`, counted from 1.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub(super) number: usize,
    pub(super) of: usize,
}

impl Shard {
    pub const MOST: usize = 100_000;
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split_once('/')
            .and_then(|(number, of)| Some(Self { number: number.parse().ok()?, of: of.parse().ok()? }))
            .filter(|shard| (1..=shard.of).contains(&shard.number) && shard.of <= Self::MOST)
            .ok_or(format!("write I/N, such as 2/8, with I from 1 to N and N at most {}", Self::MOST))
    }
}

/// News from a running render.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Event {
    /// Something that the user should read.
    Note(String),
    /// The render has `frames` frames, of which `reused` are there already.
    #[non_exhaustive]
    Started { frames: u64, reused: u64 },
    /// The frame with this number has gone to the encoder. Frames can come in any order.
    Frame(u64),
    /// All frames are there, and the output is being put together.
    Joining,
}

/// What a render did.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The frames of the output.
    pub frames: u64,
    /// Those that this run made.
    pub frames_rendered: u64,
    /// Those that it found in finished parts.
    pub frames_reused: u64,
    /// The points of the plane that were computed.
    pub(crate) samples: u64,
    /// The render's steps, one after another, by the clock.
    pub(crate) steps: Vec<(&'static str, Duration)>,
    /// Where the time for the pictures went.
    pub(crate) stages: Vec<(&'static str, Duration)>,
}
