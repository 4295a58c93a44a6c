//! The scheduler: which parts a video has, which are missing, and who makes them.

mod adoption;
mod animated;
mod colours;
mod folder;
mod format_1;
mod job;
mod lane;
mod memory;
mod movie;
mod names;
mod numbered;
mod options;
mod output;
mod plan;
mod preview;
mod records;
mod split;
mod stream;
mod threads;

use std::{
    collections::HashSet,
    ops::Range,
    path::Path,
    time::{Duration, Instant},
};

use base::error::Result;
use draw::frame::{self, Renderer};
use model::{Extras, Scene};
use rayon::ThreadPool;
use script::Script;

use self::{folder::Folder, job::RenderJob, memory::Budget, output::Part, plan::RenderPlan, stream::Stream};
use crate::lint;

pub use self::{
    folder::path_for as parts_folder,
    job::OUTPUT_VERSION,
    options::{Event, RenderOptions, Shard, Summary},
    output::{check_file_name, check_new_file, is_standard_output, is_stream},
    preview::{PreviewOptions, preview, preview_file, preview_time},
    records::mark,
    split::PART_SECONDS,
    threads::{MAX_THREADS, thread_pool},
};
/// The whole pipeline behind [`crate::render()`].
pub fn render(script: &Script, options: &RenderOptions, report: impl Fn(Event) + Sync) -> Result<Summary> {
    if is_stream(&options.output) && options.shard.is_none() {
        return render_stream(script, options, report);
    }
    let mut watch = Stopwatch::start();
    let note = |note| report(Event::Note(note));
    let plan @ RenderPlan { frames, output, ownership } = &RenderPlan::new(script, options)?;
    if options.shard.is_none() {
        lint::of_scene(script).into_iter().chain(output.warnings()?).map(as_warning).for_each(note);
        script.note_on_carrying(&options.output, output.carries_scene()).into_iter().for_each(note);
    }
    let pool = thread_pool(options.threads)?;
    let most_lanes = lanes_that_fit(script, &plan.drawing(options), output.bytes(), &pool)?;
    output.make_room()?.into_iter().for_each(note);
    let folder = Folder::open(&options.output, options.shard.is_none())?;
    ownership.begin(&folder)?;
    watch.end("prepare");

    let renderer = pool.install(|| survey(script, plan.drawing(options), &folder))?;
    let job = RenderJob::new(plan, &renderer, &folder, options);
    colours::store(job)?;
    if options.shard.is_none() {
        empty_frames(&renderer, frames, &pool)?.into_iter().map(as_warning).for_each(note);
    }
    watch.end("start");

    let mut cuts = split::parts(frames.clone(), script.video.fps.to_f64());
    if let Some(Shard { number, of }) = options.shard {
        cuts = cuts[split::balance(&pool.install(|| job.costs(&cuts)), of).swap_remove(number - 1)].to_vec();
    }
    let listing = folder.list();
    let mut found = pool.install(|| job.find(cuts, &listing))?;
    adoption::adopt(job, &pool, &mut found.parts, &listing, note)?;
    ownership.notes_on_others(&folder, &files(&found.parts)).into_iter().for_each(note);
    adoption::note_on_rest(job).into_iter().for_each(note);
    colours::advice(job, &found).into_iter().for_each(note);
    let mut parts = found.parts;
    let total = parts.iter().map(Part::len).sum();
    let mut missing: Vec<&mut Part> = parts.iter_mut().filter(|part| part.file.is_none()).collect();
    let to_render = missing.iter().map(|part| part.len()).sum();
    report(Event::Started { frames: total, reused: total - to_render });
    watch.end("verify");

    options.drawing.progress.begin("Drawing the first frames", "tiles");
    lane::LaneScheduler { job, pool: &pool, most: most_lanes, report: &report }.render(&mut missing)?;
    watch.end("frames");

    if options.shard.is_none() {
        report(Event::Joining);
        output.finish(&parts, &folder, &report)?;
        ownership.finish(folder, &files(&parts), options.keep_parts)?.into_iter().for_each(note);
        watch.end("join");
    }
    Ok(watch.summary(&renderer, total, to_render))
}

fn render_stream(script: &Script, options: &RenderOptions, report: impl Fn(Event)) -> Result<Summary> {
    let mut watch = Stopwatch::start();
    options.drawing.check(script)?;
    let frames = plan::stretch(script, options)?;
    let pool = thread_pool(options.threads)?;
    let extras = Extras { highlights: true, ..Default::default() };
    let drawing = frame::Options { cancel: options.cancel.clone(), extras, ..options.drawing.clone() };
    let note = |note| report(Event::Note(note));
    lint::of_scene(script).into_iter().map(as_warning).for_each(note);
    script.note_on_carrying(&options.output, false).into_iter().for_each(note);
    let stream = Stream::open(script, options, note)?;
    lanes_that_fit(script, &drawing, 0, &pool)?;
    watch.end("prepare");

    let renderer = pool.install(|| Renderer::new(script, &drawing))?;
    let total = frames.end - frames.start;
    empty_frames(&renderer, &frames, &pool)?.into_iter().map(as_warning).for_each(note);
    report(Event::Started { frames: total, reused: 0 });
    watch.end("start");

    options.drawing.progress.begin("Drawing the first frames", "tiles");
    stream.write(&renderer, frames, &pool, report)?;
    watch.end("frames");
    Ok(watch.summary(&renderer, total, total))
}

fn as_warning(what: String) -> String {
    format!("warning: {what}")
}

fn empty_frames(renderer: &Renderer, frames: &Range<u64>, pool: &ThreadPool) -> Result<Vec<String>> {
    let time = |frame: u64| renderer.timeline.scene.time_of(frame as usize);
    pool.install(|| lint::of_pictures(renderer, time(frames.start)..=time(frames.end)))
}

/// Refuses all that `render` would refuse before it starts work.
pub fn check(script: &Script, options: &RenderOptions) -> Result<()> {
    RenderPlan::new(script, options).map(drop)
}

/// The `[survey]` table that gives `script` the automatic colours of the parts that exist. `None` if it has them.
pub fn colours_of_parts(script: &Script, options: &RenderOptions) -> Result<Option<String>> {
    let plan = RenderPlan::new(script, options)?;
    let folder = Folder::open(&options.output, false)?;
    thread_pool(options.threads)?.install(|| {
        let renderer = survey(script, plan.drawing(options), &folder)?;
        let listing = folder.list();
        let job = RenderJob::new(&plan, &renderer, &folder, options);
        let found = job.find(split::parts(plan.frames.clone(), script.video.fps.to_f64()), &listing)?;
        Ok(colours::of_parts(job, &found, &listing))
    })
}

/// Refuses a render that does not fit the memory with one lane. `writing` is what the output needs for each.
fn lanes_that_fit(
    script: &Script,
    drawing: &frame::Options,
    writing: u64,
    pool: &ThreadPool,
) -> Result<usize> {
    let bytes = pool.install(|| frame::lane_bytes(script, drawing, lane::WAITING)) + writing;
    Budget::new(script, drawing.memory, pool.current_num_threads())
        .fit(bytes, &format!("a video of {}", script.video.size))
}

fn survey(scene: &Scene, drawing: frame::Options, folder: &Folder) -> Result<Renderer> {
    Renderer::new(scene, &frame::Options { orbit_folder: Some(folder.path().to_owned()), ..drawing })
}

fn files(parts: &[Part]) -> HashSet<&Path> {
    parts.iter().filter_map(|part| part.file.as_deref()).collect()
}

/// A stopwatch for steps that follow each other.
struct Stopwatch {
    since: Instant,
    ended: Vec<(&'static str, Duration)>,
}

impl Stopwatch {
    fn start() -> Self {
        Self { since: Instant::now(), ended: Vec::new() }
    }

    fn end(&mut self, name: &'static str) {
        self.ended.push((name, self.since.elapsed()));
        self.since = Instant::now();
    }

    fn summary(self, renderer: &Renderer, frames: u64, frames_rendered: u64) -> Summary {
        let stats = renderer.stats();
        Summary {
            frames,
            frames_rendered,
            frames_reused: frames - frames_rendered,
            samples: stats.samples,
            steps: self.ended,
            stages: stats.stages,
        }
    }
}
