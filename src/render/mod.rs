//! The scheduler: which parts a video has, which are missing, and who makes them.

mod adoption;
mod animated;
mod colours;
mod folder;
mod format_1;
mod found;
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
mod review;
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
use draw::frame::{self, FilmRenderer};
use model::{Dive, Extras, Film};
use rayon::ThreadPool;
use script::FilmScript;

use self::{
    folder::Folder, found::Found, job::RenderJob, lane::LaneScheduler, memory::Budget, output::Part,
    plan::RenderPlan, review::Review, stream::Stream,
};

pub use self::{
    folder::path_for as parts_folder,
    job::OUTPUT_VERSION,
    options::{Event, RenderOptions, Shard, Summary},
    output::{check_file_name, check_new_file, is_standard_output, is_stream},
    preview::{PreviewOptions, picture_file, preview, preview_file, preview_time},
    records::mark,
    split::PART_SECONDS,
    threads::{MAX_THREADS, thread_pool},
};

/// The whole pipeline behind [`crate::render()`].
pub fn render(
    script: &FilmScript,
    options: &RenderOptions,
    report: impl Fn(Event) + Sync,
) -> Result<Summary> {
    if is_stream(&options.output) && options.shard.is_none() {
        return render_stream(script, options, report);
    }
    let mut watch = Stopwatch::start();
    let note = |note| report(Event::Note(note));
    let plan @ RenderPlan { frames, output, ownership } = &RenderPlan::new(script, options)?;
    let opening = script.by_dive(frames.clone()).next().unwrap_or_default();
    let mut review = Review::new(script, options, output.has_sound(), &note);
    review.settings();
    review.warn(output.warnings()?);
    review.music(&opening)?;
    let carrying = script.note_on_carrying(&options.output, output.carries_scene());
    carrying.into_iter().filter(|_| options.shard.is_none()).for_each(note);
    let pool = thread_pool(options.threads)?;
    let most_lanes = lanes_that_fit(script, &plan.drawing(options), output.bytes(), &pool)?;
    output.make_room()?.into_iter().for_each(note);
    let folder = Folder::open(&options.output, options.shard.is_none())?;
    ownership.begin(&folder)?;
    watch.end("prepare");

    let renderer = renderer(script, plan.drawing(options), &folder);
    let job = RenderJob::new(plan, &renderer, &folder, options);
    review.dive(&renderer, &opening, &pool)?;
    watch.end("start");

    let mut parts = find_parts(job, frames, ownership, &pool, note)?;
    let total = parts.iter().map(Part::len).sum();
    let to_render = parts.iter().filter(|part| part.file.is_none()).map(Part::len).sum();
    report(Event::Started { frames: total, reused: total - to_render });
    watch.end("verify");

    for parts in job.by_dive(&mut parts) {
        let frames = parts[0].frames.start..parts[parts.len() - 1].frames.end;
        let mut missing = Vec::from_iter(parts.iter_mut().filter(|part| part.file.is_none()));
        review.music(&frames)?;
        let Some(first) = missing.first() else { continue };
        let job = &pool.install(|| job.at(first.frames.start))?;
        colours::store(job)?;
        review.dive(&renderer, &frames, &pool)?;
        options.drawing.progress.begin("Drawing the first frames", "tiles");
        let most = most_lanes[script.at_frame(frames.start).dive];
        LaneScheduler { job, pool: &pool, most, report: &report }.render(&mut missing)?;
    }
    watch.end("frames");

    if options.shard.is_none() {
        report(Event::Joining);
        output.finish(&parts, &folder, &report)?;
        ownership.finish(folder, &files(&parts), options.keep_parts)?.into_iter().for_each(note);
        watch.end("join");
    }
    Ok(watch.summary(&renderer, total, to_render))
}

/// The parts of these `frames`, or this shard's of them, each with its file if the folder has that.
fn find_parts(
    job: RenderJob,
    frames: &Range<u64>,
    ownership: &records::Ownership,
    pool: &ThreadPool,
    note: impl Fn(String) + Copy,
) -> Result<Vec<Part>> {
    let mut cuts = split::of_film(job.film(), frames.clone());
    if let Some(Shard { number, of }) = job.options.shard {
        cuts =
            cuts[split::balance(&pool.install(|| job.weights(&cuts))?, of).swap_remove(number - 1)].to_vec();
    }
    let listing = job.folder.list();
    let mut found = pool.install(|| Found::of(job, cuts, &listing))?;
    adoption::adopt(job, pool, &mut found.parts, &listing, note)?;
    ownership.notes_on_others(job.folder, &files(&found.parts)).into_iter().for_each(note);
    adoption::note_on_rest(job).into_iter().for_each(note);
    if job.film().dives[0].scene.number.is_none() {
        let job = &pool.install(|| job.at(frames.start))?;
        colours::store(job)?;
        colours::advice(job, &found).into_iter().for_each(note);
    }
    Ok(found.parts)
}

fn render_stream(script: &FilmScript, options: &RenderOptions, report: impl Fn(Event)) -> Result<Summary> {
    let mut watch = Stopwatch::start();
    options.drawing.check_film(script)?;
    let frames = plan::stretch(script, options)?;
    let pool = thread_pool(options.threads)?;
    let extras = Extras { highlights: true, ..Default::default() };
    let drawing = frame::Options { cancel: options.cancel.clone(), extras, ..options.drawing.clone() };
    let note = |note| report(Event::Note(note));
    let mut review = Review::new(script, options, false, &note);
    review.settings();
    script.note_on_carrying(&options.output, false).into_iter().for_each(note);
    let stream = Stream::open(script, options, note)?;
    lanes_that_fit(script, &drawing, 0, &pool)?;
    watch.end("prepare");

    let renderer = FilmRenderer::new(script, &drawing);
    let total = frames.end - frames.start;
    review.dive(&renderer, &script.by_dive(frames.clone()).next().unwrap_or_default(), &pool)?;
    report(Event::Started { frames: total, reused: 0 });
    watch.end("start");

    options.drawing.progress.begin("Drawing the first frames", "tiles");
    stream.write(&renderer, frames, &pool, &report, |frames| review.dive(&renderer, frames, &pool))?;
    watch.end("frames");
    Ok(watch.summary(&renderer, total, total))
}

/// Refuses all that `render` would refuse before it starts work.
pub fn check(script: &FilmScript, options: &RenderOptions) -> Result<()> {
    RenderPlan::new(script, options).map(drop)
}

/// The `[survey]` table that gives a scene of one dive the automatic colours of the parts that exist. `None` if it has them.
pub fn colours_of_parts(script: &FilmScript, options: &RenderOptions) -> Result<Option<String>> {
    let plan = RenderPlan::new(script, options)?;
    let folder = Folder::open(&options.output, false)?;
    thread_pool(options.threads)?.install(|| {
        let renderer = renderer(script, plan.drawing(options), &folder);
        let listing = folder.list();
        let job = RenderJob::new(&plan, &renderer, &folder, options);
        let found = Found::of(job, split::of_film(script, plan.frames.clone()), &listing)?;
        Ok(colours::of_parts(&job.at(plan.frames.start)?, &found, &listing))
    })
}

/// For each dive. Refuses a render that does not fit the memory with one lane. `writing` is what the output needs for each.
fn lanes_that_fit(
    script: &FilmScript,
    drawing: &frame::Options,
    writing: u64,
    pool: &ThreadPool,
) -> Result<Vec<usize>> {
    let bytes = pool.install(|| frame::lane_bytes(script, drawing, lane::WAITING));
    let lanes = |(index, dive): (usize, &Dive)| {
        // Only the first lane has the transition.
        let outgoing = if dive.transition.overlap() > 0.0 { bytes[script.before(index)] } else { 0 };
        let budget = Budget::new(script, drawing.memory, pool.current_num_threads()).besides(outgoing);
        budget.fit(bytes[index] + writing, &format!("a video of {}", script.video.size))
    };
    script.dives.iter().enumerate().map(lanes).collect()
}

fn renderer<'a>(film: &'a Film, drawing: frame::Options, folder: &Folder) -> FilmRenderer<'a> {
    FilmRenderer::new(film, &frame::Options { orbit_folder: Some(folder.path().to_owned()), ..drawing })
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

    fn summary(self, renderer: &FilmRenderer, frames: u64, frames_rendered: u64) -> Summary {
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
