//! The checks before any work: which frames are wanted, and in what form.

use std::ops::Range;

use base::{
    error::{Error, Result},
    file::ending,
};
use draw::frame;
use media::video::{Container, EncoderSettings};
use model::{Film, limits};
use script::FilmScript;

use super::{
    animated::Animated,
    movie::Movie,
    numbered::Numbered,
    options::RenderOptions,
    output::{Output, is_stream},
    records::{Ownership, mark},
};
use crate::inputs;

pub struct RenderPlan<'a> {
    pub frames: Range<u64>,
    pub output: Box<dyn Output + 'a>,
    pub ownership: Ownership,
}

impl<'a> RenderPlan<'a> {
    /// Refuses all that can be known to fail. Leaves no file.
    pub fn new(script: &'a FilmScript, options: &'a RenderOptions) -> Result<Self> {
        options.drawing.check_film(script)?;
        let frames = stretch(script, options)?;
        let path = &options.output;
        if is_stream(path) {
            return Err(Error::input(format!(
                "-o {}: a stream keeps no parts, so it cannot be sharded",
                path.display()
            )));
        }
        inputs::protect(&script.files, path)?;
        let ownership = Ownership::new(script, options, &frames);
        let output: Box<dyn Output> = if let Some(container) = Container::of(path) {
            Box::new(Movie::new(script, options, container, frames.clone(), ownership.settings())?)
        } else if let Some(animated) = Animated::new(script, options)? {
            Box::new(animated)
        } else if let Some(numbered) = Numbered::new(script, options, &frames, ownership.settings())? {
            Box::new(numbered)
        } else {
            return Err(Error::input(format!(
                "{}: the output must end in .mp4, .mov, .mkv, .webm, .y4m, .gif or .webp, or name numbered frames, as \
                 frames/%05d.png does (also .exr, .ppm and .jpg)",
                path.display()
            )));
        };
        // A WebP has a --crf, and nothing else.
        let crf = options.encoder.crf.filter(|_| ending(path) != "webp");
        if Container::of(path).is_none() && !(EncoderSettings { crf, ..options.encoder.clone() }).is_empty() {
            return Err(Error::input(format!(
                "{}: --encoder, its options, --crf and --preset are for a video file",
                path.display()
            )));
        }
        if output.carries_scene() {
            script.metadata(mark(script, options))?;
        }
        Ok(Self { frames, output, ownership })
    }

    /// How the frames for this output are drawn.
    pub fn drawing(&self, options: &RenderOptions) -> frame::Options {
        frame::Options {
            cancel: options.cancel.clone(),
            extras: self.output.extras(),
            ..options.drawing.clone()
        }
    }
}

pub fn stretch(film: &Film, options: &RenderOptions) -> Result<Range<u64>> {
    let size = film.video.size;
    let most = limits::WHOLE_SIDE;
    if size.width.max(size.height) > most {
        return Err(Error::input(format!(
            "size {size}: a video's sides are at most {most}; `preview` draws larger stills"
        )));
    }
    let frames = film.frame_count();
    let duration = film.duration;
    if frames == 0 {
        return Err(Error::input(format!(
            "{} is a still: a video needs a second [[keyframe]] or a `hold`, and to last at least one frame",
            film.name
        )));
    }
    let frame_at = |time: f64| film.video.fps.frames_in(time);
    let (start, end) = (options.start.unwrap_or(0.0), options.end.unwrap_or(duration));
    let stretch = frame_at(start)..options.end.map_or(frames, frame_at).min(frames);
    if stretch.is_empty() {
        return Err(Error::input(format!(
            "there is no frame from --start {start} to --end {end}; the video lasts {duration:.3} s"
        )));
    }
    Ok(stretch)
}
