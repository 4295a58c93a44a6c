//! What an upload needs besides the video: its chapters as text, thumbnails, and an upright short.

use std::{
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use base::{
    error::{Error, Result},
    file::Draft,
};
use draw::frame::{self, FilmRenderer};
use media::video::StillFormat;
use model::{Bits, Chapter, Codec, Film, Seconds};
use script::{FilmScript, Overrides};

use super::highlights::{self, Glance};
use crate::{READER, foreign::Keep, inputs, render::RenderOptions};

pub const USUAL_THUMBNAILS: u8 = 6;
/// In seconds.
pub const USUAL_SHORT: f64 = 30.0;
pub const SOUND_FADE: f64 = 1.0;
/// The size that YouTube asks for.
const THUMBNAIL_PIXELS: usize = 1280 * 720;
/// In seconds. YouTube shows no chapters at all if one is shorter.
const SHORTEST_CHAPTER: f64 = 10.0;

/// The folder that they lie in.
pub struct Extras(pub PathBuf);

impl Extras {
    pub fn make_folder(&self) -> Result<()> {
        fs::create_dir_all(&self.0).map_err(|cause| Error::input(Error::io("make", &self.0)(cause)))
    }

    pub fn chapters(&self) -> PathBuf {
        self.0.join("chapters.txt")
    }

    /// They count from 1.
    pub fn thumbnail(&self, number: usize) -> PathBuf {
        self.0.join(format!("thumbnail-{number}.jpg"))
    }

    pub fn short(&self) -> PathBuf {
        self.0.join("short.mp4")
    }

    /// The list that is to be written, unless there is none, or the file has it already.
    pub fn new_chapters(&self, script: &FilmScript) -> Option<String> {
        let list = chapter_list(script);
        (!list.is_empty() && !fs::read(self.chapters()).is_ok_and(|old| old == list.as_bytes()))
            .then_some(list)
    }

    pub fn write_chapters(&self, script: &FilmScript, keep: Keep, tell: &dyn Fn(String)) -> Result<()> {
        let list = self.new_chapters(script);
        list.map_or(Ok(()), |list| self.write(script, &self.chapters(), list.as_bytes(), keep, tell))
    }

    /// So many of the best `glances`, the best first.
    pub fn write_thumbnails(
        &self,
        script: &FilmScript,
        glances: &[Glance],
        count: u8,
        options: &frame::Options,
        tell: &dyn Fn(String),
    ) -> Result<()> {
        let bare = highlights::bare(script, THUMBNAIL_PIXELS);
        let renderer = FilmRenderer::new(&bare, options);
        for (number, Glance { time, .. }) in
            (1..).zip(highlights::for_thumbnails(glances, count.into(), script.duration))
        {
            let path = self.thumbnail(number);
            script.note_on_carrying(&path, true).into_iter().for_each(tell);
            let picture = renderer.dive(time.dive)?.still(time.in_dive)?;
            let file =
                StillFormat::Jpeg.encode(&picture, Bits::Eight, Some(&script.metadata(script.mark())?))?;
            self.write(script, &path, &file, Keep::Foreign, tell)?;
        }
        Ok(())
    }

    fn write(
        &self,
        script: &FilmScript,
        path: &Path,
        bytes: &[u8],
        keep: Keep,
        tell: &dyn Fn(String),
    ) -> Result<()> {
        inputs::protect(&script.files, path)?;
        let draft = Draft::inside(&self.0);
        fs::write(draft.path(), bytes).map_err(Error::io("write", path))?;
        keep.publish(draft, path, tell).map(|()| tell(format!("Wrote {}", path.display())))
    }

    /// How the short of these `times` is rendered.
    pub fn short_options(&self, times: &Range<f64>, force: bool) -> RenderOptions {
        RenderOptions {
            force,
            keep: Keep::Foreign,
            start: Some(times.start),
            end: Some(times.end),
            sound_fade: SOUND_FADE.min((times.end - times.start) / 4.0),
            ..RenderOptions::new(self.short())
        }
    }
}

/// The film of a short. `script` was read from `file` with those `overrides`.
pub fn upright(script: &FilmScript, file: &Path, overrides: Overrides) -> Result<FilmScript> {
    let overrides = Overrides {
        size: Some(highlights::upright(script.video.size)),
        codec: script.video.codec.map(|codec| if codec == Codec::Prores { Codec::H264 } else { codec }),
        ..overrides
    };
    let mut upright = READER.load_film(file, &overrides)?;
    upright.film = highlights::flat(&upright.film);
    Ok(upright)
}

/// As video sites read them from a description.
fn chapter_list(film: &Film) -> String {
    let line = |Chapter { times, title }| {
        // Rounded up, which may cost it a second, so that a click hears nothing of the track before.
        let time = Seconds((times.start - 0.05).ceil().max(0.0)).to_string();
        format!("{} {title}\n", time.trim_end_matches(".0"))
    };
    let mut chapters = film.chapters();
    chapters.retain(|it| it.times.end - it.times.start >= SHORTEST_CHAPTER + 1.0);
    chapters.iter_mut().take(1).for_each(|first| first.times.start = 0.0);
    if chapters.len() > 1 { chapters.into_iter().map(line).collect() } else { String::new() }
}
