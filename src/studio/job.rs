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
    file::folder_of,
    sync::lock,
};
use media::video::EncoderSettings;
use schemars::JsonSchema;
use script::Script;
use serde::Serialize;

use super::delivery::{Delivery, Provenance, ProvenanceCache};
use crate::{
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
struct RenderProgress {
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
    /// The one that the output goes to, in full.
    folder: String,
}

impl RenderJob {
    pub fn new(scene_file: &Path) -> Self {
        Self { scene_file: scene_file.into(), ..Self::default() }
    }

    pub(super) fn deliver(&self, delivery: Delivery) -> Result<()> {
        if lock(&self.worker).as_ref().is_some_and(|worker| !worker.thread.is_finished()) {
            return Err(Error::input("a render is running; stop it first"));
        }
        *lock(&self.delivery) = delivery.checked()?;
        // What became of the last render says nothing of another file.
        *lock(&self.progress) = RenderProgress::default();
        Ok(())
    }

    pub fn output(&self, scene: &Script) -> PathBuf {
        lock(&self.delivery).output(&self.scene_file, scene)
    }

    /// The scene's name with another ending, in the output's folder.
    pub fn file_with(&self, ending: &str) -> PathBuf {
        lock(&self.delivery).file_with(&self.scene_file, ending)
    }

    pub fn options(&self, scene: &Script, force: bool) -> RenderOptions {
        let Delivery { start, end, keep_parts, preset, .. } = lock(&self.delivery).clone();
        RenderOptions {
            force,
            keep: Keep::Unlike,
            start,
            end,
            keep_parts,
            encoder: EncoderSettings { preset, ..EncoderSettings::default() },
            ..RenderOptions::new(self.output(scene))
        }
    }

    /// Without `replace`, a video that exists is a reason to refuse.
    pub fn start(&self, scene: Arc<Script>, replace: bool) -> Result<()> {
        let options = self.options(&scene, replace);
        if self.scene_file.extension() == options.output.extension() {
            return Err(Error::input(
                "the video would take the scene's own name; rename the scene to end in .toml",
            ));
        }
        let scene = scene.to_film();
        render::check(&scene, &options)?;
        self.spawn(options.cancel.clone(), move |report| render::render(&scene, &options, report).map(drop))
    }

    pub(super) fn spawn(
        &self,
        cancel: Arc<AtomicBool>,
        work: impl FnOnce(&(dyn Fn(Event) + Sync)) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let mut worker = lock(&self.worker);
        let progress = self.progress.clone();
        if worker.as_ref().is_some_and(|worker| !worker.thread.is_finished()) {
            return Err(Error::input("a render is running already"));
        }
        *lock(&progress) = RenderProgress { stage: RenderStage::Surveying, ..RenderProgress::default() };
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

    pub fn status(&self, scene: &Script) -> RenderStatus {
        let output = self.output(scene);
        let progress = lock(&self.progress).clone();
        let drawn = progress.done - progress.reused;
        let left = progress.frames.saturating_sub(progress.done);
        let since = progress.drawing_since.filter(|_| progress.stage == RenderStage::Drawing && drawn > 0);
        let written = output.metadata().and_then(|file| file.modified()).ok();
        let named = self.file_with("");
        let delivery = lock(&self.delivery).clone();
        let folder = folder_of(&named);
        RenderStatus {
            provenance: self
                .provenances
                .of(&output, || render::mark(&scene.to_film(), &self.options(scene, false))),
            delivery,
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
