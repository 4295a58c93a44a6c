//! The render that the page has started.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, JoinHandle},
    time::{Instant, UNIX_EPOCH},
};

use base::{
    error::{Error, Result},
    file::{changed_at, folder_of},
    sync::lock,
};
use media::video::EncoderSettings;
use schemars::JsonSchema;
use script::{FilmScript, Overrides};
use serde::Serialize;

use super::{
    delivery::{Delivery, FileFormat, LastRender, Provenance, ProvenanceCache},
    reading::Reading,
    upload,
};
use crate::{
    author::extras::Extras,
    foreign::Keep,
    render::{self, Event, RenderOptions},
};

#[derive(Default)]
pub struct RenderJob {
    scene_file: PathBuf,
    delivery: Mutex<Delivery>,
    provenances: ProvenanceCache,
    progress: Arc<Mutex<RenderProgress>>,
    worker: Mutex<Option<RenderThread>>,
}

struct RenderThread {
    thread: JoinHandle<()>,
    cancel: Arc<AtomicBool>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum RenderStage {
    #[default]
    Idle,
    Surveying,
    Drawing,
    Joining,
    Done,
    Stopped,
    Failed,
}

#[derive(Clone, Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct RenderProgress {
    /// Whether it is of the files for an upload, and not of the video.
    is_upload: bool,
    /// What it is or was for.
    #[serde(skip)]
    target: Option<(PathBuf, FileFormat)>,
    stage: RenderStage,
    frames: u64,
    reused: u64,
    /// With those reused.
    done: u64,
    notes: Vec<String>,
    #[serde(skip)]
    drawing_since: Option<Instant>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct RenderStatus {
    #[serde(flatten)]
    progress: RenderProgress,
    seconds_left: Option<f64>,
    output: String,
    /// When the output was written, if it exists.
    written: Option<f64>,
    has_parts: bool,
    /// Of the output, if it exists.
    provenance: Option<Provenance>,
    delivery: Delivery,
    format: FileFormat,
    /// The one that the output goes to, in full.
    folder: String,
}

impl RenderJob {
    pub fn new(scene_file: &Path, delivery: Delivery) -> Self {
        Self { scene_file: scene_file.into(), delivery: delivery.into(), ..Self::default() }
    }

    fn is_running(&self) -> bool {
        lock(&self.worker).as_ref().is_some_and(|worker| !worker.thread.is_finished())
    }

    pub(super) fn deliver(&self, delivery: Delivery) -> Result<()> {
        if self.is_running() {
            return Err(Error::input("a render is running; stop it first"));
        }
        delivery.checked().map(|delivery| *lock(&self.delivery) = delivery)
    }

    pub(super) fn output(&self, film: &FilmScript, format: &FileFormat) -> PathBuf {
        lock(&self.delivery).output(&self.scene_file, film, format)
    }

    /// Where `mandelreel extras` puts them.
    pub(super) fn extras(&self) -> Extras {
        Extras(self.file_with("upload"))
    }

    /// The scene's name with another ending, in the output's folder.
    pub fn file_with(&self, ending: &str) -> PathBuf {
        lock(&self.delivery).file_with(&self.scene_file, ending)
    }

    pub(super) fn options(&self, film: &FilmScript, format: &FileFormat, force: bool) -> RenderOptions {
        let Delivery { start, end, keep_parts, .. } = lock(&self.delivery).clone();
        RenderOptions {
            force,
            keep: Keep::Unlike,
            start,
            end,
            keep_parts,
            encoder: EncoderSettings { preset: format.preset(film), ..EncoderSettings::default() },
            ..RenderOptions::new(self.output(film, format))
        }
    }

    /// Without `replace`, a video that exists is a reason to refuse.
    pub(super) fn start(&self, reading: Arc<Reading>, format: FileFormat, replace: bool) -> Result<()> {
        let options = self.options(&reading.film, &format, replace);
        if self.scene_file.extension() == options.output.extension() {
            return Err(Error::input(
                "the video would take the scene's own name; rename the scene to end in .toml",
            ));
        }
        render::check(&reading.film, &options)?;
        let target = Some((options.output.clone(), format.clone()));
        let delivery = lock(&self.delivery).clone();
        LastRender { delivery, format }.save(&self.scene_file)?;
        let begun = RenderProgress { target, ..RenderProgress::default() };
        self.spawn(begun, options.cancel.clone(), move |report| {
            render::render(&reading.film, &options, report).map(drop)
        })
    }

    /// The scene's file must hold `reading`.
    pub(super) fn start_upload(&self, reading: Arc<Reading>, overrides: Overrides) -> Result<()> {
        let (extras, file, cancel) = (self.extras(), self.scene_file.clone(), Arc::<AtomicBool>::default());
        let begun = RenderProgress { is_upload: true, ..RenderProgress::default() };
        self.spawn(begun, cancel.clone(), move |report| {
            upload::make(&extras, &reading.film, &file, overrides, cancel, report)
        })
    }

    pub(super) fn spawn(
        &self,
        begun: RenderProgress,
        cancel: Arc<AtomicBool>,
        work: impl FnOnce(&(dyn Fn(Event) + Sync)) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let mut worker = lock(&self.worker);
        let progress = self.progress.clone();
        if worker.as_ref().is_some_and(|worker| !worker.thread.is_finished()) {
            return Err(Error::input("a render is running already"));
        }
        *lock(&progress) = RenderProgress { stage: RenderStage::Surveying, ..begun };
        let thread = thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&|event| lock(&progress).note(event))));
            let fault = |_| Err(Error::failed("mandelreel has a fault; the terminal has the details"));
            lock(&progress).end(outcome.unwrap_or_else(fault));
        });
        *worker = Some(RenderThread { thread, cancel });
        Ok(())
    }

    pub fn stop(&self) {
        if let Some(RenderThread { cancel, .. }) = &*lock(&self.worker) {
            cancel.store(true, Ordering::Relaxed);
        }
    }

    pub fn stop_and_wait(&self) {
        self.stop();
        if let Some(RenderThread { thread, .. }) = lock(&self.worker).take() {
            let _ = thread.join();
        }
    }

    pub(super) fn status(&self, reading: &Reading, format: &FileFormat) -> RenderStatus {
        let film = &reading.film;
        let output = self.output(film, format);
        let is_running = self.is_running();
        let mut progress = lock(&self.progress).clone();
        // What became of the last render says nothing of another file.
        if !is_running
            && progress.target.as_ref().is_some_and(|target| (&target.0, &target.1) != (&output, format))
        {
            progress = RenderProgress::default();
        }
        progress.notes.iter_mut().for_each(|note| *note = reading.wording.remark(note).words);
        let drawn = progress.done - progress.reused;
        let left = progress.frames.saturating_sub(progress.done);
        let since = progress.drawing_since.filter(|_| progress.stage == RenderStage::Drawing && drawn > 0);
        let written = changed_at(&output);
        let named = self.file_with("");
        let delivery = lock(&self.delivery).clone();
        let folder = folder_of(&named);
        RenderStatus {
            provenance: self
                .provenances
                .of(&output, || render::mark(film, &self.options(film, format, false))),
            delivery,
            format: format.clone(),
            folder: std::path::absolute(folder).unwrap_or(folder.into()).to_string_lossy().into(),
            progress,
            seconds_left: since.map(|at| (at.elapsed().as_secs_f64() / drawn as f64 * left as f64).round()),
            output: output.to_string_lossy().into(),
            written: written.map(|time| time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()),
            has_parts: render::parts_folder(&output).is_dir(),
        }
    }
}

impl RenderProgress {
    fn note(&mut self, event: Event) {
        match event {
            Event::Note(note) => self.notes.push(note),
            Event::Started { frames, reused } => {
                self.stage = RenderStage::Drawing;
                self.frames = frames;
                self.reused = reused;
                self.done = reused;
                self.drawing_since = Some(Instant::now());
            }
            Event::Frame(_) => self.done += 1,
            Event::Joining => self.stage = RenderStage::Joining,
        }
    }

    fn end(&mut self, outcome: Result<()>) {
        self.stage = match outcome {
            Ok(()) => RenderStage::Done,
            Err(Error::Interrupted) => RenderStage::Stopped,
            Err(error) => {
                self.notes.push(error.to_string());
                RenderStage::Failed
            }
        };
    }
}
