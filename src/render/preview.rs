//! One frame as a file.

use std::{
    fs::{self, File},
    io::BufWriter,
    path::PathBuf,
};

use base::{
    error::{Error, Result},
    file::{Draft, folder_of},
};
use draw::frame::{self, FilmRenderer, Poster};
use media::video::{StillFormat, write_npy};
use model::{Film, Projection, limits};
use motion::Camera;
use script::FilmScript;

use super::{memory::Budget, output::check_file_name, threads::thread_pool};
use crate::inputs;

/// For each pixel: at most what its count takes, or its share of the picture of the work.
const COUNT_BYTES: u64 = 24;

/// Which frame to preview, and where to. Start from [`PreviewOptions::new`] and set the fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PreviewOptions {
    /// A `.png`, `.jpg`, `.ppm` or `.exr` file; or `.npy` for the counts at the pixel centres. It is replaced.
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
pub fn preview(script: &FilmScript, options: &PreviewOptions) -> Result<()> {
    preview_file(script, options)?.publish(&options.output)
}

/// What [`preview`] writes, under another name.
pub fn preview_file(script: &FilmScript, options: &PreviewOptions) -> Result<Draft> {
    picture_file(script, script, options)
}

/// The same for a frame of a `film` that was made from the script, such as one of a view off its path.
pub fn picture_file(script: &FilmScript, film: &Film, options: &PreviewOptions) -> Result<Draft> {
    let path = &options.output;
    let video = &film.video;
    inputs::protect(&script.files, path)?;
    let format = StillFormat::of(path);
    if format.is_none() && !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("npy")) {
        return Err(Error::input(format!(
            "{}: a preview must end in .png, .jpg, .ppm, .exr or .npy",
            path.display()
        )));
    }
    if format.is_none() && options.work {
        return Err(Error::input(format!("{}: --work makes a picture, not counts", path.display())));
    }
    check_file_name(path)?;
    format.map(|format| format.check_size(video.size)).transpose()?;
    let moment = film.at(preview_time(film, options.time)?);
    let time = moment.in_dive;
    let scene = &film.dives[moment.dive].scene;
    let pool = thread_pool(options.threads)?;
    let size = video.size;
    let shows_frame = format.is_some() && !options.work;
    let poster_format =
        format.filter(|&format| format != StillFormat::Exr && shows_frame && Poster::is_wanted(scene));
    if !shows_frame && video.projection != Projection::Flat {
        return Err(Error::input(format!(
            "{}: counts and --work need a scene without a `projection`",
            script.name
        )));
    } else if poster_format.is_none() && size.width.max(size.height) > limits::WHOLE_SIDE {
        let most = limits::WHOLE_SIDE;
        return Err(Error::input(format!(
            "size {size}: counts, --work, EXR, a landscape and a Buddhabrot have sides of at most {most}"
        )));
    }

    let extras = format.filter(|_| shows_frame).map(|format| format.extras(video)).unwrap_or_default();
    let drawing = frame::Options { extras, ..options.drawing.clone() };
    pool.install(|| {
        let bytes = match shows_frame {
            true => frame::still_bytes(scene, &drawing, time),
            false => COUNT_BYTES * (size.width * size.height) as u64,
        };
        Budget::new(script, options.drawing.memory, pool.current_num_threads())
            .fit(bytes, &format!("a picture of {size}"))?;
        let renderer = FilmRenderer::new(film, &drawing);
        let reel = renderer.reel(moment)?;
        let renderer = &reel.own;
        let formula = renderer.timeline.at(time).content.flat().map(|flat| flat.formula.clone());
        let metadata =
            script.metadata_showing(&Camera::of(scene).view(time), &formula.unwrap_or_default())?;
        let draft = Draft::inside(folder_of(path));
        let failure = Error::io("write", path);
        let poster = poster_format.zip(reel.only_shot(moment).and_then(|shot| Poster::new(renderer, shot)));
        if poster.is_none() && size.width.max(size.height) > limits::WHOLE_SIDE {
            return Err(Error::input(format!(
                "size {size}: a frame within a transition has sides of at most {}",
                limits::WHOLE_SIDE
            )));
        }
        if let Some((format, poster)) = poster {
            let mut file = BufWriter::new(File::create(draft.path()).map_err(&failure)?);
            format.write_strips(
                &mut file,
                &failure,
                size,
                video.bits,
                Some(&metadata),
                &mut poster.strips()?,
            )?;
            return Ok(draft);
        }
        let bytes = match format {
            Some(format) if options.work => {
                format.encode(&renderer.work(time)?, video.bits, Some(&metadata))?
            }
            Some(format) => format.encode(&reel.still(moment)?, video.bits, Some(&metadata))?,
            None => {
                let counts = renderer.counts(time)?;
                File::create(draft.path())
                    .and_then(|file| write_npy(file, &counts, size))
                    .map_err(failure)?;
                return Ok(draft);
            }
        };
        fs::write(draft.path(), bytes).map(|()| draft).map_err(failure)
    })
}

/// A time within the video: the one given, or else the last keyframe's.
pub fn preview_time(film: &Film, time: Option<f64>) -> Result<f64> {
    let duration = film.duration;
    let last = film.last();
    let arrival = last.scene.keyframes.last().map_or(0.0, |keyframe| keyframe.time);
    let time = time.unwrap_or((last.start() + arrival).min(duration));
    // The slack lets a user ask for the end by its time as we print it.
    if !(0.0..=duration + 1e-3).contains(&time) {
        return Err(Error::input(format!(
            "time {time} is outside the video, which is from 0 to {duration:.3} s"
        )));
    }
    Ok(time.min(duration))
}
