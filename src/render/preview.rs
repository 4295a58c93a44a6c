//! One frame as a file.

use std::path::PathBuf;

use super::{output::check_file_name, threads::thread_pool};
use crate::{
    error::{Error, Result},
    file::write_atomically,
    frame::{self, Renderer},
    scene::Scene,
    video::{StillFormat, counts_as_npy},
};

/// Which frame to preview, and where to. Start from [`PreviewOptions::new`] and set the fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PreviewOptions {
    /// A `.png`, `.jpg` or `.ppm` file; or `.npy` for the counts at the pixel centres. It is replaced.
    pub output: PathBuf,
    /// In seconds. `None` is the last keyframe.
    pub time: Option<f64>,
    /// `None` is all cores.
    pub threads: Option<usize>,
    pub(crate) drawing: frame::Options,
    /// Show the method's work in place of the frame.
    pub(crate) work: bool,
}

impl PreviewOptions {
    /// The last keyframe, on all cores.
    pub fn new(output: impl Into<PathBuf>) -> Self {
        Self {
            output: output.into(),
            time: None,
            threads: None,
            drawing: frame::Options::default(),
            work: false,
        }
    }
}

/// Writes one frame, as the video has it before encoding.
pub fn preview(scene: &Scene, options: &PreviewOptions) -> Result<()> {
    write_atomically(&options.output, &preview_file(scene, options)?)
}

/// The bytes that [`preview`] writes.
pub fn preview_file(scene: &Scene, options: &PreviewOptions) -> Result<Vec<u8>> {
    let (path, video) = (&options.output, &scene.video);
    let format = StillFormat::of(path);
    if format.is_none() && !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("npy")) {
        return Err(Error::input(format!(
            "{}: a preview must end in .png, .jpg, .ppm or .npy",
            path.display()
        )));
    }
    if format.is_none() && options.work {
        return Err(Error::input(format!("{}: --work makes a picture, not counts", path.display())));
    }
    check_file_name(path)?;
    let time = preview_time(scene, options.time)?;

    thread_pool(options.threads)?.install(|| {
        let renderer = Renderer::new(scene, &options.drawing)?;
        let carried = || {
            let formula = renderer.timeline.at(time).content.flat().map(|flat| flat.formula.clone());
            scene.portable_text_showing(&scene.camera().view(time), &formula.unwrap_or_default())
        };
        match format {
            Some(format) if options.work => {
                format.encode(&renderer.work(time)?, video.bits, Some(&carried()))
            }
            Some(format) => format.encode(&renderer.still(time)?, video.bits, Some(&carried())),
            None => Ok(counts_as_npy(&renderer.counts(time)?, video.size.width, video.size.height)),
        }
    })
}

/// A time within the video: the one given, or else the last keyframe's.
pub fn preview_time(scene: &Scene, time: Option<f64>) -> Result<f64> {
    let duration = scene.duration();
    let time = time.or(scene.keyframes.last().map(|keyframe| keyframe.time)).unwrap_or(0.0);
    // The slack lets a user ask for the end by its time as we print it.
    if !(0.0..=duration + 1e-3).contains(&time) {
        return Err(Error::input(format!(
            "time {time} is outside the video, which is from 0 to {duration:.3} s"
        )));
    }
    Ok(time.min(duration))
}
