//! Render time and file size, scaled up from trials: a few short runs of frames, really drawn and encoded.

use std::{fmt, fs, ops::Range, str::FromStr};

use base::{
    error::{Error, Result},
    file::Draft,
};
use cpu_time::ProcessTime;
use draw::frame::{self, Renderer};
use media::video::{Clip, Container, Soundtrack, VideoEncoding};
use model::{Codec, Dive, Film, Size, Video};
use picture::Picture;
use serde::Serialize;

use crate::{author::shrunk, render::PART_SECONDS};

const TRIALS: u64 = 12;
/// Of a film, so many dives are tried at most, and stand for the others.
const DIVES: usize = 6;
const TRIAL_FRAMES: u64 = 32;
/// A trial's first frames pay for samples that, in a render, the frames before them have left.
const WARM_UP_FRAMES: u64 = 8;
const TRIAL_PIXELS: usize = 640 * 360;
/// How bytes grow with pixels: a larger frame shows the same shapes with more detail, but not as much more.
const BYTES_POWER: f64 = 0.85;
/// The same for time. A small frame also has a larger share of tiles that hang over its edges.
const TIME_POWER: f64 = 0.92;
/// How speed grows with threads, by the model in `docs/performance.md`.
const THREADS_POWER: f64 = 0.95;
/// No trial counts as more than so many times as slow as the next slowest, by what the model expects of each.
const OUTLIER: f64 = 1.5;
/// Trials start where colours are painted anew, and so where a batch of frames does.
const TRIAL_GRID: u64 = 16;

/// For this machine, on all its cores, and the default output.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Estimate {
    pub seconds: f64,
    /// The share of `seconds` that the encoder takes.
    pub encoding_seconds: f64,
    /// On all cores together.
    pub cpu_seconds: f64,
    pub bytes: u64,
    pub threads: usize,
}

/// A time that work takes, in seconds. It reads `90min`, `4h` and `30s`.
#[derive(Debug, Clone, Copy)]
pub struct CpuTime(pub f64);

impl fmt::Display for CpuTime {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            ..100.0 => write!(f, "{:.0} s", self.0.max(1.0)),
            ..6000.0 => write!(f, "{:.0} min", self.0 / 60.0),
            _ => write!(f, "{:.1} h", self.0 / 3600.0),
        }
    }
}

impl FromStr for CpuTime {
    type Err = &'static str;

    fn from_str(typed: &str) -> Result<Self, Self::Err> {
        let typed = typed.trim().to_lowercase();
        let in_unit = |(unit, seconds)| Some(typed.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds);
        let seconds = [("h", 3600.0), ("min", 60.0), ("m", 60.0), ("s", 1.0)].into_iter().find_map(in_unit);
        seconds.filter(|&it| it > 0.0).map(Self).ok_or("it must be a time with its unit, such as 90min or 4h")
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let time = CpuTime(self.seconds);
        let size = match self.bytes as f64 / 1e6 {
            megabytes @ ..10.0 => format!("{:.1} MB", megabytes.max(0.1)),
            megabytes @ ..1000.0 => format!("{megabytes:.0} MB"),
            megabytes => format!("{:.1} GB", megabytes / 1000.0),
        };
        let threads = self.threads;
        let share = 100.0 * self.encoding_seconds / self.seconds;
        write!(
            f,
            "about {time} to render on {threads} threads ({share:.0}% of it encoding), and about {size}"
        )
    }
}

pub fn container(video: &Video) -> Container {
    if video.codec == Some(Codec::Prores) { Container::Mov } else { Container::Mp4 }
}

/// The CPU seconds of a render, by the model that shards are split with. It draws no frame, and is the same on
/// every machine.
pub fn modelled_seconds(renderer: &Renderer) -> Result<f64> {
    let scene = &renderer.timeline.scene;
    let frames = scene.frame_count() as u64;
    let encoding = VideoEncoding::new(container(&scene.video), &scene.video)?.cost() * frames as f64;
    Ok(segments(renderer, frames, 1).iter().map(|segment| segment.cost).sum::<f64>() + encoding)
}

#[derive(Default)]
struct Costs {
    survey: f64,
    drawing: f64,
    encoding: f64,
    bytes: f64,
}

/// None for a scene that gives no video.
pub fn estimate(film: &Film, options: &frame::Options) -> Result<Option<Estimate>> {
    let small = Video { size: film.video.size.shrunk(TRIAL_PIXELS), ..film.video.clone() };
    let encoding = |video: &Video| VideoEncoding::new(container(video), video);
    let (Ok(_), Ok(encoding), 1..) = (encoding(&film.video), encoding(&small), film.frame_count()) else {
        return Ok(None);
    };
    let groups = film.dives.chunks(film.dives.len().div_ceil(DIVES));
    let trials = TRIALS / groups.len() as u64 + u64::from(groups.len() > 1);
    let mut total = Costs::default();
    for group in groups {
        let tried = group
            .iter()
            .max_by_key(|dive| dive.frames.end - dive.frames.start)
            .expect("a chunk is not empty");
        let costs = try_dive(tried, trials, &encoding, options)?;
        let share = group.iter().map(Dive::length).sum::<f64>() / tried.length();
        total.survey += costs.survey * group.len() as f64;
        total.drawing += costs.drawing * share;
        total.encoding += costs.encoding * share;
        total.bytes += costs.bytes * share;
    }

    let survey = total.survey;
    let pixels = |Size { width, height }: Size| (width * height) as f64;
    let scale = pixels(film.video.size) / pixels(small.size);
    let threads = rayon::current_num_threads();
    let sound =
        (!film.soundtrack.is_empty()).then(|| Soundtrack::cost(&film.soundtrack, &encoding, film.duration));
    // A file that cannot be read has its warning already.
    let (sound_seconds, sound_bytes) = sound.and_then(Result::ok).unwrap_or_default();
    let [drawing, encoding] = [total.drawing, total.encoding].map(|seconds| seconds * scale.powf(TIME_POWER));
    let speed = (threads as f64).powf(THREADS_POWER);
    Ok(Some(Estimate {
        seconds: (survey + drawing + encoding) / speed + sound_seconds,
        encoding_seconds: encoding / speed + sound_seconds,
        cpu_seconds: survey + drawing + encoding + sound_seconds,
        bytes: (total.bytes * scale.powf(BYTES_POWER) + sound_bytes) as u64,
        threads,
    }))
}

/// Of all its frames at the size of the `encoding`, from `count` trials.
fn try_dive(dive: &Dive, count: u64, encoding: &VideoEncoding, options: &frame::Options) -> Result<Costs> {
    let scene = shrunk(&*dive.heard()?, TRIAL_PIXELS);
    let frames = dive.frames.end - dive.frames.start;
    let started = ProcessTime::now();
    let renderer = Renderer::new(&scene, options)?;
    let survey = started.elapsed().as_secs_f64();

    let length = TRIAL_FRAMES.min(frames);
    let mut trials = Vec::new();
    for segment in segments(&renderer, frames, count.min(frames / length)) {
        let start =
            (segment.middle.saturating_sub(length / 2) / TRIAL_GRID * TRIAL_GRID).min(frames - length);
        let part_frames = PART_SECONDS * scene.video.fps.to_f64();
        trials.push((run_trial(&renderer, start..start + length, encoding, part_frames)?, segment));
    }
    trials.sort_by(|a, b| b.0.drawing.total_cmp(&a.0.drawing));
    // One trial may meet a second that is ten times as slow as all others, and would make its whole segment seem so.
    let slowest = trials.get(1).map_or(f64::MAX, |(costs, _)| OUTLIER * costs.drawing);
    let mut total = Costs { survey, ..Costs::default() };
    for (costs, segment) in trials {
        total.drawing += costs.drawing.min(slowest) * segment.cost;
        total.encoding += costs.encoding * segment.frames as f64;
        total.bytes += costs.bytes * segment.frames as f64;
    }
    Ok(total)
}

/// Consecutive frames for which one trial stands.
struct FrameRun {
    frames: u64,
    /// By the renderer's own model.
    cost: f64,
    middle: u64,
}

/// Weighs length and cost alike, so that neither a long, cheap passage nor a short, costly ending is missed.
fn segments(renderer: &Renderer, frames: u64, count: u64) -> Vec<FrameRun> {
    let slices = frames.min(2000);
    let slice = |n: u64| {
        let (start, end) = (frames * n / slices, frames * (n + 1) / slices);
        FrameRun { frames: end - start, cost: renderer.cost(start) * (end - start) as f64, middle: start }
    };
    let slices: Vec<FrameRun> = (0..slices).map(slice).collect();
    let cost: f64 = slices.iter().map(|slice| slice.cost).sum();
    let mut segments = Vec::<FrameRun>::new();
    let mut passed = 0.0_f64;
    for slice in slices {
        if passed >= segments.len() as f64 {
            segments.push(FrameRun { frames: 0, cost: 0.0, ..slice });
        }
        let is_first_half = passed < segments.len() as f64 - 0.5;
        passed += count as f64 * (slice.cost / cost + slice.frames as f64 / frames as f64) / 2.0;
        if let Some(segment) = segments.last_mut() {
            segment.frames += slice.frames;
            segment.cost += slice.cost;
            segment.middle = if is_first_half { slice.middle } else { segment.middle };
        }
    }
    segments
}

/// Drawing is in seconds for each unit of the renderer's cost model; the rest is for each frame.
fn run_trial(
    renderer: &Renderer,
    frames: Range<u64>,
    encoding: &VideoEncoding,
    part_frames: f64,
) -> Result<Costs> {
    let warm_up = WARM_UP_FRAMES.min((frames.end - frames.start) / 4);
    let mut drawn = renderer.frames(frames.clone());
    let mut pictures: Vec<Picture> = drawn.by_ref().take(warm_up as usize).collect::<Result<_>>()?;
    let started = ProcessTime::now();
    for picture in drawn {
        pictures.push(picture?);
    }
    let drawing = started.elapsed().as_secs_f64()
        / (frames.start + warm_up..frames.end).map(|frame| renderer.cost(frame)).sum::<f64>();
    let later = (pictures.len() - 1).max(1) as f64;

    let encode = |pictures: &[Picture]| -> Result<(f64, f64)> {
        let draft = Draft::inside(&std::env::temp_dir());
        let started = ProcessTime::now();
        Clip::write(draft.path(), encoding, pictures.iter().cloned().map(Ok))?;
        let bytes = fs::metadata(draft.path()).map_err(Error::io("read", draft.path()))?.len();
        Ok((started.elapsed().as_secs_f64(), bytes as f64))
    };
    let first = encode(&pictures[..1])?;
    let all = encode(&pictures)?;
    let rate = |first: f64, all: f64| first / part_frames.max(1.0) + (all - first).max(0.0) / later;
    Ok(Costs { survey: 0.0, drawing, encoding: rate(first.0, all.0), bytes: rate(first.1, all.1) })
}
